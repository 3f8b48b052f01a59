package api

import "math"

// Instance is a facility-location problem: choose the open sites so that their opening costs plus
// each client's weight times its cost to the nearest open site are least.
//
// Costs come from Clients (with Sites and Metric) or from Table, never both.
//
// The host simplifies an instance before a plugin sees it: forbidden sites are gone, equal points are
// merged, and a client of weight 0 remains only if [Instance.MustCover] holds, as it then still needs
// an open site within reach.
type Instance struct {
	Weights   []float64 // one per client, each >= 0
	OpenCosts []float64 // one per site, each >= 0

	Clients *Points // the clients' positions
	Sites   *Points // the sites' positions; nil when the clients are the sites
	Metric  Metric
	Table   *Table // given distances, in place of positions

	Rounding    Rounding // applied to each distance first
	MaxDistance *float64 // pairs whose rounded distance is greater are absent; nil for no limit
	Rate        *float64 // cost per unit of distance and weight; nil for 1

	// UnservedCost is paid per unit of weight by a client that no open site serves as cheaply.
	// With nil, every client must be served.
	UnservedCost *float64

	K         int     // exactly K sites open, required ones included; 0 leaves the count free
	Required  []int32 // sites that must open, ascending
	Forbidden []int32 // sites that must stay closed, ascending
}

// Rounding says how distances become whole numbers. The zero value leaves them as they are.
type Rounding string

// The roundings. RoundNearest takes halves up.
const (
	RoundNone    Rounding = ""
	RoundFloor   Rounding = "floor"
	RoundNearest Rounding = "nearest"
	RoundCeil    Rounding = "ceil"
)

// NumClients returns the number of clients.
func (in *Instance) NumClients() int { return len(in.Weights) }

// NumSites returns the number of candidate sites.
func (in *Instance) NumSites() int { return len(in.OpenCosts) }

// SitePoints returns the sites' positions: Sites, or Clients when the clients are the sites.
func (in *Instance) SitePoints() *Points {
	if in.Sites != nil {
		return in.Sites
	}
	return in.Clients
}

// Distance returns the distance of a pair before rounding, limit and rate: +Inf if Table lacks it.
func (in *Instance) Distance(client, site int) float64 {
	if in.Table != nil {
		return in.Table.At(client, site)
	}
	return in.Metric.Distance(in.Clients, client, in.SitePoints(), site)
}

// Cost returns what one unit of the client's weight pays at the site: +Inf if the pair is absent.
// It is the definition of cost that every faster route must agree with.
func (in *Instance) Cost(client, site int) float64 {
	return in.CostOfDistance(in.Distance(client, site))
}

// CostOfDistance applies rounding, the distance limit and the rate. It never falls as d grows.
func (in *Instance) CostOfDistance(d float64) float64 {
	switch in.Rounding {
	case RoundFloor:
		d = math.Floor(d)
	case RoundNearest:
		d = math.Round(d)
	case RoundCeil:
		d = math.Ceil(d)
	case RoundNone:
	}
	if d > math.MaxFloat64 || in.MaxDistance != nil && d > *in.MaxDistance {
		return math.Inf(1)
	}
	if in.Rate != nil {
		return d * *in.Rate
	}
	return d
}

// PriceCap returns the most that a unit of weight ever pays: UnservedCost, or +Inf without one.
func (in *Instance) PriceCap() float64 {
	if in.UnservedCost != nil {
		return *in.UnservedCost
	}
	return math.Inf(1)
}

// MayLackPairs reports whether pairs can be absent, by a distance limit or a sparse table.
func (in *Instance) MayLackPairs() bool {
	return in.MaxDistance != nil || in.Table != nil && in.Table.Start != nil
}

// MustCover reports whether a choice of sites can be infeasible by leaving a client out of reach.
func (in *Instance) MustCover() bool { return in.UnservedCost == nil && in.MayLackPairs() }

// Package fractional completes an LP solver's answer, exact or approximate, to a fractional solution.
// Only y is kept: given y, the best x lets each client fill its unit of demand from the nearest sites.
package fractional

import (
	"context"
	"math"
	"slices"

	"github.com/uflkit/uflkit/internal/geometry"
	"github.com/uflkit/uflkit/internal/parallel"
	"github.com/uflkit/uflkit/pkg/api"
)

// Negligible is the mass below which an entry of y, or what a client still lacks, counts as zero. It is
// above the noise of an exact solver's vertex and far below any mass that matters to a cost.
const Negligible = 1e-9

// Residue is the most that rounding leaves of the difference between two equal masses.
const Residue = 1e-12

// A first-order solver may spread specks of y over most sites, and each client would list them all. So y
// is thinned when the solution would have more than both of these many pairs.
const (
	pairsInAll     = 4 << 20
	pairsPerClient = 12
)

// batch is how many clients' near lists are held at once.
const batch = 1 << 17

// Complete returns the fractional solution of y, with its costs in float64, on so many threads. It does
// not change y, keeps prices as given (they may be empty) and leaves Bound and ReducedCosts to the caller.
//
// What a client cannot fill at the unserved cost or less is charged that cost. Where pairs are missing, an
// approximate y can also leave a client short that must be served. Its shortfall is charged at its price,
// or at its farthest site if that is more, and F + C is then an estimate, not the value of a solution.
func Complete(ctx context.Context, space *geometry.Space, y, prices []float64, threads int) (*api.Fractional, error) {
	in := space.Instance()
	n := in.NumClients()
	f := &api.Fractional{Y: clean(in, y), Prices: prices, Start: make([]int64, 1, n+1)}
	thin(f.Y, max(pairsPerClient, pairsInAll/float64(max(1, n))))
	sites, _ := positive(f.Y)
	for _, i := range sites {
		f.OpeningCost += in.OpenCosts[i] * f.Y[i]
	}
	for lo := 0; lo < n; lo += batch {
		rows, err := fillAll(ctx, space, f.Y, lo, min(n, lo+batch), threads)
		if err != nil {
			return nil, err
		}
		for r, row := range rows {
			appendClient(in, f, lo+r, row)
		}
	}
	return f, nil
}

// share is what a client takes from a site.
type share struct {
	site    int32
	cost, x float64
}

// fillAll returns the shares of clients lo to hi-1. It asks for near lists among the sites with y > 0,
// and again for longer ones for the clients that reach the end of theirs.
func fillAll(ctx context.Context, space *geometry.Space, y []float64, lo, hi, threads int) ([][]share, error) {
	rows := make([][]share, hi-lo)
	sites, total := positive(y)
	if len(sites) == 0 {
		return rows, nil
	}
	pending := make([]int32, hi-lo)
	for r := range pending {
		pending[r] = int32(lo + r)
	}
	done := make([]bool, hi-lo)
	perUnit := float64(len(sites)) / max(1, total)
	for count := int(math.Ceil(2*perUnit - 1)); len(pending) > 0; count *= 3 {
		count = max(1, min(count, len(sites)))
		lists, err := space.Near(ctx, geometry.Query{Clients: pending, Sites: sites, Count: count, Exact: true})
		if err != nil {
			return nil, err
		}
		err = parallel.For(ctx, threads, len(pending), 256, func(_, from, to int) {
			var shares []share
			for r := from; r < to; r++ {
				j, before := int(pending[r]), len(shares)
				near, _ := lists.Row(r)
				var full bool
				shares, full = fill(shares, space, y, j, near)
				if done[j-lo] = full || len(near) < count || count == len(sites); done[j-lo] {
					rows[j-lo] = shares[before:]
				} else {
					shares = shares[:before]
				}
			}
		})
		if err != nil {
			return nil, err
		}
		pending = slices.DeleteFunc(pending, func(j int32) bool { return done[int(j)-lo] })
	}
	return rows, nil
}

// fill appends what client j takes from the near sites in turn, and reports whether it wants no more.
func fill(shares []share, space *geometry.Space, y []float64, j int, near []int32) (_ []share, full bool) {
	lacking := 1.0
	for _, i := range near {
		cost := space.Cost(j, int(i))
		if cost > space.Instance().PriceCap() {
			return shares, true
		}
		x := min(y[i], lacking)
		shares = append(shares, share{i, cost, x})
		if lacking -= x; lacking <= Negligible {
			return shares, true
		}
	}
	return shares, false
}

func appendClient(in *api.Instance, f *api.Fractional, j int, row []share) {
	cost, lacking := 0.0, 1.0
	for _, s := range row {
		f.Site, f.Cost, f.X = append(f.Site, s.site), append(f.Cost, s.cost), append(f.X, s.x)
		cost, lacking = cost+s.cost*s.x, lacking-s.x
	}
	f.Start = append(f.Start, int64(len(f.Site)))
	if lacking > Negligible {
		cost += lacking * ShortfallCost(in, f, j)
	}
	f.ConnectionCost += in.Weights[j] * cost
}

// ShortfallCost returns what client j is charged per unit of the demand that it does not fill.
func ShortfallCost(in *api.Instance, f *api.Fractional, j int) float64 {
	if in.UnservedCost != nil {
		return *in.UnservedCost
	}
	var cost float64
	if end := f.Start[j+1]; end > f.Start[j] {
		cost = f.Cost[end-1]
	}
	if len(f.Prices) > 0 {
		cost = max(cost, f.Prices[j])
	}
	return cost
}

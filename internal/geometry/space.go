// Package geometry answers questions about many pairs at once: near lists, nearest open sites, loads
// and the bound. It never stores all pairs of points. Answers do not depend on the number of threads.
package geometry

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/uflkit/uflkit/internal/parallel"
	"github.com/uflkit/uflkit/pkg/api"
)

// Space is an instance prepared for such questions. It is safe for concurrent use.
// Wherever a method takes a list of clients or sites, nil means all of them.
type Space struct {
	in      *api.Instance
	threads int
}

// New returns the space of an instance. It is cheap: indexes are built when first needed.
func New(in *api.Instance, threads int) *Space { return &Space{in: in, threads: threads} }

// Instance returns the instance.
func (s *Space) Instance() *api.Instance { return s.in }

// Cost returns [api.Instance.Cost], faster in high dimension, where the last bits may differ.
func (s *Space) Cost(client, site int) float64 { return s.in.Cost(client, site) }

// Query selects pairs for near lists. Row r is about client Clients[r].
type Query struct {
	Clients []int32
	Sites   []int32
	Count   int       // at most so many sites in each row; 0 for no limit
	Counts  []int32   // per row, in place of Count
	Radius  []float64 // per row: only pairs that cost less; nil for no limit
	// Exact asks for the pairs and order that float64 costs give, each cost rounded to the nearest
	// float32. Without it, costs in high dimension may be off by about 1e-6 of the data's extent.
	Exact bool
}

// Lists holds near lists. Row r has the pairs Start[r] to Start[r+1]-1, by cost and then by site.
type Lists struct {
	Start []int64
	Site  []int32
	Cost  []float32
	// Rest says, per row, that the queried sites left out cost at least this; +Inf if all that are left
	// out are absent. Where Count cut the row it is at least the last cost; where Radius did, at least that.
	Rest []float32
}

// Row returns the sites and costs of row r.
func (l *Lists) Row(r int) (sites []int32, costs []float32) {
	lo, hi := l.Start[r], l.Start[r+1]
	return l.Site[lo:hi], l.Cost[lo:hi]
}

// Near returns the near lists of a query. Absent pairs are never listed.
func (s *Space) Near(ctx context.Context, q Query) (*Lists, error) {
	type pair struct {
		site int32
		cost float64
	}
	clients, sites := orAll(q.Clients, s.in.NumClients()), orAll(q.Sites, s.in.NumSites())
	lists := &Lists{Start: make([]int64, len(clients)+1), Rest: make([]float32, len(clients))}
	var row []pair
	for r, j := range clients {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		row = row[:0]
		rest := math.Inf(1)
		for _, i := range sites {
			c := s.Cost(int(j), int(i))
			if math.IsInf(c, 1) || q.Radius != nil && c >= q.Radius[r] {
				rest = min(rest, c)
			} else {
				row = append(row, pair{i, c})
			}
		}
		slices.SortFunc(row, func(a, b pair) int { return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.site, b.site)) })
		count := cmp.Or(q.Count, len(row))
		if q.Counts != nil {
			count = int(q.Counts[r])
		}
		if count < len(row) {
			rest, row = row[count].cost, row[:count]
		}
		for _, p := range row {
			lists.Site, lists.Cost = append(lists.Site, p.site), append(lists.Cost, float32(p.cost))
		}
		lists.Start[r+1], lists.Rest[r] = int64(len(lists.Site)), float32(rest)
	}
	return lists, nil
}

// Block writes the costs of clients x sites to dst, client by client, as precise as inexact near lists.
func (s *Space) Block(ctx context.Context, clients, sites []int32, dst []float32) error {
	clients, sites = orAll(clients, s.in.NumClients()), orAll(sites, s.in.NumSites())
	return parallel.For(ctx, s.threads, len(clients), 64, func(_, lo, hi int) {
		for r := lo; r < hi; r++ {
			for k, i := range sites {
				dst[r*len(sites)+k] = float32(s.Cost(int(clients[r]), int(i)))
			}
		}
	})
}

// Assignment sends each client to its nearest open site, ties to the lowest, in float64.
type Assignment struct {
	Site []int32   // -1 if the client is unserved or out of reach
	Cost []float64 // per unit of weight; the unserved cost, or +Inf, where Site is -1

	OpeningCost    float64
	ConnectionCost float64 // unserved costs included, clients out of reach left out
	OutOfReach     int     // clients that must be served and cannot be; the choice is feasible if 0
}

// Total returns the cost of the choice: +Inf if it leaves a client out of reach.
func (a *Assignment) Total() float64 {
	if a.OutOfReach > 0 {
		return math.Inf(1)
	}
	return a.OpeningCost + a.ConnectionCost
}

// Assign returns the assignment to the open sites; here nil means none.
func (s *Space) Assign(ctx context.Context, open []int32) (*Assignment, error) {
	n := s.in.NumClients()
	open = slices.Sorted(slices.Values(open))
	a := &Assignment{Site: make([]int32, n), Cost: make([]float64, n)}
	err := parallel.For(ctx, s.threads, n, 64, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			a.Site[j], a.Cost[j] = -1, math.Inf(1)
			for _, i := range open {
				if c := s.Cost(j, int(i)); c < a.Cost[j] {
					a.Site[j], a.Cost[j] = i, c
				}
			}
			if a.Cost[j] > s.in.PriceCap() {
				a.Site[j], a.Cost[j] = -1, s.in.PriceCap()
			}
		}
	})
	if err != nil {
		return nil, err
	}
	for _, i := range open {
		a.OpeningCost += s.in.OpenCosts[i]
	}
	for j, c := range a.Cost {
		if math.IsInf(c, 1) {
			a.OutOfReach++
		} else {
			a.ConnectionCost += s.in.Weights[j] * c
		}
	}
	return a, nil
}

// Loads returns, for each of the sites, the sum over the clients of w_j max(0, prices[j] - c_ij), as
// precise as inexact near lists. Prices are indexed by client.
func (s *Space) Loads(ctx context.Context, prices []float64, clients, sites []int32) ([]float64, error) {
	clients, sites = orAll(clients, s.in.NumClients()), orAll(sites, s.in.NumSites())
	loads := make([]float64, len(sites))
	err := parallel.For(ctx, s.threads, len(sites), 16, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			for _, j := range clients {
				loads[k] += s.in.Weights[j] * max(0, prices[j]-s.Cost(int(j), int(sites[k])))
			}
		}
	})
	return loads, err
}

// Certificate is what prices prove.
type Certificate struct {
	Bound float64
	// Terms has f_i - load_i per site: in float64 for each site that counts in Bound, and for the others
	// possibly a little lower.
	Terms []float64
}

// Certify returns the bound of the prices over all pairs, in float64. No price may exceed the cap.
func (s *Space) Certify(ctx context.Context, prices []float64) (*Certificate, error) {
	terms, err := s.Loads(ctx, prices, nil, nil)
	if err != nil {
		return nil, err
	}
	for i, f := range s.in.OpenCosts {
		terms[i] = f - terms[i]
	}
	return &Certificate{Bound: Bound(s.in, prices, terms), Terms: terms}, nil
}

// Bound returns the bound of the prices, given each site's f_i - load_i.
func Bound(in *api.Instance, prices, terms []float64) float64 {
	var bound float64
	for j, w := range in.Weights {
		bound += w * prices[j]
	}
	var free []float64
	for i, term := range terms {
		if _, required := slices.BinarySearch(in.Required, int32(i)); required {
			bound += term
		} else if _, forbidden := slices.BinarySearch(in.Forbidden, int32(i)); !forbidden && (in.K > 0 || term < 0) {
			free = append(free, term)
		}
	}
	if in.K > 0 {
		slices.Sort(free)
		free = free[:in.K-len(in.Required)]
	}
	for _, term := range free {
		bound += term
	}
	return bound
}

func orAll(list []int32, n int) []int32 {
	if list != nil {
		return list
	}
	list = make([]int32, n)
	for i := range list {
		list[i] = int32(i)
	}
	return list
}

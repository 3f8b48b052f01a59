package rounding

import (
	"cmp"
	"context"
	"slices"

	"github.com/uflkit/uflkit/internal/geometry"
	"github.com/uflkit/uflkit/pkg/api"
)

// appraiser costs choices among the sites with y > 0. Most clients find an open site in their own
// support, which lists the nearest such sites; only the others need a search.
type appraiser struct {
	in     *api.Instance
	f      *api.Fractional
	space  *geometry.Space
	isOpen []bool
	work   int // counted so far, in units of about one client looked up
}

func newAppraiser(req *api.RoundRequest) *appraiser {
	return &appraiser{
		in: req.Instance, f: req.Fractional, space: geometry.New(req.Instance, req.Threads),
		isOpen: make([]bool, req.Instance.NumSites()),
	}
}

// outcome is a choice of sites with its cost.
type outcome struct {
	open     []int32
	cost     float64 // to float32's precision, without the stranded clients
	stranded []int32 // clients that must be served and have no open site in reach
}

func (o outcome) compare(other outcome) int {
	return cmp.Or(cmp.Compare(len(o.stranded), len(other.stranded)), cmp.Compare(o.cost, other.cost))
}

// appraise returns the outcome of opening the sites.
func (a *appraiser) appraise(ctx context.Context, open []int32) (outcome, error) {
	o := outcome{open: open}
	clear(a.isOpen)
	for _, i := range open {
		a.isOpen[i] = true
		o.cost += a.in.OpenCosts[i]
	}
	var missed []int32
	for j, w := range a.in.Weights {
		if k := a.firstOpen(j); k >= 0 {
			o.cost += w * a.f.Cost[k]
		} else {
			missed = append(missed, int32(j))
		}
	}
	a.work += a.in.NumClients() + len(missed)*a.searchWork(len(open))

	lists := &geometry.Lists{Start: make([]int64, len(missed)+1)}
	if len(missed) > 0 && len(open) > 0 {
		var err error
		if lists, err = a.space.Near(ctx, geometry.Query{Clients: missed, Sites: open, Count: 1}); err != nil {
			return o, err
		}
	}
	for r, j := range missed {
		switch _, costs := lists.Row(r); {
		case len(costs) > 0:
			o.cost += a.in.Weights[j] * min(float64(costs[0]), a.in.PriceCap())
		case a.in.UnservedCost != nil:
			o.cost += a.in.Weights[j] * a.in.PriceCap()
		default:
			o.stranded = append(o.stranded, j)
		}
	}
	return o, nil
}

// firstOpen returns the nearest pair of client j's support whose site is open, or -1.
func (a *appraiser) firstOpen(j int) int64 {
	for k := a.f.Start[j]; k < a.f.Start[j+1]; k++ {
		if a.isOpen[a.f.Site[k]] {
			return k
		}
	}
	return -1
}

// searchWork estimates the work of finding one client's nearest among so many sites.
func (a *appraiser) searchWork(sites int) int {
	const (
		treeDimensions  = 4   // up to here a tree finds it in about
		treeWork        = 20  // this much work
		productsPerUnit = 256 // beyond, vector units do this many multiplications in a unit of work
	)
	switch {
	case a.in.Clients == nil:
		return 1 + sites/4
	case a.in.Clients.Dim <= treeDimensions:
		return treeWork
	}
	return treeWork + sites*a.in.Clients.Dim/productsPerUnit
}

// complete returns the outcome of opening the sites and, when the count is free, enough further ones to
// strand nobody: each stranded client in turn opens the nearest site of its support, or of all sites if its
// support is empty.
func (a *appraiser) complete(ctx context.Context, open []int32) (outcome, error) {
	o, err := a.appraise(ctx, open)
	if err != nil || len(o.stranded) == 0 || a.in.K > 0 {
		return o, err
	}
	nearest, err := a.space.Near(ctx, geometry.Query{Clients: o.stranded, Count: 1})
	if err != nil {
		return o, err
	}
	open = slices.Clone(open)
	for r, j := range o.stranded {
		sites := a.f.Site[a.f.Start[j]:a.f.Start[j+1]]
		if len(sites) == 0 {
			sites, _ = nearest.Row(r)
		}
		if len(sites) > 0 && !slices.ContainsFunc(sites, func(i int32) bool { return a.isOpen[i] }) {
			a.isOpen[sites[0]], open = true, append(open, sites[0])
		}
	}
	slices.Sort(open)
	return a.appraise(ctx, open)
}

// solution returns the sites as a rounder's answer, completed where clients may be stranded. If ctx ends
// first, the sites as they are will have to do.
func solution(ctx context.Context, req *api.RoundRequest, open []int32) *api.Solution {
	if req.Instance.MustCover() {
		if o, err := newAppraiser(req).complete(ctx, open); err == nil {
			open = o.open
		}
	}
	return &api.Solution{Open: open}
}

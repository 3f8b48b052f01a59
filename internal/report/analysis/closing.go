package analysis

import (
	"context"
	"math"

	"github.com/uflkit/uflkit/internal/geometry"
)

// Fallback says what would become of each client if its site closed.
type Fallback struct {
	Site []int32   // the next nearest open site; -1 if the client would go, or is, unserved
	Cost []float64 // per unit of weight; +Inf if the client must be served and could not be

	Closings []Closing // in the order of [Network.Loads]
}

// Closing is what closing one site, and no other change, would do.
type Closing struct {
	Change   float64 // of the total cost, the opening cost saved included; +Inf if Stranded > 0
	Stranded int     // clients that must be served and would have no site within reach
}

// Fallback finds each client's second nearest open site.
func (n *Network) Fallback(ctx context.Context) (*Fallback, error) {
	f := &Fallback{Site: make([]int32, len(n.Site)), Cost: make([]float64, len(n.Site)), Closings: make([]Closing, len(n.Loads))}
	var served []int32
	for j, site := range n.Site {
		f.Site[j], f.Cost[j] = -1, n.in.PriceCap()
		if site >= 0 {
			served = append(served, int32(j))
		}
	}
	if len(n.Loads) > 1 && len(served) > 0 {
		lists, err := n.space.Near(ctx, geometry.Query{Clients: served, Sites: n.open(), Count: 2, Exact: true})
		if err != nil {
			return nil, err
		}
		for r, j := range served {
			sites, _ := lists.Row(r)
			if len(sites) > 0 && sites[0] == n.Site[j] {
				sites = sites[1:]
			}
			if len(sites) == 0 {
				continue
			}
			if cost := n.space.Cost(int(j), int(sites[0])); cost <= f.Cost[j] {
				f.Site[j], f.Cost[j] = sites[0], max(cost, n.Cost[j])
			}
		}
	}
	for _, j := range served {
		closing := &f.Closings[n.place[n.Site[j]]]
		if math.IsInf(f.Cost[j], 1) {
			closing.Stranded++
			closing.Change = math.Inf(1)
		} else {
			closing.Change += n.in.Weights[j] * (f.Cost[j] - n.Cost[j])
		}
	}
	for k, l := range n.Loads {
		f.Closings[k].Change -= n.in.OpenCosts[l.Site]
	}
	return f, nil
}

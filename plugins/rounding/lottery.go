package rounding

import (
	"math/rand/v2"
	"slices"

	"github.com/uflkit/uflkit/internal/fractional"
	"github.com/uflkit/uflkit/pkg/api"
	"github.com/uflkit/uflkit/pkg/support"
)

// lottery is the distribution of Round. Each centre opens one of the sites that it owns, site i with
// probability q[i]; independently, each site opens by a coin of its own with probability p[i].
type lottery struct {
	sites []int32   // those with y > 0, ascending; no other site can open
	owned [][]int32 // per centre, by ascending client: its close sites, nearest first
	owner []int32   // per site: its centre's index in owned, or unowned
	q, p  []float64 // per site
}

const unowned = -1

func newLottery(req *api.RoundRequest, graph *support.Graph) *lottery {
	m := req.Instance.NumSites()
	l := &lottery{owner: slices.Repeat([]int32{unowned}, m), q: make([]float64, m), p: make([]float64, m)}
	for j, centre := range req.Clustering.Centre {
		if int(centre) != j || len(graph.CloseSites(j)) == 0 {
			continue
		}
		for piece := range graph.Pieces(j) {
			if piece.Close > 0 {
				l.owner[piece.Site], l.q[piece.Site] = int32(len(l.owned)), piece.Close
			}
		}
		l.owned = append(l.owned, graph.CloseSites(j))
	}
	for i, y := range req.Fractional.Y {
		if y > 0 {
			l.sites = append(l.sites, int32(i))
		}
		if left := req.Gamma*y - l.q[i]; left > fractional.Residue {
			l.p[i] = min(1, left)
		}
	}
	for _, i := range req.Instance.Required {
		l.p[i] = 1
	}
	return l
}

// draw returns the open sites of one outcome, ascending.
func (l *lottery) draw(rng *rand.Rand) []int32 {
	open := []int32{}
	for _, sites := range l.owned {
		ticket, mass := rng.Float64(), 0.0
		for _, i := range sites {
			// The mass stays short of 1 only for a centre that goes partly unserved.
			if mass += l.q[i]; ticket < mass || mass >= 1-fractional.Negligible {
				open = append(open, i)
				break
			}
		}
	}
	for _, i := range l.sites {
		if rng.Float64() < l.p[i] {
			open = append(open, i)
		}
	}
	slices.Sort(open)
	return slices.Compact(open)
}

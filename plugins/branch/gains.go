package branch

import (
	"math"

	"github.com/uflkit/uflkit/internal/saddle"
)

var tRule, tPrior, tPow = 0.0, 2.0, 1.0

// gains remembers by how much opening and closing each site has lifted bounds, per unit that it moved
// y (pseudo-costs), and picks the site to branch on from that.
type gains struct {
	opening, closing []tally // per site, and last for all sites together
}

type tally struct{ gain, move float64 }

func newGains(sites int) gains {
	return gains{opening: make([]tally, sites+1), closing: make([]tally, sites+1)}
}

// record notes the bound that a node has reached.
func (g *gains) record(n node, bound float64) {
	tallies := g.opening
	switch n.from.fate {
	case saddle.Undecided:
		return
	case saddle.Closed:
		tallies = g.closing
	}
	for _, k := range []int{int(n.from.site), len(tallies) - 1} {
		tallies[k].gain += max(0, bound-n.bound)
		tallies[k].move += math.Pow(n.from.move, tPow)
	}
}

// rate returns a site's gain per unit of y, drawn towards that of all sites while little is known.
func rate(tallies []tally, site int) float64 {
	all := tallies[len(tallies)-1]
	if all.gain == 0 || all.move == 0 {
		return 1
	}
	return (tallies[site].gain + tPrior*all.gain/all.move) / (tallies[site].move + tPrior)
}

// choose returns the undecided site whose two children promise the greatest product of gains.
func (g *gains) choose(_ *root, out outcome) int32 {
	const least = 1e-6 // makes an open site win over a closed one when y is whole
	chosen, best := -1, -1.0
	for site, fate := range out.fates {
		if fate != saddle.Undecided {
			continue
		}
		y := float64(out.warm.y[site])
		score := math.Pow(y*max(least, 1-y), tPow) * rate(g.closing, site) * rate(g.opening, site)
		switch tRule {
		case 1:
			score = y * max(least, 1-y)
		case 2:
			score = y * y * max(least, 1-y) * rate(g.closing, site) * rate(g.opening, site)
		case 3:
			score = y * max(least, 1-y) * rate(g.closing, site)
		}
		if score > best {
			chosen, best = site, score
		}
	}
	return int32(chosen)
}

package jms

import (
	"cmp"
	"math"
	"slices"

	"github.com/uflkit/uflkit/pkg/api"
)

// plain is the ascent as it is defined: every opening time is computed afresh after every event.
type plain struct {
	rules
	in             *api.Instance
	time           float64
	active         []bool
	alpha, current []float64
	opened         []int32
}

func plainAscent(in *api.Instance, r rules) *plain {
	n := in.NumClients()
	p := &plain{rules: r, in: in, active: slices.Repeat([]bool{true}, n), alpha: make([]float64, n), current: slices.Repeat([]float64{in.PriceCap()}, n)}
	for slices.Contains(p.active, true) {
		connection, opening, site := math.Inf(1), math.Inf(1), int32(0)
		for j, active := range p.active {
			if active {
				connection = min(connection, p.current[j])
			}
		}
		for i := range int32(in.NumSites()) {
			if at := p.openingTime(i); at*(1+tie) < opening && !slices.Contains(p.opened, i) {
				opening, site = at, i
			}
		}
		if p.time = connection; connection > opening*(1+tie) {
			p.time, p.opened = opening, append(p.opened, site)
			for j := range p.current {
				p.current[j] = min(p.current[j], in.Cost(j, int(site)))
			}
		}
		for j, active := range p.active {
			if active && p.current[j] <= p.time*(1+tie) {
				p.active[j], p.alpha[j] = false, p.time
			}
		}
	}
	return p
}

func (p *plain) openingTime(i int32) float64 {
	cost := p.scale * p.in.OpenCosts[i]
	if slices.Contains(p.in.Required, i) {
		cost = 0
	}
	need := cost
	var rising [][2]float64
	for j, w := range p.in.Weights {
		switch d := p.in.Cost(j, int(i)); {
		case p.active[j]:
			rising = append(rising, [2]float64{d, w})
		case p.switching:
			need -= w * max(0, p.current[j]-d)
		default:
			need -= w * max(0, p.alpha[j]-d)
		}
	}
	if need <= tie*cost {
		return p.time
	}
	slices.SortFunc(rising, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	earliest, weight := math.Inf(1), 0.0
	for _, client := range rising {
		need, weight = need+client[1]*client[0], weight+client[1]
		earliest = min(earliest, need/weight)
	}
	return max(p.time, earliest)
}

func (p *plain) independent() (kept []int32) {
	for _, i := range p.opened {
		if !slices.ContainsFunc(kept, func(other int32) bool {
			for j, alpha := range p.alpha {
				if alpha > max(p.in.Cost(j, int(i)), p.in.Cost(j, int(other)))+1e-12 {
					return true
				}
			}
			return false
		}) {
			kept = append(kept, i)
		}
	}
	return kept
}

func plainAugment(in *api.Instance, open []int32) []int32 {
	for open = slices.Clone(open); ; {
		best, highest := int32(-1), 0.0
		for i, f := range in.OpenCosts {
			gain := -f
			for j, w := range in.Weights {
				current := in.PriceCap()
				for _, o := range open {
					current = min(current, in.Cost(j, int(o)))
				}
				gain += w * max(0, current-in.Cost(j, i))
			}
			if gain > tie*f && gain/f > highest*(1+tie) {
				best, highest = int32(i), gain/f
			}
		}
		if best < 0 {
			return open
		}
		open = append(open, best)
	}
}

package geometry

import (
	"context"
	"math"
	"slices"
)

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
	n, priceCap := s.in.NumClients(), s.in.PriceCap()
	open = append([]int32{}, open...)
	slices.Sort(open)
	a := &Assignment{Site: make([]int32, n), Cost: make([]float64, n)}
	q := Query{Sites: open, Count: 1, Exact: true, restless: true}
	s.complete(&q)
	err := s.search(ctx, &q, func(w *searcher, lo, hi int) {
		w.rows(lo, hi, func(j int, nearest []pair, _ float64) {
			a.Site[j], a.Cost[j] = -1, priceCap
			if len(nearest) > 0 && nearest[0].cost <= priceCap {
				a.Site[j], a.Cost[j] = nearest[0].site, nearest[0].cost
			}
		})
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

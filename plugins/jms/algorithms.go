package jms

import (
	"context"
	"slices"

	"github.com/uflkit/uflkit/pkg/api"
)

// jms opens every site that an ascent with switching pays for.
func jms(ctx context.Context, req *api.Request) ([]int32, *ascent, error) {
	return scaledJMS(ctx, req, 1)
}

func scaledJMS(ctx context.Context, req *api.Request, scale float64) ([]int32, *ascent, error) {
	a, err := ascend(ctx, req, rules{scale: scale, switching: true})
	if err != nil {
		return nil, nil, err
	}
	return a.withRequired(a.paid), a, nil
}

// myz is jms on scaled opening costs, followed by greedy augmentation on the true ones. A client has reached
// every site that is nearer than its open one, so the ascent's lists hold all the gains.
func myz(ctx context.Context, req *api.Request) ([]int32, *ascent, error) {
	open, a, err := scaledJMS(ctx, req, req.Options.Float("scale"))
	if err != nil {
		return nil, nil, err
	}
	current, all := make([]float64, len(a.clients)), make([]*candidate, len(a.sites))
	for i, s := range a.sites {
		if !s.open && s.fixed > (1-cancellation)*req.Instance.OpenCosts[i] { // fixed is only a running sum
			all[i] = &candidate{site: int32(i)}
		}
	}
	for j, c := range a.clients {
		current[j] = c.level
		for i, cost := range a.near.upTo(int32(j), c.reached) {
			if all[i] != nil {
				all[i].offers = append(all[i].offers, offer{int32(j), cost})
			}
		}
	}
	candidates := slices.DeleteFunc(all, func(c *candidate) bool { return c == nil })
	return openGainful(ctx, req.Instance, open, current, candidates), a, nil
}

// jainVazirani goes through the sites that an ascent without switching pays for, in that order, and keeps
// each unless one of its payers has paid toward a site that was kept.
func jainVazirani(ctx context.Context, req *api.Request) ([]int32, *ascent, error) {
	a, err := ascend(ctx, req, rules{scale: 1})
	if err != nil {
		return nil, nil, err
	}
	var kept []int32
	spent := make([]bool, len(a.clients))
	for _, i := range a.paid {
		payers := a.payers(i)
		if slices.ContainsFunc(payers, func(j int32) bool { return spent[j] }) {
			continue
		}
		kept = append(kept, i)
		for _, j := range payers {
			spent[j] = true
		}
	}
	return a.withRequired(kept), a, nil
}

// payers returns the clients whose budgets exceed their cost to site i.
func (a *ascent) payers(i int32) []int32 {
	return slices.DeleteFunc(slices.Clone(a.sites[i].reachedBy), func(j int32) bool {
		return a.clients[j].budget <= a.near.cost(j, i)*(1+tie)
	})
}

func (a *ascent) withRequired(sites []int32) []int32 {
	open := append(append([]int32{}, sites...), a.in.Required...)
	slices.Sort(open)
	return slices.Compact(open)
}

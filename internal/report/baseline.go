package report

import (
	"context"
	"math"
	"slices"

	"github.com/uflkit/uflkit/framework"
	"github.com/uflkit/uflkit/internal/geometry"
	"github.com/uflkit/uflkit/internal/input"
	"github.com/uflkit/uflkit/internal/report/analysis"
)

// Baseline costs today's sites, which are ascending, and compares the answer with them.
func Baseline(ctx context.Context, problem *input.Problem, result *framework.Result, today []int32) (*framework.Baseline, error) {
	in, threads := problem.Instance, threadsOf(result)
	a, err := geometry.New(in, threads).Assign(ctx, today)
	if err != nil {
		return nil, err
	}
	network, err := analysis.NewNetwork(ctx, in, threads, today, a.Site, a.Cost)
	if err != nil {
		return nil, err
	}
	b := &framework.Baseline{
		OpeningCost: a.OpeningCost, ConnectionCost: a.ConnectionCost, OutOfReach: a.OutOfReach,
		Unserved: network.Unserved.Clients - a.OutOfReach, MaxDistance: network.Served.MaxDistance,
		Kept: []string{}, Opened: []string{}, Closed: []string{},
	}
	if a.OutOfReach == 0 {
		b.Cost, b.Saving = new(a.Total()), new(a.Total()-result.Cost)
	}
	if mean := network.Served.MeanDistance(); !math.IsNaN(mean) {
		b.MeanDistance = &mean
	}
	for _, i := range today {
		id := problem.Sites.ID(int(i))
		if b.Open = append(b.Open, id); has(result.OpenSites, i) {
			b.Kept = append(b.Kept, id)
		} else {
			b.Closed = append(b.Closed, id)
		}
	}
	for k, i := range result.OpenSites {
		if !has(today, i) {
			b.Opened = append(b.Opened, result.Open[k])
		}
	}
	for j, now := range result.ClientSites {
		tied := a.Cost[j] == result.ClientCosts[j] && has(result.OpenSites, a.Site[j]) // it can stay where it is
		if a.Site[j] != now && !tied {
			b.MovedClients, b.MovedDemand = b.MovedClients+1, b.MovedDemand+in.Weights[j]
		}
	}
	return b, nil
}

func has(ascending []int32, site int32) bool {
	_, found := slices.BinarySearch(ascending, site)
	return found
}

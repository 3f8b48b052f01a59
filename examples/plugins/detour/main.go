// Command ufl-plugin-detour is an example of a clusterer in a module of its own. Where the greedy rule
// takes the client of least key as a centre, it looks among that client's neighbours of nearly the same
// key for the one through which the others are rerouted most cheaply.
package main

import (
	"context"

	"github.com/uflkit/uflkit/pkg/api"
	"github.com/uflkit/uflkit/pkg/plugin"
	"github.com/uflkit/uflkit/pkg/support"
)

func main() { plugin.Serve(detour()) }

func detour() api.Plugin {
	return api.Plugin{
		Name:    "detour",
		Doc:     "Takes, among neighbours of nearly least key, the centre with the shortest detours",
		Version: "1.0.0",
		Options: []api.Option{
			{Name: "slack", Type: api.Float, Default: "0.1", Min: new(0.0), Doc: "by what share a centre's key may exceed the least"},
			{Name: "rivals", Type: api.Int, Default: "8", Min: new(0.0), Doc: "the most neighbours to try for each centre"},
		},
		Handles:   api.SideConstraints(),
		Clusterer: clusterer{},
	}
}

type clusterer struct{}

func (clusterer) Cluster(ctx context.Context, req *api.ClusterRequest) (*api.Clustering, error) {
	graph := support.New(req.Instance, req.Fractional, req.Gamma)
	keys, clusters := graph.Keys(), graph.NewPartition()

	// detours returns the mean rerouting cost of the clients that centre c would take.
	detours := func(c int) float64 {
		var cost, weight float64
		for _, j := range graph.Neighbours(c) {
			if w := req.Instance.Weights[j]; w > 0 && clusters.Free(j) {
				cost, weight = cost+w*graph.Detour(c, j).Cost, weight+w
			}
		}
		if weight == 0 {
			return 0
		}
		return cost / weight
	}

	for _, j := range support.Ascending(keys) {
		if !clusters.Free(j) {
			continue
		}
		best, least, left := j, detours(j), req.Options.Int("rivals")
		for _, c := range graph.Neighbours(j) {
			if left == 0 || ctx.Err() != nil {
				break // once time is up, the greedy rule finishes the job
			}
			if c != j && clusters.Free(c) && keys[c] <= (1+req.Options.Float("slack"))*keys[j] {
				left--
				if cost := detours(c); cost < least {
					best, least = c, cost
				}
			}
		}
		clusters.AddCentre(best) // j is its neighbour, and so joins it
	}
	return clusters.Clustering(), nil
}

// Package clustering holds the clusterers.
package clustering

import (
	"context"

	"github.com/uflkit/uflkit/pkg/api"
	"github.com/uflkit/uflkit/pkg/support"
)

// Greedy returns the clusterer of Chudak-Shmoys and Byrka-Aardal, Algorithm 1 of Lee-Shin.
func Greedy() api.Plugin {
	return api.Plugin{Name: "greedy", Doc: "Takes centres by least key", Handles: api.SideConstraints(), Clusterer: greedy{}}
}

type greedy struct{}

func (greedy) Cluster(_ context.Context, req *api.ClusterRequest) (*api.Clustering, error) {
	graph := support.New(req.Instance, req.Fractional, req.Gamma)
	clusters := graph.NewPartition()
	for _, j := range support.Ascending(graph.Keys()) {
		if clusters.Free(j) {
			clusters.AddCentre(j)
		}
	}
	return clusters.Clustering(), nil
}

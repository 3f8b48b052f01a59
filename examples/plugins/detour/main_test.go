package main

import (
	"testing"

	"github.com/uflkit/uflkit/pkg/api"
	"github.com/uflkit/uflkit/pkg/plugintest"
)

func TestConformance(t *testing.T) { plugintest.Run(t, detour()) }

// Both clients use site 1 and have the same key. Client 1 is 3 from the other site of client 0, but
// client 0 is 9 from the other site of client 1, so the better centre is client 0, and vice versa.
func TestTheShorterDetourWins(t *testing.T) {
	for want, costs := range [][]float64{{1, 1, 9, 3, 1, 1}, {1, 1, 3, 9, 1, 1}} {
		p := detour()
		in := &api.Instance{Weights: []float64{1, 1}, OpenCosts: []float64{1, 1, 1}, Table: &api.Table{Sites: 3, Values: costs}}
		clustering, err := p.Clusterer.Cluster(t.Context(), &api.ClusterRequest{
			Request: api.Request{Instance: in, Options: p.Defaults()},
			Gamma:   1,
			Fractional: &api.Fractional{
				Y: []float64{0.5, 0.5, 0.5}, Start: []int64{0, 2, 4},
				Site: []int32{0, 1, 1, 2}, Cost: []float64{1, 1, 1, 1}, X: []float64{0.5, 0.5, 0.5, 0.5},
			},
		})
		if err != nil || int(clustering.Centre[0]) != want {
			t.Errorf("costs %v: got %v, %v; want the centre %d", costs, clustering, err, want)
		}
	}
}

package clustering

import (
	"slices"

	"github.com/uflkit/uflkit/pkg/api"
	"github.com/uflkit/uflkit/pkg/support"
)

// run is one clustering in the making. The algorithms take a set U of candidates for centres, as a slice
// in the order of their keys. A new centre takes all its free neighbours, also those outside U, so that
// centres never share a close site.
type run struct {
	req       *api.ClusterRequest
	algorithm algorithm
	profile   profile
	graph     *support.Graph
	clusters  *support.Partition

	centres  []int // in the order chosen
	bySaving int   // how many of them were chosen by Saving
}

func newRun(req *api.ClusterRequest, a algorithm) *run {
	graph := support.New(req.Instance, req.Fractional, req.Gamma)
	return &run{req: req, algorithm: a, profile: profileNamed(req.Options.String("profile")), graph: graph, clusters: graph.NewPartition()}
}

func (r *run) addCentre(c int) {
	r.clusters.AddCentre(c)
	r.centres = append(r.centres, c)
}

// free returns those of the clients that have no centre yet.
func (r *run) free(clients []int) []int {
	return slices.DeleteFunc(slices.Clone(clients), func(j int) bool { return !r.clusters.Free(j) })
}

// normal reports whether C_j >= theta (C_j + M_j). The other clients are weird.
func (r *run) normal(j int) bool {
	client := r.graph.Client(j)
	return client.MeanClose >= theta(r.req.Gamma)*client.Key()
}

// target returns T_j, the rerouting cost up to which client j counts toward a centre's Saving.
func (r *run) target(j int) float64 {
	return r.graph.DetourBound(j) - r.profile.eps1*r.graph.Client(j).MeanClose
}

// shares returns C*(U) and F*(U).
func (r *run) shares(u []int) (connection, opening float64) {
	for _, j := range u {
		client, w := r.graph.Client(j), r.req.Instance.Weights[j]
		connection, opening = connection+w*client.Connection, opening+w*client.Opening
	}
	return connection, opening
}

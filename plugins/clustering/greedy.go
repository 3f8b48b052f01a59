package clustering

import "github.com/uflkit/uflkit/pkg/support"

// greedy is Algorithm 1: while U has a free client, the one with the least key becomes a centre.
func (r *run) greedy(u []int) {
	for _, c := range u {
		if r.clusters.Free(c) {
			r.addCentre(c)
		}
	}
}

// The keys that greedy can go by.
const (
	meanPlusMax   = "mean-plus-max"
	maxAlone      = "max"
	pricePlusMean = "price-plus-mean"
)

// byKey returns all clients in the order of the named key.
func (r *run) byKey(name string) []int {
	keys := make([]float64, r.req.Instance.NumClients())
	for j := range keys {
		switch client := r.graph.Client(j); name {
		case maxAlone:
			keys[j] = client.MaxClose
		case pricePlusMean:
			keys[j] = client.Price + client.Connection
		default:
			keys[j] = client.Key()
		}
	}
	return support.Ascending(keys)
}

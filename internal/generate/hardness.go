package generate

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/uflkit/uflkit/pkg/api"
)

// uncovered is what a client of the hardness family pays on top if neither end of its edge is open.
const uncovered = 1.7320508075688772 - 1 // sqrt 3 - 1

// hardness puts a site at the unit vector e_u for each vertex u of a graph, and a client at e_u + e_v for
// each edge uv. A client is then 1 from either end of its edge, and sqrt 3 from every other site.
func hardness(s Spec) (*api.Instance, error) {
	const defaultCost = 0.7 // just below uncovered, so that the optimum is a least vertex cover
	g, err := s.graph()
	if err != nil {
		return nil, err
	}
	n, m := g.vertices, len(g.edges)
	if err := checkSize(n+m, n); err != nil {
		return nil, err
	}
	sites, clients := make([]uint8, n*n), make([]uint8, m*n)
	for u := range n {
		sites[u*n+u] = 1
	}
	for j, e := range g.edges {
		clients[j*n+e.u], clients[j*n+e.v] = 1, 1
	}
	cost := valueOr(s.OpenCost, defaultCost)
	if s.Independent > 0 {
		cost = float64(m) / float64(n) * uncovered * stabilitySlope(s.Independent)
	}
	return unitWeights(&api.Instance{Clients: &api.Points{Dim: n, Uint8: clients}, Sites: &api.Points{Dim: n, Uint8: sites}}, cost), nil
}

// stabilitySlope returns G'(q), where G(u) is the chance that two standard normal variables with the
// correlation -q/(1-q) both fall below their u-quantile.
func stabilitySlope(q float64) float64 {
	return 2 * distuv.UnitNormal.CDF(distuv.UnitNormal.Quantile(q)/math.Sqrt(1-2*q))
}

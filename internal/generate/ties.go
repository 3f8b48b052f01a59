package generate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/uflkit/uflkit/pkg/api"
)

// ties grows a patch of triangles with sides of 2 in the lattice A_dim, which in the plane is the
// triangular one. Each corner is a site, and the middle of each side holds one to four clients. So every
// client is 1 from two sites and at least sqrt 3 from the others, and all keys are equal.
//
// The patch's rim is a cycle through all sites. If their number is odd and the opening cost is below
// 2 (sqrt 3 - 1), the only optimum of the LP opens every site by half.
func ties(s Spec) (*api.Instance, error) {
	const defaultSites, defaultCost, mostClients = 51, 1, 4
	n, dim := cmp.Or(s.N, defaultSites), cmp.Or(s.Dim, defaultDim)
	if n < 3 || dim < 2 {
		return nil, fmt.Errorf("n is %d and dim is %d, but a triangle needs 3 sites and 2 dimensions", n, dim)
	}
	if err := checkSize(n*(1+2*mostClients), dim); err != nil {
		return nil, err
	}
	rng := s.rand(structureStream, 0)
	nodes, sides := growPatch(rng, n, dim)
	sites, clients := &api.Points{Dim: dim}, &api.Points{Dim: dim}
	for _, p := range nodes {
		sites.Float64 = append(sites.Float64, p.position()...)
	}
	rng.Shuffle(len(sides), func(a, b int) { sides[a], sides[b] = sides[b], sides[a] }) // ties go by index
	for _, side := range sides {
		for range 1 + rng.IntN(mostClients) {
			for k := range dim {
				clients.Float64 = append(clients.Float64, (sites.Float64[side.u*dim+k]+sites.Float64[side.v*dim+k])/2)
			}
		}
	}
	return unitWeights(&api.Instance{Clients: clients, Sites: sites}, valueOr(s.OpenCost, defaultCost)), nil
}

// node is a point of A_dim: dim+1 whole numbers that sum to 0. Neighbours differ by +1 in one of them and
// by -1 in another.
type node []int32

// growPatch starts from one side, and sets a new triangle on a random side of the rim until there are n
// corners. It returns those and all sides.
func growPatch(rng *rand.Rand, n, dim int) (nodes []node, sides []edge) {
	nodes = []node{make(node, dim+1), make(node, dim+1)}
	nodes[1][0], nodes[1][dim] = 1, -1
	taken := map[string]bool{fmt.Sprint(nodes[0]): true, fmt.Sprint(nodes[1]): true}
	sides = []edge{{0, 1}}
	for rim := []edge{{0, 1}, {1, 0}}; len(nodes) < n; {
		k := rng.IntN(len(rim))
		base := rim[k]
		apex := randomApex(rng, nodes[base.u], nodes[base.v])
		if name := fmt.Sprint(apex); !taken[name] {
			left, right := edge{base.u, len(nodes)}, edge{len(nodes), base.v}
			rim[k], taken[name] = left, true
			nodes, rim, sides = append(nodes, apex), append(rim, right), append(sides, left, right)
		}
	}
	return nodes, sides
}

// randomApex returns a common neighbour of the neighbours u and v: u with one half of the step to v, and
// the other half made in a third coordinate.
func randomApex(rng *rand.Rand, u, v node) node {
	for {
		moved, third := rng.IntN(len(u)), rng.IntN(len(u))
		for u[moved] == v[moved] {
			moved = rng.IntN(len(u))
		}
		if u[third] == v[third] {
			apex := slices.Clone(u)
			apex[moved], apex[third] = v[moved], u[third]+u[moved]-v[moved]
			return apex
		}
	}
}

// position returns the node's place in dim dimensions, with neighbours 2 apart. Its first dim numbers are
// coefficients of the edges at one corner of a regular simplex, sqrt 2 (e_k + shift (1, ..., 1)).
func (p node) position() []float64 {
	dim := len(p) - 1
	shift := float64(-p[dim]) * (math.Sqrt(float64(dim+1)) - 1) / float64(dim)
	x := make([]float64, dim)
	for k := range x {
		x[k] = math.Sqrt2 * (float64(p[k]) + shift)
	}
	return x
}

// Package support gives clusterers and rounders the support graph of a fractional solution scaled by
// gamma: each client's close and distant sites, its key, its neighbours and its cost of being rerouted
// through a centre. docs/algorithms.md defines the symbols. A whole clusterer can be
//
//	graph := support.New(req.Instance, req.Fractional, req.Gamma)
//	clusters := graph.NewPartition()
//	for _, j := range support.Ascending(graph.Keys()) {
//		if clusters.Free(j) {
//			clusters.AddCentre(j)
//		}
//	}
//	return clusters.Clustering(), nil
//
// Sites are never split into copies. Site i is the mass interval [0, gamma y_i], of which client j uses
// the prefix b_ij = gamma x_ij. The nearest unit of that mass, a_ij from each site, is close to j and the
// rest is distant. Demand that goes unserved acts as a site of the client's own, at the unserved cost.
package support

import (
	"cmp"
	"iter"
	"slices"
	"sync"

	"github.com/uflkit/uflkit/internal/fractional"
	"github.com/uflkit/uflkit/internal/geometry"
	"github.com/uflkit/uflkit/pkg/api"
)

// Graph is the support graph. It reads the instance and the solution that it was made from, and is safe
// for concurrent use.
type Graph struct {
	in         *api.Instance
	f          *api.Fractional
	gamma      float64
	space      *geometry.Space
	closeCount []int32

	// The clients to which site i is close are users[userStart[i]:userStart[i+1]].
	indexUsers sync.Once
	userStart  []int
	users      []int32
}

// New returns the graph of f scaled by gamma >= 1, in time linear in the pairs of f.
func New(in *api.Instance, f *api.Fractional, gamma float64) *Graph {
	g := &Graph{in: in, f: f, gamma: gamma, space: geometry.New(in, 1), closeCount: make([]int32, in.NumClients())}
	for j := range g.closeCount {
		for piece := range g.Pieces(j) {
			if piece.Close == 0 {
				break
			}
			g.closeCount[j]++
		}
	}
	return g
}

// Piece is a client's use of one site.
type Piece struct {
	Site  int32
	Cost  float64 // d_ij
	Mass  float64 // b_ij; a client's masses sum to gamma
	Close float64 // a_ij, the part of Mass that is close; a client's close parts sum to 1
}

// Pieces yields the support of client j, nearest first.
func (g *Graph) Pieces(j int) iter.Seq[Piece] {
	return func(yield func(Piece) bool) {
		lacking := 1.0
		for k := g.f.Start[j]; k < g.f.Start[j+1]; k++ {
			piece := Piece{Site: g.f.Site[k], Cost: g.f.Cost[k], Mass: g.gamma * g.f.X[k]}
			if lacking > fractional.Negligible {
				piece.Close = min(piece.Mass, lacking)
				lacking -= piece.Close
			}
			if !yield(piece) {
				return
			}
		}
	}
}

// CloseSites returns the sites with a_ij > 0, nearest first. The slice must not be changed.
func (g *Graph) CloseSites(j int) []int32 {
	return slices.Clip(g.f.Site[g.f.Start[j]:][:g.closeCount[j]])
}

// Client sums up one client's support, per unit of weight.
type Client struct {
	Connection float64 // C*_j, its connection cost in the fractional solution
	Opening    float64 // F*_j = v_j - C*_j, its share of the opening costs
	Price      float64 // v_j, its price, raised to the cost of its farthest site if below that
	MeanClose  float64 // C_j, the mean cost of its close mass
	MaxClose   float64 // M_j, the greatest cost in its close mass
	MeanFar    float64 // D_j, the mean cost of its distant mass; M_j when gamma is 1
}

// Key returns C_j + M_j. Greedy clustering takes centres by ascending key.
func (c Client) Key() float64 { return c.MeanClose + c.MaxClose }

// Client returns the summary of client j, in time linear in its support.
func (g *Graph) Client(j int) Client {
	var c Client
	var mass, closeMass, farMass, farCost float64
	add := func(p Piece) {
		mass, closeMass, farMass = mass+p.Mass, closeMass+p.Close, farMass+(p.Mass-p.Close)
		c.MeanClose += p.Close * p.Cost
		farCost += (p.Mass - p.Close) * p.Cost
		c.Price = p.Cost
		if p.Close > 0 {
			c.MaxClose = p.Cost
		}
	}
	for piece := range g.Pieces(j) {
		add(piece)
	}
	if 1-mass/g.gamma > fractional.Negligible {
		unserved := Piece{Cost: fractional.ShortfallCost(g.in, g.f, j), Mass: g.gamma - mass}
		if 1-closeMass > fractional.Negligible {
			unserved.Close = 1 - closeMass
		}
		add(unserved)
	}
	c.Connection = (c.MeanClose + farCost) / g.gamma
	if c.MeanFar = c.MaxClose; farMass > fractional.Negligible {
		c.MeanFar = farCost / farMass
	}
	if len(g.f.Prices) > 0 {
		c.Price = max(c.Price, g.f.Prices[j])
	}
	c.Opening = max(0, c.Price-c.Connection)
	return c
}

// Keys returns every client's key.
func (g *Graph) Keys() []float64 {
	keys := make([]float64, len(g.closeCount))
	for j := range keys {
		keys[j] = g.Client(j).Key()
	}
	return keys
}

// Neighbours returns, ascending, the clients that share a close site with j, and j itself.
func (g *Graph) Neighbours(j int) []int {
	neighbours := []int{j}
	for _, i := range g.CloseSites(j) {
		for _, k := range g.usersOf(i) {
			neighbours = append(neighbours, int(k))
		}
	}
	slices.Sort(neighbours)
	return slices.Compact(neighbours)
}

// usersOf returns the clients to which site i is close.
func (g *Graph) usersOf(i int32) []int32 {
	g.indexUsers.Do(func() {
		next := make([]int, g.in.NumSites()+1)
		for j := range g.closeCount {
			for _, i := range g.CloseSites(j) {
				next[i+1]++
			}
		}
		for i := range g.in.NumSites() {
			next[i+1] += next[i]
		}
		g.userStart, g.users = slices.Clone(next), make([]int32, next[len(next)-1])
		for j := range g.closeCount {
			for _, i := range g.CloseSites(j) {
				g.users[next[i]] = int32(j)
				next[i]++
			}
		}
	})
	return g.users[g.userStart[i]:g.userStart[i+1]]
}

// Tie is the relative difference up to which two keys, savings or costs count as equal, so that rounding
// noise does not break a symmetry. The lower index then wins.
const Tie = 1e-12

// Ascending returns the indices of the keys from the least key to the greatest. Keys within [Tie] of the
// least of their run are equal, and go by index.
func Ascending(keys []float64) []int {
	type entry struct {
		key   float64
		index int
	}
	entries := make([]entry, len(keys))
	for j, key := range keys {
		entries[j] = entry{key, j}
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.key, b.key) })
	order := make([]int, len(keys))
	first := 0
	for k, e := range entries {
		if least := entries[first].key; e.key > least+Tie*max(least, -least) {
			slices.Sort(order[first:k])
			first = k
		}
		order[k] = e.index
	}
	slices.Sort(order[first:])
	return order
}

package support

import (
	"fmt"

	"github.com/uflkit/uflkit/pkg/api"
)

// Partition is a clustering under construction. Whatever order centres are added in, no two of them
// share a close site.
type Partition struct {
	graph  *Graph
	centre []int32
}

const free = -1

// NewPartition returns a partition in which every client is free.
func (g *Graph) NewPartition() *Partition {
	p := &Partition{graph: g, centre: make([]int32, len(g.closeCount))}
	for j := range p.centre {
		p.centre[j] = free
	}
	return p
}

// Free reports whether client j has no centre yet.
func (p *Partition) Free(j int) bool { return p.centre[j] == free }

// AddCentre makes the free client c a centre and gives it all its free neighbours. All calls together
// take time linear in the close pairs. It panics if c is not free.
func (p *Partition) AddCentre(c int) {
	if !p.Free(c) {
		panic(fmt.Sprintf("support: client %d cannot become a centre: it is in a cluster already", c))
	}
	p.centre[c] = int32(c)
	for _, i := range p.graph.CloseSites(c) {
		for _, j := range p.graph.usersOf(i) {
			p.Join(int(j), c)
		}
	}
}

// Join puts client j, neighbour or not, in the cluster of centre c, unless j has a centre already.
func (p *Partition) Join(j, c int) {
	if p.Free(j) {
		p.centre[j] = int32(c)
	}
}

// Clustering returns the result. No client may still be free.
func (p *Partition) Clustering() *api.Clustering { return &api.Clustering{Centre: p.centre} }

// Check returns an error unless each client has a centre, each centre is its own, and no two centres
// share a close site.
func (g *Graph) Check(clustering *api.Clustering) error {
	centres := clustering.Centre
	if len(centres) != len(g.closeCount) {
		return fmt.Errorf("the clustering has %d entries for %d clients", len(centres), len(g.closeCount))
	}
	owner := make(map[int32]int)
	for j, c := range centres {
		switch {
		case c < 0 || int(c) >= len(centres):
			return fmt.Errorf("client %d has the centre %d, which is no client", j, c)
		case centres[c] != c:
			return fmt.Errorf("client %d has the centre %d, which is not its own centre", j, c)
		case int(c) != j:
			continue
		}
		for _, i := range g.CloseSites(j) {
			if other, owned := owner[i]; owned {
				return fmt.Errorf("the clusters overlap: centres %d and %d share the close site %d", other, j, i)
			}
			owner[i] = j
		}
	}
	return nil
}

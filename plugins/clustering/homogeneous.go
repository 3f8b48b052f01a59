package clustering

import "context"

// homogeneous is Algorithm 2. While U has a normal client, the one with the highest Saving becomes a
// centre c, and takes its neighbours and N+(c), the clients of U that it reroutes within their targets.
// Weird clients that are left over go to Algorithm 1.
func (r *run) homogeneous(ctx context.Context, u []int) {
	for savings := newSavings(r, u); ; {
		c, found := savings.highest(ctx)
		if !found {
			break
		}
		r.addCentre(c)
		r.bySaving++
		for _, j := range savings.clients {
			if r.graph.Detour(c, j.index).Cost <= j.target {
				r.clusters.Join(j.index, c)
			}
		}
	}
	r.greedy(u)
}

// candidate reports whether client j may be chosen for its Saving. It must be normal, and have a site to
// offer, which a client that goes wholly unserved has not.
func (r *run) candidate(j int) bool { return r.normal(j) && len(r.graph.CloseSites(j)) > 0 }

package analysis

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/uflkit/uflkit/internal/geometry"
)

// Candidate is a site that is not open, with what opening it would do.
type Candidate struct {
	Site   int32
	Saving float64 // in connection and unserved costs, if it opened as well; to about seven digits
	Change float64 // of the total cost then: its opening cost less Saving

	// Rival is the open site whose clients would save most; -1 if the unserved would.
	Rival int32
	// Swap is the change of the total cost if it opened in place of Rival: +Inf if that strands a client,
	// and NaN if Rival is -1 or required.
	Swap float64
}

// Candidates are the best sites not chosen.
type Candidates struct {
	Best     []Candidate // least Change first; only those that save something
	Examined int         // fewer than Closed where a sample was taken
	Closed   int         // the sites that are neither open nor forbidden
}

// The work that the search for candidates may take, each about a second. Past it, sites are sampled.
const (
	pairBudget    = 3e8  // pairs that are looked at one by one
	productBudget = 1e11 // multiplications in high dimension
	fewestSampled = 128
	treeDimension = 3 // up to here geometry skips the pairs that are too far apart to matter
)

// chunk is how many clients' near lists are held at a time.
const chunk = 1 << 14

// Candidates returns up to count of the best sites not chosen. So that they are not all neighbours,
// each open site is the rival of as few of them as can be.
func (n *Network) Candidates(ctx context.Context, f *Fallback, count int) (*Candidates, error) {
	var sites []int32
	for i, place := range n.place {
		if _, forbidden := slices.BinarySearch(n.in.Forbidden, int32(i)); place < 0 && !forbidden {
			sites = append(sites, int32(i))
		}
	}
	all := &Candidates{Closed: len(sites)}
	sites = Sample(sites, n.affordableSites())
	if all.Examined = len(sites); len(sites) == 0 {
		return all, nil
	}
	shortlist, err := n.shortlist(ctx, sites, max(100*count, min(2000, len(sites)/8)))
	if err != nil || len(shortlist) == 0 {
		return all, err
	}
	candidates, err := n.savings(ctx, shortlist)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(candidates, func(a, b Candidate) int { return cmp.Compare(a.Change, b.Change) })
	share, taken := 1+(count-1)/max(1, len(n.Loads)), map[int32]int{}
	for _, c := range candidates {
		if c.Saving > 0 && taken[c.Rival] < share && len(all.Best) < count {
			taken[c.Rival]++
			c.Swap = n.swap(c, f)
			all.Best = append(all.Best, c)
		}
	}
	return all, nil
}

// affordableSites returns for how many sites the saving over all clients fits the budget.
func (n *Network) affordableSites() int {
	if n.in.Table != nil {
		return n.in.NumSites()
	}
	clients, dim := float64(n.in.NumClients()), float64(n.in.Clients.Dim)
	pairs := clients
	if dim <= treeDimension {
		// A site draws on about two territories, and perhaps on all who are unserved.
		pairs = min(clients, 2*clients/float64(max(1, len(n.Loads)))+float64(n.Unserved.Clients))
	}
	return max(fewestSampled, int(min(pairBudget/pairs, productBudget/(pairs*dim))))
}

// Sample returns at most count of the items, in their order, the same ones each time.
func Sample(items []int32, count int) []int32 {
	if len(items) <= count {
		return items
	}
	rng := rand.New(rand.NewPCG(1, 1))
	chosen := make([]int32, 0, count)
	for k, item := range items {
		if rng.IntN(len(items)-k) < count-len(chosen) {
			chosen = append(chosen, item)
		}
	}
	return chosen
}

// shortlist returns, ascending, the count sites that would raise the total cost least, of those that
// save anything.
func (n *Network) shortlist(ctx context.Context, sites []int32, count int) ([]int32, error) {
	savings, err := n.space.Loads(ctx, n.Cost, nil, sites)
	if err != nil {
		return nil, err
	}
	var order []int32
	for k, saving := range savings {
		if saving > 0 {
			order = append(order, int32(k))
		}
	}
	change := func(k int32) float64 { return n.in.OpenCosts[sites[k]] - savings[k] }
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(change(a), change(b)), cmp.Compare(a, b)) })
	order = order[:min(count, len(order))]
	for at, k := range order {
		order[at] = sites[k]
	}
	slices.Sort(order)
	return order, nil
}

// savings finds each site's saving and rival. Clients are taken territory by territory, so that one
// running sum per site finds the territory that saves most.
func (n *Network) savings(ctx context.Context, sites []int32) ([]Candidate, error) {
	type tally struct {
		territory int32
		sum, most float64
	}
	candidates, tallies := make([]Candidate, len(sites)), make([]tally, len(sites))
	slot := make([]int32, n.in.NumSites())
	for k, i := range sites {
		candidates[k], slot[i] = Candidate{Site: i, Rival: -1}, int32(k)
	}
	for clients := range slices.Chunk(n.byTerritory(), chunk) {
		radius := make([]float64, len(clients))
		for r, j := range clients {
			radius[r] = n.Cost[j]
		}
		lists, err := n.space.Near(ctx, geometry.Query{Clients: clients, Sites: sites, Radius: radius, Exact: true})
		if err != nil {
			return nil, err
		}
		for r, j := range clients {
			near, costs := lists.Row(r)
			for at, i := range near {
				c, t := &candidates[slot[i]], &tallies[slot[i]]
				if t.territory != n.Site[j] {
					t.territory, t.sum = n.Site[j], 0
				}
				saving := n.in.Weights[j] * max(0, radius[r]-float64(costs[at]))
				c.Saving += saving
				if t.sum += saving; t.sum > t.most {
					t.most, c.Rival = t.sum, t.territory
				}
			}
		}
	}
	for k, i := range sites {
		candidates[k].Change = n.in.OpenCosts[i] - candidates[k].Saving
	}
	return candidates, nil
}

// byTerritory returns the clients grouped by their site, the unserved first.
func (n *Network) byTerritory() []int32 {
	next := make([]int, len(n.Loads)+1)
	at := n.Unserved.Clients
	for k, l := range n.Loads {
		next[k+1], at = at, at+l.Clients
	}
	clients := make([]int32, len(n.Site))
	for j, site := range n.Site {
		group := n.Place(site) + 1
		clients[next[group]] = int32(j)
		next[group]++
	}
	return clients
}

func (n *Network) swap(c Candidate, f *Fallback) float64 {
	if _, required := slices.BinarySearch(n.in.Required, c.Rival); required || c.Rival < 0 {
		return math.NaN()
	}
	change := c.Change - n.in.OpenCosts[c.Rival]
	for j, site := range n.Site {
		if site != c.Rival {
			continue
		}
		cost := n.space.Cost(j, int(c.Site))
		after := min(cost, f.Cost[j])
		if math.IsInf(after, 1) {
			return after
		}
		change += n.in.Weights[j] * (after - min(cost, n.Cost[j])) // Saving already counts a fall below n.Cost
	}
	return change
}

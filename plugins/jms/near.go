package jms

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/uflkit/uflkit/internal/geometry"
	"github.com/uflkit/uflkit/pkg/api"
)

// nearLists holds each client's nearest sites with float64 costs, and makes a list longer on demand.
type nearLists struct {
	req   *api.Request
	space *geometry.Space
	rows  []row
	pairs int64
	first int // the length of a new list
}

type row struct {
	sites []int32
	costs []float64
	whole bool // it has every site within the client's reach
}

const (
	// New lists have about firstPairs pairs together, within these lengths.
	firstPairs, shortest, longest = 3 << 20, 4, 256

	growth       = 3       // the factor by which a list is extended
	searchPairs  = 1 << 20 // asked for in one search, whose answer is copied
	bytesPerPair = 32      // in a list and in a site's reachedBy, with room for garbage
)

func newNearLists(req *api.Request) *nearLists {
	n := req.Instance.NumClients()
	return &nearLists{
		req: req, space: geometry.New(req.Instance, req.Threads), rows: make([]row, n),
		first: min(max(firstPairs/max(1, n), shortest), longest, max(shortest, req.Instance.NumSites()/8)),
	}
}

// extend makes the lists of the clients longer.
func (l *nearLists) extend(ctx context.Context, clients []int32) error {
	counts := make([]int32, len(clients))
	for r, j := range clients {
		held := len(l.rows[j].sites)
		counts[r] = int32(min(max(l.first, growth*held), l.req.Instance.NumSites()))
		l.pairs += int64(int(counts[r]) - held)
	}
	if err := checkMemory(l.req, l.pairs); err != nil {
		return err
	}
	for len(clients) > 0 {
		size := 0
		for pairs := 0; size < len(clients) && pairs < searchPairs; size++ {
			pairs += int(counts[size])
		}
		if err := l.search(ctx, clients[:size], counts[:size]); err != nil {
			return err
		}
		clients, counts = clients[size:], counts[size:]
	}
	return nil
}

func checkMemory(req *api.Request, pairs int64) error {
	if need := pairs * bytesPerPair; req.Memory > 0 && need > req.Memory {
		return fmt.Errorf("it needs near lists of over %d MB and the memory limit leaves it %d MB; the stacks auto and fast need far less",
			need>>20, req.Memory>>20)
	}
	return nil
}

func (l *nearLists) search(ctx context.Context, clients, counts []int32) error {
	lists, err := l.space.Near(ctx, geometry.Query{Clients: clients, Counts: counts, Wide: true})
	if err != nil {
		return err
	}
	for r, j := range clients {
		sites, costs := lists.WideRow(r)
		l.rows[j].sites, l.rows[j].costs = slices.Clone(sites), slices.Clone(costs)
		l.rows[j].whole = len(sites) < int(counts[r]) || len(sites) == l.req.Instance.NumSites()
	}
	return nil
}

// costAt returns the cost of the k-th pair of client j's list, and +Inf at its end.
func (l *nearLists) costAt(j int32, k int) float64 {
	if costs := l.rows[j].costs; k < len(costs) {
		return costs[k]
	}
	return math.Inf(1)
}

// cut frees all but the first pairs of client j's list.
func (l *nearLists) cut(j int32, pairs int) {
	r := &l.rows[j]
	l.pairs -= int64(len(r.sites) - pairs)
	r.sites, r.costs = slices.Clone(r.sites[:pairs]), slices.Clone(r.costs[:pairs])
}

// upTo yields the sites and costs of the first pairs of client j's list.
func (l *nearLists) upTo(j int32, pairs int) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		r := &l.rows[j]
		for k, i := range r.sites[:pairs] {
			if !yield(i, r.costs[k]) {
				return
			}
		}
	}
}

// cost returns that of a pair in client j's list.
func (l *nearLists) cost(j, i int32) float64 {
	return l.rows[j].costs[slices.Index(l.rows[j].sites, i)]
}

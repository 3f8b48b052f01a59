package lottery

import (
	"cmp"
	"context"
	"hash/maphash"
	"slices"
	"sync"

	"github.com/uflkit/uflkit/internal/fractional"
	"github.com/uflkit/uflkit/internal/geometry"
	"github.com/uflkit/uflkit/internal/mapped"
	"github.com/uflkit/uflkit/pkg/api"
)

// Memo keeps near lists from one forecast to the next. A stack with a grid of gammas rounds one solution
// dozens of times, and in high dimension finding the lists is nine tenths of each rounding. Forecasts are
// the same with a memo as without. The zero value is ready, and it is safe for concurrent use.
type Memo struct {
	mu    sync.Mutex
	seed  maphash.Seed
	about uint64 // the hash of all that the rows depend on
	rows  []memoRow
}

type memoRow struct {
	sites []int32
	costs []float64 // of the first sites, as far as they were needed
	whole bool      // no further site is within reach
}

const (
	leastMemoDim  = 8        // below, a search is about as quick as a look-up
	mostMemoPairs = 16 << 20 // clients times sites with y > 0
	firstMemoRow  = 32
)

// suits reports whether a memo saves time on the search, and fits in memory whatever its rows grow to.
func suits(in *api.Instance, s fractional.Search) bool {
	pairs := int64(in.NumClients()) * int64(len(s.Sites))
	return in.Clients != nil && in.Clients.Dim >= leastMemoDim && pairs > 0 && pairs <= mostMemoPairs && (s.MaxPairs == 0 || pairs <= s.MaxPairs)
}

// nearest is [fractional.Nearest]. It searches only for the clients whose rows are too short.
func (m *Memo) nearest(ctx context.Context, space *geometry.Space, s fractional.Search) (*fractional.Lists, error) {
	in := space.Instance()
	if m == nil || !suits(in, s) || !m.mu.TryLock() {
		return fractional.Nearest(ctx, space, s)
	}
	defer m.mu.Unlock()
	if m.rows == nil {
		m.seed = maphash.MakeSeed()
	}
	if about := m.hash(in, s.Sites); m.rows == nil || about != m.about {
		m.about, m.rows = about, make([]memoRow, in.NumClients())
	}
	needs, short := make([]int, len(m.rows)), make([]int32, len(m.rows))
	for j := range short {
		short[j] = int32(j)
	}
	for len(short) > 0 {
		short = slices.DeleteFunc(short, func(j int32) bool {
			row := &m.rows[j]
			needs[j] = s.Need(0, row.sites)
			return row.whole || needs[j] <= len(row.sites)
		})
		if err := m.extend(ctx, space, short, s.Sites); err != nil {
			return nil, err
		}
	}
	lists := &fractional.Lists{Start: make([]int64, 1, len(m.rows)+1)}
	for j, need := range needs {
		row := &m.rows[j]
		for k, i := range row.sites[:min(need, len(row.sites))] {
			if k == len(row.costs) {
				row.costs = append(row.costs, space.Cost(j, int(i)))
			}
			if row.costs[k] <= in.PriceCap() {
				lists.Site, lists.Cost = append(lists.Site, i), append(lists.Cost, row.costs[k])
			}
		}
		lists.Start = append(lists.Start, int64(len(lists.Site)))
	}
	return lists, nil
}

// extend makes the rows of the clients three times as long.
func (m *Memo) extend(ctx context.Context, space *geometry.Space, clients, sites []int32) error {
	if len(clients) == 0 {
		return nil
	}
	counts := make([]int32, len(clients))
	for r, j := range clients {
		counts[r] = int32(min(max(firstMemoRow, 3*len(m.rows[j].sites)), len(sites)))
	}
	lists, err := space.Near(ctx, geometry.Query{Clients: clients, Sites: sites, Counts: counts, Exact: true})
	if err != nil {
		return err
	}
	for r, j := range clients {
		near, _ := lists.Row(r)
		m.rows[j].sites, m.rows[j].whole = slices.Clone(near), len(near) < int(counts[r]) || len(near) == len(sites)
	}
	return nil
}

// hash goes by content, as each call of a plugin's process gets the instance anew.
func (m *Memo) hash(in *api.Instance, sites []int32) uint64 {
	var h maphash.Hash
	h.SetSeed(m.seed)
	for _, p := range []*api.Points{in.Clients, in.SitePoints()} {
		maphash.WriteComparable(&h, [...]int{p.Dim, len(p.Float64), len(p.Float32), len(p.Uint8)})
		for _, data := range [][]byte{mapped.Bytes(p.Float64), mapped.Bytes(p.Float32), p.Uint8} {
			maphash.WriteComparable(&h, maphash.Bytes(m.seed, data))
		}
	}
	maphash.WriteComparable(&h, maphash.Bytes(m.seed, mapped.Bytes(sites)))
	maphash.WriteComparable(&h, [...]string{string(in.Metric), string(in.Rounding)})
	for _, x := range []*float64{in.MaxDistance, in.Rate} {
		maphash.WriteComparable(&h, *cmp.Or(x, new(-1.0)))
	}
	return h.Sum64()
}

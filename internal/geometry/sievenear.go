package geometry

import (
	"context"
	"math"
	"math/bits"

	"github.com/uflkit/uflkit/internal/kernel"
)

func (s *sieveRoute) finders(ctx context.Context, q *Query) (func() finder, int) {
	grain, errors := s.sieveGrain(len(q.Clients)), s.siteCodes().Errors
	siteErrors := make([]float32, len(q.Sites))
	for k, i := range q.Sites {
		siteErrors[k] = errors[i]
	}
	return func() finder {
		f := &sifter{route: s, query: q, frame: s.frame(), siteErrors: siteErrors}
		f.lists, f.errors = make([]shortlist, grain), make([]float32, grain)
		return func(lo, hi int, found func(int, *shortlist)) {
			f.sift(ctx, lo, hi)
			for r := lo; r < hi && ctx.Err() == nil; r++ {
				f.settle(q.Clients[r], &f.lists[r-lo])
				found(r, &f.lists[r-lo])
			}
		}
	}, grain
}

// sifter fills shortlists, with clients as the sieves' columns and the sites passing through.
type sifter struct {
	route      *sieveRoute
	query      *Query
	frame      frame
	siteErrors []float32 // per queried site

	rack
	lists  []shortlist // per column
	errors []float32   // per column

	strip strip
	sites [stripLength]int32
}

func (f *sifter) sift(ctx context.Context, lo, hi int) {
	q, clientCodes, siteCodes := f.query, f.route.clientCodes(), f.route.siteCodes()
	sieves := f.load(clientCodes, q.Clients[lo:hi])
	for c, j := range q.Clients[lo:hi] {
		f.lists[c].begin(f.route.gauge, q, lo+c)
		f.errors[c] = clientCodes.Errors[j]
		f.setReach(c, f.frame.reach(f.lists[c].limit, f.errors[c]))
	}
	for first, end := 0, 0; first < len(q.Sites) && ctx.Err() == nil; first = end {
		// Limits fall fastest at the start, so the first groups are small.
		end = min(first+min(max(first, kernel.Batch), kernel.Depth), len(q.Sites))
		f.tile.Take(siteCodes, q.Sites[first:end], f.siteErrors[first:end])
		for k := range sieves {
			sieves[k].Sift(&f.tile)
			f.collect(k*kernel.Width, q.Sites[first:end], f.siteErrors[first:end])
		}
	}
}

// collect adds what the tile has let through to the shortlists of one sieve's columns.
func (f *sifter) collect(firstColumn int, sites []int32, siteErrors []float32) {
	lists, errors, unit := f.lists[firstColumn:], f.errors[firstColumn:], f.frame.unit
	var grown uint64
	for r, within := range f.tile.Within[:len(sites)] {
		grown |= within
		for ; within != 0; within &= within - 1 {
			c := bits.TrailingZeros64(within)
			coded, doubt := math.Sqrt(positive(float64(f.tile.Squares[r][c]))), float64(errors[c])+float64(siteErrors[r])
			low, high := positive(coded-doubt)*unit, (coded+doubt)*unit
			lists[c].add(sites[r], low*low, high*high)
		}
	}
	for ; grown != 0; grown &= grown - 1 {
		c := bits.TrailingZeros64(grown)
		lists[c].review()
		f.setReach(firstColumn+c, f.frame.reach(lists[c].limit, errors[c]))
	}
}

// settle replaces the bounds in a shortlist by exact keys.
func (f *sifter) settle(client int32, list *shortlist) {
	list.tighten()
	for first := 0; first < len(list.items); first += stripLength {
		items := list.items[first:min(first+stripLength, len(list.items))]
		for k, c := range items {
			f.sites[k] = c.site
		}
		for k, key := range f.strip.measure(f.route, client, f.sites[:len(items)]) {
			items[k].low, items[k].high = key, key
		}
	}
	list.limit = f.query.farthest // the old limit was for true keys, which these miss by rounding
}

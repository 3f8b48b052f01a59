package localsearch

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// A move opens one site, closes one, or both.
type move struct {
	in, out int32 // or none
	saving  float64
}

func (s *state) apply(mv move) {
	if mv.in != none {
		s.flip(mv.in)
	}
	if mv.out != none {
		s.flip(mv.out)
	}
}

// bestMove returns the best of the moves around the open site r: a swap with a site that would take
// some of its clients and, if the count may change, closing r or opening such a site.
func (s *state) bestMove(r int32, recount bool) move {
	best, loss := move{none, none, math.Inf(-1)}, math.Inf(1)
	if !s.locked[r] {
		loss = s.loss[r]
		if recount {
			best = move{none, r, -loss}
		}
	}
	for _, i := range s.overlaps(r) {
		extra := s.extra[i]
		s.extra[i] = 0
		if saving := s.gain[i] + extra - loss; saving > best.saving && i != r && !s.locked[i] {
			best = move{i, r, saving}
		}
		if recount && s.gain[i] > best.saving && i != r && !s.locked[i] {
			best = move{i, none, s.gain[i]}
		}
	}
	return best
}

// overlaps sets extra[i] to what swapping r for i saves beyond gain[i] - loss[r], which counts the
// clients of r as going to their second site, and returns the sites where that is not 0.
func (s *state) overlaps(r int32) []int32 {
	pairs, extra, touched, column := s.pairs, s.extra, s.touched, s.column(r)
	count, work := 0, len(column)
	for _, u := range column {
		l := s.links[u.client]
		if u.at != l.first {
			continue
		}
		w, start := s.weight[u.client], s.rowStart[u.client]
		d1, d2 := float64(pairs[u.at].cost), float64(pairs[l.second].cost)
		// The least positive number marks a site as touched even where costs tie.
		spared := w*(d2-d1) + tiny
		for _, e := range pairs[start:u.at] {
			touched[count] = e.site
			count += untouched(extra[e.site])
			extra[e.site] += spared
		}
		for _, e := range pairs[u.at:l.second] {
			touched[count] = e.site
			count += untouched(extra[e.site])
			extra[e.site] += w*(d2-float64(e.cost)) + tiny
		}
		work += clientWork + int(l.second-start)
	}
	s.work += int64(work + 2*count)
	return touched[:count]
}

// untouched returns 1 for 0 and 0 for a positive number, without a branch to mispredict.
func untouched(extra float64) int { return int((math.Float64bits(extra) - 1) >> 63) }

// tiny is the least normal float64; subnormal numbers are slow.
const tiny = 0x1p-1022

// descend makes improving moves around unsettled sites until all are settled or the context ends.
func (s *state) descend(ctx context.Context, recount bool) {
	const pollEvery = 64 // moves examined between looks at the context
	for head := 0; head < len(s.unsettled); head++ {
		r := s.unsettled[head]
		s.queued[r] = false
		if int(r) == len(s.sites) || !s.isOpen(r) || s.locked[r] && !recount {
			continue
		}
		if head%pollEvery == pollEvery-1 && ctx.Err() != nil {
			break
		}
		if mv := s.bestMove(r, recount); mv.saving > s.tolerance {
			s.apply(mv)
			if s.journaling && len(s.journal) == 0 { // back at the mark, which was settled
				break
			}
		}
	}
	s.settle()
}

// optimize gives the state the right count of sites and makes it a local optimum: no site can be
// added, dropped or swapped for any other with profit.
func (s *state) optimize(ctx context.Context) {
	s.journaling = false
	if s.k > 0 {
		s.greedy(false, s.k-len(s.open), math.Inf(-1))
		s.greedy(true, len(s.open)-s.k, math.Inf(-1))
	}
	for before := math.Inf(1); s.cost < before-s.tolerance && ctx.Err() == nil; {
		before = s.cost
		for _, i := range s.open {
			s.unsettle(i)
		}
		if s.k == 0 {
			s.greedy(false, len(s.sites), s.tolerance)
		}
		s.descend(ctx, s.k == 0)
		for s.k > 0 && s.swapFar() && ctx.Err() == nil {
			s.descend(ctx, false)
		}
	}
	s.settle()
}

// saving returns what flipping the site saves.
func (s *state) saving(i int32) float64 {
	if s.isOpen(i) {
		return -s.loss[i]
	}
	return s.gain[i]
}

// An offer is a flip and what it saved when last looked at.
type offer struct {
	site   int32
	saving float64
}

func betterOffer(a, b offer) int {
	if a.saving != b.saving {
		return cmp.Compare(b.saving, a.saving)
	}
	return cmp.Compare(a.site, b.site)
}

// offers returns the open or the closed sites whose flip saves more than least.
func (s *state) offers(open bool, least float64) []offer {
	var found []offer
	for i := range int32(len(s.sites)) {
		if s.isOpen(i) == open && !s.locked[i] && s.saving(i) > least {
			found = append(found, offer{i, s.saving(i)})
		}
	}
	s.work += int64(len(s.sites) + clientWork*len(found))
	return found
}

// greedy flips the best of the open or the closed sites, up to count times, while that saves more than
// least. Each flip can only lower what the others save, so a stale offer is an upper bound.
func (s *state) greedy(open bool, count int, least float64) {
	if count <= 0 {
		return
	}
	if len(s.sites) <= smallModel { // looking at all sites for each flip beats keeping a heap
		for ; count > 0; count-- {
			i := s.bestOffer(open, least)
			if i == none {
				return
			}
			s.flip(i)
		}
		return
	}
	queue := offerHeap(s.offers(open, least))
	queue.init()
	for count > 0 && len(queue) > 0 && queue[0].saving > least {
		top := &queue[0]
		if now := s.saving(top.site); now < top.saving {
			top.saving = now
		} else {
			s.flip(top.site)
			*top, queue = queue[len(queue)-1], queue[:len(queue)-1]
			count--
		}
		queue.sink(0)
		s.work += 2 * clientWork
	}
}

// bestOffer returns the open or the closed site whose flip saves most, or none if not more than least.
func (s *state) bestOffer(open bool, least float64) int32 {
	best := int32(none)
	if open {
		for _, i := range s.open {
			if -s.loss[i] > least && !s.locked[i] {
				best, least = i, -s.loss[i]
			}
		}
		s.work += int64(len(s.open))
		return best
	}
	for i, gain := range s.gain[:len(s.sites)] {
		if gain > least && !s.isOpen(int32(i)) {
			best, least = int32(i), gain
		}
	}
	s.work += int64(len(s.sites)) / 2
	return best
}

// swapFar pairs the best sites to open with the best to close, wherever they are, and reports whether
// any pair paid.
func (s *state) swapFar() bool {
	outs := s.offers(true, math.Inf(-1))
	if len(outs) == 0 {
		return false
	}
	slices.SortFunc(outs, betterOffer)
	ins := s.offers(false, s.tolerance-outs[0].saving)
	slices.SortFunc(ins, betterOffer)
	swapped := false
	for _, in := range ins {
		for len(outs) > 0 && s.saving(outs[0].site) < outs[0].saving-s.tolerance {
			outs = outs[1:]
		}
		if len(outs) > 0 && s.gain[in.site]-s.loss[outs[0].site] > s.tolerance {
			s.apply(move{in: in.site, out: outs[0].site})
			outs, swapped = outs[1:], true
		}
	}
	return swapped
}

// An offerHeap has the best offer first.
type offerHeap []offer

func (h offerHeap) init() {
	for at := len(h)/2 - 1; at >= 0; at-- {
		h.sink(at)
	}
}

func (h offerHeap) sink(at int) {
	for child := 2*at + 1; child < len(h); at, child = child, 2*child+1 {
		if child+1 < len(h) && betterOffer(h[child+1], h[child]) < 0 {
			child++
		}
		if betterOffer(h[at], h[child]) <= 0 {
			return
		}
		h[at], h[child] = h[child], h[at]
	}
}

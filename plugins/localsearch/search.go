package localsearch

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/uflkit/uflkit/internal/parallel"
)

const (
	// walkers is the number of logical workers. It must not depend on the number of threads.
	walkers = 8
	// eliteSize is how many good and distinct choices are kept as parents.
	eliteSize = 12
	// tabuSites is the most candidates on which tabu search is used: each of its steps looks at all.
	tabuSites = 3000
)

// A budget says when a search ends.
type budget struct {
	work     int64   // at the latest
	patience int64   // or after so much work without a gain, and as much again as the last gain took
	repeats  int     // or when so many fresh starts have ended on the best cost
	target   float64 // or at this cost
}

// A search improves the best choice of a model in rounds. In each, every walker does a counted amount
// of work on its own, and then the best choice absorbs what they found, in their order.
type search struct {
	best    *state
	walkers []*walker
	elite   []elite
	budget  budget
	threads int
	onGain  func()

	gainedAt int64 // the work done at the last gain
	repeats  int
}

type elite struct {
	open []int32
	cost float64
}

func newSearch(md *model, g *guide, rng *rand.Rand, threads int) *search {
	s := &search{best: newState(md), threads: threads, onGain: func() {}}
	for range walkers {
		stream := rand.New(rand.NewPCG(rng.Uint64(), rng.Uint64()))
		s.walkers = append(s.walkers, &walker{state: newState(md), rng: stream, guide: g, focus: none})
	}
	return s
}

func (s *search) work() int64 {
	work := s.best.work
	for _, w := range s.walkers {
		work += w.work
	}
	return work
}

func (s *search) done(ctx context.Context) bool {
	work := s.work()
	return ctx.Err() != nil || s.best.cost <= s.budget.target || work >= s.budget.work ||
		work-s.gainedAt >= s.budget.patience+s.gainedAt || s.repeats >= s.budget.repeats
}

// begin descends from the first start and absorbs the others.
func (s *search) begin(ctx context.Context, starts [][]int32) {
	s.best.reset(starts[0])
	s.best.optimize(ctx)
	for rest := range slices.Chunk(starts[1:], walkers) {
		s.round(ctx, len(rest), func(at int, w *walker) {
			w.reset(rest[at])
			w.optimize(ctx)
		})
	}
}

// round runs a task on each of the first count walkers and absorbs the results.
func (s *search) round(ctx context.Context, count int, task func(at int, w *walker)) {
	finished := make([]bool, count)
	_ = parallel.For(ctx, s.threads, count, 1, func(_, at, _ int) { // an ended context leaves tasks unfinished
		task(at, s.walkers[at])
		finished[at] = true
	})
	before := s.best.cost
	for at, w := range s.walkers[:count] {
		if finished[at] {
			s.best.absorb(w.state)
		}
	}
	s.best.descend(ctx, s.best.k == 0)
	if s.best.cost < before-s.best.tolerance {
		s.gainedAt, s.repeats = s.work(), 0
		s.onGain()
	}
}

// run spends the budget, on kicks of the best choice and on fresh starts in turn.
func (s *search) run(ctx context.Context, b budget) {
	s.budget = b
	sweep := s.sweepWork()
	for length := sweep * 4; !s.done(ctx); length += length / 8 {
		s.intensify(ctx, sweep)
		if s.done(ctx) {
			return
		}
		length = min(length, sweep*200)
		s.diversify(ctx, min(length, (b.work-s.work())/walkers))
	}
}

// sweepWork returns about the work of examining every open site once.
func (s *search) sweepWork() int64 {
	work := int64(len(s.best.sites))
	for j, l := range s.best.links {
		work += int64(l.second-s.best.rowStart[j]) + 2*clientWork
	}
	return work
}

// intensify kicks the best choice until that stops paying.
func (s *search) intensify(ctx context.Context, sweep int64) {
	const leastTask = 20_000 // work that outweighs starting a goroutine
	task := max(leastTask, int64(float64(sweep)*2))
	for idle := 0; idle < 3 && !s.done(ctx); idle++ {
		before := s.gainedAt
		s.round(ctx, walkers, func(_ int, w *walker) {
			w.copyFrom(s.best)
			w.anneal(ctx, task, 0)
		})
		if s.gainedAt != before {
			idle = -1
		}
	}
}

// diversify lets each walker search from a start of its own.
func (s *search) diversify(ctx context.Context, work int64) {
	fresh := make([]bool, walkers)
	s.round(ctx, walkers, func(at int, w *walker) {
		if fresh[at] = len(s.elite) < 2 || w.rng.IntN(2) == 0; fresh[at] {
			w.restart(ctx, len(s.best.open))
		} else {
			w.relink(ctx, s.elite[w.rng.IntN(len(s.elite))].open, s.elite[w.rng.IntN(len(s.elite))].open)
		}
		if len(w.sites) <= tabuSites && w.rng.Float64() < 0.5 {
			w.tabu(ctx, work)
		} else {
			w.anneal(ctx, work, 0.003)
		}
	})
	for at, w := range s.walkers {
		if fresh[at] && w.cost <= s.best.cost+w.tolerance {
			s.repeats++
		}
		s.admit(w.state)
	}
	s.admit(s.best)
}

// admit adds a choice to the elite, in place of the worst if it is full.
func (s *search) admit(st *state) {
	if slices.ContainsFunc(s.elite, func(e elite) bool { return math.Abs(e.cost-st.cost) <= st.tolerance }) {
		return
	}
	at := slices.IndexFunc(s.elite, func(e elite) bool { return e.cost > st.cost })
	if at < 0 {
		at = len(s.elite)
	}
	s.elite = slices.Insert(s.elite, at, elite{slices.Clone(st.open), st.cost})
	s.elite = s.elite[:min(len(s.elite), eliteSize)]
}

// restart builds a new choice: a rounding of the LP, or a few random sites completed greedily.
func (w *walker) restart(ctx context.Context, count int) {
	var open []int32
	if w.guide.y != nil && w.rng.Float64() < 0.7 {
		open = w.guide.rounding(w.rng)
	} else {
		for range 2 + w.rng.IntN(1+w.rng.IntN(1+count/2)) {
			open = append(open, w.rng.Int32N(int32(len(w.sites))))
		}
	}
	w.reset(open)
	w.optimize(ctx)
}

// relink walks half of the way from one choice to another, by the cheapest steps, and descends.
func (w *walker) relink(ctx context.Context, from, to []int32) {
	w.reset(slices.Concat(from, to))
	w.greedy(true, len(w.open)-len(from), math.Inf(-1))
	w.optimize(ctx)
}

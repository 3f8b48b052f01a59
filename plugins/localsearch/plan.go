package localsearch

import (
	"context"
	"math"

	"github.com/uflkit/uflkit/internal/coarse"
)

// A source says where a level's candidates come from.
type source int

const (
	everywhere source = iota // spread over the clients
	central                  // around the centres of the open sites' clients
	favoured                 // by the LP; without one, everywhere
)

// A level says how large a model to build and how long to search it.
type level struct {
	source  source
	clients int // per open site, if the instance has many more
	sites   int // candidates per open site
	pairs   int // or more candidates, while the model stays below so many pairs
	reach   int
	budget  budget
}

// An origin tells the two roles apart.
type origin int

const (
	fromNothing origin = iota
	fromStarts
)

// solve runs the levels: descents until the solution is in shape, the search proper, and refinement.
func (s *solver) solve(ctx context.Context, from origin) error {
	effort := s.req.Options.Float("effort")
	persist := s.req.Persist && effort >= 1
	clients := 32
	if !coarse.Applies(s.in) {
		clients = 100
	}
	if s.lp == nil || s.assigned.OutOfReach > 0 {
		rough := level{clients: clients, sites: 8, pairs: 50_000, reach: 3}
		if err := s.repeat(ctx, rough, 0.05, 12); err != nil {
			return err
		}
	}
	if effort == 0 {
		return nil
	}

	size := float64(s.in.NumClients())
	work := effort * (4e8 + 2000*size)
	b := budget{repeats: 4}
	if from == fromStarts {
		work, b.repeats = effort*(1.5e9+20000*size), 6
	}
	if persist {
		work, b.repeats = 20*work, 24
	}
	pairs := float64(s.in.NumClients()) * float64(s.in.NumSites())
	patience := min(work/4, effort*pairs*500)
	if persist {
		patience = min(work/4, effort*pairs*200000)
	}
	b.work, b.patience = int64(work), int64(patience)
	main := level{source: favoured, clients: clients, sites: 24, pairs: 300_000, reach: 3, budget: b}
	if s.in.Table != nil {
		main.reach, main.pairs = 6, 4_000_000
	}
	fine := level{source: central, clients: 256, sites: 8, pairs: 100_000, reach: 3}
	if s.lp != nil {
		main.clients, fine.clients = 4*clients, 2048
		main.sites = 12
		narrow := main
		narrow.sites, narrow.pairs = 3, 0
		narrow.budget.work, narrow.budget.patience = b.work/4, b.patience/16
		if err := s.repeat(ctx, narrow, 0, 1); err != nil {
			return err
		}
	}
	if err := s.repeat(ctx, main, math.Inf(1), 1); err != nil {
		return err
	}
	return s.repeat(ctx, fine, 1e-4, 6)
}

// repeat runs a level up to so many times, while each saves more than a share of the cost.
func (s *solver) repeat(ctx context.Context, lv level, share float64, times int) error {
	for ; times > 0 && !s.content(); times-- {
		if saved, err := s.improve(ctx, lv); err != nil || saved <= share {
			return err
		}
	}
	return nil
}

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

const (
	// A level has so many clients for each open site. Merged cells stand for their clients better than
	// a sample does.
	cellsPerSite, sampledPerSite = 32, 100
	// A rough level is repeated while it saves roughGain of the cost, and a fine one while it saves fineGain.
	roughGain, mostRough = 0.05, 12
	fineGain, mostFine   = 2e-4, 6
	// A heuristic's fine level must save hastyGain, as it takes most of its time on a large instance.
	hastyGain = 1e-3
)

// solve runs the levels: descents until the solution is in shape, the search proper, and refinement.
func (s *solver) solve(ctx context.Context, from origin) error {
	merges := coarse.Applies(s.in)
	clients := sampledPerSite
	if merges {
		clients = cellsPerSite
	}
	if s.lp == nil || s.assigned.OutOfReach > 0 {
		rough := level{clients: clients, sites: 8, pairs: 50_000, reach: 3}
		if err := s.repeat(ctx, rough, roughGain, mostRough); err != nil {
			return err
		}
	}
	effort := s.req.Options.Float("effort")
	if effort == 0 {
		return nil
	}

	main := level{source: favoured, clients: clients, sites: 24, pairs: 300_000, reach: 3, budget: s.allowance(from, effort)}
	if s.in.Table != nil {
		main.reach, main.pairs = 6, 4_000_000
	}
	fine := level{source: central, clients: 256, sites: 8, pairs: 100_000, reach: 3}
	if s.lp != nil {
		main.clients, main.sites, fine.clients = 4*clients, 12, 2048
	}
	// In high dimension a model costs more than its search, and the LP's sites are the central ones.
	dear := s.lp != nil && s.in.Table == nil && !merges
	if s.lp != nil && (!dear || s.req.Persist) {
		narrow := main
		narrow.sites, narrow.pairs = 3, 0
		narrow.budget.work, narrow.budget.patience = main.budget.work/4, main.budget.patience/16
		if err := s.repeat(ctx, narrow, 0, 1); err != nil {
			return err
		}
	}
	if err := s.repeat(ctx, main, math.Inf(1), 1); err != nil {
		return err
	}
	if dear && !s.req.Persist && main.clients*len(s.open) >= s.in.NumClients() {
		return nil
	}
	if from == fromNothing && !s.req.Persist {
		return s.repeat(ctx, fine, hastyGain/effort, mostFine)
	}
	return s.repeat(ctx, fine, fineGain, mostFine)
}

// allowance returns the budget of the search proper. A core does about 2e8 of its work a second.
func (s *solver) allowance(from origin, effort float64) budget {
	clients := float64(s.in.NumClients())
	pairs := clients * float64(s.in.NumSites())
	if s.req.Persist && effort >= 1 {
		work := effort * (3e10 + 4e5*clients)
		return budget{work: int64(work), patience: int64(min(work/4, effort*2e5*pairs)), repeats: 24}
	}
	// A gain is worth going on for if it is a twentieth of the gap, or this share of the cost.
	const shareOfGap, shareOfCost = 0.05, 2e-4
	work, patience := 2e8+100*clients, 2e7
	b := budget{repeats: 4, sweeps: effort * 40, worth: shareOfCost * reachable(s.assigned)}
	if from == fromStarts {
		work, patience = 1.5e9+2000*clients, 6e7
		b.repeats, b.worth = 6, min(b.worth, shareOfGap*(reachable(s.assigned)-s.bound))
	}
	b.work, b.patience = int64(effort*work), int64(effort*min(patience, 500*pairs))
	return b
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

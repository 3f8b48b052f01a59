package framework

import (
	"time"

	"github.com/uflkit/uflkit/config"
	"github.com/uflkit/uflkit/pkg/api"
)

// improve runs the improvers in turn, first within their own budgets of work, which settles most
// instances. If the user gave a time limit or asked for a proof, it then has them persist.
func (r *run) improve() {
	steps := make([]*config.Step, len(r.stack.Improvers))
	for k := range steps {
		steps[k] = &r.stack.Improvers[k]
	}
	steps = r.pass(steps, 0)
	for pass := uint64(1); r.persist && len(steps) > 0 && !r.settled(r.wantedGap()) && !r.clock.over(); pass++ {
		began, cost, bound := time.Now(), r.cost(), r.bound()
		steps = r.pass(steps, pass)
		// Improvers that return at once with nothing new would do so until the deadline.
		const idleShare = 20
		idle := r.cost() == cost && r.bound() == bound && idleShare*time.Since(began) < r.clock.left()
		if r.stack.TimeLimit == 0 || idle {
			return
		}
	}
}

// pass runs each improver once, with a seed of that pass, and returns those that did not fail.
func (r *run) pass(steps []*config.Step, pass uint64) (sound []*config.Step) {
	const stride = 0x9e3779b97f4a7c15 // keeps the passes of one seed apart from other small seeds
	for k, step := range steps {
		if r.settled(r.improversGap(pass > 0)) {
			return nil
		}
		share := improverShare
		if k == len(steps)-1 && (pass > 0 || k == 0) {
			share = 1
		}
		if r.improveWith(step, share, r.stack.Seed+pass*stride, pass > 0) {
			sound = append(sound, step)
		}
	}
	return sound
}

func (r *run) improversGap(persist bool) float64 {
	if persist {
		return r.aim()
	}
	return min(r.gap, r.aim())
}

// improveWith runs one improver from the solutions known, and reports whether it answered.
func (r *run) improveWith(step *config.Step, share float64, seed uint64, persist bool) (answered bool) {
	if len(r.answers) == 0 {
		r.admit(r.anyChoice())
	}
	r.stage(api.RoleImprover, step, r.in, share, func(c *call) error {
		req := &api.ImproveRequest{Request: c.request, Starts: r.starts()}
		req.Seed, req.Persist, req.Gap = seed, persist, r.improversGap(persist)
		if r.guide != nil {
			req.Fractional = r.guide.Fractional
		}
		if bound := r.bound(); finite(bound) {
			req.Bound = &bound
		}
		s, err := c.plugin.Improver.Improve(c.ctx, req)
		if err == nil {
			r.others = nil // they have had their turn
			_, err = r.takeSolution(c, s, 1)
		}
		answered = err == nil
		return err
	})
	return answered
}

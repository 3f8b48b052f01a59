package config

import (
	"iter"
	"maps"
	"slices"

	"github.com/uflkit/uflkit/pkg/api"
)

// Steps yields each step of the stack with its role. The steps may be changed in place.
func (s *Stack) Steps() iter.Seq2[api.Role, *Step] {
	return func(yield func(api.Role, *Step) bool) {
		roles := []api.Role{api.RoleHeuristic, api.RoleLP, api.RoleClusterer, api.RoleRounder, api.RoleImprover}
		steps := []*Step{s.Heuristic, s.LP, s.Clusterer, s.Rounder, s.Scaling.Improver}
		for k := range s.Improvers {
			roles, steps = append(roles, api.RoleImprover), append(steps, &s.Improvers[k])
		}
		for k, step := range steps {
			if step != nil && !yield(roles[k], step) {
				return
			}
		}
	}
}

// Clone returns a copy that can be changed freely, except that it shares the guarantee.
func (s *Stack) Clone() *Stack {
	c := *s
	c.Heuristic, c.LP, c.Clusterer, c.Rounder = clone(s.Heuristic), clone(s.LP), clone(s.Clusterer), clone(s.Rounder)
	c.Scaling.Improver, c.Improvers = clone(s.Scaling.Improver), slices.Clone(s.Improvers)
	c.Gamma.Draw, c.Gamma.Grid, c.Gap = slices.Clone(s.Gamma.Draw), clone(s.Gamma.Grid), clone(s.Gap)
	for _, step := range c.Steps() {
		step.Options = maps.Clone(step.Options)
	}
	return &c
}

func clone[T any](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}

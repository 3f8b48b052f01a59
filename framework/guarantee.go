package framework

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/uflkit/uflkit/config"
	"github.com/uflkit/uflkit/pkg/api"
)

// guarantee returns the stack's guarantee if all that its proof assumes held, and else the reason.
func (r *run) guarantee() (*Guarantee, string) {
	g, s := r.stack.Guarantee, r.stack
	if g == nil {
		return nil, ""
	}
	for _, doubt := range []func() string{r.doubtRun, r.doubtStack, func() string { return doubtMetric(r.job.Instance) }, r.doubtLP} {
		if reason := doubt(); reason != "" {
			return nil, reason
		}
	}
	drawn := len(s.Gamma.Draw) > 0 || s.Combine.Probability > 0
	certain := !drawn && (s.Rounder == nil || slices.Contains(g.CertainWith, s.Rounder.Plugin))
	return &Guarantee{
		Claim: strings.ReplaceAll(g.Claim, "{gamma}", strconv.FormatFloat(max(1, s.Gamma.Value), 'g', -1, 64)),
		Ratio: g.Ratio, Source: g.Source, InExpectation: drawn || g.Expected && !certain,
	}, ""
}

func (r *run) doubtRun() string {
	switch in := r.job.Instance; {
	case len(in.Features()) > 0 || len(in.Forbidden) > 0:
		return "the instance has side constraints"
	case r.failed || r.clock.cutShort || len(r.stages) == 0:
		return "not every stage ran to its end"
	}
	return ""
}

// doubtLP comes last, as its advice is of use only if nothing else is in doubt.
func (r *run) doubtLP() string {
	if r.stack.Rounder != nil && (r.relaxed == nil || !r.relaxed.optimal()) {
		return "the LP was not solved to optimality; --lp highs or --set lp.tolerance=1e-8 does that"
	}
	return ""
}

func (r *run) doubtStack() string {
	s, a := r.stack, &r.stack.Guarantee.Assumes
	for _, part := range []struct {
		role    api.Role
		step    *config.Step
		covered []config.Step
	}{{api.RoleHeuristic, s.Heuristic, a.Heuristic}, {api.RoleClusterer, s.Clusterer, a.Clusterer}, {api.RoleRounder, s.Rounder, a.Rounder}} {
		if part.step == nil && len(part.covered) > 0 || part.step != nil && !slices.ContainsFunc(part.covered, func(c config.Step) bool { return covers(c, part.step) }) {
			return fmt.Sprintf("the proof does not cover this %s", part.role)
		}
	}
	switch {
	case a.MinGamma > 0 && s.Gamma.Value < a.MinGamma, a.MinGamma == 0 && a.Gamma != nil && !reflect.DeepEqual(*a.Gamma, s.Gamma):
		return "the proof does not cover this gamma"
	case a.Combine != nil && *a.Combine != s.Combine:
		return "the proof does not cover this way to combine the branches"
	case a.Scaling != nil && !sameScaling(*a.Scaling, s.Scaling):
		return "the proof does not cover this scaling"
	}
	return ""
}

// covers reports whether a resolved step is the assumed one, with the options that are set there.
func covers(assumed config.Step, step *config.Step) bool {
	for name, value := range assumed.Options {
		if step.Options[name] != value {
			return false
		}
	}
	return assumed.Plugin == step.Plugin && assumed.Path == step.Path
}

func sameScaling(assumed, s config.Scaling) bool {
	return assumed.Factor == s.Factor && assumed.AboveGamma == s.AboveGamma &&
		(assumed.Improver == nil || s.Improver != nil && covers(*assumed.Improver, s.Improver))
}

// doubtMetric returns why the costs may break the triangle inequality, or "".
func doubtMetric(in *api.Instance) string {
	const mostChecked = 4e8 // steps; a fraction of a second
	switch m := float64(in.NumSites()); {
	case in.Rounding == api.RoundFloor || in.Rounding == api.RoundNearest:
		return "rounded distances are not a metric"
	case in.Table == nil && (in.Metric == api.Cosine || in.Metric == api.SqEuclidean):
		return fmt.Sprintf("%s distances are not a metric", in.Metric)
	case in.Table == nil:
		return ""
	case m*m*float64(in.NumClients())/2 > mostChecked:
		return "the cost table is too large to check that it is a metric"
	case !metricTable(in.Table):
		return "the cost table is not a metric"
	}
	return ""
}

// metricTable reports whether no pair of a full table costs more than a path of three others: for any two
// sites, no client's costs differ by more than the cheapest way between the sites.
func metricTable(t *api.Table) bool {
	const noise = 1e-12
	between, differ := make([]float64, t.Sites), make([]float64, t.Sites)
	for a := range t.Sites {
		for b := range a {
			between[b], differ[b] = math.Inf(1), 0
		}
		for row := range slices.Chunk(t.Values, t.Sites) {
			for b, cost := range row[:a] {
				between[b], differ[b] = min(between[b], row[a]+cost), max(differ[b], math.Abs(row[a]-cost))
			}
		}
		for b := range a {
			if differ[b] > between[b]*(1+noise) {
				return false
			}
		}
	}
	return true
}

package geometry

import (
	"math"
	"slices"

	"github.com/uflkit/uflkit/pkg/api"
)

// WholeCosts reports whether every solution's cost is sure to be a whole number, so that a bound may be
// rounded up.
func WholeCosts(in *api.Instance) bool {
	broken := func(x float64) bool { return x != math.Trunc(x) }
	if slices.ContainsFunc(in.OpenCosts, broken) || slices.ContainsFunc(in.Weights, broken) || broken(in.PriceCap()) {
		return false
	}
	switch {
	case in.Rate != nil && *in.Rate == 0:
		return true
	case in.Rate != nil && broken(*in.Rate):
		return false
	case in.Rounding != api.RoundNone:
		return true
	case in.Table != nil:
		return !slices.ContainsFunc(in.Table.Values, broken)
	case in.Metric == api.Manhattan || in.Metric == api.SqEuclidean:
		wholePoints := func(p *api.Points) bool {
			return !slices.ContainsFunc(p.Float64, broken) && !slices.ContainsFunc(p.Float32, func(x float32) bool { return broken(float64(x)) })
		}
		return wholePoints(in.Clients) && wholePoints(in.SitePoints())
	}
	return false
}

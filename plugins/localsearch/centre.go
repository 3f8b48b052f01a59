package localsearch

import (
	"context"
	"math"
	"slices"

	"github.com/uflkit/uflkit/internal/coarse"
	"github.com/uflkit/uflkit/internal/parallel"
	"github.com/uflkit/uflkit/pkg/api"
)

// A cell is an open site with the clients that it serves.
type cell struct {
	site         int32
	clients      []int32
	innermost    int32 // the client nearest to the site
	weight, cost float64
}

// cells returns the cells of the best solution.
func (s *solver) cells() []cell {
	cells, index := make([]cell, len(s.open)), make([]int32, s.in.NumSites())
	for at, i := range s.open {
		cells[at].site, index[i] = i, int32(at)
	}
	for j, i := range s.assigned.Site {
		if i == none {
			continue
		}
		c, w, cost := &cells[index[i]], s.in.Weights[j], s.assigned.Cost[j]
		if len(c.clients) == 0 || cost < s.assigned.Cost[c.innermost] {
			c.innermost = int32(j)
		}
		c.clients, c.weight, c.cost = append(c.clients, int32(j)), c.weight+w, c.cost+w*cost
	}
	return cells
}

// centres returns, for each cell, about the point that would serve its clients most cheaply.
func (s *solver) centres(ctx context.Context, cells []cell) (*api.Points, error) {
	dim := s.in.Clients.Dim
	points := &api.Points{Dim: dim, Float64: make([]float64, len(cells)*dim)}
	err := parallel.For(ctx, s.req.Threads, len(cells), 4, func(_, lo, hi int) {
		for at := lo; at < hi; at++ {
			copy(points.Float64[at*dim:], centre(s.in, cells[at]))
		}
	})
	return points, err
}

// centre returns the mean of a cell, moved towards its geometric median by Weiszfeld's steps where the
// two differ much: in low dimension.
func centre(in *api.Instance, c cell) []float64 {
	const medianSteps = 5
	site := in.SitePoints().AppendRow(nil, int(c.site))
	if c.weight == 0 {
		return site
	}
	steps := 0
	if coarse.Applies(in) && in.Metric != api.SqEuclidean {
		steps = medianSteps
	}
	at, sum := slices.Clone(site), make([]float64, len(site))
	var x []float64
	for step := 0; step <= steps; step++ {
		clear(sum)
		var total float64
		for _, j := range c.clients {
			x = in.Clients.AppendRow(x[:0], int(j))
			if in.Metric == api.Haversine { // take the short way across the 180th meridian
				x[1] -= 360 * math.Round((x[1]-site[1])/360)
			}
			w := in.Weights[j]
			if step > 0 {
				w /= max(flatDistance(in.Metric, x, at), tinyDistance)
			} else if in.Metric == api.Cosine {
				w /= norm(x)
			}
			for d, value := range x {
				sum[d] += w * value
			}
			total += w
		}
		for d := range at {
			at[d] = sum[d] / total
		}
	}
	if length := norm(at); math.IsNaN(length) || math.IsInf(length, 1) || length == 0 && in.Metric == api.Cosine {
		return site
	}
	if in.Metric == api.Haversine {
		at[1] = math.Remainder(at[1], 360)
	}
	return at
}

// tinyDistance stands in for 0 where Weiszfeld's step divides by a distance.
const tinyDistance = 1e-30

// flatDistance is the Euclidean distance, on the globe that of a map centred on b.
func flatDistance(metric api.Metric, a, b []float64) float64 {
	var sum float64
	for d, value := range a {
		diff := value - b[d]
		if metric == api.Haversine && d == 1 {
			diff *= math.Cos(b[0] * math.Pi / 180)
		}
		sum += diff * diff
	}
	return math.Sqrt(sum)
}

func norm(x []float64) float64 {
	var sum float64
	for _, value := range x {
		sum += value * value
	}
	return math.Sqrt(sum)
}

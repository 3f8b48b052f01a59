package mapview

import (
	"math"

	"github.com/paulmach/orb"

	"github.com/uflkit/uflkit/internal/input"
	"github.com/uflkit/uflkit/internal/report/analysis"
	"github.com/uflkit/uflkit/internal/report/atlas"
	"github.com/uflkit/uflkit/pkg/api"
)

// Kind says how positions became points of the map.
type Kind string

// The kinds of map.
const (
	Region    Kind = "region"    // part of the globe
	World     Kind = "world"     // all of it
	Flat      Kind = "flat"      // one or two coordinates as they are
	Projected Kind = "projected" // the first two principal components
)

// group is some clients, or some sites.
type group struct {
	places *input.Places
	rows   []int32
}

// plane puts places on the map.
type plane struct {
	kind  Kind
	globe *atlas.Projection
	pca   *analysis.Plane
	shown float64 // the share of the variance that pca keeps
	row   []float64
}

// fitPlane returns a plane for the groups, whose positions are of one kind. The first is not empty.
func fitPlane(metric api.Metric, groups ...group) *plane {
	// varianceRows is enough to know the share of the variance to about two digits.
	const varianceRows = 5000
	switch first := groups[0]; {
	case first.places.Geographic:
		globe := atlas.Fit(func(yield func(lat, lon float64) bool) {
			var row []float64
			for _, g := range groups {
				for _, i := range g.rows {
					if row = g.places.Position.AppendRow(row[:0], int(i)); !yield(row[0], row[1]) {
						return
					}
				}
			}
		})
		if globe.World() {
			return &plane{kind: World, globe: globe}
		}
		return &plane{kind: Region, globe: globe}
	case first.places.Position.Dim > 2:
		pca := analysis.FitPlane(first.places.Position, first.rows, metric)
		return &plane{kind: Projected, pca: pca, shown: pca.Shown(first.places.Position, analysis.Sample(first.rows, varianceRows))}
	}
	return &plane{kind: Flat}
}

func (p *plane) place(places *input.Places, i int32) orb.Point {
	if p.pca != nil {
		x, y := p.pca.Place(places.Position, int(i))
		return orb.Point{x, y}
	}
	p.row = append(places.Position.AppendRow(p.row[:0], int(i)), 0)
	if p.globe != nil {
		return p.globe.Place(p.row[0], p.row[1])
	}
	return orb.Point{p.row[0], p.row[1]}
}

func (p *plane) placeAll(g group) orb.MultiPoint {
	points := make(orb.MultiPoint, len(g.rows))
	for k, i := range g.rows {
		points[k] = p.place(g.places, i)
	}
	return points
}

// gridSteps is the length of the map's longer side in whole units, which are short to write and still
// fine enough for a street on a map of a continent.
const gridSteps = 1e6

// grid turns points into whole numbers, with y downwards as on a screen.
type grid struct {
	bound orb.Bound
	step  float64
}

func newGrid(bound orb.Bound) grid {
	size := max(bound.Right()-bound.Left(), bound.Top()-bound.Bottom())
	if !(size > 1e-300) { // all places are one
		size = max(1, math.Abs(bound.Left())/1000, math.Abs(bound.Top())/1000)
		bound = bound.Pad(size / 2)
	}
	return grid{bound, size / gridSteps}
}

// pairs returns x and y of each point in turn.
func (g grid) pairs(points ...orb.Point) []int64 {
	list := make([]int64, 0, 2*len(points))
	for _, p := range points {
		list = append(list, int64(math.Round((p.X()-g.bound.Left())/g.step)), int64(math.Round((g.bound.Top()-p.Y())/g.step)))
	}
	return list
}

// paths returns each path as its first point and then the steps to the next ones. Points too close
// together to tell apart without zooming far in are left out.
func (g grid) paths(paths ...orb.LineString) [][]int64 {
	const shortestStep = gridSteps / 4000
	all := make([][]int64, 0, len(paths))
	for _, path := range paths {
		var steps []int64
		var x, y int64
		points := g.pairs(path...)
		for k := 0; k < len(points); k += 2 {
			dx, dy := points[k]-x, points[k+1]-y
			if k == 0 || k == len(points)-2 || max(dx, -dx, dy, -dy) >= shortestStep {
				steps, x, y = append(steps, dx, dy), points[k], points[k+1]
			}
		}
		all = append(all, steps)
	}
	return all
}

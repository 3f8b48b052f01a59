package input

import (
	"math"
	"slices"
	"strconv"

	"github.com/uflkit/uflkit/pkg/api"
)

// coords says which columns hold a position.
type coords struct {
	columns    []int
	geographic bool // they are latitude and longitude, in this order
	guessed    bool // they were taken for being numbers, not for their names
}

func isLatitude(name string) bool  { return hasWord(name, latitudeKeys...) }
func isLongitude(name string) bool { return hasWord(name, longitudeKeys...) }

// namedCoords takes the columns that a flag names, with latitude first if their names tell which it is.
func (ch *chooser) namedCoords(flag string, values []string) (coords, error) {
	columns, err := ch.findAll(flag, values)
	if err != nil {
		return coords{}, err
	}
	if sorted := slices.Sorted(slices.Values(columns)); len(slices.Compact(sorted)) < len(columns) {
		return coords{}, errorIn(ch.file, "--%s names a column twice", flag)
	}
	if ch.take(columns...); ch.vectors != nil && slices.Equal(columns, []int{ch.vectorColumn}) {
		return coords{}, nil
	}
	if len(columns) == 2 && isLongitude(ch.name(columns[0])) && isLatitude(ch.name(columns[1])) {
		slices.Reverse(columns)
	}
	return coords{columns: columns, geographic: len(columns) == 2 && isLatitude(ch.name(columns[0])) && isLongitude(ch.name(columns[1]))}, nil
}

// usualCoords takes latitude and longitude, or else x, y and z, if the table has them.
func (ch *chooser) usualCoords(flag string) (coords, error) {
	if ch.position.columns != nil {
		ch.take(ch.position.columns...)
		return ch.position, nil
	}
	first, second := ch.withKey(latitudeKeys...), ch.withKey(longitudeKeys...)
	exact := len(first) + len(second)
	if len(first) == 0 || len(second) == 0 {
		first, second = ch.numericWithWord(latitudeKeys...), ch.numericWithWord(longitudeKeys...)
	}
	found := coords{geographic: len(first) > 0 && len(second) > 0}
	var third []int
	if !found.geographic {
		lone := slices.Concat(first, second)
		first, second, third = ch.withKey("x", "xcoord", "easting"), ch.withKey("y", "ycoord", "northing"), ch.withKey("z", "zcoord")
		if len(first) == 0 || len(second) == 0 {
			if exact > 0 && len(lone) > 0 {
				return coords{}, ch.errorAt(-1, lone[0], "there is only one of latitude and longitude: name both with --%s LAT,LON and --metric haversine", flag)
			}
			return coords{}, nil
		}
	}
	found.columns = slices.Concat(first, second, third)
	if max(len(first), len(second), len(third)) > 1 || first[0] == second[0] {
		return coords{}, errorIn(ch.file, "columns %s could all be coordinates: choose with --%s", ch.labels(found.columns), flag)
	}
	ch.take(found.columns...)
	return found, nil
}

// otherCoords takes all numeric columns that have no other purpose.
func (p *Problem) otherCoords(ch *chooser, flag string) (coords, error) {
	found := coords{guessed: true}
	for c := range ch.width {
		switch {
		case ch.taken[c]:
		case !ch.profile.numeric(c):
			if ch.profile.numbers[c] > 0 {
				p.warn(ch.errorAt(-1, c, "not taken as a coordinate, as most of its cells are not numbers; --%s names the coordinates", flag))
			}
		case ch.isIndex(c):
			p.warn(ch.errorAt(-1, c, "taken as an index, not a coordinate, as it has no name; --%s names the coordinates", flag))
		default:
			found.columns = append(found.columns, c)
		}
	}
	if len(found.columns) == 0 {
		return found, errorIn(ch.file, "no column holds coordinates (the columns are %s): name them with --%s, or give distances with --costs", listOf(ch.width, ch.label), flag)
	}
	return found, nil
}

// onSphere orders two columns as latitude and longitude, for the haversine metric.
func (c *coords) onSphere(t *table) {
	if !c.geographic && len(c.columns) == 2 {
		if hasKey(t.name(c.columns[0]), "x", "xcoord") || isLongitude(t.name(c.columns[0])) {
			c.columns = []int{c.columns[1], c.columns[0]}
		}
		c.geographic = true
	}
}

// faultAt makes an error about coordinate k of point r; k is noColumn for the whole point.
type faultAt func(r, k int, format string, args ...any) error

// checkPoints refuses coordinates that the metric cannot measure.
func checkPoints(points *api.Points, geographic bool, metric api.Metric, fault faultAt) error {
	if points.Dim > maxDimension {
		return fault(-1, noColumn, "the points have %d dimensions, and the limit is %d", points.Dim, maxDimension)
	}
	if metric == api.Haversine && points.Dim != 2 {
		return fault(-1, noColumn, "--metric haversine needs 2 coordinates, latitude and longitude, and there are %d: choose with --coords", points.Dim)
	}
	switch {
	case points.Float32 != nil:
		return checkRows(points.Float32, points.Dim, geographic, metric, fault)
	case points.Uint8 != nil && !geographic && metric != api.Cosine:
		return nil
	case points.Uint8 != nil:
		return checkRows(points.Uint8, points.Dim, geographic, metric, fault)
	}
	return checkRows(points.Float64, points.Dim, geographic, metric, fault)
}

func checkRows[T float64 | float32 | uint8](values []T, dim int, geographic bool, metric api.Metric, fault faultAt) error {
	const leastLength = 1e-18 // below it, a squared length vanishes in float32
	return firstFailure(len(values)/dim, max(1, (1<<18)/dim), func(lo, hi int) error {
		for r := lo; r < hi; r++ {
			point := values[r*dim:][:dim]
			for k, x := range point {
				if !(math.Abs(float64(x)) <= maxCoordinate) {
					return fault(r, k, "a coordinate must be a finite number no larger than %g", maxCoordinate)
				}
			}
			if metric == api.Cosine && !slices.ContainsFunc(point, func(x T) bool { return math.Abs(float64(x)) >= leastLength }) {
				return fault(r, noColumn, "the point is all zeros, so it has no direction for --metric cosine")
			}
			if !geographic {
				continue
			}
			if math.Abs(float64(point[0])) > 90 {
				return fault(r, 0, "a latitude must be from -90 to 90: are latitude and longitude swapped? If so, swap the columns or their names")
			}
			if lon := float64(point[1]); lon < -180 || lon > 360 {
				return fault(r, 1, "a longitude must be from -180 to 360")
			}
		}
		return nil
	})
}

// doubtCoords warns of columns that were taken as coordinates for being numbers, but look like
// something else. Labels and indexes stand at either end, unless their names give them away.
func (p *Problem) doubtCoords(t *table, columns []int, points *api.Points) {
	for k, c := range columns {
		name, atEnd := t.name(c), k == 0 || k == len(columns)-1
		var kind string
		switch {
		case len(columns) == 1:
		case hasWord(name, indexWords...) || atEnd && countsRows(points, k):
			kind = "an index or id"
		case hasKey(name, labelWords...) || atEnd && holdsClasses(points, k):
			kind = "a label"
		case hasWord(name, weightWords...):
			kind = "a weight (--weight)"
		}
		if kind != "" {
			if name == "" || isNumber(name) && len(t.matching(name)) != 1 {
				name = strconv.Itoa(c + 1)
			}
			p.warn(t.errorAt(-1, c, "taken as a coordinate, but it looks like %s: --ignore %s leaves it out", kind, flagValue(name)))
		}
	}
}

// countsRows reports whether coordinate k goes up by one from row to row.
func countsRows(points *api.Points, k int) bool {
	for r := range points.Len() {
		if points.Float64[r*points.Dim+k] != points.Float64[k]+float64(r) {
			return false
		}
	}
	return points.Len() >= 4
}

// holdsClasses reports whether coordinate k looks like class numbers, and its neighbour does not.
func holdsClasses(points *api.Points, k int) bool {
	neighbour := k - 1
	if k == 0 {
		neighbour = 1
	}
	return classCount(points, k) > 1 && classCount(points, neighbour) == 0
}

// classCount returns how many values coordinate k takes, if they are the whole numbers from 0 or 1 up
// and each is common; else 0.
func classCount(points *api.Points, k int) int {
	const mostClasses, leastMembers, mostImbalance = 1000, 3, 20
	members := make([]int, mostClasses+1)
	var top int
	for r := range points.Len() {
		x := points.Float64[r*points.Dim+k]
		if x < 0 || x > mostClasses || x != math.Trunc(x) {
			return 0
		}
		members[int(x)]++
		top = max(top, int(x))
	}
	if members = members[:top+1]; members[0] == 0 {
		members = members[1:]
	}
	if least := slices.Min(members); least < leastMembers || least*mostImbalance < slices.Max(members) {
		return 0
	}
	return len(members)
}

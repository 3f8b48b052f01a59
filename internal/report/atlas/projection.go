package atlas

import (
	"iter"
	"math"

	"github.com/paulmach/orb"

	"github.com/uflkit/uflkit/pkg/api"
)

const radians = math.Pi / 180

// A region within these spans, in degrees, gets a conic projection; anything larger gets the world's.
const widestRegion, tallestRegion = 150, 90

// Projection maps the globe to a plane, in km with north up, and keeps areas true: Albers's conic
// projection for a region, and Equal Earth for the world. Its seam lies opposite the places.
type Projection struct {
	meridian float64   // the central longitude
	window   orb.Bound // what is drawn, with longitudes counted from the meridian
	world    bool

	cone, c, origin float64 // Albers's n, C and rho_0
}

// Fit returns a projection that suits the places, each a latitude and a longitude in degrees. There must
// be at least one.
func Fit(places iter.Seq2[float64, float64]) *Projection {
	var longitudes circle
	south, north := 90.0, -90.0
	for lat, lon := range places {
		south, north = min(south, lat), max(north, lat)
		longitudes.add(lon)
	}
	west, width := longitudes.extent()
	p := &Projection{meridian: math.Remainder(west+width/2, 360)}
	if width > widestRegion || north-south > tallestRegion {
		const ocean = 40 // a narrower gap between places is no reason to leave the familiar view
		if width > 360-ocean || west+width <= 180 && width > 240 {
			p.meridian = 0
		}
		p.world, p.window = true, orb.Bound{Min: orb.Point{-180, -90}, Max: orb.Point{180, 90}}
		return p
	}

	// The window is wide enough to fill any screen on which the places just fit.
	middle := (south + north) / 2
	shrink := max(0.05, math.Cos(middle*radians))
	reach := 4*max(north-south, width*shrink) + 2
	p.window = orb.Bound{
		Min: orb.Point{-min(180, reach/shrink), max(-90, middle-reach)},
		Max: orb.Point{min(180, reach/shrink), min(90, middle+reach)},
	}
	p.fitCone(south+(north-south)/6, north-(north-south)/6, middle)
	return p
}

func (p *Projection) fitCone(lower, upper, middle float64) {
	const flattest = 1e-4 // at the equator the cone is a cylinder, for which the formulas divide by 0
	sine, cosine := math.Sincos(lower * radians)
	p.cone = (sine + math.Sin(upper*radians)) / 2
	if math.Abs(p.cone) < flattest {
		p.cone = flattest
	}
	p.c = cosine*cosine + 2*p.cone*sine
	p.origin = p.radius(middle)
}

func (p *Projection) radius(lat float64) float64 {
	return math.Sqrt(max(0, p.c-2*p.cone*math.Sin(lat*radians))) / p.cone
}

// World reports whether the map shows the whole globe, on which no one scale holds.
func (p *Projection) World() bool { return p.world }

// Place returns where a place is on the map.
func (p *Projection) Place(lat, lon float64) orb.Point { return p.flatten(lat, p.east(lon)) }

// Seam reports whether the short way between two places leaves the map at one side and returns at the
// other, and where.
func (p *Projection) Seam(fromLat, fromLon, toLat, toLon float64) (leaves, returns orb.Point, crosses bool) {
	from, to := p.east(fromLon), p.east(toLon)
	if math.Abs(from-to) <= 180 {
		return leaves, returns, false
	}
	edge, lat := Crossing(fromLat, from, toLat, to)
	return p.flatten(lat, edge), p.flatten(lat, -edge), true
}

// Crossing returns where a line between longitudes more than 180 degrees apart reaches the 180th
// meridian: at 180 or -180, whichever is on the side of its start.
func Crossing(fromLat, fromLon, toLat, toLon float64) (lon, lat float64) {
	lon, lat = math.Copysign(180, fromLon), fromLat
	if way := 360 - math.Abs(fromLon-toLon); way > 0 {
		lat += (toLat - fromLat) * math.Abs(lon-fromLon) / way
	}
	return lon, lat
}

func (p *Projection) east(lon float64) float64 { return math.Remainder(lon-p.meridian, 360) }

func (p *Projection) flatten(lat, east float64) orb.Point {
	if p.world {
		return equalEarth(lat, east)
	}
	r := p.radius(lat)
	sine, cosine := math.Sincos(p.cone * east * radians)
	return orb.Point{api.EarthRadius * r * sine, api.EarthRadius * (p.origin - r*cosine)}
}

// equalEarth is the projection of Šavrič, Patterson and Jenny.
func equalEarth(lat, east float64) orb.Point {
	const a1, a2, a3, a4 = 1.340264, -0.081106, 0.000893, 0.003796
	m := math.Sqrt(3) / 2
	theta := math.Asin(m * math.Sin(lat*radians))
	t2 := theta * theta
	t6 := t2 * t2 * t2
	x := east * radians * math.Cos(theta) / (m * (a1 + 3*a2*t2 + t6*(7*a3+9*a4*t2)))
	y := theta * (a1 + a2*t2 + t6*(a3+a4*t2))
	return orb.Point{api.EarthRadius * x, api.EarthRadius * y}
}

// circle keeps the least and greatest longitude within each whole degree.
type circle [360]struct {
	used       bool
	west, east float64
}

func (c *circle) add(lon float64) {
	lon = math.Remainder(lon, 360)
	degree := &c[min(359, int(lon+180))]
	if !degree.used {
		degree.used, degree.west, degree.east = true, lon, lon
	}
	degree.west, degree.east = min(degree.west, lon), max(degree.east, lon)
}

// extent returns the shortest arc that holds all longitudes: all but the widest gap between them.
func (c *circle) extent() (west, width float64) {
	var before, widest float64
	for _, degree := range c {
		if degree.used {
			before = degree.east - 360
		}
	}
	for _, degree := range c {
		if !degree.used {
			continue
		}
		if gap := degree.west - before; gap > widest {
			widest, west = gap, degree.west
		}
		before = degree.east
	}
	return west, 360 - widest
}

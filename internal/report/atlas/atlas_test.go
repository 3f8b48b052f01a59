package atlas

import (
	"math"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"
)

type place struct{ lat, lon float64 }

func fit(places ...place) *Projection {
	return Fit(func(yield func(lat, lon float64) bool) {
		for _, p := range places {
			if !yield(p.lat, p.lon) {
				return
			}
		}
	})
}

var (
	suva, apia   = place{-18.1, 178.4}, place{-13.8, -171.8}
	tokyo, lima  = place{35.7, 139.7}, place{-12, -77}
	paris, quito = place{48.9, 2.3}, place{-0.2, -78.5}
)

func globe() *Projection {
	var places []place
	for lon := -180.0; lon < 180; lon += 10 {
		places = append(places, place{0, lon})
	}
	return fit(places...)
}

func TestRegionsKeepDistancesAndBearings(t *testing.T) {
	for _, pair := range [][2]place{
		{suva, apia}, {{-18.1, 178.4}, {-13.8, 188.2}}, {paris, {52.5, 13.4}}, {{-1, 30}, {1, 33}},
		{{37.7, -122.5}, {37.8, -122.4}}, {{-80, 10}, {-78, 30}},
	} {
		a, b := pair[0], pair[1] // b lies to the north-east
		p := fit(a, b)
		from, to := p.Place(a.lat, a.lon), p.Place(b.lat, b.lon)
		want := geo.DistanceHaversine(orb.Point{a.lon, a.lat}, orb.Point{b.lon, b.lat}) / 1000
		if got := planar.Distance(from, to); !(math.Abs(got/want-1) < 0.01) || to.X() <= from.X() || to.Y() <= from.Y() {
			t.Errorf("%v is at %v and %v at %v: %g km apart, want %g", a, from, b, to, got, want)
		}
	}
}

func TestLandIsWhereItShouldBe(t *testing.T) {
	land := []place{paris, quito, {-17.8, 178}, {67, -177}, {67, 177}, {-80, 40}, {39, -98}}
	water := []place{{0, -30}, {-25, 179.9}, {42, 51}, {85, 0}}
	for name, p := range map[string]*Projection{
		"world": globe(), "Pacific": fit(tokyo, lima, suva, place{60, -150}, place{-45, 170}), "America": fit(place{20, -160}, place{60, -60}),
	} {
		rings := p.Outlines().Land
		for k, at := range append(land, water...) {
			inside := false
			for _, ring := range rings {
				inside = inside != planar.RingContains(orb.Ring(ring), p.Place(at.lat, at.lon))
			}
			if inside != (k < len(land)) {
				t.Errorf("%s: %v on land is %v", name, at, inside)
			}
		}
	}
}

func TestNoOutlineJumpsAcrossTheMap(t *testing.T) {
	const longest = 700 // km: a degree, stretched at the rim of a cone
	for _, p := range []*Projection{globe(), fit(suva, apia), fit(tokyo, lima, paris), fit(place{90, 0}), fit(place{65, 170}, place{60, -150})} {
		o := p.Outlines()
		for _, path := range append(append(o.Land, o.Countries...), o.Sea) {
			for k := 1; k < len(path); k++ {
				if step := planar.Distance(path[k-1], path[k]); !(step < longest) {
					t.Fatalf("meridian %g: a step of %g km at %v", p.meridian, step, path[k])
				}
			}
		}
	}
}

func TestSeam(t *testing.T) {
	leaves, returns, crosses := globe().Seam(suva.lat, suva.lon, apia.lat, apia.lon)
	if !crosses || leaves.X() <= 0 || returns.X() != -leaves.X() || returns.Y() != leaves.Y() {
		t.Errorf("on the world: leaves at %v, returns at %v, crosses %v", leaves, returns, crosses)
	}
	if _, _, crosses := fit(suva, apia).Seam(suva.lat, suva.lon, apia.lat, apia.lon); crosses {
		t.Error("a map of the South Pacific has its seam between Fiji and Samoa")
	}
}

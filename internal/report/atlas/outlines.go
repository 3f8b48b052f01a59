// Package atlas flattens the globe for a map of some places, and supplies coasts and borders to draw
// under them. NOTICE says where those come from.
package atlas

import (
	_ "embed"
	"encoding/binary"
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
)

//go:generate go run ./convert

// Credit must be shown with the outlines.
const Credit = "Coasts and borders: Natural Earth; US state lines: US Census Bureau. Both are in the public domain, " +
	"and come by way of world-atlas and us-atlas, © Michael Bostock, ISC licence."

// outlines holds three layers in the format of convert's appendLayer: land, countries, states.
//
//go:embed outlines.bin
var outlines []byte

const unitsPerDegree = 1000

// Outlines are projected paths.
type Outlines struct {
	Sea       orb.LineString   // the edge of all that is drawn
	Land      []orb.LineString // rings, to be filled by the even-odd rule
	Countries []orb.LineString
	States    []orb.LineString
}

// Outlines returns what lies around the places.
func (p *Projection) Outlines() Outlines {
	rest := varints(outlines)
	ring := func(path orb.LineString) orb.MultiLineString {
		return orb.MultiLineString{orb.LineString(clip.Ring(p.window, orb.Ring(path)))}
	}
	line := func(path orb.LineString) orb.MultiLineString { return clip.LineString(p.window, path) }
	return Outlines{
		Sea:       p.path(orb.LineString(p.window.ToRing())),
		Land:      p.layer(&rest, ring),
		Countries: p.layer(&rest, line),
		States:    p.layer(&rest, line),
	}
}

// layer reads the next layer, and cuts each of its paths to the window in every turn of the globe in
// which they meet.
func (p *Projection) layer(from *varints, cut func(orb.LineString) orb.MultiLineString) []orb.LineString {
	var pieces []orb.LineString
	for range from.next() {
		path := from.path()
		bound := path.Bound()
		if bound.Max.Lat() < p.window.Min.Lat() || bound.Min.Lat() > p.window.Max.Lat() {
			continue
		}
		firstTurn := math.Ceil((p.window.Min.Lon() + p.meridian - bound.Max.Lon()) / 360)
		for shift := 360*firstTurn - p.meridian; bound.Min.Lon()+shift < p.window.Max.Lon(); shift += 360 {
			shifted := path.Clone()
			for k := range shifted {
				shifted[k][0] += shift
			}
			for _, piece := range cut(shifted) {
				if len(piece) > 1 {
					pieces = append(pieces, p.path(piece))
				}
			}
		}
	}
	return pieces
}

// path projects a path whose longitudes count from the central meridian, adding points so that long
// edges bend as they should.
func (p *Projection) path(path orb.LineString) orb.LineString {
	const longestEdge = 1.0 // degrees
	flat := orb.LineString{p.flatten(path[0].Lat(), path[0].Lon())}
	for k, to := range path[1:] {
		from := path[k]
		parts := math.Ceil(max(math.Abs(to.Lon()-from.Lon()), math.Abs(to.Lat()-from.Lat())) / longestEdge)
		for part := 1.0; part <= parts; part++ {
			t := part / parts
			flat = append(flat, p.flatten(from.Lat()+t*(to.Lat()-from.Lat()), from.Lon()+t*(to.Lon()-from.Lon())))
		}
	}
	return flat
}

type varints []byte

func (v *varints) next() int64 {
	x, size := binary.Varint(*v)
	*v = (*v)[size:]
	return x
}

func (v *varints) path() orb.LineString {
	path := make(orb.LineString, v.next())
	var lon, lat int64
	for k := range path {
		lon += v.next()
		lat += v.next()
		path[k] = orb.Point{float64(lon) / unitsPerDegree, float64(lat) / unitsPerDegree}
	}
	return path
}

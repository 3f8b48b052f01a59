// Convert writes outlines.bin for package atlas from two npm packages of TopoJSON, which it fetches
// with npm. Run it through `go generate ./internal/report/atlas`.
package main

import (
	"archive/tar"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"log"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// unitsPerDegree must match package atlas. It is finer than the sources' own grid.
const unitsPerDegree = 1000

type path [][2]float64 // (longitude, latitude)

type topology struct {
	Transform struct{ Scale, Translate [2]float64 }
	Arcs      []path
	Objects   map[string]struct {
		Geometries []struct {
			Type string
			Arcs json.RawMessage
		}
	}
}

func main() {
	if err := convert(); err != nil {
		log.Fatal(err)
	}
}

func convert() error {
	world, err := fetch("world-atlas@2.0.2", "countries-50m.json")
	if err != nil {
		return err
	}
	us, err := fetch("us-atlas@3.0.1", "states-10m.json")
	if err != nil {
		return err
	}
	land, err := world.rings("land")
	if err != nil {
		return err
	}
	countries, err := world.rings("countries")
	if err != nil {
		return err
	}
	states, err := us.rings("states")
	if err != nil {
		return err
	}
	var coasts []path
	for _, ring := range land {
		coasts = append(coasts, closed(world.join(ring)))
	}
	var out []byte
	for _, layer := range [][]path{coasts, world.shared(countries), us.shared(states)} {
		out = appendLayer(out, layer)
	}
	return os.WriteFile("outlines.bin", out, 0o644)
}

// fetch reads one file of an npm package.
func fetch(pkg, file string) (*topology, error) {
	dir, err := os.MkdirTemp("", "atlas")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	name, err := exec.Command("npm", "pack", "--silent", "--ignore-scripts", "--pack-destination", dir, pkg).Output()
	if err != nil {
		return nil, fmt.Errorf("npm pack %s: %w", pkg, err)
	}
	archive, err := os.Open(filepath.Join(dir, strings.TrimSpace(string(name))))
	if err != nil {
		return nil, err
	}
	defer func() { _ = archive.Close() }()
	unzipped, err := gzip.NewReader(archive)
	if err != nil {
		return nil, err
	}
	for files := tar.NewReader(unzipped); ; {
		header, err := files.Next()
		if err != nil {
			return nil, fmt.Errorf("looking for %s in %s: %w", file, pkg, err)
		}
		if header.Name == "package/"+file {
			var t topology
			return &t, json.NewDecoder(files).Decode(&t)
		}
	}
}

// rings returns the arc numbers of every ring of an object.
func (t *topology) rings(object string) ([][]int, error) {
	var rings [][]int
	for _, g := range t.Objects[object].Geometries {
		arcs := g.Arcs
		if g.Type == "Polygon" {
			arcs = slices.Concat([]byte("["), arcs, []byte("]"))
		}
		var polygons [][][]int
		if err := json.Unmarshal(arcs, &polygons); err != nil {
			return nil, fmt.Errorf("%s: %w", object, err)
		}
		rings = append(rings, slices.Concat(polygons...)...)
	}
	return rings, nil
}

// join returns the arcs end to end, with longitudes that run on past 180 instead of jumping. The
// complement of an arc's number stands for the arc backwards.
func (t *topology) join(arcs []int) path {
	var joined path
	for _, number := range arcs {
		var arc path
		var x, y float64
		for _, step := range t.Arcs[max(number, ^number)] {
			x, y = x+step[0], y+step[1]
			arc = append(arc, [2]float64{x*t.Transform.Scale[0] + t.Transform.Translate[0], y*t.Transform.Scale[1] + t.Transform.Translate[1]})
		}
		if number < 0 {
			slices.Reverse(arc)
		}
		joined = append(joined, arc[min(1, len(joined)):]...)
	}
	for k := 1; k < len(joined); k++ {
		joined[k][0] -= 360 * math.Round((joined[k][0]-joined[k-1][0])/360)
	}
	return joined
}

// closed takes a ring that circles the globe, as only Antarctica's do, back by way of the south pole.
func closed(ring path) path {
	first, last := ring[0], ring[len(ring)-1]
	if math.Abs(last[0]-first[0]) < 180 {
		return ring
	}
	return append(ring, [2]float64{last[0], -90}, [2]float64{first[0], -90}, first)
}

// shared returns the arcs that lie between two rings: borders, but no coasts.
func (t *topology) shared(rings [][]int) []path {
	uses := map[int]int{}
	for _, number := range slices.Concat(rings...) {
		uses[max(number, ^number)]++
	}
	var borders []path
	for _, number := range slices.Sorted(maps.Keys(uses)) {
		if uses[number] > 1 {
			borders = append(borders, t.join([]int{number}))
		}
	}
	return borders
}

// appendLayer writes, as varints, the number of paths, and for each its length and its steps.
func appendLayer(out []byte, layer []path) []byte {
	out = binary.AppendVarint(out, int64(len(layer)))
	for _, p := range layer {
		out = binary.AppendVarint(out, int64(len(p)))
		var before [2]int64
		for _, point := range p {
			for axis, degrees := range point {
				units := int64(math.Round(degrees * unitsPerDegree))
				out = binary.AppendVarint(out, units-before[axis])
				before[axis] = units
			}
		}
	}
	return out
}

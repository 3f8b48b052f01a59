package api

import (
	"math"
	"slices"
)

// Points is a matrix with one point a row, stored row after row in exactly one of the three slices.
type Points struct {
	Dim     int
	Float64 []float64
	Float32 []float32
	Uint8   []uint8
}

// Len returns the number of points.
func (p *Points) Len() int {
	if p.Dim <= 0 {
		return 0
	}
	return (len(p.Float64) + len(p.Float32) + len(p.Uint8)) / p.Dim
}

// AppendRow appends the coordinates of point i to dst.
func (p *Points) AppendRow(dst []float64, i int) []float64 {
	lo, hi := i*p.Dim, (i+1)*p.Dim
	switch {
	case p.Float32 != nil:
		for _, x := range p.Float32[lo:hi] {
			dst = append(dst, float64(x))
		}
	case p.Uint8 != nil:
		for _, x := range p.Uint8[lo:hi] {
			dst = append(dst, float64(x))
		}
	default:
		dst = append(dst, p.Float64[lo:hi]...)
	}
	return dst
}

// Table holds given distances client by client. A full table has only Values, with Sites of them for
// each client. In a sparse one, client j has the pairs Start[j] to Start[j+1]-1 of Site and Values, by
// ascending site, and every other pair is absent. Values are finite and not negative.
type Table struct {
	Sites  int
	Values []float64
	Start  []int64
	Site   []int32
}

// At returns the distance of a pair: +Inf if it is absent.
func (t *Table) At(client, site int) float64 {
	if t.Start == nil {
		return t.Values[client*t.Sites+site]
	}
	lo, hi := t.Start[client], t.Start[client+1]
	if k, ok := slices.BinarySearch(t.Site[lo:hi], int32(site)); ok {
		return t.Values[lo+int64(k)]
	}
	return math.Inf(1)
}

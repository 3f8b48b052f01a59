package kernel

import (
	"encoding/binary"
	"math"
)

const (
	// Width is the number of points, its columns, that a [Sieve] holds.
	Width = 64
	// Depth is the most rows in one call of [Sieve.Sift]; its results then stay in the first-level cache.
	Depth = 48
	// Batch is the number of rows that are multiplied together. Fewer take as long.
	Batch = 6
)

// Sieve finds the pairs of its columns and of passing rows that may lie within reach of each other.
type Sieve struct {
	// columns holds -2 times the scales, then the squared norms, then the reaches.
	columns [3][Width]float32
	packed  []byte // unsigned codes: for each four axes, the four bytes of each column in turn
}

// Tile is what a sieve says of some rows.
type Tile struct {
	Squares [Depth][Width]float32 // squared distances between the coded points; may be slightly negative
	Within  [Depth]uint64         // the columns no farther from the row than the sum of their reaches

	rows  [Depth]int32
	reach [Depth]float32
}

// Load makes at most Width points the columns. Until it is given a reach, a column matches no row.
func (s *Sieve) Load(c *Codes, points []int32) {
	if len(s.packed) != 4*Width*c.quads {
		s.packed = make([]byte, 4*Width*c.quads)
	}
	for column := range Width {
		s.columns[2][column] = Nowhere()
	}
	for column, i := range points {
		_, scale, norm, codes := c.record(i)
		s.columns[0][column], s.columns[1][column] = -2*scale, norm
		for q := range c.quads {
			binary.LittleEndian.PutUint32(s.packed[4*(q*Width+column):], binary.LittleEndian.Uint32(codes[4*q:])^0x80808080)
		}
	}
}

// Nowhere returns the reach of a row or column that matches nothing.
func Nowhere() float32 { return float32(math.NaN()) }

// SetReach sets the reach of a column, which must include its error.
func (s *Sieve) SetReach(column int, reach float32) { s.columns[2][column] = reach }

// Sift fills the first rows of a tile for at most Depth points. Their reaches must include their errors.
func (s *Sieve) Sift(c *Codes, rows []int32, reach []float32, t *Tile) {
	if len(s.packed) != 4*Width*c.quads || len(rows) > Depth {
		panic("kernel: the rows do not fit the sieve")
	}
	checkRows(rows, len(c.Errors))
	if active == portable {
		for r, i := range rows {
			t.Within[r] = s.siftRow(c, i, reach[r], &t.Squares[r])
		}
		return
	}
	reach = reach[:len(rows)]
	if len(rows)%Batch != 0 {
		clear(t.rows[copy(t.rows[:], rows):])
		copy(t.reach[:], reach)
		padded := len(rows) + Batch - len(rows)%Batch
		rows, reach = t.rows[:padded], t.reach[:padded]
	}
	if len(rows) > 0 {
		vectorSift(s, c, rows, reach, t)
	}
}

func (s *Sieve) siftRow(c *Codes, i int32, reach float32, squares *[Width]float32) uint64 {
	bias, scale, norm, codes := c.record(i)
	var dots [Width]int32
	for q := range c.quads {
		quad := codes[4*q:][:4]
		a, b, c, d := int32(int8(quad[0])), int32(int8(quad[1])), int32(int8(quad[2])), int32(int8(quad[3]))
		packed := (*[4 * Width]byte)(s.packed[4*Width*q:])
		for k := range Width {
			dots[k] += a*int32(packed[4*k]) + b*int32(packed[4*k+1]) + c*int32(packed[4*k+2]) + d*int32(packed[4*k+3])
		}
	}
	var within uint64
	for k, dot := range dots {
		squares[k] = float32(dot+bias)*s.columns[0][k]*scale + norm + s.columns[1][k]
		if limit := reach + s.columns[2][k]; squares[k] <= limit*limit {
			within |= 1 << k
		}
	}
	return within
}

package input

import (
	"math"
	"math/bits"
	"slices"
	"sync"
)

// numberColumn is a column that is read as numbers: row r goes to values[r*stride], NaN if it is missing.
type numberColumn struct {
	index  int
	values []float64
	stride int
	angle  bool

	marks grouping
	seen  clues
	doubt int // the first row whose mark is doubtful, if seen has one
}

// block returns room for some columns row by row, and the columns that fill it.
func block(t *table, indexes []int, angles bool) ([]float64, []*numberColumn) {
	values := make([]float64, len(t.rows)*len(indexes))
	columns := make([]*numberColumn, len(indexes))
	for k, c := range indexes {
		columns[k] = &numberColumn{index: c, values: values[k:], stride: len(indexes), angle: angles}
	}
	return values, columns
}

// optionalColumn adds a column to those that are to be read and returns room for it; nil for noColumn.
func optionalColumn(t *table, c int, columns *[]*numberColumn) []float64 {
	if c == noColumn {
		return nil
	}
	values, column := block(t, []int{c}, false)
	*columns = append(*columns, column...)
	return values
}

func (c *numberColumn) parse(cell string) (float64, clues, bool) {
	if c.angle {
		return parseAngle(cell)
	}
	return parseNumber(cell, c.marks)
}

// readNumbers fills the columns. What 1,200 means is only known once all cells have been seen, so a
// column in which that turns out otherwise than assumed is read again.
func (p *Problem) readNumbers(t *table, columns []*numberColumn) error {
	assumed := grouping{comma: p.Spec.Decimal != "comma", point: p.Spec.Decimal == "comma"}
	for _, c := range columns {
		c.marks = assumed
	}
	if err := p.fill(t, columns); err != nil {
		return err
	}
	var inFile clues
	for _, c := range columns {
		inFile |= c.seen
	}
	var again []*numberColumn
	for _, c := range columns {
		if err := p.settleMarks(t, c, inFile); err != nil {
			return err
		}
		if c.marks != assumed {
			again = append(again, c)
		}
	}
	if len(again) == 0 {
		return nil
	}
	return p.fill(t, again)
}

func (p *Problem) fill(t *table, columns []*numberColumn) error {
	var merging sync.Mutex
	return firstFailure(len(t.rows), t.grain(), func(lo, hi int) error {
		seen, doubt := make([]clues, len(columns)), make([]int, len(columns))
		var cells []string
		for r := lo; r < hi; r++ {
			if cells = t.cells(cells, r); len(cells) > t.width && slices.ContainsFunc(cells[t.width:], func(cell string) bool { return cell != "" }) {
				return t.errorAt(r, noColumn, "the row has %d cells and the table %d: put quotes around a cell that holds the separator, or %s", len(cells), t.width, p.skipAdvice(t, r))
			}
			for k, c := range columns {
				x, clue, ok := c.parse(cells[c.index])
				if !ok {
					if !isMissing(cells[c.index]) {
						return t.errorAt(r, c.index, "%s is not a number: correct it, or %s", quote(cells[c.index]), p.skipAdvice(t, r))
					}
					x, clue = math.NaN(), 0
				}
				if t.typed && clue&(decimalPoint|doubtfulPoint) != 0 {
					if stored, is := t.stored(r, c.index, cells[c.index]); is {
						x, clue = stored, 0 // it says nothing about the numbers that are stored as text
					}
				}
				c.values[r*c.stride] = x
				if clue&doubts != 0 && seen[k]&doubts == 0 {
					doubt[k] = r
				}
				seen[k] |= clue
			}
		}
		merging.Lock()
		defer merging.Unlock()
		for k, c := range columns {
			if seen[k]&doubts != 0 && (c.seen&doubts == 0 || doubt[k] < c.doubt) {
				c.doubt = doubt[k]
			}
			c.seen |= seen[k]
		}
		return nil
	})
}

// settleMarks decides what a column's doubtful marks mean: by --decimal, by the column's other cells,
// or by the other columns. Without any sign of decimal commas a point is a decimal point, unless semicolons,
// or numbers stored as text, suggest a spreadsheet in another language.
func (p *Problem) settleMarks(t *table, c *numberColumn, inFile clues) error {
	if bits.OnesCount16(uint16(c.seen/firstCurrency)) > 1 {
		r, cell := c.firstWith(t, 1<<(bits.Len16(uint16(c.seen))-1))
		return t.errorAt(r, c.index, "%s is in another currency than other cells of the column", quote(cell))
	}
	if c.seen&doubts == 0 || c.angle || p.Spec.Decimal != "" {
		return nil
	}
	evidence := c.seen & decimals
	if evidence == 0 {
		evidence = inFile & decimals
	}
	if evidence == decimalPoint && c.seen&(doubtfulComma|decimalPoint) == decimalPoint {
		return nil
	}
	r, cell := c.doubt, t.cell(c.doubt, c.index)
	switch {
	case evidence == decimalComma:
		c.marks = grouping{point: true}
	case evidence == decimalPoint, evidence == 0 && c.seen&doubtfulComma == 0 && t.separator != ';' && !t.typed:
		if c.seen&(doubts|decimals|noMark) == doubtfulPoint|noMark && t.separator != ',' {
			p.warn(t.errorAt(r, c.index, "the point in %s is taken as a decimal point; if it marks thousands, pass --decimal comma", quote(cell)))
		}
	default:
		asPoint, _, _ := parseNumber(cell, grouping{comma: true})
		asComma, _, _ := parseNumber(cell, grouping{point: true})
		return t.errorAt(r, c.index, "%s can be read in two ways: pass --decimal point for %s or --decimal comma for %s", quote(cell), formatNumber(asPoint), formatNumber(asComma))
	}
	if x, clue, _ := c.parse(cell); c.stride == 1 && (clue&doubtfulComma != 0 || c.marks.point) {
		p.notef("%s: in column %s, %s is read as %s, as the file's other numbers suggest", t.file, t.label(c.index), quote(cell), formatNumber(x))
	}
	return nil
}

// firstWith returns the first cell that shows one of the clues, which the column must have seen.
func (c *numberColumn) firstWith(t *table, wanted clues) (r int, cell string) {
	var cells []string
	for ; ; r++ {
		cells = t.cells(cells, r)
		if _, clue, ok := c.parse(cells[c.index]); ok && clue&wanted != 0 {
			return r, cells[c.index]
		}
	}
}

// checkAmounts refuses a column of weights or costs with a value that is missing, negative or too large.
func (p *Problem) checkAmounts(t *table, c int, values []float64, what string) error {
	for r, x := range values {
		if x >= 0 && x <= maxMagnitude {
			continue
		}
		cell, advice := t.cell(r, c), p.skipAdvice(t, r)
		if what == "weight" {
			advice = "pass --empty-weight 0 (or 1) for all such rows"
		}
		if math.IsNaN(x) {
			return t.errorAt(r, c, "the %s is %s: fill it in, or %s", what, describeMissing(cell), advice)
		}
		return t.errorAt(r, c, "the %s is %s, but must be from 0 to %g", what, quote(cell), maxMagnitude)
	}
	return nil
}

func describeMissing(cell string) string {
	if cell == "" {
		return "empty"
	}
	return quote(cell) + ", not a finite number"
}

package input

import (
	"slices"
	"strconv"
	"strings"
)

// shape finds a table's header and width, and leaves only its data in the rows.
func (p *Problem) shape(t *table) error {
	if err := p.skipRows(t); err != nil {
		return err
	}
	named := t.header != nil // by the format
	if !named && len(t.rows) > 0 {
		first, isHeader, err := p.firstRow(t)
		if err != nil {
			return err
		}
		if first > 0 {
			p.notef("%s: skipped above the table: %s", t.file, rowNumbers(t.rows[:first]))
		}
		if t.rows = t.rows[first:]; isHeader {
			t.header, t.rows = t.cells(nil, 0), t.rows[1:]
		}
		p.dropFootnotes(t)
		t.findWidth()
	}
	if len(t.rows) == 0 {
		return errorIn(t.file, "no %s: the file has no rows of data", t.role)
	}
	if !t.typed {
		p.describeText(t)
	} else if !named {
		p.notef("%s: %s, %s", t.file, count(len(t.rows), "row"), map[bool]string{true: "a header", false: "no header"}[t.header != nil])
	}
	return nil
}

// firstRow returns the row that the table starts with, and whether that is a header.
func (p *Problem) firstRow(t *table) (first int, isHeader bool, err error) {
	given := p.aimedAt(t.role, p.Spec.HeaderRow)
	if len(given) == 0 {
		return p.guessFirstRow(t)
	}
	number, err := strconv.Atoi(given[0])
	if err != nil || number < 0 || len(given) > 1 {
		return 0, false, usagef("--header-row takes one row number for a file, or 0 for no header")
	}
	if number == 0 {
		return 0, false, nil
	}
	first = slices.IndexFunc(t.rows, func(r row) bool { return int(r.number) == number })
	if first < 0 {
		return 0, false, errorAt(t.file, number, "--header-row names this row, but it is empty or past the end")
	}
	return first, true, nil
}

// rowKind counts what a row has in the columns that hold numbers further down.
type rowKind struct {
	numbers, texts int // in those columns
	filled, known  int // in all: cells with anything, and with a name that has a meaning here
}

func (p *Problem) kindOf(cells []string, numeric []bool) rowKind {
	var kind rowKind
	for c, cell := range cells {
		if cell == "" {
			continue
		}
		kind.filled++
		inNumeric := c < len(numeric) && numeric[c]
		switch {
		case isNumber(cell) || isMissing(cell):
			if inNumeric {
				kind.numbers++
			}
		case inNumeric:
			kind.texts++
			fallthrough
		default:
			if p.isKnownName(cell, inNumeric) {
				kind.known++
			}
		}
	}
	return kind
}

// guessFirstRow takes for the header the fullest row above the numbers that names their columns.
func (p *Problem) guessFirstRow(t *table) (first int, isHeader bool, err error) {
	const mostTitleRows = 64
	profile := t.profile(len(t.rows) / 2)
	numeric, numericCount := profile.numericColumns()
	if len(t.rows) == 1 && numericCount == 0 && slices.ContainsFunc(t.cells(nil, 0), func(cell string) bool { return p.isKnownName(cell, true) }) {
		return 0, true, nil
	}
	header, data := -1, 0
	var best, kind rowKind
	for ; data < min(len(t.rows), mostTitleRows); data++ {
		if kind = p.kindOf(t.cells(nil, data), numeric); 2*kind.numbers > numericCount {
			break
		}
		namesColumns := kind.texts > 0 && 2*kind.filled > profile.filled() || kind.known > 0 && (kind.texts > 0 || numericCount == 0)
		if namesColumns && (kind.known > best.known || kind.known == best.known && kind.filled >= best.filled) {
			header, best = data, kind
		}
	}
	if header >= 0 {
		if best.known == 0 && best.numbers > 0 && t.role != costsRole {
			p.doubtHeader(t, header)
		}
		return header, true, nil
	}
	for first < data && numericCount > 0 && p.isTitle(t, first, numeric) {
		first++
	}
	if first == len(t.rows) {
		return first, false, nil
	}
	if first > 0 && t.separator == ',' && p.Spec.Delimiter == "" && len(t.cells(nil, first-1)) == 1 && isNumber(t.line(first)) && profile.filled() > 1 {
		return 0, false, t.errorAt(first, noColumn, "%s is two cells, or one number with a comma: pass --delimiter , for two cells or --delimiter ';' for one", quote(t.line(first)))
	}
	return first, first+1 < len(t.rows) && p.isHeaderOfNumbers(t, first, numeric), nil
}

func (p *Problem) isTitle(t *table, r int, numeric []bool) bool {
	kind := p.kindOf(t.cells(nil, r), numeric)
	return kind.numbers == 0 && (kind.filled == 1 || kind.texts > 0)
}

// isHeaderOfNumbers judges a first row that is mostly numbers, and warns where it may judge wrongly.
func (p *Problem) isHeaderOfNumbers(t *table, r int, numeric []bool) bool {
	cells, next := t.cells(nil, r), t.cells(nil, r+1)
	kind := p.kindOf(cells, numeric)
	run := countingRun(cells)
	if countingRun(next) >= run {
		run = 0
	}
	emptyCorner := cells[0] == "" && next[0] != ""
	switch {
	case kind.known > 0, t.role == costsRole && (emptyCorner || kind.texts > 0 || isCorner(cells[0])), emptyCorner && run >= 2:
		return true
	case kind.texts > 0, run >= 3 && cells[0] == "0" && wholeNumbers(next) == nil, run >= 8 && t.role != costsRole:
		p.doubtHeader(t, r)
		return true
	case run >= 2 && cells[0] == "0" && wholeNumbers(next) == nil:
		p.warn(t.errorAt(r, noColumn, "taken as data; if it numbers the columns, pass --header-row %s%d", p.prefix(t.role), t.rows[r].number))
	}
	return false
}

func (p *Problem) doubtHeader(t *table, r int) {
	p.warn(t.errorAt(r, noColumn, "taken as the header though it holds numbers; if it is data, pass --header-row %s0", p.prefix(t.role)))
}

// countingRun returns how many cells count upwards from 0 or 1, if all do but a first one that is no number.
func countingRun(cells []string) int {
	if !isNumber(cells[0]) {
		cells = cells[1:]
	}
	numbers := wholeNumbers(cells)
	for k, number := range numbers {
		if numbers[0] > 1 || number != numbers[0]+k {
			return 0
		}
	}
	return len(numbers)
}

// isNumber reports whether a cell can be read as a number, whichever way its file marks decimals.
func isNumber(cell string) bool {
	_, _, ok := parseAngle(cell)
	return ok
}

// findWidth takes the header's width, or else that of most rows. R leaves the quoted row names out
// of the header, which is then one cell short.
func (t *table) findWidth() {
	if len(t.rows) == 0 {
		return
	}
	usual := t.profile(0).usualWidth
	if t.header == nil {
		t.width = usual
		return
	}
	if len(t.header)+1 == usual && strings.HasPrefix(t.line(0), `"1"`) && t.cell(0, 0) == "1" && !strings.HasSuffix(t.line(0), string(t.separator)) {
		t.header = slices.Insert(t.header, 0, "")
	}
	if t.width = len(t.header); t.typed {
		t.width = max(t.width, usual)
	}
}

// describeText notes how delimited text was cut, and warns of a pair of stray quotes.
func (p *Problem) describeText(t *table) {
	layout := "no header"
	if t.header != nil {
		layout = "a header"
	}
	if t.width > 1 {
		layout = "separated by " + describeSeparator(t.separator) + ", " + layout
	}
	p.notef("%s: %s, %s", t.file, count(len(t.rows), "row"), layout)
	for r, row := range t.rows {
		if r+1 < len(t.rows) && t.rows[r+1].number == row.number+1 {
			continue
		}
		first, rest, spans := strings.Cut(t.line(r), "\n")
		if mark := string(t.separator); spans && t.width > 1 && min(strings.Count(first, mark), strings.Count(rest, mark)) >= t.width-1 {
			p.warn(t.errorAt(r, noColumn, "a quoted cell takes in the following lines, which look like rows of their own"))
			return
		}
	}
}

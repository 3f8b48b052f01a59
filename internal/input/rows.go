package input

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// skipRows removes the rows that --skip-rows names.
func (p *Problem) skipRows(t *table) error {
	for _, value := range p.aimedAt(t.role, p.Spec.SkipRows) {
		from, to, isRange := strings.Cut(value, "-")
		if !isRange {
			to = from
		}
		span := wholeNumbers([]string{from, to})
		if span == nil || span[0] > span[1] {
			return usagef("--skip-rows has %s, which is neither a row number nor a range such as 7-9", quote(value))
		}
		if t.vectors != nil {
			return errorIn(t.file, "--skip-rows does not work with a column of vectors")
		}
		before := len(t.rows)
		t.rows = slices.DeleteFunc(t.rows, func(r row) bool { return span[0] <= int(r.number) && int(r.number) <= span[1] })
		if len(t.rows) == before {
			return errorIn(t.file, "--skip-rows names row %s, which is empty or past the end", value)
		}
		p.notef("%s: skipped as asked: row %s", t.file, value)
	}
	return nil
}

// dropFootnotes removes lone cells of text that an empty row sets apart from the end of the table.
func (p *Problem) dropFootnotes(t *table) {
	if pr := t.profile(0); pr.filled() < 2 {
		return
	}
	end := len(t.rows)
	for r := end - 1; r > 0; r-- {
		cells := slices.DeleteFunc(t.cells(nil, r), func(cell string) bool { return cell == "" })
		if len(cells) != 1 || isNumber(cells[0]) {
			break
		}
		if t.rows[r].number > t.rows[r-1].number+1 {
			end = r
		}
	}
	if end < len(t.rows) {
		p.warn(t.errorAt(end, noColumn, "%s is taken as a note below the table, and %s skipped", quote(trim(t.line(end))), rowNumbers(t.rows[end:])))
		t.rows = t.rows[:end]
	}
}

func rowNumbers(rows []row) string {
	noun := "rows "
	if len(rows) == 1 {
		noun = "row "
	}
	return noun + listOf(len(rows), func(k int) string { return strconv.Itoa(int(rows[k].number)) })
}

// skipAdvice says how to leave out a row.
func (p *Problem) skipAdvice(t *table, r int) string {
	return "--skip-rows " + p.prefix(t.role) + strconv.Itoa(int(t.rows[r].number)) + " leaves the row out"
}

// isTotal reports whether a label is a spreadsheet's word for a sum.
func isTotal(cell string) bool {
	return len(cell) <= 24 && hasKey(cell, "total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "gesamtergebnis", "totale", "totaal", "somme", "suma")
}

// checkTotals refuses a first or last row that sums the others, as it would count everything twice.
// A place can be called Total, so the label alone only earns a warning.
func (p *Problem) checkTotals(t *table, columns []int) error {
	if len(t.rows) < 3 || len(columns) == 0 {
		return nil
	}
	for _, r := range []int{len(t.rows) - 1, 0} {
		cells := t.cells(nil, r)
		labelled := slices.ContainsFunc(cells, isTotal)
		unlabelled := r > 0 && cells[0] == "" && t.cell(r-1, 0) != ""
		if !labelled && !unlabelled {
			continue
		}
		if slices.ContainsFunc(columns, func(c int) bool { return labelled && cells[c] == "" || t.sumsOthers(r, c) }) {
			return t.errorAt(r, noColumn, "this looks like a row of totals: remove it, or %s", p.skipAdvice(t, r))
		}
		if labelled {
			p.warn(t.errorAt(r, noColumn, "read as data though it may be a row of totals; %s", p.skipAdvice(t, r)))
		}
	}
	return nil
}

// sumsOthers reports whether a cell is the sum of the rest of its column, with either decimal mark.
func (t *table) sumsOthers(r, c int) bool {
	const rounding = 1e-3 // shown values are often rounded
	column := t.column(c)
	for _, marks := range []grouping{{comma: true}, {point: true}} {
		var sum float64
		for _, cell := range column {
			x, _, _ := parseNumber(cell, marks)
			sum += x
		}
		if x, _, _ := parseNumber(column[r], marks); x != 0 && math.Abs(sum-2*x) <= rounding*math.Abs(x) {
			return true
		}
	}
	return false
}

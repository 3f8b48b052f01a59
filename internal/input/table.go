package input

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/uflkit/uflkit/pkg/api"
)

// noColumn stands where a table has no column for a purpose.
const noColumn = -1

// blanks is the separator of tables whose cells are set apart by runs of spaces and tabs.
const blanks = ' '

// table is rows of text cells, whichever format they came in. It keeps delimited text and splits a
// row when asked, so that a million rows cost little more than their bytes.
type table struct {
	file      string // with its sheet, for messages
	role      role
	text      string
	separator byte
	rows      []row

	width  int
	header []string // nil without one

	typed        bool        // the format tells numbers from text, so that a stored 1.234 is never in doubt
	numerals     numerals    // of a typed table
	position     coords      // where the format itself says which columns hold it
	vectors      *api.Points // a point for each row, held apart from the cells
	vectorColumn int         // the column that stands for them
}

// numerals lists, by column, the starts of the rows whose cell is text that reads like a stored fraction.
type numerals map[int][]int64

// row is the place of a row in the text, without its line end.
type row struct {
	start  int64
	length int32
	number int32 // as the user's editor counts
}

func (t *table) line(r int) string {
	row := t.rows[r]
	return t.text[row.start : row.start+int64(row.length)]
}

// cells returns the cells of row r, at least as many as the table is wide, reusing the buffer.
func (t *table) cells(buffer []string, r int) []string {
	cells := splitCells(buffer[:0], t.line(r), t.separator)
	for len(cells) < t.width {
		cells = append(cells, "")
	}
	return cells
}

func (t *table) cell(r, c int) string {
	var buffer [32]string
	return t.cells(buffer[:0], r)[c]
}

// stored returns the value of a cell with a point, if its format stores it as a number and not as text.
func (t *table) stored(r, c int, cell string) (float64, bool) {
	if _, isText := slices.BinarySearch(t.numerals[c], t.rows[r].start); isText {
		return 0, false
	}
	return plainNumber(cell)
}

// column returns all cells of a column.
func (t *table) column(c int) []string {
	column := make([]string, len(t.rows))
	inParallel(len(column), t.grain(), func(lo, hi int) {
		var cells []string
		for r := lo; r < hi; r++ {
			cells = t.cells(cells, r)
			column[r] = cells[c]
		}
	})
	return column
}

// grain returns how many rows make a worthwhile piece of parallel work.
func (t *table) grain() int { return max(16, (1<<16)/max(1, t.width)) }

// name returns what the header calls a column, if anything.
func (t *table) name(c int) string {
	if c < len(t.header) {
		return t.header[c]
	}
	return ""
}

// title returns a name for a column in output.
func (t *table) title(c int) string {
	if name := t.name(c); name != "" {
		return name
	}
	return "column_" + strconv.Itoa(c+1)
}

// label returns how messages and flags refer to a column.
func (t *table) label(c int) string {
	if name := t.name(c); name != "" {
		return quote(name)
	}
	return strconv.Itoa(c + 1)
}

// flagName returns how a flag can name a column.
func (t *table) flagName(c int) string {
	if name := t.name(c); name != "" && !strings.Contains(name, ",") && len(t.matching(name)) == 1 {
		return flagValue(name)
	}
	return strconv.Itoa(c + 1)
}

func (t *table) labels(columns []int) string {
	return listOf(len(columns), func(k int) string { return t.label(columns[k]) })
}

// errorAt returns an error about row r and column c; either may be negative to name none.
func (t *table) errorAt(r, c int, format string, args ...any) error {
	e := &Error{File: t.file, Cause: fmt.Sprintf(format, args...)}
	if r >= 0 {
		e.Row = int(t.rows[r].number)
	}
	if c >= 0 {
		e.Column = t.label(c)
	}
	return e
}

// splitCells appends the cells of a line to dst, without quotes and without the padding around them.
func splitCells(dst []string, line string, separator byte) []string {
	if separator == blanks {
		line = trim(line)
	}
	for at := 0; ; at++ {
		for at < len(line) && (line[at] == ' ' || line[at] == '\t' && separator != '\t') {
			at++
		}
		start := at
		if at < len(line) && line[at] == '"' {
			at += max(0, closingQuote(line[at:]))
		}
		closed := at
		for at < len(line) && line[at] != separator && (separator != blanks || line[at] != '\t') {
			at++
		}
		cell := trim(line[start:at])
		if closed > start && len(cell) == closed+1-start {
			cell = trim(strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`))
		}
		dst = append(dst, cell)
		if at >= len(line) {
			return dst
		}
	}
}

// closingQuote returns the position of the quote that closes the one at the start of text, or -1.
func closingQuote(text string) int {
	for at := 1; ; at += 2 {
		next := strings.IndexByte(text[at:], '"')
		if next < 0 {
			return -1
		}
		if at += next; at+1 == len(text) || text[at+1] != '"' {
			return at
		}
	}
}

// trim removes padding, the invisible kinds that come with pasted text included.
func trim(cell string) string {
	if cell == "" || cell[0]-'!' <= '~'-'!' && cell[len(cell)-1]-'!' <= '~'-'!' {
		return cell
	}
	return strings.Trim(cell, " \t\r\n\u00a0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff")
}

// tableWriter builds a table from the cells of a format that is not delimited text.
type tableWriter struct {
	text     []byte
	rows     []row
	numerals numerals

	start, column int // of the current row, and of its next cell
	hasText       bool
}

// add writes a cell, which its format stores as text or as some other type.
func (w *tableWriter) add(cell string, isText bool) {
	if isText && strings.Contains(cell, ".") && wordIsNumber(trim(cell)) {
		if w.numerals == nil {
			w.numerals = numerals{}
		}
		w.numerals[w.column] = append(w.numerals[w.column], int64(w.start))
	}
	w.column++
	if strings.ContainsAny(cell, "\t\"") {
		cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	w.text, w.hasText = append(append(w.text, cell...), '\t'), w.hasText || trim(cell) != ""
}

// checkSize refuses a table that has grown beyond what its file may unpack to.
func (w *tableWriter) checkSize(limit int64) error {
	if int64(len(w.text)) > limit || len(w.text)-w.start > maxLineBytes {
		return fmt.Errorf("it unpacks to more than the limit of %s for its size, or of %s for a row", FormatBytes(limit), FormatBytes(maxLineBytes))
	}
	return nil
}

// endRow keeps the row if it has any text, or if empty rows count.
func (w *tableWriter) endRow(number int, keepEmpty bool) {
	if w.hasText || keepEmpty {
		w.rows = append(w.rows, row{int64(w.start), int32(max(0, len(w.text)-1-w.start)), int32(number)})
	} else {
		w.text = w.text[:w.start]
	}
	w.start, w.column, w.hasText = len(w.text), 0, false
}

// table ends the writing. The header is nil if it is still to be looked for.
func (w *tableWriter) table(file string, header []string) *table {
	return &table{file: file, text: asString(w.text), separator: '\t', rows: w.rows, header: header, width: len(header), typed: true, numerals: w.numerals}
}

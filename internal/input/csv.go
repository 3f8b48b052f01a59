package input

import (
	"cmp"
	"slices"
	"strings"
)

// separators are those that are tried, the least likely to occur inside a cell first.
const separators = "\t;|,"

// readCSV cuts delimited text into rows. Unlike encoding/csv it copies nothing, and leaves the cells
// for later, when all cores can split them.
func (p *Problem) readCSV(file, text string) (*table, error) {
	t := &table{file: file, text: text}
	var start int
	if first, _, _ := strings.Cut(text, "\n"); len(first) >= 5 && len(first) <= 6 && strings.EqualFold(first[:4], "sep=") {
		t.separator, start = first[4], len(first) // Excel's way to name it
	}
	if name := p.Spec.Delimiter; name != "" {
		if t.separator = delimiterNamed(name); t.separator == 0 {
			return nil, usagef("--delimiter is %s: it must be one ASCII character, tab or space", quote(name))
		}
	}
	if t.separator == 0 {
		t.separator = guessSeparator(text)
	}
	// A row takes two bytes or more, and a file of empty lines must not reserve room for them.
	t.rows = make([]row, 0, min(strings.Count(text, "\n")+1, len(text)/4, maxRows))
	if err := t.cutRows(start, maxRows+1); err != nil {
		return nil, err
	}
	if len(t.rows) > maxRows {
		return nil, errorIn(file, "has more than the limit of %d rows", maxRows)
	}
	p.dropComments(t)
	return t, nil
}

func delimiterNamed(name string) byte {
	switch {
	case name == "tab" || name == `\t`:
		return '\t'
	case name == "space":
		return blanks
	case len(name) == 1 && name[0] < 0x7f && !strings.Contains("\"\r\n", name):
		return name[0]
	}
	return 0
}

// cutRows finds the rows that are not empty, up to the given number.
func (t *table) cutRows(start, most int) error {
	for number := 1; start < len(t.text) && len(t.rows) < most; number++ {
		line, _, _ := strings.Cut(t.text[start:], "\n")
		var breaks int
		if strings.IndexByte(line, '"') >= 0 {
			length, closed := quotedRowLength(t.text[start:], t.separator)
			if !closed {
				return errorAt(t.file, number, "a quote opens a cell here, and no quote closes it")
			}
			if length > len(line) {
				line = t.text[start : start+length]
				breaks = strings.Count(line, "\n")
			}
		}
		if len(line) > maxLineBytes {
			return errorAt(t.file, number, "the row is longer than the limit of %s", FormatBytes(maxLineBytes))
		}
		if !isEmptyRow(line, t.separator) {
			t.rows = append(t.rows, row{int64(start), int32(len(strings.TrimRight(line, "\r"))), int32(number)})
		}
		start, number = start+len(line)+1, number+breaks
	}
	return nil
}

// quotedRowLength returns the length of the first row of text, whose quoted cells may hold line ends.
// A quote that reaches into another line must end its cell, or it is a stray one that would swallow rows.
func quotedRowLength(text string, separator byte) (length int, closed bool) {
	cellStart := true
	for at := 0; at < len(text); at++ {
		switch c := text[at]; {
		case c == '\n':
			return at, true
		case c == separator || c == '\t' && separator == blanks:
			cellStart = true
		case c == '"' && cellStart:
			end := closingQuote(text[at:])
			if end < 0 {
				return 0, false
			}
			next := strings.TrimLeft(text[at+end+1:], " ")
			if next != "" && next[0] != separator && next[0] != '\r' && next[0] != '\n' && separator != blanks &&
				strings.Contains(text[at:at+end], "\n") {
				return 0, false
			}
			at, cellStart = at+end, false
		case c != ' ' && c != '\t':
			cellStart = false
		}
	}
	return len(text), true
}

func isEmptyRow(line string, separator byte) bool {
	for _, r := range line {
		if r > ' ' && r != rune(separator) && r != '"' && r != '\u00a0' {
			return false
		}
	}
	return true
}

// guessSeparator returns the separator that cuts the first rows most evenly, and into numbers.
func guessSeparator(text string) byte {
	const sampleRows, sampleBytes = 100, 4 << 20
	text = text[:min(len(text), sampleBytes)]
	best, bestScore := byte(','), 0
	var cells []string
	for _, separator := range []byte(separators + string(blanks)) {
		t := &table{text: text, separator: separator}
		_ = t.cutRows(0, sampleRows) // the rows before a fault are sample enough
		widths := map[int]int{}
		var split, numeric, even int
		for r := range t.rows {
			if cells = t.cells(cells, r); len(cells) > 1 {
				widths[len(cells)]++
				split, even = split+1, max(even, widths[len(cells)])
				if slices.ContainsFunc(cells, isNumber) {
					numeric++
				}
			}
		}
		// Spaces occur in titles and names, so they separate only numbers, and only if nothing else does.
		if separator == blanks && (bestScore >= len(t.rows) || 2*numeric < len(t.rows)) {
			break
		}
		if score := even + split + 2*numeric; score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

// dropComments removes the rows that start with # and are not data. One that sits above the first
// numbers and is as wide is a header, as numpy.savetxt writes it.
func (p *Problem) dropComments(t *table) {
	kept := t.rows[:0]
	var dropped []row
	for r, row := range t.rows {
		if t.text[row.start] != '#' {
			kept = append(kept, row)
			continue
		}
		line := t.line(r)
		cells := splitCells(nil, line[1:], t.separator)
		hasNumber := slices.ContainsFunc(cells, isNumber)
		switch {
		case hasNumber && !strings.HasPrefix(line, "# "):
			kept = append(kept, row)
		case !hasNumber && len(kept) == 0 && r+1 < len(t.rows) && t.isDataOfWidth(r+1, len(cells)):
			if cells[0] != "" {
				row.start, row.length = row.start+1, row.length-1
			}
			kept = append(kept, row)
		default:
			dropped = append(dropped, row)
		}
	}
	if t.rows = kept; len(dropped) > 0 {
		p.notef("%s: skipped as comments: %s", t.file, rowNumbers(dropped))
	}
}

func (t *table) isDataOfWidth(r, width int) bool {
	cells := t.cells(nil, r)
	return len(cells) == width && slices.ContainsFunc(cells, isNumber) && !strings.HasPrefix(t.line(r), "# ")
}

// describeSeparator names the separator for a note.
func describeSeparator(separator byte) string {
	names := map[byte]string{'\t': "tabs", ',': "commas", ';': "semicolons", blanks: "spaces"}
	return cmp.Or(names[separator], quote(string(rune(separator))))
}

package input

import (
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// The size of a worksheet, as Excel limits it.
const maxSheetRows, maxSheetColumns = 1 << 20, 1 << 14

// sheetReader turns the elements of a worksheet into a table.
type sheetReader struct {
	*workbook
	out   tableWriter
	limit int64 // of the table's text: a shared string, or a cell far to the right, makes it longer than the XML

	row, column int // the current row from 1, and the cells that it has so far
	inRow       bool
	hidden      []row
	rowHidden   bool

	kind, value, formula string // of the current cell
	hasFormula           bool
	style                int
	rich                 richText
}

func (p *Problem) readSheet(file string, w *workbook, s sheet, limit int64) (*table, error) {
	if len(w.sheets) > 1 {
		file += ", sheet " + quote(s.name)
	}
	r := &sheetReader{workbook: w, limit: limit}
	if err := w.walk(s.part, r.start, r.end); err != nil {
		return nil, errorAt(file, r.row, "the sheet cannot be read: %v", err)
	}
	if len(r.hidden) > 0 {
		p.warn(errorIn(file, "hidden rows are read like the others: %s; --skip-rows leaves rows out", rowNumbers(r.hidden)))
	}
	return r.out.table(file, nil), nil
}

func (r *sheetReader) start(e *xml.StartElement) error {
	attribute := func(name string) string {
		for _, a := range e.Attr {
			if a.Name.Local == name {
				return a.Value
			}
		}
		return ""
	}
	switch r.rich.start(e.Name.Local); e.Name.Local {
	case "row":
		number := r.row + 1
		if text := attribute("r"); text != "" {
			number, _ = strconv.Atoi(text)
		}
		if number <= r.row || number > maxSheetRows || r.inRow {
			return fmt.Errorf("the next row has the number %d", number)
		}
		r.row, r.column, r.inRow, r.rowHidden = number, 0, true, isTrue(attribute("hidden"))
	case "c":
		column := r.column
		if name := attribute("r"); name != "" {
			column = columnOf(name)
		}
		if column < r.column || column >= maxSheetColumns || !r.inRow {
			return fmt.Errorf("the cell %s is out of place", quote(attribute("r")))
		}
		for ; r.column < column; r.column++ {
			r.out.add("", false)
		}
		r.kind, r.value, r.hasFormula = attribute("t"), "", false
		if r.style = 0; attribute("s") != "" {
			r.style, _ = strconv.Atoi(attribute("s"))
		}
	}
	return nil
}

// columnOf returns the column, from 0, of a cell such as AB12.
func columnOf(cell string) int {
	var column int
	for i := 0; i < len(cell) && i < 4 && cell[i]-'A' < 26; i++ {
		column = column*26 + int(cell[i]-'A') + 1
	}
	return column - 1
}

func (r *sheetReader) end(name string, text []byte) error {
	switch r.rich.end(name, text); name {
	case "v":
		r.value = string(text)
	case "f":
		r.formula, r.hasFormula = string(text), true
	case "c":
		cell, err := r.cell()
		if err != nil {
			return err
		}
		r.out.add(cell, r.kind != "" && r.kind != "n")
		r.column++
		return r.out.checkSize(r.limit)
	case "row":
		if r.rowHidden && r.out.hasText {
			r.hidden = append(r.hidden, row{number: int32(r.row)})
		}
		r.out.endRow(r.row, false)
		r.inRow = false
	}
	return nil
}

// cell returns the text of the cell that has just ended.
func (r *sheetReader) cell() (string, error) {
	switch {
	case r.kind == "inlineStr":
		return r.rich.take(), nil
	case r.value == "" && r.hasFormula && r.kind != "str":
		return "", fmt.Errorf("the formula %s in column %d has no saved value: open the workbook in a spreadsheet and save it", quote("="+r.formula), r.column+1)
	case r.value == "":
		return "", nil
	case r.kind == "s":
		k, err := strconv.Atoi(r.value)
		if err != nil || k < 0 || k >= len(r.strings) {
			return "", fmt.Errorf("it lacks the shared text %s", quote(r.value))
		}
		return r.strings[k], nil
	case r.kind == "b":
		return strings.ToUpper(strconv.FormatBool(isTrue(r.value))), nil
	}
	x, ok := plainNumber(r.value)
	if !ok || r.kind != "" && r.kind != "n" {
		return r.value, nil
	}
	var format cellFormat
	if r.style >= 0 && r.style < len(r.formats) {
		format = r.formats[r.style]
	}
	const lastDay = 2958465 // of the year 9999
	switch {
	case format.date && x >= 0 && x <= lastDay:
		epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
		if r.from1904 {
			epoch = epoch.AddDate(0, 0, 1462)
		}
		return formatTime(time.Unix(epoch.Unix()+int64(math.Round(x*24*60*60)), 0)), nil
	case allDigits(r.value):
		return strings.Repeat("0", max(0, format.digits-len(r.value))) + r.value, nil
	}
	return formatNumber(x), nil
}

// formatTime writes a date as text, so that it is never taken for an amount or a coordinate.
func formatTime(t time.Time) string {
	return strings.TrimSuffix(t.UTC().Format(time.DateTime), " 00:00:00")
}

package input

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Error is bad input or usage, with its place as far as there is one. Every error that this package
// returns is one.
type Error struct {
	File   string
	Row    int    // from 1, as an editor or a spreadsheet counts; 0 if the fault has no row
	Column string // its quoted name, or its number
	Cause  string // what is wrong, and what to do about it
}

// Error returns the place and the cause on one line.
func (e *Error) Error() string {
	var place []string
	if e.File != "" {
		place = append(place, e.File)
	}
	if e.Row > 0 {
		place = append(place, "row "+strconv.Itoa(e.Row))
	}
	if e.Column != "" {
		place = append(place, "column "+e.Column)
	}
	if len(place) == 0 {
		return e.Cause
	}
	return strings.Join(place, ", ") + ": " + e.Cause
}

func usagef(format string, args ...any) error { return errorAt("", 0, format, args...) }

func errorIn(file, format string, args ...any) error { return errorAt(file, 0, format, args...) }

func errorAt(file string, row int, format string, args ...any) error {
	return &Error{File: file, Row: row, Cause: fmt.Sprintf(format, args...)}
}

// quote makes a user's text short and safe for a terminal.
func quote(text string) string {
	const most = 48
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*q...", most, text)
	}
	return strconv.Quote(text)
}

// listOf joins the first few of n items.
func listOf(n int, item func(int) string) string {
	const most = 12
	var items []string
	for i := range min(n, most) {
		items = append(items, item(i))
	}
	if n > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items, ", "), n-most)
	}
	return strings.Join(items, ", ")
}

// count returns "1 row" or "3 rows".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// flagValue writes a column's name as advice can show it after a flag.
func flagValue(name string) string {
	if name == "" || strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' }) {
		return quote(name)
	}
	return name
}

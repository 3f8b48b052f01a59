package input

import (
	"math"
	"strconv"
	"strings"
)

// tokens reads the words of a benchmark file. The first fault sticks, and reads after it return zeros,
// so that a caller need look at err only once a row.
type tokens struct {
	file, format string
	text         string
	at           int
	err          error
}

func (t *tokens) failf(format string, args ...any) {
	if t.err == nil {
		row := 1 + strings.Count(t.text[:t.at], "\n")
		t.err = errorAt(t.file, row, format+" (read as %s; --input-format chooses another)", append(args, t.format)...)
	}
	t.at = len(t.text)
}

// word returns the next word: empty at the end.
func (t *tokens) word() string {
	text, at := t.text, t.at
	for at < len(text) && text[at] <= ' ' {
		at++
	}
	start := at
	for at < len(text) && text[at] > ' ' {
		at++
	}
	t.at = at
	return text[start:at]
}

// line returns the rest of the current line.
func (t *tokens) line() string {
	line, _, _ := strings.Cut(t.text[t.at:], "\n")
	t.at = min(len(t.text), t.at+len(line)+1)
	return trim(line)
}

// number returns the next word as a number from least to most.
func (t *tokens) number(what string, least, most float64) float64 {
	word := t.word()
	x, ok := plainNumber(word)
	switch {
	case word == "":
		t.failf("the file ends where %s should follow", what)
	case !ok:
		t.failf("%s is %s, which is not a number", what, quote(word))
	case x < least || x > most:
		t.failf("%s is %s, but must be from %s to %s", what, word, formatNumber(least), formatNumber(most))
	default:
		return x
	}
	return 0
}

func (t *tokens) amount(what string) float64 { return t.number(what, 0, maxMagnitude) }

func (t *tokens) whole(what string, least, most int) int {
	x := t.number(what, float64(least), float64(most))
	if x != math.Trunc(x) {
		t.failf("%s is %v, which is not a whole number", what, x)
	}
	return int(x)
}

// expect fails unless the rest of the file is long enough for so many words.
func (t *tokens) expect(words int, promise string) {
	if rest := len(t.text) - t.at; words > (rest+1)/2 {
		t.failf("the header promises %s, but only %s of the file remain", promise, count(rest, "byte"))
	} else if words > maxPairs {
		t.failf("the header promises %s, and the limit is %d numbers", promise, maxPairs)
	}
}

// finish returns the first fault; words that remain are one.
func (t *tokens) finish() error {
	if word := t.word(); word != "" {
		t.failf("%s follows after all that the header promises", quote(word))
	}
	return t.err
}

// plainNumber parses a finite decimal number as programs write it.
func plainNumber(word string) (float64, bool) {
	// Up to 15 digits and their power of ten are exact in float64, so one division rounds correctly.
	const exactDigits = 15
	digits := strings.TrimPrefix(word, "-")
	var mantissa uint64
	point, seen := -1, 0
	for i := range len(digits) {
		switch c := digits[i]; {
		case c-'0' <= 9:
			mantissa = mantissa*10 + uint64(c-'0')
			seen++
		case c == '.' && point < 0:
			point = i
		case c|0x20 == 'e' || c == '+' || c == '-':
			return longNumber(word)
		default:
			return 0, false
		}
	}
	if seen == 0 || seen > exactDigits {
		return longNumber(word)
	}
	x := float64(mantissa)
	if point >= 0 {
		x /= math.Pow10(seen - point)
	}
	if len(digits) < len(word) {
		x = 0 - x // never a negative zero
	}
	return x, true
}

func longNumber(word string) (float64, bool) {
	if word == "" || word[len(word)-1]-'0' > 9 && word[len(word)-1] != '.' || strings.ContainsAny(word, "xX_") {
		return 0, false
	}
	x, err := strconv.ParseFloat(word, 64)
	return x + 0, err == nil
}

// formatNumber writes a number so that it reads back the same, without an exponent unless that is much shorter.
func formatNumber(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e16) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// firstLines returns the words of the first n lines that have any, from at most the first megabyte.
func firstLines(text string, n int) [][]string {
	var lines [][]string
	for line := range strings.Lines(text[:min(len(text), 1<<20)]) {
		if words := strings.Fields(line); len(words) > 0 {
			if lines = append(lines, words); len(lines) == n {
				break
			}
		}
	}
	return lines
}

// wholeNumbers returns the words as numbers if each is a plain count, and else nil.
func wholeNumbers(words []string) []int {
	numbers := make([]int, len(words))
	for i, word := range words {
		n, err := strconv.ParseUint(word, 10, 62)
		if err != nil {
			return nil
		}
		numbers[i] = int(n)
	}
	return numbers
}

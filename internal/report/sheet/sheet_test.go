package sheet

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestSafeQuotesFormulasOnly(t *testing.T) {
	for _, text := range []string{"", " ", "007", "-73.9", "+44", "-1e-5", "-1.234,5", "-", "a=b", "<script>", "'x", "O'Hare"} {
		if got := Safe(text); got != text {
			t.Errorf("Safe(%q) = %q, want it unchanged", text, got)
		}
	}
	for _, text := range []string{"=1+1", "+1+1", "-1-1", "-A1", "-E1", "- E1", "-Inf", "@SUM(A1)", " =1", "\t=1", "\r\n=1", "-1e1+1"} {
		if got := Safe(text); got != "'"+text {
			t.Errorf("Safe(%q) = %q, want an apostrophe before it", text, got)
		}
	}
}

func TestWriter(t *testing.T) {
	var out strings.Builder
	w := NewWriter(&out)
	w.Text("=1+1", `a,"b"`)
	w.Number(36729749738.03, -0.5, math.Inf(1), math.NaN(), 1e-9)
	w.EndRow()
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	if want := `'=1+1,"a,""b""",36729749738.03,-0.5,,,1e-09` + "\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

type fullDisk struct{}

var errFull = errors.New("disk full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestFlushReportsAnEarlierError(t *testing.T) {
	w := NewWriter(fullDisk{})
	w.Text(strings.Repeat("x", 1<<16))
	w.EndRow()
	if err := w.Flush(); !errors.Is(err, errFull) {
		t.Errorf("got %v, want %v", err, errFull)
	}
}

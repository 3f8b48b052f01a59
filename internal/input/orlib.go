package input

import (
	"slices"

	"github.com/uflkit/uflkit/pkg/api"
)

// isORLIB recognises two counts above rows of two words. Points in the plane can start like that, but
// their rows never change in length.
func isORLIB(lines [][]string, text string) bool {
	if len(lines) < 2 || len(lines[0]) != 2 {
		return false
	}
	counts := wholeNumbers(lines[0])
	if counts == nil || counts[0] == 0 || counts[1] == 0 {
		return false
	}
	if lines[1][0] == "capacity" {
		return true
	}
	all := firstLines(text, min(counts[0], maxRows)+3)
	return slices.ContainsFunc(all, func(words []string) bool { return len(words) != 2 && wordIsNumber(words[0]) })
}

func wordIsNumber(word string) bool {
	_, ok := plainNumber(word)
	return ok
}

// readORLIB reads OR-Library's warehouse format: the counts of sites and clients, a capacity and an
// opening cost for each site, and for each client its demand and what all of it costs at each site.
func readORLIB(file, text string) (*benchmark, error) {
	t := &tokens{file: file, format: "ORLIB", text: text}
	m, n := t.whole("the number of sites", 1, maxRows), t.whole("the number of clients", 1, maxRows)
	if t.expect(2*m+n*(m+1), count(m, "site")+" and "+count(n, "client")); t.err != nil {
		return nil, t.err
	}
	b := tableBenchmark(n, m)
	for i := range m {
		if capacity := t.word(); capacity != "capacity" && capacity != "" && !wordIsNumber(capacity) {
			t.failf("a capacity is %s, which is not a number", quote(capacity))
		}
		b.openCosts[i] = t.amount("an opening cost")
	}
	for j := 0; j < n && t.err == nil; j++ {
		t.amount("a demand")
		for i := range m {
			b.table.Values[j*m+i] = t.amount("a cost")
		}
	}
	b.note = "ORLIB, numbered from 0; capacities are ignored, and each cost already covers the client's demand"
	return b, t.finish()
}

// tableBenchmark returns a problem with room for a full table and opening costs.
func tableBenchmark(clients, sites int) *benchmark {
	return &benchmark{
		clients:   numbered(clients, 0),
		sites:     numbered(sites, 0),
		table:     &api.Table{Sites: sites, Values: make([]float64, clients*sites)},
		openCosts: make([]float64, sites),
	}
}

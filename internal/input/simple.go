package input

import "strings"

// isSIMPLE recognises a line "FILE: name" above two counts and a zero.
func isSIMPLE(lines [][]string) bool {
	return len(lines) >= 2 && strings.HasPrefix(lines[0][0], "FILE:") && len(lines[1]) == 3 && wholeNumbers(lines[1]) != nil
}

// readSIMPLE reads UflLib's format: a name, the counts of sites and clients, a zero, and for each site
// its number from 1, its opening cost and its cost for each client.
func readSIMPLE(file, text string) (*benchmark, error) {
	t := &tokens{file: file, format: "SIMPLE", text: text}
	if first := t.word(); !strings.HasPrefix(first, "FILE:") {
		t.failf("the file starts with %s, not with FILE:", quote(first))
	}
	t.line()
	m, n := t.whole("the number of sites", 1, maxRows), t.whole("the number of clients", 1, maxRows)
	t.whole("the header's third number", 0, 0)
	if t.expect(m*(n+2), count(m, "site")+" and "+count(n, "client")); t.err != nil {
		return nil, t.err
	}
	b := tableBenchmark(n, m)
	for i := 0; i < m && t.err == nil; i++ {
		if number := t.amount("a site's number"); number != float64(i+1) {
			t.failf("site %d should start here, but its number is %v: the row before has too few or too many costs", i+1, number)
		}
		b.openCosts[i] = t.amount("an opening cost")
		for j := range n {
			b.table.Values[j*m+i] = t.amount("a cost")
		}
	}
	b.note = "SIMPLE, numbered from 0 as in UflLib's solution files"
	return b, t.finish()
}

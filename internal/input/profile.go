package input

// profile counts what a sample of rows, spread over a table, has in each column.
type profile struct {
	numbers, texts []int // by column; a word for a missing value is neither
	usualWidth     int
}

// profile samples the rows from the given one on.
func (t *table) profile(from int) profile {
	const mostRows, mostBytes = 1000, 1 << 20
	pr := profile{numbers: make([]int, t.width), texts: make([]int, t.width)}
	n := len(t.rows) - from
	if n <= 0 {
		return pr
	}
	samples := min(n, mostRows, max(20, mostBytes/(1+len(t.text)/len(t.rows))))
	widths := map[int]int{}
	var cells []string
	for k := range samples {
		cells = t.cells(cells, from+k*n/samples)
		if widths[len(cells)]++; widths[len(cells)] > widths[pr.usualWidth] {
			pr.usualWidth = len(cells)
		}
		for c, cell := range cells {
			if c == len(pr.numbers) {
				pr.numbers, pr.texts = append(pr.numbers, 0), append(pr.texts, 0)
			}
			if isNumber(cell) {
				pr.numbers[c]++
			} else if !isMissing(cell) {
				pr.texts[c]++
			}
		}
	}
	return pr
}

// numeric reports whether a column is meant to hold numbers, so that its other cells are faults.
func (pr profile) numeric(c int) bool { return pr.numbers[c] > 0 && pr.numbers[c] >= pr.texts[c] }

func (pr profile) empty(c int) bool { return pr.numbers[c]+pr.texts[c] == 0 }

func (pr profile) numericColumns() (numeric []bool, count int) {
	numeric = make([]bool, len(pr.numbers))
	for c := range numeric {
		if numeric[c] = pr.numeric(c); numeric[c] {
			count++
		}
	}
	return numeric, count
}

// filled returns the number of columns that hold anything.
func (pr profile) filled() (count int) {
	for c := range pr.numbers {
		if !pr.empty(c) {
			count++
		}
	}
	return count
}

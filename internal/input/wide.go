package input

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// wideCosts reads a table with a row for each client and a column for each site, or the other way round.
// Weights and opening costs may stand in a column and a row of their own.
func (p *Problem) wideCosts(t *table, clients, sites *source) (*costTable, error) {
	ch := p.newChooser(t)
	weight, openCost, err := p.amountColumns(ch, clients, cmp.Or(sites, clients))
	if err != nil {
		return nil, err
	}
	label, err := p.labelColumn(ch, clients)
	if err != nil {
		return nil, err
	}
	columns, err := p.costColumns(ch)
	if err != nil {
		return nil, err
	}
	if err := p.checkTotals(t, columns[:min(len(columns), 3)]); err != nil {
		return nil, err
	}
	across := axis{n: len(columns), where: "the columns", rowOf: func(int) int { return 0 }}
	if err := p.takeAmountRows(t, label, columns, &across); err != nil {
		return nil, err
	}
	down := axis{n: len(t.rows), where: "the rows", rowOf: func(r int) int { return int(t.rows[r].number) }}
	c := &costTable{file: t.file}
	if c.grid, err = p.readGrid(t, columns, weight, openCost, &down); err != nil {
		return nil, err
	}
	if err := p.readLabels(t, label, columns, &down, &across); err != nil {
		return nil, err
	}
	var corner string
	if label != noColumn {
		corner = t.name(label)
	}
	p.orientGrid(c, down, across, corner, clients, sites)
	if c.clients.openCosts != nil && c.sites.openCosts == nil && !slices.Equal(down.labels, across.labels) || c.sites.weights != nil {
		return nil, errorIn(t.file, "with %s, it gives weights to sites or opening costs to clients: choose with --cost-layout wide or transposed, or --ignore the column", c.layout)
	}
	if c.sites.openCosts == nil {
		c.sites.openCosts = c.clients.openCosts
	}
	c.layout += describeAmounts(t, weight, openCost)
	if t.header != nil && clients == nil && sites == nil && isNumber(t.name(columns[0])) && corner == "" && countingRun(across.labels) == 0 && !slices.Equal(down.labels, across.labels) {
		p.warn(errorIn(t.file, "the first row is taken as ids; if it holds costs, pass --header-row %s0", p.prefix(t.role)))
	}
	return c, nil
}

// labelColumn takes the column that holds the ids of the rows, if there is one.
func (p *Problem) labelColumn(ch *chooser, clients *source) (int, error) {
	if clients == nil && p.Spec.ID != "" {
		return ch.named("id", p.Spec.ID)
	}
	if last := ch.width - 1; ch.name(last) == pandasIndex && !ch.taken[last] {
		ch.take(last)
		return last, nil
	}
	first := 0
	for first < ch.width && (ch.taken[first] || ch.name(first) == "" && ch.profile.empty(first) && ch.header != nil) {
		first++
	}
	if first == ch.width {
		return noColumn, nil
	}
	name := ch.name(first)
	if ch.header != nil && name == "" && first+1 < ch.width && ch.profile.numeric(first) && ch.profile.texts[first+1] > ch.profile.numbers[first+1] {
		ch.take(first) // row numbers, before the labels
		ch.take(first + 1)
		return first + 1, nil
	}
	labels := ch.profile.texts[first] > ch.profile.numbers[first]
	if ch.header != nil {
		labels = labels || name == "" || ch.isIndex(first) || namesEnd(name) || isCorner(name) && !hasWord(ch.name(first+1), wordsOf(name)[0]) ||
			!isNumber(name) && isNumber(ch.name(first+1)) || keyOf(name) == keyOf(p.Spec.ID)
	}
	if labels {
		ch.take(first)
		return first, nil
	}
	if looksLikeIDs(ch.column(first)) {
		p.warn(ch.errorAt(-1, first, "taken as costs, but it looks like ids: if it is, call it id in a header, or pass --ignore %d", first+1))
	}
	if later := slices.DeleteFunc(ch.free(namesEnd), ch.profile.numeric); len(later) > 0 && !ch.profile.empty(later[0]) {
		ch.take(later[0])
		return later[0], nil
	}
	return noColumn, nil
}

// looksLikeIDs reports whether cells are distinct whole numbers that ascend, have leading zeros or, like
// postcodes and account numbers, are long and all of one length.
func looksLikeIDs(cells []string) bool {
	numbers := wholeNumbers(cells)
	if _, again := firstRepeat(cells); len(numbers) < 3 || again >= 0 {
		return false
	}
	return slices.IsSorted(numbers) && (len(numbers) > 4 || numbers[len(numbers)-1]-numbers[0] < len(numbers)) ||
		slices.ContainsFunc(cells, func(cell string) bool { return len(cell) > 1 && cell[0] == '0' }) ||
		len(cells) > 4 && len(cells[0]) >= 4 && !slices.ContainsFunc(cells, func(cell string) bool { return len(cell) != len(cells[0]) })
}

// costColumns returns the columns that are left for costs.
func (p *Problem) costColumns(ch *chooser) ([]int, error) {
	var columns, skipped []int
	for c := range ch.width {
		switch name := ch.name(c); {
		case ch.taken[c], ch.header != nil && name == "" && ch.profile.empty(c) && !slices.ContainsFunc(ch.column(c), func(cell string) bool { return cell != "" }):
		case isTotal(name):
			return nil, ch.errorAt(-1, c, "this looks like a column of totals: remove it, or pass --ignore %s", ch.flagName(c))
		case hasKey(name, "capacity", "supply"):
			p.warn(ch.errorAt(-1, c, "capacities are ignored: an open site serves any amount"))
		case ch.profile.numbers[c] == 0 && hasWord(name, nameKeys...) && ch.profile.texts[c] > 0, hasKey(name, latitudeKeys...), hasKey(name, longitudeKeys...):
			skipped = append(skipped, c)
		case ch.profile.numbers[c] == 0 && ch.profile.texts[c] > 0:
			return nil, ch.errorAt(-1, c, "the column holds text, not costs: pass --ignore %s to leave it out", ch.flagName(c))
		case ch.header != nil && name == "":
			return nil, ch.errorAt(-1, c, "the column has no id in the header: fill it in, or pass --ignore %d", c+1)
		default:
			if hasKey(name, weightWords...) || hasKey(name, openCostWords...) {
				p.warn(ch.errorAt(-1, c, "taken as a column of costs; if it is not, name it with --weight, --open-cost-column or --ignore"))
			}
			columns = append(columns, c)
		}
	}
	if len(skipped) > 0 {
		p.notef("%s: not taken as costs: %s", ch.file, ch.labels(skipped))
	}
	if len(columns) == 0 {
		return nil, errorIn(ch.file, "no column holds costs; the columns are %s", listOf(ch.width, ch.label))
	}
	return columns, nil
}

// takeAmountRows removes the rows at either end that give each column an opening cost, weight or capacity.
func (p *Problem) takeAmountRows(t *table, label int, columns []int, across *axis) error {
	const reach = 3
	for r := len(t.rows) - 1; r >= 0 && label != noColumn && len(t.rows) > 1; r-- {
		if r >= reach && r < len(t.rows)-reach {
			continue
		}
		var amounts *[]float64
		switch name := t.cell(r, label); {
		case hasKey(name, openCostKeys...) || hasKey(name, "fixedcosts", "rent"):
			amounts = &across.openCosts
		case hasKey(name, weightKeys...):
			amounts = &across.weights
		case hasKey(name, "capacity", "supply"):
			p.warn(t.errorAt(r, noColumn, "capacities are ignored: an open site serves any amount"))
		default:
			continue
		}
		if amounts != nil {
			if *amounts != nil {
				return t.errorAt(r, noColumn, "a later row gives the same kind of amount: %s", p.skipAdvice(t, r))
			}
			one := *t
			one.rows = t.rows[r : r+1]
			values, numbers := block(&one, columns, false)
			if err := p.readNumbers(&one, numbers); err != nil {
				return err
			}
			if k := slices.IndexFunc(values, func(x float64) bool { return !(x >= 0 && x <= maxMagnitude) }); k >= 0 {
				return t.errorAt(r, columns[k], "%s is %s, but must be from 0 to %g", quote(t.cell(r, label)), quote(t.cell(r, columns[k])), maxMagnitude)
			}
			*amounts = values
			p.notef("%s: row %d is taken as each column's %s", t.file, t.rows[r].number, quote(t.cell(r, label)))
		}
		t.rows = slices.Delete(t.rows, r, r+1)
	}
	return nil
}

// readGrid reads the costs, and the amounts that each row has.
func (p *Problem) readGrid(t *table, columns []int, weight, openCost int, down *axis) ([]float64, error) {
	if size := len(t.rows) * len(columns); size > maxPairs || size > max(1<<20, 4*len(t.text)) {
		return nil, errorIn(t.file, "%d rows of %d costs are mostly cut short, or more than the limit of %d: list the pairs in a long table", len(t.rows), len(columns), maxPairs)
	}
	grid, numbers := block(t, columns, false)
	down.weights, down.openCosts = optionalColumn(t, weight, &numbers), optionalColumn(t, openCost, &numbers)
	if err := p.readNumbers(t, numbers); err != nil {
		return nil, err
	}
	for r := range t.rows {
		if !t.typed && math.IsNaN(grid[(r+1)*len(columns)-1]) && len(splitCells(nil, t.line(r), t.separator)) <= columns[len(columns)-1] {
			p.warn(t.errorAt(r, noColumn, "the row is shorter than the table, and the pairs that it lacks are absent"))
			break
		}
	}
	p.fillEmptyWeights(t, down.weights)
	return grid, cmp.Or(checkCosts(t, columns, grid), p.checkAmounts(t, weight, down.weights, "weight"), p.checkAmounts(t, openCost, down.openCosts, "opening cost"))
}

func (p *Problem) readLabels(t *table, label int, columns []int, down, across *axis) error {
	if t.header != nil {
		for _, c := range columns {
			across.labels = append(across.labels, t.name(c))
		}
		across.where = "the header"
		across.makeDistinct(t.file)
	}
	if label == noColumn {
		return nil
	}
	down.labels, down.where = t.column(label), "column "+t.label(label)
	if r := slices.Index(down.labels, ""); r >= 0 {
		return t.errorAt(r, label, "the id is empty: fill it in, or %s", p.skipAdvice(t, r))
	}
	down.makeDistinct(t.file)
	if t.header == nil && len(p.aimedAt(t.role, p.Spec.HeaderRow)) == 0 {
		p.warn(t.errorAt(0, noColumn, "taken as costs; if it holds the ids of the columns, pass --header-row %s%d", p.prefix(t.role), t.rows[0].number))
	}
	return nil
}

// makeDistinct numbers the labels that come again, as the names of towns do.
func (a *axis) makeDistinct(file string) {
	_, again := firstRepeat(a.labels)
	if again < 0 {
		return
	}
	used, times := map[string]bool{}, map[string]int{}
	for _, label := range a.labels {
		used[label] = true
	}
	var renamed []string
	for k, label := range a.labels {
		if times[label]++; times[label] == 1 {
			continue
		}
		for ; used[a.labels[k]]; times[label]++ {
			a.labels[k] = label + " (" + strconv.Itoa(times[label]) + ")"
		}
		times[label]--
		used[a.labels[k]], renamed = true, append(renamed, a.labels[k])
	}
	a.renamed = errorAt(file, a.rowOf(again), "ids are repeated in %s, and each repeat is a place of its own: %s", a.where, listOf(len(renamed), func(k int) string { return quote(renamed[k]) }))
}

// orientGrid decides whether the rows are the clients: by the flag, by the other files, by where weights
// and opening costs stand, or by the text in the corner.
func (p *Problem) orientGrid(c *costTable, down, across axis, corner string, clients, sites *source) {
	square := down.labels != nil && slices.Equal(down.labels, across.labels)
	order := map[string]int{"wide": 1, "transposed": -1}[p.Spec.CostLayout]
	if order == 0 && !square {
		order = byFiles(&down, &across, clients, sites)
	}
	switch {
	case order != 0:
	case down.weights != nil || across.openCosts != nil || square:
		order = 1
	case across.weights != nil || down.openCosts != nil:
		order = -1
	default:
		rows, _, _ := strings.Cut(strings.ReplaceAll(corner, `\`, "/"), "/")
		if order = leaning(rows); order == -1 {
			order = 0
		}
	}
	if order == 0 && (down.n < across.n || down.labels != nil && across.labels != nil && leaning(down.labels[0]) < leaning(across.labels[0])) {
		p.warn(errorIn(c.file, "the %s are taken as clients and the %s as sites: pass --cost-layout transposed if the rows are the sites, or wide if they are not", count(down.n, "row"), count(across.n, "column")))
	}
	c.clients, c.sites, c.layout = down, across, "a row for each client and a column for each site"
	if c.transposed = order < 0; c.transposed {
		c.clients, c.sites, c.layout = across, down, "a row for each site and a column for each client"
	}
}

// matrixCosts reads an array of costs, in which NaN and +Inf are absent pairs.
func (p *Problem) matrixCosts(s, clients, sites *source) (*costTable, error) {
	m := s.matrix
	if p.Spec.CostLayout == "long" || len(p.Spec.CostColumns) > 0 {
		return p.longCosts(matrixTable(s, costsRole), clients, sites)
	}
	if m.Len()*m.Dim > maxPairs {
		return nil, errorIn(s.file, "has %d by %d costs, and the limit is %d", m.Len(), m.Dim, maxPairs)
	}
	c := &costTable{file: s.file, grid: m.Float64}
	if c.grid == nil {
		c.grid = make([]float64, 0, m.Len()*m.Dim)
		for r := range m.Len() {
			c.grid = m.AppendRow(c.grid, r)
		}
	}
	if at := slices.IndexFunc(c.grid, func(x float64) bool { return x < 0 || x > maxMagnitude && !math.IsInf(x, 1) }); at >= 0 {
		return nil, matrixFault(s.file, m)(at/m.Dim, at%m.Dim, "%s", fmt.Sprintf("a cost must be from 0 to %g, or inf for a pair that cannot be used", maxMagnitude))
	}
	p.orientGrid(c, axis{n: m.Len(), where: "the rows"}, axis{n: m.Dim, where: "the columns"}, "", clients, sites)
	return c, nil
}

// holdsCosts reports whether a table that was given as the clients is plainly a cost table: one of pairs,
// or a square one with the same labels both ways.
func (p *Problem) holdsCosts(t *table) bool {
	s := &p.Spec
	if t == nil || t.header == nil || t.vectors != nil || t.position.columns != nil || s.Metric != "" || len(s.Coords) > 0 {
		return false
	}
	if t.width == len(t.rows)+1 && t.width > 2 && slices.Equal(t.header[1:], t.column(0)) {
		// Labels that count from 0 both ways may be a data frame of points, unless the diagonal starts with 0.
		if t.name(1) != "0" || t.cell(0, 1) == "0" || t.cell(0, 1) == "0.0" {
			return true
		}
	}
	ch := p.newChooser(t)
	if found, err := ch.usualCoords("coords"); err != nil || found.columns != nil {
		return false
	}
	ends, costs, named := p.longColumns(ch)
	ends = slices.DeleteFunc(ends, func(c int) bool { return !namesEnd(t.name(c)) })
	if !named || len(ends) < 2 || len(costs) == 0 {
		return false
	}
	_, repeated := firstRepeat(t.column(ends[0]))
	return repeated >= 0
}

// doubtPoints warns of points, taken for being numbers, that look like a table of costs.
func (p *Problem) doubtPoints(s *source, clients *side) {
	points := clients.places.Position
	likely := points.Dim > 2 && points.Len() == points.Dim
	var row []float64
	for r := 0; likely && r < points.Dim; r++ {
		row = points.AppendRow(row[:0], r)
		likely = row[r] == 0 && slices.Min(row) >= 0
	}
	if t := s.table; t != nil && len(clients.coordNames) > 0 {
		likely = likely || leaning(clients.coordNames[0]) != 0 || leaning(t.name(0)) != 0 && !slices.ContainsFunc(clients.coordNames, hasDigit) || t.name(0) != "" && strings.ContainsAny(t.name(0), `/\`) && isCorner(t.name(0))
	}
	if likely {
		p.warn(errorIn(s.file, "each row is taken as a point with %s; if these are costs or distances, pass the file with --costs", count(points.Dim, "coordinate")))
	}
}

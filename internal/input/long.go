package input

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// longColumns returns the columns of a table that can name the two ends of a pair, and those that can
// be its cost: the ones that are called so, if there are any.
func (p *Problem) longColumns(ch *chooser) (ends, costs []int, named bool) {
	var others []int
	for c := range ch.width {
		name := ch.name(c)
		switch {
		case ch.taken[c] || ch.profile.empty(c):
		case !ch.profile.numeric(c):
			ends = append(ends, c)
		case hasKey(name, weightKeys...) || hasKey(name, openCostKeys...) || ch.isIndex(c):
		case hasWord(name, costWords...):
			costs = append(costs, c)
		case namesEnd(name):
			ends = append(ends, c)
		default:
			others = append(others, c)
		}
	}
	if len(costs) > 0 {
		return ends, costs, true
	}
	return ends, others, false
}

// namesEnd reports whether a name is one such as "depot_id" or "from", and not one site's, as "depot 1" is.
func namesEnd(name string) bool {
	words := wordsOf(name)
	known := slices.Concat(clientWords, siteWords, originWords, targetWords, indexWords, nameKeys)
	return len(words) > 0 && !hasDigit(name) && !slices.ContainsFunc(words, func(word string) bool { return !slices.Contains(known, word) })
}

// isLong tells a table with a row for each pair from one with a row for each client or site.
func (p *Problem) isLong(t *table) (bool, error) {
	if s := &p.Spec; len(s.CostColumns) > 0 || s.CostLayout != "" {
		return s.CostLayout == "" || s.CostLayout == "long", nil
	}
	const mostColumns = 64
	if t.width < 3 || t.width > mostColumns {
		return false, nil
	}
	ch := p.newChooser(t)
	ends, costs, named := p.longColumns(ch)
	if len(ends) >= 2 && len(costs) > 0 {
		_, repeated := firstRepeat(t.column(ends[0]))
		if len(costs) == 1 && (named || !hasKey(t.name(ends[1]), nameKeys...)) || repeated >= 0 {
			return true, nil
		}
	}
	// Ids that are numbers look like costs, but for the way in which they repeat.
	first, second := t.column(0), t.column(1)
	if len(t.rows) < 4 || ch.profile.numeric(0) && wholeNumbers(first) == nil || ch.profile.numeric(1) && wholeNumbers(second) == nil {
		return false, nil
	}
	a, ofA := t.intern(0)
	b, ofB := t.intern(1)
	pairs := make([]int64, len(t.rows))
	for r := range pairs {
		pairs[r] = int64(ofA[r])<<32 | int64(ofB[r])
	}
	slices.Sort(pairs)
	if 4*max(a.n, b.n) > 3*len(t.rows) || len(slices.Compact(pairs)) < len(t.rows) || t.width > 3 && t.header == nil {
		return false, nil
	}
	if t.width == 3 && (t.header != nil || !ch.profile.numeric(0)) {
		return true, nil
	}
	return false, errorIn(t.file, "its rows can be pairs (client, site, cost) or clients with a cost for each site: pass --cost-layout long or --cost-layout wide")
}

// intern returns the distinct cells of a column in order of appearance, and the number of each row's.
func (t *table) intern(c int) (*axis, []int32) {
	a := &axis{where: "column " + t.label(c)}
	cells, numbers := t.column(c), make([]int32, len(t.rows))
	index := map[string]int32{}
	for r, cell := range cells {
		if r > 0 && cell == cells[r-1] {
			numbers[r] = numbers[r-1]
			continue
		}
		number, known := index[cell]
		if !known {
			number = int32(len(a.labels))
			index[cell], a.labels = number, append(a.labels, cell)
		}
		numbers[r] = number
	}
	a.n = len(a.labels)
	a.rowOf = func(label int) int { return int(t.rows[slices.Index(numbers, int32(label))].number) }
	return a, numbers
}

// pairColumns returns the columns of the two ends and of the cost.
func (p *Problem) pairColumns(ch *chooser) ([]int, error) {
	if len(p.Spec.CostColumns) > 0 {
		columns, err := ch.findAll("cost-columns", p.Spec.CostColumns)
		if err == nil && (len(columns) != 3 || columns[0] == columns[1] || columns[1] == columns[2] || columns[0] == columns[2]) {
			err = errorIn(ch.file, "--cost-columns takes three different columns: client, site, cost")
		}
		return columns, err
	}
	ends, costs, _ := p.longColumns(ch)
	if len(ends) > 2 {
		ends = slices.DeleteFunc(ends, func(c int) bool { return !namesEnd(ch.name(c)) || hasKey(ch.name(c), indexWords...) })
	}
	if len(ends) > 2 {
		ends = slices.DeleteFunc(ends, func(c int) bool { return hasWord(ch.name(c), nameKeys...) })
	}
	switch {
	case len(ends) == 2 && len(costs) == 1:
		return append(ends, costs[0]), nil
	case len(ends) == 2 && len(costs) > 1:
		return nil, errorIn(ch.file, "columns %s could each be the cost: name the client, the site and the cost, as in --cost-columns %s,%s,%s",
			ch.labels(costs), ch.flagName(ends[0]), ch.flagName(ends[1]), ch.flagName(costs[0]))
	case ch.width == 3 && ch.profile.numeric(2) && (len(costs) != 1 || costs[0] == 2):
		return []int{0, 1, 2}, nil
	}
	return nil, errorIn(ch.file, "name the columns of the client, the site and the cost with --cost-columns CLIENT,SITE,COST; the columns are %s", listOf(ch.width, ch.label))
}

// longCosts reads a table with a row for each pair. It may repeat a client's weight, or a site's opening
// cost, in each of its rows.
func (p *Problem) longCosts(t *table, clients, sites *source) (*costTable, error) {
	ch := p.newChooser(t)
	weight, openCost, err := p.amountColumns(ch, clients, cmp.Or(sites, clients))
	if err != nil {
		return nil, err
	}
	columns, err := p.pairColumns(ch)
	if err != nil {
		return nil, err
	}
	if ch.take(columns...); slices.Contains(columns, weight) && p.Spec.Weight == "" {
		weight = noColumn
	}
	if slices.Contains(columns, openCost) && p.Spec.OpenCostColumn == "" {
		openCost = noColumn
	}
	if err := p.checkTotals(t, columns[2:]); err != nil {
		return nil, err
	}
	values, numbers := block(t, columns[2:], false)
	weights, openCosts := optionalColumn(t, weight, &numbers), optionalColumn(t, openCost, &numbers)
	if err := p.readNumbers(t, numbers); err != nil {
		return nil, err
	}
	p.fillEmptyWeights(t, weights)
	if err := cmp.Or(checkCosts(t, columns[2:], values), p.checkAmounts(t, weight, weights, "weight"), p.checkAmounts(t, openCost, openCosts, "opening cost")); err != nil {
		return nil, err
	}
	var ends [2]pairEnd
	for k := range ends {
		ends[k].column = columns[k]
		ends[k].axis, ends[k].of = t.intern(columns[k])
		if empty := slices.Index(ends[k].labels, ""); empty >= 0 {
			r := slices.Index(ends[k].of, int32(empty))
			return nil, t.errorAt(r, columns[k], "the id is empty: fill it in, or %s", p.skipAdvice(t, r))
		}
	}
	if len(p.Spec.CostColumns) == 0 {
		if err := p.orientEnds(t, &ends, columns[2], weights, clients, sites); err != nil {
			return nil, err
		}
	}
	client, site := ends[0], ends[1]
	c := &costTable{file: t.file, clients: *client.axis, sites: *site.axis, pairs: pairList{client: client.of, site: site.of, values: values}}
	c.layout = fmt.Sprintf("a row for each pair, with the client in %s, the site in %s and the cost in %s", t.label(client.column), t.label(site.column), t.label(columns[2]))
	c.pairs.conflict = func(first, again int) error {
		return t.errorAt(again, columns[2], "client %s and site %s have the cost %s here, but %s in row %d: keep one, or %s", quote(t.cell(again, client.column)),
			quote(t.cell(again, site.column)), quote(t.cell(again, columns[2])), quote(t.cell(first, columns[2])), t.rows[first].number, p.skipAdvice(t, again))
	}
	if c.clients.weights, err = client.perLabel(t, weight, weights, "client"); err != nil {
		return nil, err
	}
	if c.sites.openCosts, err = site.perLabel(t, openCost, openCosts, "site"); err != nil {
		return nil, err
	}
	c.layout += describeAmounts(t, weight, openCost)
	p.doubtUnused(ch, sideColumns{weight: weight, openCost: openCost}, sideQuery{weights: clients == nil, openCosts: sites == nil})
	return c, nil
}

// amountColumns takes a cost table's columns of weights and opening costs. A flag is about the file of
// the clients or of the sites, if that has such a column.
func (p *Problem) amountColumns(ch *chooser, clients, sites *source) (weight, openCost int, err error) {
	choose := func(flag, value, what string, keys []string, file *source) (int, error) {
		switch {
		case value == "":
			return ch.usual(flag, what, keys)
		case file != nil && (ch.matching(value) == nil || file.table != nil && file.table.matching(value) != nil):
			ch.take(ch.withKey(keys...)...)
			return noColumn, nil
		}
		return ch.named(flag, value)
	}
	if weight, err = choose("weight", p.Spec.Weight, "weight", weightKeys, clients); err != nil {
		return 0, 0, err
	}
	openCost, err = choose("open-cost-column", p.Spec.OpenCostColumn, "opening cost", openCostKeys, sites)
	return weight, openCost, err
}

func describeAmounts(t *table, weight, openCost int) (text string) {
	if weight != noColumn {
		text += ", weights from " + t.label(weight)
	}
	if openCost != noColumn {
		text += ", opening costs from " + t.label(openCost)
	}
	return text
}

// pairEnd is a column of a long table that names clients or sites.
type pairEnd struct {
	*axis
	column int
	of     []int32 // the label of each row
}

// perLabel returns the one value that a column has for each label.
func (e pairEnd) perLabel(t *table, c int, values []float64, noun string) ([]float64, error) {
	if values == nil {
		return nil, nil
	}
	own, r := e.collect(values)
	if r >= 0 {
		label := int(e.of[r])
		return nil, t.errorAt(r, c, "%s %s has %s here, but %s in row %d: make them agree, or leave the column out with --ignore %s",
			noun, quote(e.labels[label]), formatNumber(values[r]), formatNumber(own[label]), e.rowOf(label), t.flagName(c))
	}
	return own, nil
}

// collect returns each label's value, and the first row that gives a label a second one, or -1.
func (e pairEnd) collect(values []float64) (own []float64, clash int) {
	own = slices.Repeat([]float64{math.NaN()}, e.n)
	for r, label := range e.of {
		if !math.IsNaN(own[label]) && own[label] != values[r] {
			return own, r
		}
		own[label] = values[r]
	}
	return own, -1
}

// orientEnds puts the clients first: by the other files, by the columns' names, or by what the weights follow.
func (p *Problem) orientEnds(t *table, ends *[2]pairEnd, cost int, weights []float64, clients, sites *source) error {
	a, b := ends[0], ends[1]
	order := cmp.Compare(leaning(t.name(a.column)), leaning(t.name(b.column)))
	if files := byFiles(a.axis, b.axis, clients, sites); files != 0 && (order == 0 || wholeNumbers(a.labels) == nil) {
		order = files
	}
	if order == 0 && weights != nil {
		if _, clash := a.collect(weights); clash < 0 {
			order++
		}
		if _, clash := b.collect(weights); clash < 0 {
			order--
		}
	}
	if order == 0 && hasWord(t.name(a.column), targetWords...) && hasWord(t.name(b.column), originWords...) && a.n == b.n {
		a, b = b, a
	}
	columns := func(client, site pairEnd) string {
		return "--cost-columns " + t.flagName(client.column) + "," + t.flagName(site.column) + "," + t.flagName(cost)
	}
	switch {
	case order < 0:
		a, b = b, a
	case order > 0:
	case a.n+1 < b.n:
		return errorIn(t.file, "nothing says which are the clients: pass %s for the %d in %s, or %s for the %d in %s", columns(b, a), b.n, b.where, columns(a, b), a.n, a.where)
	default:
		p.warn(errorIn(t.file, "%s is taken as the clients and %s as the sites; if it is the other way round, pass %s", a.where, b.where, columns(b, a)))
	}
	ends[0], ends[1] = a, b
	return nil
}

// checkCosts refuses a cost that is negative or too large. The values are those of the columns, row by row.
func checkCosts(t *table, columns []int, values []float64) error {
	at := slices.IndexFunc(values, func(x float64) bool { return x < 0 || x > maxMagnitude })
	if at < 0 {
		return nil
	}
	r, c := at/len(columns), columns[at%len(columns)]
	return t.errorAt(r, c, "the cost is %s, but must be from 0 to %g: leave the cell empty if the pair cannot be used", quote(t.cell(r, c)), maxMagnitude)
}

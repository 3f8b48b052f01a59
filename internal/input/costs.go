package input

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// axis is one direction of a cost table.
type axis struct {
	n      int
	labels []string // distinct; nil if the table has none
	where  string   // in the file, for messages
	rowOf  func(label int) int

	weights, openCosts []float64 // nil if the table does not give them
	renamed            error     // says that labels were repeated, and have been made distinct
}

// costTable is a cost table in its own numbering, before it is matched with the clients and sites.
type costTable struct {
	file           string
	clients, sites axis
	layout         string // for a note

	grid       []float64 // all cells row by row, NaN or +Inf for an absent pair; nil for a long table
	transposed bool      // the rows of the grid are the sites
	pairs      pairList
}

// useCosts makes an instance whose costs are given. The files of clients and of sites may be nil.
func (p *Problem) useCosts(clientsFile, sitesFile, costsFile *source) error {
	c, err := p.readCosts(costsFile, clientsFile, sitesFile)
	if err != nil {
		return err
	}
	s := &p.Spec
	clients, clientOf, err := p.matchSide(c, &c.clients, clientsFile, clientsRole, sideQuery{
		weights:   s.Weight == "" || c.clients.weights == nil,
		openCosts: sitesFile == nil && (s.OpenCostColumn == "" || c.sites.openCosts == nil),
	})
	if err != nil {
		return err
	}
	sites, siteOf := sitesAmong(clients, &c.sites, sitesFile != nil)
	if sites == nil {
		if sites, siteOf, err = p.matchSide(c, &c.sites, sitesFile, sitesRole, sideQuery{openCosts: s.OpenCostColumn == "" || c.sites.openCosts == nil}); err != nil {
			return err
		}
		if sitesFile == nil && clientsFile != nil && clients.openCosts != nil {
			return errorIn(clients.file, "has opening costs, but the sites of %s are not among its ids: give them in a file of their own with --sites, or pass --open-cost", c.file)
		}
	}
	if clients.weights, err = p.mergeAmounts(c, "weight", clients, clients.weights, c.clients.weights, clientOf); err != nil {
		return err
	}
	if sites.openCosts, err = p.mergeAmounts(c, "opening cost", sites, sites.openCosts, c.sites.openCosts, siteOf); err != nil {
		return err
	}
	switch {
	case s.Weight != "" && clients.weights == nil:
		return errorIn(c.file, "--weight names %s, which is not a column that gives each client a weight", quote(s.Weight))
	case s.OpenCostColumn != "" && sites.openCosts == nil:
		return errorIn(c.file, "--open-cost-column names %s, which is not a column that gives each site a cost", quote(s.OpenCostColumn))
	}
	p.useSides(clients, sites)
	if p.Instance.Table, err = c.arrange(clientOf, siteOf, p.Clients.n, p.Sites.n); err != nil {
		return err
	}
	p.describeCosts(c, clients.weights != nil)
	return nil
}

// readCosts finds a cost table's layout and reads it. The other files help to tell clients from sites.
func (p *Problem) readCosts(s, clients, sites *source) (*costTable, error) {
	if s.matrix != nil {
		return p.matrixCosts(s, clients, sites)
	}
	if s.table.vectors != nil {
		return p.matrixCosts(&source{file: s.file, matrix: s.table.vectors}, clients, sites)
	}
	long, err := p.isLong(s.table)
	if err != nil {
		return nil, err
	}
	if long {
		return p.longCosts(s.table, clients, sites)
	}
	return p.wideCosts(s.table, clients, sites)
}

// matchSide reads the file of the clients or of the sites, and returns the place of each of the table's
// labels in it, -1 for one that is left out. Without a file the labels themselves are the places.
func (p *Problem) matchSide(c *costTable, a *axis, file *source, role role, q sideQuery) (*side, []int32, error) {
	placeOf := identity(a.n)
	if file == nil {
		if a.renamed != nil {
			p.warn(a.renamed)
		}
		places := numbered(a.n, 0)
		places.ids = a.labels
		return &side{file: c.file, places: places}, placeOf, nil
	}
	q.ids, q.displayOnly, q.weighted = a.labels, true, a.weights != nil
	s, err := p.readSide(file, role, q)
	switch {
	case err != nil:
		return nil, nil, err
	case a.labels == nil && a.n != s.places.n:
		return nil, nil, errorIn(c.file, "has costs for %d %s in %s, without ids, but %s has %d", a.n, role, a.where, s.file, s.places.n)
	case a.labels == nil:
		p.notef("%s: the %s have no ids, and are taken in the order of %s", c.file, role, s.file)
		return s, placeOf, nil
	case a.renamed != nil:
		return nil, nil, usagef("%v; so they cannot be matched with %s: make them distinct", a.renamed, s.file)
	}
	var unmatched []int
	for k, label := range a.labels {
		i, ok := s.places.Index(label)
		if placeOf[k] = int32(i); !ok {
			placeOf[k], unmatched = -1, append(unmatched, k)
		}
	}
	if len(unmatched) == 0 {
		return s, placeOf, nil
	}
	first := a.labels[unmatched[0]]
	if !p.Spec.SkipUnmatched || len(unmatched) == a.n {
		advice := "choose the column of ids with " + idFlagOf(role)
		if len(unmatched) < a.n {
			advice = "correct the ids, or leave those costs out with --skip-unmatched"
		}
		return nil, nil, errorAt(c.file, a.rowOf(unmatched[0]), "%s in %s is not an id of the %s in %s (%s), and %d of %d are unknown there: %s",
			quote(first), a.where, role, s.file, strings.TrimSuffix(s.places.hint(first), "."), len(unmatched), a.n, advice)
	}
	p.notef("%s: skipped as asked, for %s that are not in %s: %s", c.file, role, s.file, listOf(len(unmatched), func(k int) string { return quote(a.labels[unmatched[k]]) }))
	return s, placeOf, nil
}

func idFlagOf(role role) string {
	if role == sitesRole {
		return "--site-id"
	}
	return "--id"
}

func identity(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

// sitesAmong returns the sites as some or all of the clients, or nil if they are other places. Sites 1 to
// 5 need not be clients 1 to 5, so numbers count only if they cover all clients or these have opening costs.
func sitesAmong(clients *side, a *axis, haveFile bool) (*side, []int32) {
	all := clients.places
	if haveFile || a.labels == nil && (a.n != all.n || clients.openCosts == nil) {
		return nil, nil
	}
	placeOf := identity(a.n)
	for k, label := range a.labels {
		i, ok := all.Index(label)
		if !ok {
			return nil, nil
		}
		placeOf[k] = int32(i)
	}
	if a.n == all.n {
		return &side{file: clients.file, places: all, openCosts: clients.openCosts}, placeOf
	}
	if clients.openCosts == nil && wholeNumbers(a.labels) != nil {
		return nil, nil
	}
	s := &side{file: clients.file, places: all.subset(placeOf)}
	if clients.openCosts != nil {
		for _, i := range placeOf {
			s.openCosts = append(s.openCosts, clients.openCosts[i])
		}
	}
	return s, identity(a.n)
}

// mergeAmounts returns the weights or opening costs that a side's own file gives, or else the table's.
func (p *Problem) mergeAmounts(c *costTable, what string, s *side, own, inTable []float64, placeOf []int32) ([]float64, error) {
	if inTable == nil {
		return own, nil
	}
	amounts := slices.Repeat([]float64{math.NaN()}, s.places.n)
	for k, i := range placeOf {
		if i >= 0 {
			amounts[i] = inTable[k]
		}
	}
	for i, x := range amounts {
		switch {
		case own == nil && math.IsNaN(x):
			return nil, errorIn(c.file, "gives no %s for %s of %s: add a column for it to that file", what, quote(s.places.ID(i)), s.file)
		case own != nil && !math.IsNaN(x) && x != own[i]:
			p.warn(errorIn(c.file, "the %s of %s is %s here, but %s in %s, which counts", what, quote(s.places.ID(i)), formatNumber(x), formatNumber(own[i]), s.file))
			return own, nil
		}
	}
	if own != nil {
		return own, nil
	}
	return amounts, nil
}

// describeCosts notes the layout, and warns of gaps that are seldom meant.
func (p *Problem) describeCosts(c *costTable, weighted bool) {
	t, n, m := p.Instance.Table, p.Clients.n, p.Sites.n
	p.notef("costs: %s, %s", c.layout, map[bool]string{true: "each multiplied by its client's weight", false: "each client of weight 1"}[weighted])
	if t.Start == nil {
		return
	}
	p.notef("costs: %d of %d pairs are given; the others cannot be used", len(t.Values), n*m)
	served := make([]bool, m)
	for _, i := range t.Site {
		served[i] = true
	}
	for _, gap := range []struct {
		places *Places
		noun   string
		lacks  func(int) bool
	}{
		{p.Clients, "client", func(j int) bool { return t.Start[j] == t.Start[j+1] }},
		{p.Sites, "site", func(i int) bool { return !served[i] }},
	} {
		lacking := slices.DeleteFunc(identity(gap.places.n), func(i int32) bool { return !gap.lacks(int(i)) })
		if len(lacking) > 0 {
			p.warn(errorIn(c.file, "has no cost at all for %s: %s", count(len(lacking), gap.noun), listOf(len(lacking), func(k int) string { return quote(gap.places.ID(int(lacking[k]))) })))
		}
	}
	p.doubtSharedPlaces(c)
}

// doubtSharedPlaces warns of a table between places that leaves out its diagonal or one of its halves.
func (p *Problem) doubtSharedPlaces(c *costTable) {
	t := p.Instance.Table
	if p.Sites != p.Clients && (p.Sites.ids == nil || wholeNumbers(p.Sites.ids) != nil) {
		return
	}
	clientOf, siteOf := make([]int, p.Sites.n), map[int]int{}
	for i := range clientOf {
		j, shared := p.Clients.Index(p.Sites.ID(i))
		if clientOf[i] = -1; shared {
			clientOf[i], siteOf[j] = j, i
		}
	}
	if i := slices.IndexFunc(clientOf, func(j int) bool { return j >= 0 && math.IsInf(t.At(j, siteOf[j]), 1) }); i >= 0 {
		p.warn(errorIn(c.file, "has no cost from %s to itself, so that site cannot serve its own client: add a cost of 0 if it can", quote(p.Sites.ID(i))))
	}
	var oneWay int
	for j, own := range siteOf {
		for _, i := range t.Site[t.Start[j]:t.Start[j+1]] {
			if int(i) == own || clientOf[i] < 0 {
				continue
			}
			if oneWay++; !math.IsInf(t.At(clientOf[i], own), 1) {
				return
			}
		}
	}
	if oneWay > 0 {
		p.warn(errorIn(c.file, "gives each pair of places in one direction only, and the other is absent: if costs are the same both ways, list both"))
	}
}

// fit returns the share of an axis's labels that a column of a file holds, as far as the file is long.
func fit(a *axis, file *source) float64 {
	if file == nil {
		return 0
	}
	rows := file.rows()
	if a.labels == nil {
		if rows == a.n {
			return 1
		}
		return 0
	}
	var most int
	if t := file.table; t != nil {
		labels, profile := labelled(a.labels), t.profile(0)
		for c := 0; c < t.width && most < min(a.n, rows); c++ {
			if t.mayHoldIDs(profile, c) {
				most = max(most, t.matches(c, labels))
			}
		}
	}
	return float64(most) / float64(max(a.n, rows))
}

// byFiles compares two axes with the files: it is positive if the first fits the clients and the second
// the sites, negative if it is the other way round, and 0 if the files do not tell.
func byFiles(first, second *axis, clients, sites *source) int {
	const enough = 0.5 // a few ids match by chance
	straight := fit(first, clients) + fit(second, sites)
	crossed := fit(second, clients) + fit(first, sites)
	if max(straight, crossed) < enough {
		return 0
	}
	return cmp.Compare(straight, crossed)
}

// leaning is positive for a name that suggests clients, and negative for one that suggests sites. Stores
// are sites to their customers, but clients to a warehouse.
func leaning(name string) int {
	var sum int
	if hasWord(name, clientWords...) {
		sum += 2
	}
	if hasWord(name, siteWords...) {
		sum -= 2
	}
	if hasWord(name, "store") {
		sum++
	}
	return sum
}

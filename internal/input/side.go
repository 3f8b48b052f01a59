package input

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/uflkit/uflkit/pkg/api"
)

// side is what a file says of the clients or of the sites. Its slices are nil for what it does not say.
type side struct {
	file               string
	places             *Places
	weights, openCosts []float64
	coordNames         []string // of coordinates that were taken for being numbers
}

// sideQuery says what is wanted of a file.
type sideQuery struct {
	weights, openCosts bool
	like               *side    // the clients, whose coordinates the sites must share
	ids                []string // those that a cost table uses
	displayOnly        bool     // a cost table gives the distances, so coordinates are only for drawing
	weighted           bool     // the cost table has weights, so this file need not
}

// sideColumns says where a table has what is wanted.
type sideColumns struct {
	id, weight, openCost int
	coords
}

// readSide reads clients or sites.
func (p *Problem) readSide(s *source, role role, q sideQuery) (*side, error) {
	spec := &p.Spec
	namesColumns := len(spec.Coords)+len(spec.Ignore)+len(spec.SiteCoords) > 0 ||
		role == clientsRole && spec.ID+spec.Weight != "" || role == sitesRole && spec.SiteID != "" || q.openCosts && spec.OpenCostColumn != ""
	switch {
	case s.table != nil:
		return p.tableSide(s.table, q)
	case namesColumns:
		return p.tableSide(matrixTable(s, role), q)
	}
	places := numbered(s.matrix.Len(), 0)
	places.Position, places.Geographic = s.matrix, spec.Metric == api.Haversine
	p.notef("%s: %d %s numbered from 0, with %s", s.file, places.n, role, describeMatrix(s.matrix))
	return &side{file: s.file, places: places}, checkPoints(s.matrix, places.Geographic, spec.Metric, matrixFault(s.file, s.matrix))
}

func (p *Problem) tableSide(t *table, q sideQuery) (*side, error) {
	ch := p.newChooser(t)
	found, err := p.chooseColumns(ch, q)
	if err != nil {
		return nil, err
	}
	s := &side{file: t.file, places: numbered(len(t.rows), 0)}
	if err := p.readValues(t, s, found, q.displayOnly); err != nil {
		return nil, err
	}
	if found.id != noColumn {
		if s.places.ids, err = p.readIDs(t, found.id); err != nil {
			return nil, err
		}
	}
	if found.guessed {
		p.doubtCoords(t, found.columns, s.places.Position)
		for _, c := range found.columns {
			s.coordNames = append(s.coordNames, t.name(c))
		}
	}
	p.doubtUnused(ch, found, q)
	p.describeSide(t, s, found, q)
	s.places.keepColumns(ch, found)
	return s, nil
}

// chooseColumns serves the flags first, so that what is taken unasked cannot get in their way.
func (p *Problem) chooseColumns(ch *chooser, q sideQuery) (found sideColumns, err error) {
	idFlag, id, coordsFlag, coordNames := p.columnFlags(ch.table, q)
	found = sideColumns{weight: noColumn, openCost: noColumn}
	var errs [7]error
	found.id, errs[0] = ch.named(idFlag, id)
	if q.weights {
		found.weight, errs[1] = ch.named("weight", p.Spec.Weight)
	}
	if q.openCosts {
		found.openCost, errs[2] = ch.named("open-cost-column", p.Spec.OpenCostColumn)
	}
	found.coords, errs[3] = ch.namedCoords(coordsFlag, coordNames)
	if found.id == noColumn {
		found.id, errs[4] = ch.usualID(idFlag, q.ids)
	}
	if q.weights && found.weight == noColumn {
		found.weight, errs[5] = ch.usual("weight", "weight", weightKeys)
	}
	if q.openCosts && found.openCost == noColumn && p.Spec.OpenCost == nil {
		found.openCost, errs[6] = ch.usual("open-cost-column", "opening cost", openCostKeys)
	}
	for _, err := range errs {
		if err != nil {
			return found, err
		}
	}
	ch.take(ch.withKey(slices.Concat(idKeys, weightKeys, openCostKeys)...)...)
	if found.columns == nil && ch.vectors == nil {
		if found.coords, err = ch.usualCoords(coordsFlag); q.displayOnly {
			return found, nil // a cost table needs no coordinates
		}
		if err == nil && found.columns == nil {
			found.coords, err = p.otherCoords(ch, coordsFlag)
		}
	}
	if p.Spec.Metric == api.Haversine {
		found.onSphere(ch.table)
	}
	return found, err
}

// columnFlags returns the flags that name a table's id and coordinates, and their values. The sites
// follow the clients where they have columns of the same names.
func (p *Problem) columnFlags(t *table, q sideQuery) (idFlag, id, coordsFlag string, coords []string) {
	s := &p.Spec
	if t.role != sitesRole {
		return "id", s.ID, "coords", s.Coords
	}
	if id = s.SiteID; id == "" && s.ID != "" && t.matching(s.ID) != nil {
		id = s.ID
	}
	if coords = s.SiteCoords; len(coords) == 0 {
		if coords = s.Coords; len(coords) == 0 && q.like != nil && !slices.Contains(q.like.coordNames, "") && t.header != nil {
			coords = q.like.coordNames
		}
		if _, err := t.findAll("coords", coords); err != nil {
			coords = nil
		}
	}
	return "site-id", id, "site-coords", coords
}

// usualID takes the column called id, unless another one holds more of a cost table's ids.
func (ch *chooser) usualID(flag string, wanted []string) (int, error) {
	best, err := ch.usual(flag, "id", idKeys)
	if wanted == nil || err != nil {
		return best, err
	}
	labels := labelled(wanted)
	most := 0
	if best != noColumn {
		most = ch.matches(best, labels)
	}
	for c := 0; c < ch.width && most < len(wanted); c++ {
		if ch.taken[c] || !ch.mayHoldIDs(ch.profile, c) {
			continue
		}
		if n := ch.matches(c, labels); n > most && 2*n > min(len(wanted), len(ch.rows)) {
			best, most = c, n
		}
	}
	if best != noColumn {
		ch.take(best)
	}
	return best, nil
}

// mayHoldIDs is false for amounts and coordinates, which can equal ids that are numbers by chance.
func (t *table) mayHoldIDs(pr profile, c int) bool {
	name := t.name(c)
	return !hasKey(name, weightKeys...) && (!pr.numeric(c) || c == 0 || hasWord(name, slices.Concat(indexWords, nameKeys, clientWords, siteWords)...))
}

// matches returns how many of the labels a column holds.
func (t *table) matches(c int, labels *Places) (n int) {
	seen := make([]bool, labels.n)
	for _, cell := range t.column(c) {
		if i, ok := labels.Index(cell); ok && !seen[i] {
			seen[i] = true
			n++
		}
	}
	return n
}

// readValues reads the numbers of a side in one pass. Coordinates that are only for display may be faulty.
func (p *Problem) readValues(t *table, s *side, found sideColumns, displayOnly bool) error {
	var amounts []*numberColumn
	s.weights, s.openCosts = optionalColumn(t, found.weight, &amounts), optionalColumn(t, found.openCost, &amounts)
	used := slices.DeleteFunc([]int{found.weight, found.openCost}, func(c int) bool { return c == noColumn })
	if !displayOnly {
		used = append(used, found.columns[:min(len(found.columns), 3)]...)
	}
	if err := p.checkTotals(t, used); err != nil {
		return err
	}
	if err := p.readPosition(t, s.places, found.coords, amounts); err != nil {
		if !displayOnly {
			return err
		}
		if err := p.readNumbers(t, amounts); err != nil {
			return err
		}
		p.warn(usagef("%v; the %s will not be drawn on a map", err, t.role))
	}
	p.fillEmptyWeights(t, s.weights)
	if err := p.checkAmounts(t, found.weight, s.weights, "weight"); err != nil {
		return err
	}
	return p.checkAmounts(t, found.openCost, s.openCosts, "opening cost")
}

func (p *Problem) fillEmptyWeights(t *table, weights []float64) {
	var filled int
	for r, w := range weights {
		if math.IsNaN(w) && p.Spec.EmptyWeight != nil {
			weights[r] = *p.Spec.EmptyWeight
			filled++
		}
	}
	if filled > 0 {
		p.notef("%s: weight %s for %s without one", t.file, formatNumber(*p.Spec.EmptyWeight), count(filled, "row"))
	}
}

// readPosition reads the coordinates, and other columns along with them.
func (p *Problem) readPosition(t *table, places *Places, found coords, others []*numberColumn) error {
	if len(t.rows)*len(found.columns) > len(t.text) {
		return errorIn(t.file, "most rows have fewer cells than the %d coordinates", len(found.columns))
	}
	values, columns := block(t, found.columns, found.geographic)
	if err := p.readNumbers(t, append(columns, others...)); err != nil {
		return err
	}
	points, geographic := t.vectors, p.Spec.Metric == api.Haversine
	if found.columns != nil {
		points, geographic = &api.Points{Dim: len(columns), Float64: values}, found.geographic
	}
	if points == nil {
		return nil
	}
	err := checkPoints(points, geographic, p.Spec.Metric, func(r, k int, format string, args ...any) error {
		if k == noColumn || found.columns == nil {
			return t.errorAt(r, noColumn, format, args...)
		}
		cell := t.cell(r, found.columns[k])
		if isMissing(cell) {
			return t.errorAt(r, found.columns[k], "the coordinate is %s: fill it in, or %s", describeMissing(cell), p.skipAdvice(t, r))
		}
		return t.errorAt(r, found.columns[k], "it is %s, but "+format, append([]any{quote(cell)}, args...)...)
	})
	if err == nil {
		places.Position, places.Geographic = points, geographic
	}
	return err
}

func (p *Problem) readIDs(t *table, c int) ([]string, error) {
	flag := idFlagOf(t.role)
	advice := "choose another column with " + flag + ", or number the rows with --ignore " + flagValue(t.name(c))
	if p.Spec.ID+p.Spec.SiteID != "" {
		advice = "choose another column with " + flag + ", or leave that flag out"
	}
	ids := t.column(c)
	if r := slices.Index(ids, ""); r >= 0 {
		return nil, t.errorAt(r, c, "the id is empty: fill it in, %s", advice)
	}
	if first, again := firstRepeat(ids); again >= 0 {
		return nil, t.errorAt(again, c, "the id %s is repeated from row %d: make the ids distinct, %s", quote(ids[again]), t.rows[first].number, advice)
	}
	return ids, nil
}

// doubtUnused warns of columns that the user may believe to count.
func (p *Problem) doubtUnused(ch *chooser, found sideColumns, q sideQuery) {
	if likely := ch.numericWithWord(weightWords...); q.weights && !q.weighted && found.weight == noColumn && len(likely) > 0 && !found.guessed {
		p.warn(ch.errorAt(-1, likely[0], "not used, so every client has weight 1: pass --weight %s to weigh by it", flagValue(ch.name(likely[0]))))
	}
	if likely := ch.numericWithWord(openCostWords...); q.openCosts && found.openCost == noColumn && p.Spec.OpenCost == nil && len(likely) > 0 {
		p.warn(ch.errorAt(-1, likely[0], "not used as the opening cost: pass --open-cost-column %s if it is that", flagValue(ch.name(likely[0]))))
	}
	if likely := ch.numericWithWord("capacity"); q.openCosts && len(likely) > 0 {
		p.warn(ch.errorAt(-1, likely[0], "capacities are ignored: an open site serves any amount"))
	}
}

func (p *Problem) describeSide(t *table, s *side, found sideColumns, q sideQuery) {
	parts := []string{"ids are row numbers from 0"}
	if found.id != noColumn {
		parts[0] = "ids from " + t.label(found.id)
	}
	switch {
	case s.places.Position == nil:
	case found.columns == nil:
		parts = append(parts, describeMatrix(t.vectors)+" from "+t.label(t.vectorColumn))
	case found.geographic:
		parts = append(parts, "latitude "+t.label(found.columns[0]), "longitude "+t.label(found.columns[1]))
	case len(found.columns) > 6:
		parts = append(parts, strconv.Itoa(len(found.columns))+" coordinates from "+t.label(found.columns[0])+" to "+t.label(found.columns[len(found.columns)-1]))
	default:
		parts = append(parts, "coordinates from "+t.labels(found.columns))
	}
	if found.weight != noColumn {
		parts = append(parts, "weights from "+t.label(found.weight))
	} else if q.weights && !q.displayOnly {
		parts = append(parts, "each of weight 1")
	}
	if found.openCost != noColumn {
		parts = append(parts, "opening costs from "+t.label(found.openCost))
	}
	p.notef("%s: %s", t.role, strings.Join(parts, ", "))
}

// keepColumns keeps the table if it has columns that the user may want to see again in results.
func (p *Places) keepColumns(ch *chooser, found sideColumns) {
	hidden := make([]bool, ch.width)
	for _, c := range found.columns {
		hidden[c] = len(found.columns) > 3
	}
	if ch.vectors != nil {
		hidden[ch.vectorColumn] = true
	}
	for c := range ch.width {
		if c != found.id && !hidden[c] && (ch.name(c) != "" || !ch.profile.empty(c)) {
			p.own = append(p.own, c)
		}
	}
	if len(p.own) == 0 {
		return
	}
	p.table, p.name = ch.table, noColumn
	for _, key := range nameKeys {
		for _, test := range []func(string, ...string) bool{hasKey, hasWord} {
			names := ch.free(func(name string) bool { return test(name, key) && !hasWord(name, "state", "county", "country") })
			if p.name == noColumn && len(names) > 0 && !ch.profile.numeric(names[0]) {
				p.name = names[0]
			}
		}
	}
}

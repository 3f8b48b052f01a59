package input

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/uflkit/uflkit/pkg/api"
)

// isTSPLIB recognises the keyword DIMENSION among the first lines, with a colon as in no table's header.
func isTSPLIB(lines [][]string) bool {
	return slices.ContainsFunc(lines, func(words []string) bool {
		key, value, _ := strings.Cut(strings.Join(words, ""), ":")
		return key == "DIMENSION" && wordIsNumber(value)
	})
}

// tsplibFile holds the parts of a TSPLIB file.
type tsplibFile struct {
	tokens
	n                int
	kind, layout     string // EDGE_WEIGHT_TYPE and EDGE_WEIGHT_FORMAT
	ids              []string
	coords, display  *api.Points
	weights, demands []float64
}

// readTSPLIB reads the nodes of a TSPLIB file as both clients and sites.
func readTSPLIB(file, text string, spec *Spec) (*benchmark, error) {
	f := &tsplibFile{tokens: tokens{file: file, format: "TSPLIB", text: text}}
	for f.at < len(text) {
		key, value, _ := strings.Cut(f.line(), ":")
		if key = trim(key); key == "EOF" {
			break
		}
		f.readEntry(key, trim(value))
	}
	switch {
	case f.err != nil:
		return nil, f.err
	case f.kind == "EXPLICIT" && f.weights == nil:
		return nil, errorIn(file, "the TSPLIB file has no EDGE_WEIGHT_SECTION")
	case f.kind != "EXPLICIT" && f.coords == nil:
		return nil, errorIn(file, "the TSPLIB file has no NODE_COORD_SECTION")
	}
	return f.benchmark(spec)
}

func (f *tsplibFile) readEntry(key, value string) {
	if strings.HasSuffix(key, "_SECTION") && f.n == 0 {
		f.failf("%s comes before DIMENSION", quote(key))
		return
	}
	switch key {
	case "DIMENSION":
		n, err := strconv.Atoi(value)
		if err != nil || n < 1 || n > maxRows || f.n > 0 {
			f.failf("DIMENSION is %s, but must be given once, from 1 to %d", quote(value), maxRows)
		}
		f.n = n
	case "EDGE_WEIGHT_TYPE":
		f.kind = value
	case "EDGE_WEIGHT_FORMAT":
		f.layout = value
	case "NODE_COORD_SECTION":
		f.ids, f.coords = f.readNodes(strings.HasSuffix(f.kind, "_3D"))
	case "DISPLAY_DATA_SECTION":
		_, f.display = f.readNodes(false)
	case "EDGE_WEIGHT_SECTION":
		f.readWeights()
	case "DEMAND_SECTION":
		f.readDemands()
	case "DEPOT_SECTION", "FIXED_EDGES_SECTION":
		for word := f.word(); word != "-1" && word != ""; {
			word = f.word()
		}
	default:
		if key != "" && (key[0] < 'A' || key[0] > 'Z') {
			f.at--
			f.failf("%s follows after the %s that DIMENSION promises", quote(key), count(f.n, "node"))
		}
	}
}

func (f *tsplibFile) readNodes(spatial bool) ([]string, *api.Points) {
	dim := 2
	if spatial {
		dim = 3
	}
	if f.expect(f.n*(dim+1), count(f.n, "node")); f.err != nil {
		return nil, nil
	}
	ids, points := make([]string, f.n), &api.Points{Dim: dim, Float64: make([]float64, f.n*dim)}
	for i := 0; i < f.n && f.err == nil; i++ {
		if ids[i] = f.word(); !wordIsNumber(ids[i]) {
			f.failf("the nodes end after %d of the %d that DIMENSION promises", i, f.n)
		}
		for k := range dim {
			points.Float64[i*dim+k] = f.number("a coordinate", -maxCoordinate, maxCoordinate)
		}
		if rest := f.line(); rest != "" {
			f.at--
			f.failf("%s follows after the node's %d coordinates", quote(rest), dim)
		}
	}
	if _, again := firstRepeat(ids); again >= 0 {
		f.failf("two nodes have the number %s", quote(ids[again]))
	}
	return ids, points
}

func (f *tsplibFile) readDemands() {
	if f.expect(2*f.n, count(f.n, "demand")); f.err != nil {
		return
	}
	f.demands = make([]float64, f.n)
	for i := 0; i < f.n && f.err == nil; i++ {
		f.whole("the node of the next demand", i+1, i+1)
		f.demands[i] = f.amount("a demand")
	}
}

// readWeights reads a full matrix or a triangle. A triangle by columns is the other one by rows.
func (f *tsplibFile) readWeights() {
	n := f.n
	var span func(row int) (lo, hi int)
	switch f.layout {
	case "FULL_MATRIX":
		span = func(int) (int, int) { return 0, n }
	case "UPPER_ROW", "LOWER_COL":
		span = func(row int) (int, int) { return row + 1, n }
	case "UPPER_DIAG_ROW", "LOWER_DIAG_COL":
		span = func(row int) (int, int) { return row, n }
	case "LOWER_ROW", "UPPER_COL":
		span = func(row int) (int, int) { return 0, row }
	case "LOWER_DIAG_ROW", "UPPER_DIAG_COL":
		span = func(row int) (int, int) { return 0, row + 1 }
	default:
		f.failf("EDGE_WEIGHT_FORMAT is %s, which is neither FULL_MATRIX nor a triangle", quote(f.layout))
	}
	if f.expect(n*(n-1)/2, "the distances of "+count(n, "node")); f.err != nil {
		return
	}
	f.weights = make([]float64, n*n)
	for j := 0; j < n && f.err == nil; j++ {
		for i, hi := span(j); i < hi; i++ {
			if f.weights[j*n+i] = f.amount("a distance"); f.layout != "FULL_MATRIX" {
				f.weights[i*n+j] = f.weights[j*n+i]
			}
		}
		f.weights[j*n+j] = 0 // asymmetric files put a large number there, to keep tours from staying
	}
}

// benchmark gives the distances their meaning, which docs/input.md sets out.
func (f *tsplibFile) benchmark(spec *Spec) (*benchmark, error) {
	nodes := numbered(f.n, 1)
	nodes.ids, nodes.Position = f.ids, cmp.Or(f.coords, f.display)
	b := &benchmark{clients: nodes, sites: nodes, weights: f.demands, metric: api.Euclidean, note: "TSPLIB " + f.kind}
	var formula func(a, b []float64) float64
	switch f.kind {
	case "EXPLICIT":
		b.table = &api.Table{Sites: f.n, Values: f.weights}
	case "EUC_2D", "EUC_3D", "":
		if spec.RoundDistances == api.RoundNone {
			b.note += ", not rounded (published p-median values use --round-distances floor)"
		}
	case "MAN_2D", "MAN_3D":
		b.metric = api.Manhattan
	case "CEIL_2D":
		b.rounding = api.RoundCeil
	case "ATT":
		formula, b.rounding = pseudoEuclidean, api.RoundCeil
	case "GEO":
		formula, b.rounding, b.metric, nodes.Geographic = geoDistance, api.RoundCeil, api.Haversine, true
		for k, x := range f.coords.Float64 {
			degrees, minutes := math.Modf(x)
			f.coords.Float64[k] = degrees + 5*minutes/3
		}
	default:
		return nil, errorIn(f.file, "EDGE_WEIGHT_TYPE is %s; those that can be read are EUC_2D, EUC_3D, MAN_2D, MAN_3D, CEIL_2D, ATT, GEO and EXPLICIT", quote(f.kind))
	}
	if f.demands != nil {
		b.note += "; weights from DEMAND_SECTION, capacity and depots ignored"
	}
	if spec.Metric != "" {
		b.rounding = api.RoundNone
	} else if formula != nil {
		if f.n > maxNodes || f.coords.Dim != 2 {
			return nil, errorIn(f.file, "%s distances are for at most %d nodes in two dimensions: pass --metric", f.kind, maxNodes)
		}
		b.table = tabulate(f.coords, formula)
	}
	return b, nil
}

func tabulate(points *api.Points, distance func(a, b []float64) float64) *api.Table {
	n := points.Len()
	values := make([]float64, n*n)
	for j := range n {
		for i := range j {
			d := distance(points.Float64[2*j:], points.Float64[2*i:])
			values[j*n+i], values[i*n+j] = d, d
		}
	}
	return &api.Table{Sites: n, Values: values}
}

func pseudoEuclidean(a, b []float64) float64 {
	dx, dy := a[0]-b[0], a[1]-b[1]
	return math.Sqrt((float64(dx*dx) + float64(dy*dy)) / 10)
}

// geoDistance is the great-circle distance with TSPLIB's own radius and value of pi.
func geoDistance(a, b []float64) float64 {
	const radius, radians = 6378.388, 3.141592 / 180
	east, north, sum := math.Cos((a[1]-b[1])*radians), math.Cos((a[0]-b[0])*radians), math.Cos((a[0]+b[0])*radians)
	return radius * math.Acos(max(-1, min(1, (float64((1+east)*north)-float64((1-east)*sum))/2)))
}

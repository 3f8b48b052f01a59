package report

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/uflkit/uflkit/internal/input"
	"github.com/uflkit/uflkit/internal/report/atlas"
)

// mostFeatureClients keeps solution.geojson to a size that GIS tools open with ease. They read
// assignments.csv, which has every client's coordinates, much faster.
const mostFeatureClients = 100_000

// writeGeoJSON writes a point for each open site and client, and a line for each assignment.
func (a *answer) writeGeoJSON(ctx context.Context, w io.Writer) error {
	var out bytes.Buffer
	out.WriteString(`{"type":"FeatureCollection",`)
	clients := a.problem.Clients.Len()
	if clients > mostFeatureClients {
		fmt.Fprintf(&out, `"description":"The open sites. The %d clients are in assignments.csv.",`, clients)
	}
	out.WriteString(`"features":[`)
	if clients > mostFeatureClients || !a.problem.Clients.Geographic {
		clients = 0
	}
	if _, err := out.WriteTo(w); err != nil {
		return err
	}
	sites, siteFeature := len(a.network.Loads), a.siteFeatures()
	err := a.writeRows(ctx, w, sites+clients, func(out *bytes.Buffer, lo, hi int) {
		for row := lo; row < hi; row++ {
			f := features{out}
			if row > 0 {
				f.WriteByte(',')
			}
			if row < sites {
				siteFeature(f, row)
			} else {
				a.clientFeatures(f, row-sites)
			}
		}
	})
	if err == nil {
		_, err = io.WriteString(w, "\n]}\n")
	}
	return err
}

// siteFeatures returns a writer of the k-th open site. Own columns that hold only numbers stay numbers.
func (a *answer) siteFeatures() func(f features, k int) {
	sites := a.problem.Sites
	figures, own := siteFigureNames(), sites.Columns()
	taken := append([]string{"kind", "id", "name"}, figures...)
	textual := make([]bool, len(own))
	for c, name := range own {
		if own[c] = ""; !strings.EqualFold(name, "name") {
			own[c] = prefixedUntilNew(taken, "input_", name)
			taken = append(taken, own[c])
		}
	}
	for _, l := range a.network.Loads {
		for c, cell := range sites.AppendCells(nil, int(l.Site)) {
			textual[c] = textual[c] || cell != "" && !isJSONNumber(cell)
		}
	}
	return func(f features, k int) {
		i := int(a.network.Loads[k].Site)
		f.beginPlace("site", sites, i)
		for at, x := range a.siteFigures(k) {
			f.number(figures[at], x)
		}
		for c, cell := range sites.AppendCells(nil, i) {
			switch {
			case cell == "" || own[c] == "":
			case textual[c]:
				f.text(own[c], cell)
			default:
				f.key(own[c])
				f.WriteString(cell)
			}
		}
		f.point(sites, i)
	}
}

func isJSONNumber(text string) bool {
	const longest = 15 // more digits make a code, which a float would spoil
	return strings.Trim(text, "0123456789.-") == "" && json.Valid([]byte(text)) && (len(text) <= longest || strings.Contains(text, "."))
}

func (a *answer) clientFeatures(f features, j int) {
	clients, sites, i := a.problem.Clients, a.problem.Sites, int(a.network.Site[j])
	assignment := func() {
		if i < 0 {
			f.WriteString(`,"site":null`)
		} else {
			f.text("site", sites.ID(i))
		}
		f.number("weight", a.in.Weights[j])
		f.number("distance", a.network.Distance[j])
		f.number("cost", a.in.Weights[j]*a.network.Cost[j])
	}
	f.beginPlace("client", clients, j)
	assignment()
	f.point(clients, j)
	if i < 0 || !sites.Geographic {
		return
	}
	if from, to := positionOf(clients, j), positionOf(sites, i); from != to {
		f.WriteByte(',')
		f.begin("assignment")
		f.text("client", clients.ID(j))
		assignment()
		f.line(from, to)
	}
}

type position struct{ lon, lat float64 }

func positionOf(places *input.Places, i int) position {
	row := places.Position.AppendRow(make([]float64, 0, 2), i)
	return position{math.Remainder(row[1], 360), row[0]}
}

// features writes features as text: begin, then properties, then a geometry, which ends the feature.
// It is several times as fast as encoding a value for each.
type features struct{ *bytes.Buffer }

func (f features) begin(kind string) {
	f.WriteString("\n" + `{"type":"Feature","properties":{"kind":"`)
	f.WriteString(kind)
	f.WriteByte('"')
}

func (f features) beginPlace(kind string, places *input.Places, i int) {
	f.begin(kind)
	f.text("id", places.ID(i))
	if name := places.Name(i); name != "" {
		f.text("name", name)
	}
}

func (f features) key(name string) {
	f.WriteByte(',')
	f.quote(name)
	f.WriteByte(':')
}

func (f features) text(name, value string) {
	f.key(name)
	f.quote(value)
}

func (f features) number(name string, x float64) {
	if f.key(name); math.IsNaN(x - x) {
		f.WriteString("null")
	} else {
		f.float(x)
	}
}

func (f features) quote(text string) {
	if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		quoted, _ := json.Marshal(text) // every string can be encoded
		f.Write(quoted)
		return
	}
	f.WriteByte('"')
	f.WriteString(text)
	f.WriteByte('"')
}

func (f features) float(x float64) { f.Write(strconv.AppendFloat(f.AvailableBuffer(), x, 'f', -1, 64)) }

func (f features) positions(list ...position) {
	for k, p := range list {
		if k > 0 {
			f.WriteByte(',')
		}
		f.WriteByte('[')
		f.float(p.lon)
		f.WriteByte(',')
		f.float(p.lat)
		f.WriteByte(']')
	}
}

func (f features) point(places *input.Places, i int) {
	if !places.Geographic {
		f.WriteString(`},"geometry":null}`)
		return
	}
	f.WriteString(`},"geometry":{"type":"Point","coordinates":`)
	f.positions(positionOf(places, i))
	f.WriteString("}}")
}

// line cuts a line in two at the 180th meridian, as RFC 7946 asks.
func (f features) line(from, to position) {
	if math.Abs(from.lon-to.lon) <= 180 {
		f.WriteString(`},"geometry":{"type":"LineString","coordinates":[`)
		f.positions(from, to)
		f.WriteString("]}}")
		return
	}
	edge, lat := atlas.Crossing(from.lat, from.lon, to.lat, to.lon)
	f.WriteString(`},"geometry":{"type":"MultiLineString","coordinates":[[`)
	f.positions(from, position{edge, lat})
	f.WriteString("],[")
	f.positions(position{-edge, lat}, to)
	f.WriteString("]]}}")
}

package mapview

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/uflkit/uflkit/internal/report/analysis"
	"github.com/uflkit/uflkit/internal/report/page"
)

// scene is what the page's script draws. Each At has x and y of one place after another.
type scene struct {
	Kind    Kind     `json:"kind"`
	Size    []int64  `json:"size"` // of the box that holds all places
	Step    float64  `json:"step"` // the distance that one unit stands for
	Unit    string   `json:"unit"`
	Palette []string `json:"palette"`

	Sea       [][]int64 `json:"sea"`
	Land      [][]int64 `json:"land"`
	Countries [][]int64 `json:"countries"`
	States    [][]int64 `json:"states"`

	Sites struct { // by falling load
		At     []int64  `json:"at"` // empty if they have no positions
		Key    []int32  `json:"key"`
		Load   []short  `json:"load"`
		Colour []int    `json:"colour"`
		Label  []string `json:"label"`
		Tip    []string `json:"tip"`
	} `json:"sites"`
	Clients struct {
		At       []int64         `json:"at"`
		Site     []int           `json:"site"` // its place in Sites; -1 if it is unserved
		Weight   []short         `json:"weight"`
		Distance []short         `json:"distance"`
		Label    []string        `json:"label"`
		Seams    map[int][]int64 `json:"seams"` // where a line leaves the map, and where it returns
	} `json:"clients"`
	Marks []sceneMark `json:"marks"`

	shown float64 // the share of the variance, if the kind is Projected
}

type sceneMark struct {
	Mark
	At []int64 `json:"at"`
}

// short is a number that is only shown, and so written with few digits. NaN is written as 0.
type short float64

func (x short) MarshalJSON() ([]byte, error) {
	switch {
	case math.IsNaN(float64(x)):
		return []byte("0"), nil
	case x >= 1e4 && x < 1e15:
		return strconv.AppendFloat(nil, float64(x), 'f', 0, 64), nil
	}
	return strconv.AppendFloat(nil, float64(x), 'g', 4, 64), nil
}

// scene returns a scene with at most so many clients.
func (m *Map) scene(most int) *scene {
	clients, sites, marks := group{places: m.Clients}, group{places: m.Sites}, group{places: m.Sites}
	if m.Clients.Position != nil {
		clients.rows = m.chooseClients(most)
	}
	order := m.chooseSites(clients.rows, most/clientsPerSite)
	if m.sitesHavePositions() {
		for _, k := range order {
			sites.rows = append(sites.rows, m.Network.Loads[k].Site)
		}
		for _, mark := range m.Marks {
			marks.rows = append(marks.rows, mark.Site)
		}
	}
	p := fitPlane(m.Instance.Metric, slices.DeleteFunc([]group{clients, sites, marks}, func(g group) bool { return g.rows == nil })...)
	clientPoints, sitePoints, markPoints := p.placeAll(clients), p.placeAll(sites), p.placeAll(marks)
	bound := slices.Concat(clientPoints, sitePoints, markPoints).Bound()
	g := newGrid(bound)

	s := &scene{Kind: p.kind, Size: g.pairs(orb.Point{g.bound.Right(), g.bound.Bottom()}), Step: g.step, Unit: m.Unit, shown: p.shown, Marks: []sceneMark{}}
	for k := range page.PaletteSize {
		s.Palette = append(s.Palette, page.Palette(k))
	}
	if p.globe != nil {
		o := p.globe.Outlines()
		s.Sea, s.Land, s.Countries, s.States = g.paths(o.Sea), g.paths(o.Land...), g.paths(o.Countries...), g.paths(o.States...)
	}
	s.Sites.At, s.Clients.At = g.pairs(sitePoints...), g.pairs(clientPoints...)
	for k, at := range markPoints {
		s.Marks = append(s.Marks, sceneMark{m.Marks[k], g.pairs(at)})
	}
	m.describe(s, order, clients.rows)
	s.Clients.Seams = map[int][]int64{}
	if p.kind == World && sites.rows != nil {
		for r, j := range clients.rows {
			if i := m.Network.Site[j]; i >= 0 {
				from, to := m.Clients.Position.AppendRow(nil, int(j)), m.Sites.Position.AppendRow(nil, int(i))
				if leaves, returns, crosses := p.globe.Seam(from[0], from[1], to[0], to[1]); crosses {
					s.Clients.Seams[r] = g.pairs(leaves, returns)
				}
			}
		}
	}
	return s
}

// sitesHavePositions is false also where a cost table joins sites and clients that no one map can hold.
func (m *Map) sitesHavePositions() bool {
	c, s := m.Clients, m.Sites
	return s.Position != nil && (c.Position == nil || c.Geographic == s.Geographic && c.Position.Dim == s.Position.Dim)
}

// describe fills in all but the positions, for the open sites at the given places of Loads.
func (m *Map) describe(s *scene, order []int, clients []int32) {
	n, sites := m.Network, &s.Sites
	sites.Key = []int32{} // for the script, which takes null for no list
	drawnAs := slices.Repeat([]int{-1}, len(n.Loads)+1)
	for at, k := range order {
		drawnAs[k+1] = at
		sites.Key, sites.Load = append(sites.Key, n.Loads[k].Site), append(sites.Load, short(n.Loads[k].Demand))
		sites.Colour, sites.Label, sites.Tip = append(sites.Colour, m.Colours[k]), append(sites.Label, m.SiteLabel(k)), append(sites.Tip, m.SiteTip(k))
	}
	c := &s.Clients
	c.Site = make([]int, len(clients))
	for r, j := range clients {
		c.Site[r] = drawnAs[n.Place(n.Site[j])+1]
		c.Distance, c.Label = append(c.Distance, short(n.Distance[j])), append(c.Label, m.ClientLabel(int(j)))
		if m.Weighted {
			c.Weight = append(c.Weight, short(m.Instance.Weights[j]))
		}
	}
}

// chooseClients returns all clients, or a sample that favours the unserved and the heavy, whom people
// look for.
func (m *Map) chooseClients(most int) []int32 {
	n := m.Network
	heavy := 4 * n.Demand / float64(most) // at most a quarter of the sample can be heavier
	var notable, others []int32
	for j, w := range m.Instance.Weights {
		if n.Site[j] < 0 || w > heavy {
			notable = append(notable, int32(j))
		} else {
			others = append(others, int32(j))
		}
	}
	notable = analysis.Sample(notable, max(most/2, most-len(others)))
	return append(notable, analysis.Sample(others, most-len(notable))...)
}

// chooseSites returns, by falling load, the places in Loads of the largest sites and of those that
// serve one of the clients.
func (m *Map) chooseSites(clients []int32, largest int) []int {
	needed := make([]bool, len(m.Network.Loads)+1)
	for _, j := range clients {
		needed[m.Network.Place(m.Network.Site[j])+1] = true
	}
	var order []int
	for rank, k := range m.Network.ByLoad() {
		if rank < largest || needed[k+1] {
			order = append(order, k)
		}
	}
	return order
}

// Colours gives each open site, in the order of Loads, one of the palette's colours, so that sites whose
// territories touch seldom look alike.
func Colours(n *analysis.Network, f *analysis.Fallback) []int {
	const mostLookedAt = 200_000 // clients; enough to find the long borders
	touching := make([][]int32, len(n.Loads))
	for j := 0; j < len(n.Site); j += 1 + len(n.Site)/mostLookedAt {
		if a, b := n.Place(n.Site[j]), n.Place(f.Site[j]); a >= 0 && b >= 0 {
			touching[a], touching[b] = append(touching[a], int32(b)), append(touching[b], int32(a))
		}
	}
	colours := slices.Repeat([]int{-1}, len(n.Loads))
	var used [page.PaletteSize]int
	for _, k := range n.ByLoad() {
		var clashes [page.PaletteSize]int
		for _, other := range touching[k] {
			if colours[other] >= 0 {
				clashes[colours[other]]++
			}
		}
		best := 0
		for c := range clashes {
			if cmp.Or(cmp.Compare(clashes[c], clashes[best]), cmp.Compare(used[c], used[best])) < 0 {
				best = c
			}
		}
		colours[k] = best
		used[best]++
	}
	return colours
}

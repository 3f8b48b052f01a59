package input

import (
	"strconv"
	"sync"

	"github.com/uflkit/uflkit/pkg/api"
)

// Places describes the clients or the sites, in the instance's order. It is safe for concurrent use.
type Places struct {
	// Position says where to draw them, also when a cost table gives the distances; nil if unknown.
	Position *api.Points
	// Geographic says that Position is (latitude, longitude) in degrees.
	Geographic bool

	n     int
	ids   []string // nil when they are numbered
	first int      // the number of the first

	table *table  // holds the user's own columns; nil without any
	own   []int   // those columns
	name  int     // the column that names a place for people, or noColumn
	rows  []int32 // the table's row of each place; nil if they are its rows in order

	indexOnce sync.Once
	index     map[string]int32
}

func numbered(n, first int) *Places { return &Places{n: n, first: first} }

func labelled(ids []string) *Places { return &Places{n: len(ids), ids: ids} }

// Len returns their number.
func (p *Places) Len() int { return p.n }

// ID returns the id of place i as it was typed, or its number where the input has no ids.
// No two places have the same id.
func (p *Places) ID(i int) string {
	if p.ids == nil {
		return strconv.Itoa(p.first + i)
	}
	return p.ids[i]
}

// Index returns the place that has the id.
func (p *Places) Index(id string) (int, bool) {
	if p.ids == nil {
		number, err := strconv.Atoi(id)
		i := number - p.first
		return i, err == nil && i >= 0 && i < p.n && p.ID(i) == id
	}
	p.indexOnce.Do(func() {
		p.index = make(map[string]int32, p.n)
		for i, id := range p.ids {
			p.index[id] = int32(i)
		}
	})
	i, ok := p.index[id]
	return int(i), ok
}

// Name returns what a column such as name or city calls place i; empty if there is none but the id.
func (p *Places) Name(i int) string {
	if p.table == nil || p.name == noColumn {
		return ""
	}
	return p.table.cell(p.row(i), p.name)
}

// Columns returns the names of the user's own columns: all but the id, empty columns, and the
// coordinates of points in more than three dimensions.
func (p *Places) Columns() []string {
	names := make([]string, len(p.own))
	for k, c := range p.own {
		names[k] = p.table.title(c)
	}
	return names
}

// AppendCells appends the text that place i has in each of [Places.Columns] to dst.
func (p *Places) AppendCells(dst []string, i int) []string {
	if len(p.own) == 0 {
		return dst
	}
	var buffer [32]string
	cells := p.table.cells(buffer[:0], p.row(i))
	for _, c := range p.own {
		dst = append(dst, cells[c])
	}
	return dst
}

func (p *Places) row(i int) int {
	if p.rows == nil {
		return i
	}
	return int(p.rows[i])
}

// subset returns some of the places, in the given order.
func (p *Places) subset(chosen []int32) *Places {
	s := &Places{n: len(chosen), Geographic: p.Geographic, table: p.table, own: p.own, name: p.name}
	if p.Position != nil {
		s.Position = &api.Points{Dim: p.Position.Dim}
	}
	for _, i := range chosen {
		s.ids, s.rows = append(s.ids, p.ID(int(i))), append(s.rows, int32(p.row(int(i))))
		if p.Position != nil {
			s.Position.Float64 = p.Position.AppendRow(s.Position.Float64, int(i))
		}
	}
	return s
}

package report

import (
	"bytes"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/uflkit/uflkit/internal/report/sheet"
)

// siteFigureNames names what siteFigures returns.
func siteFigureNames() []string {
	return []string{"clients", "served_demand", "opening_cost", "connection_cost", "mean_distance", "max_distance", "cost_of_closing"}
}

// siteFigures returns the figures of the k-th open site. Those that it lacks are not finite.
func (a *answer) siteFigures(k int) []float64 {
	l := &a.network.Loads[k]
	return []float64{
		float64(l.Clients), l.Demand, a.in.OpenCosts[l.Site], l.ConnectionCost, l.MeanDistance(), l.MaxDistance, a.fallback.Closings[k].Change,
	}
}

// writeSites writes a row for each open site.
func (a *answer) writeSites(ctx context.Context, w io.Writer) error {
	sites := a.problem.Sites
	own := sites.Columns()
	if err := writeHeader(w, apartFrom(own, "id"), own, apartFrom(own, siteFigureNames()...)); err != nil {
		return err
	}
	return a.writeRows(ctx, w, len(a.network.Loads), func(out *bytes.Buffer, lo, hi int) {
		rows := sheet.NewWriter(out)
		for k := lo; k < hi; k++ {
			i := int(a.network.Loads[k].Site)
			rows.Text(sites.AppendCells([]string{sites.ID(i)}, i)...)
			rows.Number(a.siteFigures(k)...)
			rows.EndRow()
		}
		_ = rows.Flush() // a buffer accepts every write
	})
}

// writeAssignments writes a row for each client.
func (a *answer) writeAssignments(ctx context.Context, w io.Writer) error {
	clients, n := a.problem.Clients, a.network
	// The cells that name each open site, after those of no site.
	cells, named := make([][2]string, 1, 1+len(n.Loads)), false
	for _, l := range n.Loads {
		name := a.problem.Sites.Name(int(l.Site))
		cells, named = append(cells, [2]string{a.problem.Sites.ID(int(l.Site)), name}), named || name != ""
	}
	siteColumns := []string{"site"}
	if named {
		siteColumns = append(siteColumns, "site_name")
	}
	own := clients.Columns()
	if err := writeHeader(w, apartFrom(own, slices.Concat([]string{"id"}, siteColumns, []string{"distance", "cost"})...), own); err != nil {
		return err
	}
	return a.writeRows(ctx, w, clients.Len(), func(out *bytes.Buffer, lo, hi int) {
		rows := sheet.NewWriter(out)
		var ownCells []string
		for j := lo; j < hi; j++ {
			rows.Text(clients.ID(j))
			rows.Text(cells[n.Place(n.Site[j])+1][:len(siteColumns)]...)
			rows.Number(n.Distance[j], a.in.Weights[j]*n.Cost[j])
			ownCells = clients.AppendCells(ownCells[:0], j)
			rows.Text(ownCells...)
			rows.EndRow()
		}
		_ = rows.Flush() // a buffer accepts every write
	})
}

func writeHeader(w io.Writer, groups ...[]string) error {
	header := sheet.NewWriter(w)
	header.Text(slices.Concat(groups...)...)
	header.EndRow()
	return header.Flush()
}

// apartFrom returns the names, with ufl_ before each that one of the user's own columns has.
func apartFrom(own []string, names ...string) []string {
	distinct := make([]string, len(names))
	for k, name := range names {
		distinct[k] = prefixedUntilNew(own, "ufl_", name)
	}
	return distinct
}

func prefixedUntilNew(taken []string, prefix, name string) string {
	for slices.ContainsFunc(taken, func(other string) bool { return strings.EqualFold(other, name) }) {
		name = prefix + name
	}
	return name
}

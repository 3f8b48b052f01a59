// Package export writes an instance as the textbook mixed-integer program, for any other solver.
//
// Names are made of row numbers, from 0, so that no id can break a file: yI opens site I, xJ_I serves
// client J from it and uJ leaves the client unserved. A comment at the top lists the sites' ids.
package export

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/uflkit/uflkit/internal/geometry"
	"github.com/uflkit/uflkit/pkg/api"
)

// Format is a file format for linear programs, named by its usual extension.
type Format string

// The formats: free MPS, and CPLEX's LP format.
const (
	MPS Format = "mps"
	LP  Format = "lp"
)

// longestID is how many bytes of an id a comment shows; escaped, it stays within the formats' 255 a line.
const longestID = 50

// Model is what to write.
type Model struct {
	Instance *api.Instance
	SiteIDs  []string // may be nil
	Relaxed  bool     // y need not be whole
}

// Write streams the model. It holds no pairs in memory, except a list of them where some are absent.
func (m Model) Write(ctx context.Context, out io.Writer, format Format) error {
	w := &writer{Model: m, out: bufio.NewWriterSize(out, 1<<16), ctx: ctx}
	if err := w.findPairs(); err != nil {
		return err
	}
	switch format {
	case MPS:
		w.mps()
	case LP:
		w.lp()
	default:
		return fmt.Errorf("the format %q is neither mps nor lp", format)
	}
	if w.err != nil {
		return w.err
	}
	return w.out.Flush()
}

type writer struct {
	Model
	ctx context.Context
	out *bufio.Writer
	err error // the first; nothing is written after it

	sitesOf   [][]int32 // per client, the sites that may serve it
	clientsOf [][]int32 // per site
}

func (w *writer) findPairs() error {
	in := w.Instance
	w.sitesOf, w.clientsOf = make([][]int32, in.NumClients()), make([][]int32, in.NumSites())
	allowed, everyone := []int32{}, make([]int32, in.NumClients())
	for i := range int32(in.NumSites()) {
		if !contains(in.Forbidden, i) {
			allowed = append(allowed, i)
		}
	}
	if !in.MayLackPairs() {
		for j := range everyone {
			everyone[j], w.sitesOf[j] = int32(j), allowed
		}
		for _, i := range allowed {
			w.clientsOf[i] = everyone
		}
		return nil
	}
	lists, err := geometry.New(in, 0).Near(w.ctx, geometry.Query{Sites: allowed, Exact: true})
	if err != nil {
		return err
	}
	for j := range w.sitesOf {
		w.sitesOf[j], _ = lists.Row(j)
		slices.Sort(w.sitesOf[j])
		for _, i := range w.sitesOf[j] {
			w.clientsOf[i] = append(w.clientsOf[i], int32(j))
		}
	}
	return nil
}

// clients yields each client with its sites, until writing fails or the context ends.
func (w *writer) clients(yield func(int, []int32) bool) { w.each(w.sitesOf, yield) }

// sites does the same for each site with its clients.
func (w *writer) sites(yield func(int, []int32) bool) { w.each(w.clientsOf, yield) }

func (w *writer) each(lists [][]int32, yield func(int, []int32) bool) {
	for k, list := range lists {
		if w.err == nil {
			w.err = w.ctx.Err()
		}
		if w.err != nil || !yield(k, list) {
			return
		}
	}
}

func (w *writer) printf(format string, args ...any) {
	if w.err == nil {
		_, w.err = fmt.Fprintf(w.out, format, args...)
	}
}

// legend writes the comment that explains the names, each line after the format's mark for comments.
func (w *writer) legend(mark string) {
	w.printf("%s Facility location: %d clients, %d sites, numbered from 0 in the order of the input.\n",
		mark, w.Instance.NumClients(), w.Instance.NumSites())
	w.printf("%s yI: site I is open. xJ_I: it serves client J. uJ: client J is unserved.\n", mark)
	for i, id := range w.SiteIDs {
		quoted := strconv.QuoteToASCII(id[:min(len(id), longestID)])
		if len(id) > longestID {
			quoted += "..."
		}
		w.printf("%s y%d %s\n", mark, i, quoted)
	}
}

// pairCost returns the objective's coefficient of xJ_I.
func (w *writer) pairCost(j int, i int32) number {
	return number(w.Instance.Weights[j] * w.Instance.Cost(j, int(i)))
}

// fixedAt returns the value that yI must take, if there is only one.
func (w *writer) fixedAt(i int) (value int, fixed bool) {
	if contains(w.Instance.Required, int32(i)) {
		return 1, true
	}
	return 0, contains(w.Instance.Forbidden, int32(i))
}

// number prints with the fewest digits that read back exactly, and zero without a sign.
type number float64

func (x number) String() string { return strconv.FormatFloat(max(0, float64(x)), 'g', -1, 64) }

func contains(ascending []int32, i int32) bool {
	_, found := slices.BinarySearch(ascending, i)
	return found
}

package input

import (
	"fmt"

	"github.com/uflkit/uflkit/pkg/api"
)

func describeMatrix(m *api.Points) string {
	kind := "float64"
	if m.Float32 != nil {
		kind = "float32"
	} else if m.Uint8 != nil {
		kind = "uint8"
	}
	return count(m.Dim, "coordinate") + " in " + kind
}

// matrixFault names a place in a matrix by its indexes from 0, as the array's owner knows it.
func matrixFault(file string, m *api.Points) faultAt {
	return func(r, k int, format string, args ...any) error {
		cause := fmt.Sprintf(format, args...)
		switch {
		case r < 0:
			return errorIn(file, "%s", cause)
		case k < 0:
			return errorIn(file, "row %d (counted from 0): %s", r, cause)
		}
		return errorIn(file, "row %d, column %d (counted from 0) is %v, but %s", r, k, m.AppendRow(nil, r)[k], cause)
	}
}

// matrixTable gives a matrix columns that flags can name by number.
func matrixTable(s *source, role role) *table {
	var w tableWriter
	var point []float64
	for r := range s.matrix.Len() {
		point = s.matrix.AppendRow(point[:0], r)
		for _, x := range point {
			w.add(formatNumber(x), false)
		}
		w.endRow(r+1, true)
	}
	t := w.table(s.file, nil)
	t.role, t.width = role, s.matrix.Dim
	return t
}

// denseOrSparse makes a table of values that are given client by client, with NaN or +Inf for an
// absent pair. It takes over the values.
func denseOrSparse(values []float64, sites int) *api.Table {
	var present int
	for _, x := range values {
		if x <= maxMagnitude {
			present++
		}
	}
	if present == len(values) {
		return &api.Table{Sites: sites, Values: values}
	}
	t := &api.Table{Sites: sites, Values: make([]float64, 0, present), Site: make([]int32, 0, present), Start: make([]int64, len(values)/sites+1)}
	for j := range len(values) / sites {
		for i, x := range values[j*sites:][:sites] {
			if x <= maxMagnitude {
				t.Site, t.Values = append(t.Site, int32(i)), append(t.Values, x)
			}
		}
		t.Start[j+1] = int64(len(t.Site))
	}
	return t
}

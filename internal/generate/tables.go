package generate

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/uflkit/uflkit/pkg/api"
)

// koerkelGhosh returns a square table of whole costs from 1000 to 2000. Opening costs are whole numbers
// from 100 to 200 in class a, and ten and a hundred times that range in classes b and c.
func koerkelGhosh(s Spec) (*api.Instance, error) {
	const defaultSize, leastConnection = 250, 1000
	leastOpening, known := map[string]int{"a": 100, "b": 1000, "c": 10000}[cmp.Or(s.Class, "b")]
	if !known {
		return nil, fmt.Errorf("class is %q; it must be a, b or c", s.Class)
	}
	n := cmp.Or(s.N, defaultSize)
	if err := checkSize(n, n); err != nil {
		return nil, err
	}
	rng := s.rand(structureStream, 0)
	draw := func(count, least int) []float64 {
		costs := make([]float64, count)
		for k := range costs {
			costs[k] = float64(least + rng.IntN(least+1))
		}
		return costs
	}
	values := draw(n*n, leastConnection)
	for j := 0; j < n && s.Symmetric; j++ {
		for i := range j {
			values[j*n+i] = values[i*n+j]
		}
	}
	return &api.Instance{
		Weights: slices.Repeat([]float64{1}, n), OpenCosts: draw(n, leastOpening),
		Table: &api.Table{Sites: n, Values: values},
	}, nil
}

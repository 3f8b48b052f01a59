package geometry

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/uflkit/uflkit/pkg/api"
)

// BenchmarkNear lists the 100 nearest of each Gaussian point, from the float32 coordinates on.
func BenchmarkNear(b *testing.B) {
	for _, size := range [][2]int{{40_000, 128}, {15_000, 784}} {
		count, dim := size[0], size[1]
		b.Run(fmt.Sprintf("%dx%d", count, dim), func(b *testing.B) {
			rng := rand.New(rand.NewPCG(0, 0))
			points := &api.Points{Dim: dim, Float32: make([]float32, count*dim)}
			for k := range points.Float32 {
				points.Float32[k] = float32(rng.NormFloat64())
			}
			in := &api.Instance{Clients: points, Metric: api.Euclidean, Weights: make([]float64, count), OpenCosts: make([]float64, count)}
			for b.Loop() {
				if _, err := New(in, 0).Near(b.Context(), Query{Count: 100}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

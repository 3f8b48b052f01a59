package input

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

// BenchmarkCSV loads a planner's table, with ids in no order. Time and memory are linear if the figures
// for a row are the same at both sizes.
func BenchmarkCSV(b *testing.B) {
	for _, rows := range []int{1_000_000, 10_000_000} {
		b.Run(fmt.Sprintf("rows=%d", rows), func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "clients.csv")
			b.SetBytes(writeClients(b, path, rows))
			size := allocated(func() {
				for b.Loop() {
					if p, err := Load(Spec{Clients: path, K: 10}); err != nil || p.Clients.Len() != rows {
						b.Fatalf("not all rows were read: %v", err)
					}
				}
			})
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
			b.ReportMetric(float64(size)/float64(b.N*rows), "B/row")
		})
	}
}

func writeClients(b *testing.B, path string, rows int) (size int64) {
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	w, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 1))
	fmt.Fprintln(w, "id,name,lat,lon,demand")
	for _, id := range random.Perm(rows) {
		n, _ := fmt.Fprintf(w, "C%08d,Shop %d,%.6f,%.6f,%d\n", id, id%1000, 25+24*random.Float64(), -125+58*random.Float64(), 1+random.IntN(5000))
		size += int64(n)
	}
	if err := errors.Join(w.Flush(), file.Close()); err != nil {
		b.Fatal(err)
	}
	return size
}

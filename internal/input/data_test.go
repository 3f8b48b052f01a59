package input

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/uflkit/uflkit/internal/oracle"
)

func TestEveryPublishedInstanceIsRead(t *testing.T) {
	text, err := os.ReadFile(oracle.Data(t, "optima.csv"))
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	done := map[string]bool{}
	for _, record := range records[1:] {
		file, k := record[0], record[2]
		if done[file] || filepath.Ext(file) == ".csv" {
			continue
		}
		done[file] = true
		spec := Spec{Clients: oracle.Data(t, file)}
		if strings.HasPrefix(file, "tsplib") {
			spec.K, _ = strconv.Atoi(k)
		}
		p, err := Load(spec)
		if err != nil {
			t.Errorf("%s: %v", file, err)
		} else if want, _ := strconv.Atoi(k); p.Instance.K != want || len(p.Warnings) > 0 {
			t.Errorf("%s: k = %d, want %d; warnings %q", file, p.Instance.K, want, p.Warnings)
		}
	}
}

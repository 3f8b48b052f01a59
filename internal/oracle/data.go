package oracle

import (
	"os"
	"path/filepath"
	"testing"
)

// Data returns the path of a public instance in the folder that UFL_DATA names. Without that variable
// the test is skipped.
func Data(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("UFL_DATA")
	if dir == "" {
		t.Skipf("needs the public instance %s: set UFL_DATA to the folder that holds it", name)
	}
	return filepath.Join(dir, name)
}

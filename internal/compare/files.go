package compare

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/uflkit/uflkit/internal/atomicfile"
)

// WritePlan stores experiment.json and the resolved stacks.
func (r *Results) WritePlan() error {
	for _, arm := range r.Plan.Arms {
		text, err := arm.Stack.YAML()
		if err != nil {
			return err
		}
		path := filepath.Join(r.dir, arm.File)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := atomicfile.Write(path, func(w io.Writer) error { _, err := w.Write(text); return err }); err != nil {
			return err
		}
	}
	return atomicfile.Write(filepath.Join(r.dir, planFile), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(r.Plan)
	})
}

// WriteReports writes the tables and the page. Each is written whole or not at all, and a failure of one
// does not stop the others.
func (r *Results) WriteReports() error {
	write := func(name string, content func(io.Writer) error) error {
		return atomicfile.Write(filepath.Join(r.dir, name), content)
	}
	return errors.Join(write("runs.csv", r.writeRuns), write("pairs.csv", r.writePairs),
		write("tables.md", r.writeMarkdown), write("tables.tex", r.writeLaTeX), write("report.html", r.writeHTML))
}

package cli_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// pages returns the text of the README and of each page of the manual, by its path.
func pages(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob("../../docs/*.md")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no pages: %v", err)
	}
	texts := map[string]string{}
	for _, path := range append(paths, "../../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = string(text)
	}
	return texts
}

// TestTheDocsCommandsRun runs each page's sh blocks as one script, in a folder with a copy of examples/.
// Commands that need more than that stand in console blocks.
func TestTheDocsCommandsRun(t *testing.T) {
	block := regexp.MustCompile("(?ms)^```sh\n(.*?)^```$")
	for path, text := range pages(t) {
		var script strings.Builder
		for _, found := range block.FindAllStringSubmatch(text, -1) {
			script.WriteString(found[1])
		}
		if script.Len() == 0 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			cmd := exec.CommandContext(t.Context(), "sh", "-exc", script.String())
			cmd.Dir = t.TempDir()
			if err := os.CopyFS(filepath.Join(cmd.Dir, "examples"), os.DirFS("../../examples")); err != nil {
				t.Fatal(err)
			}
			cmd.Env = cmd.Environ()
			if deps, err := filepath.Abs("../../.deps/lib"); err == nil {
				if _, err := os.Stat(deps); err == nil {
					cmd.Env = append(cmd.Env, "CONDA_PREFIX="+filepath.Dir(deps))
				}
			}
			if output, err := cmd.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, output)
			}
		})
	}
}

func TestTheDocsLinksLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^):#]+)[)#]`)
	for path, text := range pages(t) {
		for _, found := range link.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), found[1])); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
}

package cli

import (
	"io"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/cobra"
)

func newRoot() *cobra.Command { return (&app{stdout: io.Discard, stderr: io.Discard}).rootCommand() }

func everyCommand(cmd *cobra.Command) []*cobra.Command {
	all := []*cobra.Command{cmd}
	for _, sub := range cmd.Commands() {
		all = append(all, everyCommand(sub)...)
	}
	return all
}

func TestEveryCommandHasExamplesThatItWouldAccept(t *testing.T) {
	for _, cmd := range everyCommand(newRoot()) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		for part := range strings.FieldsFuncSeq(cmd.Example, func(r rune) bool { return strings.ContainsRune("\n|>#", r) }) {
			words := strings.Fields(part)
			if len(words) == 0 || words[0] != "ufl" {
				continue
			}
			if err := accepts(words[1:]); err != nil {
				t.Errorf("%s: %v", part, err)
			}
		}
	}
}

func accepts(args []string) error {
	cmd, rest, err := newRoot().Find(args)
	if err != nil {
		return err
	}
	if err := cmd.ParseFlags(rest); err != nil {
		return err
	}
	return cmd.ValidateArgs(cmd.Flags().Args())
}

func TestThePageOfOptionsIsCurrent(t *testing.T) {
	page, err := os.ReadFile("../../docs/options.md")
	if err != nil {
		t.Fatal(err)
	}
	var want strings.Builder
	writePluginReference(&want)
	if diff := cmp.Diff(want.String(), string(page)); diff != "" {
		t.Errorf("docs/options.md is out of date: run make docs\n%s", diff)
	}
}

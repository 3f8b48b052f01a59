package cli

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/uflkit/uflkit/config"
)

func (a *app) stacksCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "stacks [NAME|FILE]",
		Short: "List the presets, or print a stack as it would run",
		Long: `Without an argument, stacks lists the presets. With one, it prints that stack as YAML, with what
it extends, the UFL_* variables and the flags applied, and with every option's value.`,
		Example: `  ufl stacks
  ufl stacks lee-shin --lp highs > my-stack.yaml
  ufl stacks --schema > stack.schema.json`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: config.Presets(),
	}
	flags := addStackFlags(cmd)
	schema := cmd.Flags().Bool("schema", false, "print the JSON Schema of stack files, for editors")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *schema {
			_, err := io.WriteString(a.stdout, config.Schema())
			return err
		}
		if len(args) == 1 {
			flags.name = args[0]
		} else if cmd.Flags().NFlag() == 0 {
			return a.listPresets()
		}
		host := a.newHost(flags.hostFlags)
		defer a.closeHost(host)
		stack, err := flags.resolve(cmd.Context(), host)
		if err != nil {
			return err
		}
		text, err := stack.YAML()
		if err == nil {
			_, err = a.stdout.Write(text)
		}
		return err
	}
	return cmd
}

func (a *app) listPresets() error {
	w := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	for _, name := range config.Presets() {
		stack, err := config.Load(name)
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "%s\t%s\n", name, stack.Doc)
	}
	return w.Flush()
}

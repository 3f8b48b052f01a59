package cli

import (
	"github.com/uflkit/uflkit/pkg/api"
)

// builtins lists the plugins that are part of the binary.
func builtins() []api.Plugin {
	return []api.Plugin{
		// LP solvers

		// Clusterers

		// Rounders

		// Heuristics

		// Improvers
	}
}

package cli

import (
	"github.com/uflkit/uflkit/pkg/api"
	"github.com/uflkit/uflkit/plugins/clustering"
	"github.com/uflkit/uflkit/plugins/rounding"
)

// builtins lists the plugins that are part of the binary.
func builtins() []api.Plugin {
	return []api.Plugin{
		// LP solvers

		// Clusterers
		clustering.Greedy(),

		// Rounders
		rounding.Randomized(),

		// Heuristics

		// Improvers
	}
}

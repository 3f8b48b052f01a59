package cli

import (
	"github.com/uflkit/uflkit/pkg/api"
	"github.com/uflkit/uflkit/plugins/clustering"
	"github.com/uflkit/uflkit/plugins/glpk"
	"github.com/uflkit/uflkit/plugins/highs"
	"github.com/uflkit/uflkit/plugins/jms"
	"github.com/uflkit/uflkit/plugins/rounding"
	"github.com/uflkit/uflkit/plugins/simplex"
)

// builtins lists the plugins that are part of the binary.
func builtins() []api.Plugin {
	return []api.Plugin{
		// LP solvers
		highs.Plugin(),
		glpk.Plugin(),
		simplex.Plugin(),

		// Clusterers
		clustering.Greedy(),
		clustering.Homogeneous(),
		clustering.Conn(),

		// Rounders
		rounding.Randomized(),
		rounding.Derandomized(),
		rounding.Cheapest(),

		// Heuristics
		jms.JMS(),
		jms.MYZ(),
		jms.JainVazirani(),

		// Improvers
		jms.Augment(),
	}
}

// Package uflkit is the root of a facility-location solver whose answers come with a lower bound that
// anyone can check. The command is cmd/ufl. A program solves through packages framework and config; a
// plugin is written with packages api, plugin, support and plugintest.
package uflkit

import (
	"embed"
	"io/fs"
)

//go:embed go.mod go.sum LICENSE pkg
//go:embed internal/bulk internal/check internal/conformance internal/fractional internal/geometry
//go:embed internal/kernel internal/launch internal/mapped internal/oracle internal/parallel
//go:embed internal/plain internal/pluginpb internal/wire
var sdk embed.FS

// SDK returns the part of this module's source that a plugin needs to build. `ufl plugins new` copies it
// into the modules that it writes.
func SDK() fs.FS { return sdk }

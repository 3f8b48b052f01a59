// Package pluginpb is the Go code generated from ufl_plugin.proto, the protocol between the host and
// its plugins. A plugin written in Go has no need of it: see package plugin.
package pluginpb

// Package pluginpb is the Go code generated from pkg/api/ufl_plugin.proto, the protocol between the host
// and its plugins. `make proto` writes it again.
package pluginpb

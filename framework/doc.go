// Package framework is uflkit's host. It runs the plugins that a [config.Stack] names on an instance,
// trusts none of them, and returns a [Result] whose cost and bound it has computed itself.
package framework

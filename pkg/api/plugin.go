package api

// Plugin describes a plugin and holds its code. It fills at least one role.
type Plugin struct {
	Name    string // lower-case letters, digits and hyphens
	Doc     string // a line that sums it up, then optionally a blank line and more
	Version string
	Options []Option

	// Handles lists the features that the plugin copes with. The host refuses to give it an instance
	// that has any other.
	Handles []Feature

	LPSolver  LPSolver
	Clusterer Clusterer
	Rounder   Rounder
	Heuristic Heuristic
	Improver  Improver
}

// Role names one of the five jobs in a stack.
type Role string

// The roles, spelt as in stacks and results.
const (
	RoleLP        Role = "lp"
	RoleClusterer Role = "clusterer"
	RoleRounder   Role = "rounder"
	RoleHeuristic Role = "heuristic"
	RoleImprover  Role = "improver"
)

// Roles returns the roles that the plugin fills.
func (p *Plugin) Roles() []Role {
	var roles []Role
	add := func(role Role, filled bool) {
		if filled {
			roles = append(roles, role)
		}
	}
	add(RoleLP, p.LPSolver != nil)
	add(RoleClusterer, p.Clusterer != nil)
	add(RoleRounder, p.Rounder != nil)
	add(RoleHeuristic, p.Heuristic != nil)
	add(RoleImprover, p.Improver != nil)
	return roles
}

// Feature is something that an instance may have beyond opening costs and weights. Later releases add
// features, such as capacities, without misleading plugins that do not list them.
type Feature string

// The features.
const (
	FeatureK            Feature = "k"
	FeatureRequired     Feature = "required-sites"
	FeatureMissingPairs Feature = "missing-pairs"
	FeatureUnserved     Feature = "unserved-cost"
)

// Features returns the features that the instance has.
func (in *Instance) Features() []Feature {
	var features []Feature
	add := func(feature Feature, present bool) {
		if present {
			features = append(features, feature)
		}
	}
	add(FeatureK, in.K > 0)
	add(FeatureRequired, len(in.Required) > 0)
	add(FeatureMissingPairs, in.MayLackPairs())
	add(FeatureUnserved, in.UnservedCost != nil)
	return features
}

// SideConstraints returns the four features above. The list stays the same in later releases.
func SideConstraints() []Feature {
	return []Feature{FeatureK, FeatureRequired, FeatureMissingPairs, FeatureUnserved}
}

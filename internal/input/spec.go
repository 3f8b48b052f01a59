// Package input turns the files that people have into an instance. Formats are recognised by content.
// Where a file can be read in two ways, it is refused with the flag that settles the matter: a proof
// about a misread problem is worse than no answer.
package input

import (
	"math"
	"slices"
	"strings"

	"github.com/uflkit/uflkit/pkg/api"
)

// Stdin is the file name that stands for standard input.
const Stdin = "-"

// Spec says where a problem is and how to read it. Each field is the command-line flag of the same
// name. It is stored in results and written in experiments, so its keys are a promise.
type Spec struct {
	Clients string `json:"clients,omitempty" yaml:"clients,omitempty"`
	Sites   string `json:"sites,omitempty"   yaml:"sites,omitempty"`
	Costs   string `json:"costs,omitempty"   yaml:"costs,omitempty"`

	OpenCost       *float64     `json:"open_cost,omitempty"       yaml:"open_cost,omitempty"`
	K              int          `json:"k,omitempty"               yaml:"k,omitempty"`
	Require        []string     `json:"require,omitempty"         yaml:"require,omitempty"`
	Forbid         []string     `json:"forbid,omitempty"          yaml:"forbid,omitempty"`
	MaxDistance    *float64     `json:"max_distance,omitempty"    yaml:"max_distance,omitempty"`
	UnservedCost   *float64     `json:"unserved_cost,omitempty"   yaml:"unserved_cost,omitempty"`
	Rate           *float64     `json:"rate,omitempty"            yaml:"rate,omitempty"`
	Metric         api.Metric   `json:"metric,omitempty"          yaml:"metric,omitempty"`
	RoundDistances api.Rounding `json:"round_distances,omitempty" yaml:"round_distances,omitempty"`

	ID             string   `json:"id,omitempty"               yaml:"id,omitempty"`
	Weight         string   `json:"weight,omitempty"           yaml:"weight,omitempty"`
	Coords         []string `json:"coords,omitempty"           yaml:"coords,omitempty"`
	Ignore         []string `json:"ignore,omitempty"           yaml:"ignore,omitempty"`
	SiteID         string   `json:"site_id,omitempty"          yaml:"site_id,omitempty"`
	SiteCoords     []string `json:"site_coords,omitempty"      yaml:"site_coords,omitempty"`
	OpenCostColumn string   `json:"open_cost_column,omitempty" yaml:"open_cost_column,omitempty"`
	CostColumns    []string `json:"cost_columns,omitempty"     yaml:"cost_columns,omitempty"`

	InputFormat   string   `json:"input_format,omitempty"   yaml:"input_format,omitempty"`
	CostLayout    string   `json:"cost_layout,omitempty"    yaml:"cost_layout,omitempty"`
	Sheet         string   `json:"sheet,omitempty"          yaml:"sheet,omitempty"`
	SitesSheet    string   `json:"sites_sheet,omitempty"    yaml:"sites_sheet,omitempty"`
	CostsSheet    string   `json:"costs_sheet,omitempty"    yaml:"costs_sheet,omitempty"`
	Delimiter     string   `json:"delimiter,omitempty"      yaml:"delimiter,omitempty"`
	Decimal       string   `json:"decimal,omitempty"        yaml:"decimal,omitempty"`
	HeaderRow     []string `json:"header_row,omitempty"     yaml:"header_row,omitempty"`
	SkipRows      []string `json:"skip_rows,omitempty"      yaml:"skip_rows,omitempty"`
	EmptyWeight   *float64 `json:"empty_weight,omitempty"   yaml:"empty_weight,omitempty"`
	SkipUnmatched bool     `json:"skip_unmatched,omitempty" yaml:"skip_unmatched,omitempty"`
}

// check refuses what is wrong whatever the files hold.
func (s *Spec) check() error {
	if s.Clients == "" && s.Costs == "" {
		return usagef("no input: name a clients file, or a cost table with --costs")
	}
	if s.K < 0 {
		return usagef("-k is %d: at least 1 site must open", s.K)
	}
	if files := []string{s.Clients, s.Sites, s.Costs}; len(slices.DeleteFunc(files, func(f string) bool { return f != Stdin })) > 1 {
		return usagef("only one file can come from standard input")
	}
	for _, amount := range []struct {
		flag  string
		value *float64
	}{
		{"open-cost", s.OpenCost}, {"max-distance", s.MaxDistance}, {"unserved-cost", s.UnservedCost},
		{"rate", s.Rate}, {"empty-weight", s.EmptyWeight},
	} {
		if v := amount.value; v != nil && (math.IsNaN(*v) || *v < 0 || *v > maxMagnitude) {
			return usagef("--%s is %v: it must be a number from 0 to %g", amount.flag, *v, maxMagnitude)
		}
	}
	for _, choice := range []struct{ flag, value, allowed string }{
		{"metric", string(s.Metric), "euclidean, haversine, manhattan, cosine, sqeuclidean"},
		{"round-distances", string(s.RoundDistances), "floor, nearest, ceil"},
		{"input-format", s.InputFormat, "csv, orlib, simple, pmed, tsplib, fvecs"},
		{"cost-layout", s.CostLayout, "wide, transposed, long"},
		{"decimal", s.Decimal, "point, comma"},
	} {
		if choice.value != "" && !slices.Contains(strings.Split(choice.allowed, ", "), choice.value) {
			return usagef("--%s is %s: it must be one of %s", choice.flag, quote(choice.value), choice.allowed)
		}
	}
	return s.checkCombinations()
}

func (s *Spec) checkCombinations() error {
	switch {
	case s.OpenCost != nil && s.OpenCostColumn != "":
		return usagef("--open-cost and --open-cost-column both give the opening costs: pass one of them")
	case s.Costs != "" && s.Metric != "":
		return usagef("--metric has no effect with --costs, which gives the distances: pass one of them")
	case s.Costs == "" && s.CostsSheet != "":
		return usagef("--costs-sheet describes a cost table: name it with --costs")
	case s.SkipUnmatched && s.Costs == "" && s.Sites == "":
		return usagef("--skip-unmatched describes a cost table: name it with --costs")
	case len(s.CostColumns) > 0 && s.CostLayout != "" && s.CostLayout != "long":
		return usagef("--cost-columns is for a long table, but --cost-layout is %s", s.CostLayout)
	case s.Sites == "" && (s.SiteID != "" || len(s.SiteCoords) > 0 || s.SitesSheet != ""):
		return usagef("--site-id, --site-coords and --sites-sheet describe a sites file: name it with --sites")
	case len(s.CostColumns) != 0 && len(s.CostColumns) != 3:
		return usagef("--cost-columns takes three columns: client, site, cost")
	}
	return nil
}

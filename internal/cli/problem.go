package cli

import (
	"encoding/csv"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/uflkit/uflkit/internal/input"
)

// problemFlags are the flags that say what the problem is and how to read it.
type problemFlags struct {
	spec input.Spec
	set  *pflag.FlagSet
}

// addProblemFlags gives a command the problem flags, but for those that it names to be left out.
func addProblemFlags(cmd *cobra.Command, without ...string) *problemFlags {
	f := newProblemFlags()
	f.set.VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(without, flag.Name) {
			cmd.Flags().AddFlag(flag)
		}
	})
	return f
}

func newProblemFlags() *problemFlags {
	f := &problemFlags{set: pflag.NewFlagSet("problem", pflag.ContinueOnError)}
	s, set := &f.spec, f.set
	set.SortFlags = false
	set.StringVar(&s.Sites, "sites", "", "`FILE` of candidate sites (default: the clients)")
	set.StringVar(&s.Costs, "costs", "", "`FILE` with a cost table, wide or long, in place of distances")
	set.Var(amountFlag{&s.OpenCost}, "open-cost", "one opening `COST` for every site (default: the column open_cost or fixed_cost; 0 with -k)")
	set.IntVarP(&s.K, "k", "k", 0, "open exactly `K` sites, required ones included")
	set.StringSliceVar(&s.Require, "require", nil, "`IDS` of sites that must open, or @FILE with one id a line")
	set.StringSliceVar(&s.Forbid, "forbid", nil, "`IDS` of sites that must stay closed, or @FILE")
	set.Var(amountFlag{&s.MaxDistance}, "max-distance", "serve no client from further than this `DISTANCE`")
	set.Var(amountFlag{&s.UnservedCost}, "unserved-cost", "let clients go unserved at this `COST` per unit of weight")
	set.Var(amountFlag{&s.Rate}, "rate", "`COST` per unit of distance and weight (default 1)")
	set.StringVar((*string)(&s.Metric), "metric", "", "`NAME`: euclidean, haversine (km; the default for latitude and longitude), manhattan, cosine or sqeuclidean")
	set.StringVar((*string)(&s.RoundDistances), "round-distances", "", "`HOW` to make distances whole numbers: floor, nearest or ceil")

	set.StringVar(&s.ID, "id", "", "`COLUMN` of ids (default: id, or else row numbers from 0)")
	set.StringVar(&s.Weight, "weight", "", "`COLUMN` of the clients' weights (default: weight or demand, or else 1 for each)")
	set.StringSliceVar(&s.Coords, "coords", nil, "`COLUMNS` of coordinates (default: latitude and longitude, or x, y and z, or all other numeric columns)")
	set.StringSliceVar(&s.Ignore, "ignore", nil, "`COLUMNS` that are not to be taken for anything")
	set.StringVar(&s.SiteID, "site-id", "", "`COLUMN` of ids in the sites file, where it differs from --id")
	set.StringSliceVar(&s.SiteCoords, "site-coords", nil, "`COLUMNS` of coordinates in the sites file, where they differ from --coords")
	set.StringVar(&s.OpenCostColumn, "open-cost-column", "", "`COLUMN` of the sites' opening costs")
	set.StringSliceVar(&s.CostColumns, "cost-columns", nil, "the `CLIENT,SITE,COST` columns of a long cost table")

	set.StringVar(&s.InputFormat, "input-format", "", "`FORMAT`, where the content leaves doubt: csv, orlib, simple, pmed, tsplib or fvecs")
	set.StringVar(&s.CostLayout, "cost-layout", "", "`LAYOUT` of the cost table: wide (a row per client), transposed (a row per site) or long (a row per pair)")
	set.StringVar(&s.Sheet, "sheet", "", "`SHEET` of a workbook, by name or number")
	set.StringVar(&s.SitesSheet, "sites-sheet", "", "`SHEET` of the sites file, where it differs from --sheet")
	set.StringVar(&s.CostsSheet, "costs-sheet", "", "`SHEET` of the cost table, where it differs from --sheet")
	set.StringVar(&s.Delimiter, "delimiter", "", "`CHARACTER` between cells, or tab or space (default: detected)")
	set.StringVar(&s.Decimal, "decimal", "", "decimal `MARK`, which settles numbers such as 1,200: point or comma")
	set.StringSliceVar(&s.HeaderRow, "header-row", nil, "`ROW` of the header, 0 for none; sites:ROW or costs:ROW for those files")
	set.StringSliceVar(&s.SkipRows, "skip-rows", nil, "`ROWS` to leave out, such as 2,40-42,sites:7")
	set.Var(amountFlag{&s.EmptyWeight}, "empty-weight", "`WEIGHT` of clients whose weight is empty")
	set.BoolVar(&s.SkipUnmatched, "skip-unmatched", false, "leave out costs whose client or site is not in the clients or sites file")
	return f
}

// specFor returns the problem that the flags describe with a clients file, which may be empty.
func (f *problemFlags) specFor(clients string) (input.Spec, error) {
	spec := f.spec
	spec.Clients = clients
	if f.set.Changed("k") && spec.K < 1 {
		return spec, badInputf("-k is %d: at least 1 site must open", spec.K)
	}
	return spec, nil
}

// given returns the flags that were passed, each as --name=value, which parse to the same problem.
func (f *problemFlags) given() []string {
	var flags []string
	f.set.VisitAll(func(flag *pflag.Flag) {
		if !flag.Changed {
			return
		}
		value := flag.Value.String()
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			var line strings.Builder
			_ = csv.NewWriter(&line).WriteAll([][]string{list.GetSlice()}) // a Builder accepts every write
			value = strings.TrimSuffix(line.String(), "\n")
		}
		flags = append(flags, "--"+flag.Name+"="+value)
	})
	return flags
}

// readProblem reads a problem that may still lack both opening costs and k, and prints no warnings.
func (a *app) readProblem(f *problemFlags, clients string) (*input.Problem, error) {
	spec, err := f.specFor(clients)
	if err != nil {
		return nil, err
	}
	problem, err := input.Read(spec, a.stdin)
	return problem, badInput(err)
}

// loadProblem reads a problem that is ready to be solved, and prints its warnings.
func (a *app) loadProblem(f *problemFlags, clients string) (*input.Problem, error) {
	problem, err := a.readProblem(f, clients)
	if err != nil {
		return nil, err
	}
	if err := problem.CheckComplete(); err != nil {
		return nil, errors.Join(badInput(err), problem.Close())
	}
	for _, warning := range problem.Warnings {
		a.warn(warning)
	}
	return problem, nil
}

// amountFlag is a number that may be left out, which differs from giving 0.
type amountFlag struct{ value **float64 }

func (f amountFlag) Type() string { return "number" }

func (f amountFlag) String() string {
	if *f.value == nil {
		return ""
	}
	return strconv.FormatFloat(**f.value, 'g', -1, 64)
}

func (f amountFlag) Set(text string) error {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return errors.New("it must be a plain number, such as 1500, 0.25 or 2e6")
	}
	*f.value = &x
	return nil
}

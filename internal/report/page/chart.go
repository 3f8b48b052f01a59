package page

import (
	"bytes"
	"fmt"
	"html/template"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Palette returns the k-th of ten colours that are easy to tell apart, as "#rrggbb", and then repeats.
func Palette(k int) string {
	return [PaletteSize]string{
		"#2563c9", "#e8791d", "#17976b", "#8b52c7", "#d9468f", "#14a3c2", "#b89a10", "#8a5a3c", "#6aa82a", "#4c5f82",
	}[k%PaletteSize]
}

// PaletteSize is the number of distinct colours of [Palette].
const PaletteSize = 10

// Chart is a plot, drawn as SVG once for wide screens and once for phones. Points that are not finite,
// or not positive on a logarithmic axis, are left out.
type Chart struct {
	Summary string // what it shows, for screen readers
	X, Y    Axis
	Series  []Series
}

// Axis says how one direction of a chart is scaled and labelled.
type Axis struct {
	Label    string
	Log      bool
	Whole    bool                 // marks only at whole numbers
	Include  []float64            // values that the range must hold, such as 0
	Min, Max *float64             // cut the range here
	Names    []string             // categories, at 0, 1, 2, ...
	Format   func(float64) string // for the marks; nil for short round numbers
}

// Series is one set of points.
type Series struct {
	Name   string // for the legend; may be empty
	X, Y   []float64
	Shape  Shape
	Dashed bool
	Colour string   // "#rrggbb"; empty for the palette's colour at the series' place
	Tips   []string // per point, shown on hover; nil for none
}

// Shape says how a series is drawn.
type Shape int

// The shapes.
const (
	Line       Shape = iota
	LineAndDot       // a line with a dot at each point
	Steps            // each value holds until the next point
	Dots
	Columns // upright bars from 0; they make both axes linear
)

// Sizes of the drawing in CSS pixels, which match the cards of page.css.
const (
	fullWidth, halfWidth, phoneWidth = 1080, 510, 330
	wideHeight, phoneHeight          = 310, 250
)

func (c Chart) html(half bool) (template.HTML, error) {
	if slices.ContainsFunc(c.Series, func(s Series) bool { return s.Shape == Columns }) {
		c.X.Log, c.Y.Log = false, false
	}
	c.Series = c.drawable()
	width := vg.Length(fullWidth)
	if half {
		width = halfWidth
	}
	wide, err := c.svg(width, wideHeight)
	if err != nil {
		return "", err
	}
	narrow, err := c.svg(phoneWidth, phoneHeight)
	if err != nil {
		return "", err
	}
	return render("chart", struct {
		Chart
		Wide, Narrow template.HTML
	}{c, wide, narrow})
}

// drawable returns the series with their colours set and only the points that the axes can show.
func (c Chart) drawable() []Series {
	var all []Series
	for k, s := range c.Series {
		kept := Series{Name: s.Name, Shape: s.Shape, Dashed: s.Dashed, Colour: s.Colour}
		if kept.Colour == "" {
			kept.Colour = Palette(k)
		}
		for p, x := range s.X {
			if c.X.shows(x) && c.Y.shows(s.Y[p]) {
				kept.X, kept.Y = append(kept.X, x), append(kept.Y, s.Y[p])
				if s.Tips != nil {
					kept.Tips = append(kept.Tips, s.Tips[p])
				}
			}
		}
		if len(kept.X) > 0 {
			all = append(all, kept)
		}
	}
	return all
}

func (a Axis) shows(x float64) bool { return !math.IsNaN(x-x) && (!a.Log || x > 0) }

func (c Chart) svg(width, height vg.Length) (template.HTML, error) {
	p := plot.New()
	p.BackgroundColor = nil
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color, grid.Horizontal.Width = nil, rgb("#e6e9ee"), 1
	p.Add(grid)
	for _, s := range c.Series {
		plotters, err := s.plotters(width)
		if err != nil {
			return "", fmt.Errorf("chart of %s: %w", c.Summary, err)
		}
		p.Add(plotters...)
	}
	c.X.apply(&p.X, max(4, int(width/75)), 0.01)
	c.Y.apply(&p.Y, 6, 0.04)
	p.Y.Width, p.Y.Tick.Length, p.Y.Padding, p.X.Padding = 0, 0, 10, 2

	canvas := vgsvg.New(width, height)
	area := draw.Crop(draw.New(canvas), 4, -6, 2, -4)
	p.Draw(area)
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return "", err
	}
	_, body, _ := strings.Cut(out.String(), "<svg")
	body = strings.TrimSuffix(strings.TrimSpace(body), "</svg>")
	return template.HTML("<svg " + body + c.hoverTargets(p, p.DataCanvas(area), height) + "</svg>"), nil
}

// hoverTargets returns an invisible circle over each point that has a tip.
func (c Chart) hoverTargets(p *plot.Plot, area draw.Canvas, height vg.Length) string {
	var out strings.Builder
	toX, toY := p.Transforms(&area)
	for _, s := range c.Series {
		for k, tip := range s.Tips {
			if at := (vg.Point{X: toX(s.X[k]), Y: toY(s.Y[k])}); area.Contains(at) {
				fmt.Fprintf(&out, `<circle cx="%.1f" cy="%.1f" r="5" data-tip="%s"/>`, at.X, height-at.Y, template.HTMLEscapeString(tip))
			}
		}
	}
	return out.String()
}

func (s Series) plotters(width vg.Length) ([]plot.Plotter, error) {
	if s.Shape == Columns {
		return []plot.Plotter{columns(s)}, nil
	}
	points := make(plotter.XYs, len(s.X))
	for k := range points {
		points[k] = plotter.XY{X: s.X[k], Y: s.Y[k]}
	}
	line, dots, err := plotter.NewLinePoints(points)
	if err != nil {
		return nil, err
	}
	line.Color, line.Width = rgb(s.Colour), 2
	if s.Dashed {
		line.Dashes = []vg.Length{5, 4}
	}
	if s.Shape == Steps {
		line.StepStyle = plotter.PostStep
	}
	dots.GlyphStyle = draw.GlyphStyle{Color: line.Color, Radius: 3, Shape: draw.CircleGlyph{}}
	switch {
	case s.Shape == Dots || len(points) == 1:
		return []plot.Plotter{dots}, nil
	case s.Shape == LineAndDot && vg.Length(len(points))*3*dots.Radius < width:
		return []plot.Plotter{line, dots}, nil
	}
	return []plot.Plotter{line}, nil
}

// columns draws bars at any ascending positions, which plotter.BarChart cannot.
type columns Series

func (s columns) halfWidth() float64 {
	least := math.Inf(1)
	for k := 1; k < len(s.X); k++ {
		least = min(least, s.X[k]-s.X[k-1])
	}
	if math.IsInf(least, 1) {
		least = 1
	}
	return 0.38 * least
}

func (s columns) DataRange() (left, right, bottom, top float64) {
	for _, y := range s.Y {
		bottom, top = min(bottom, y), max(top, y)
	}
	return s.X[0] - s.halfWidth(), s.X[len(s.X)-1] + s.halfWidth(), bottom, top
}

func (s columns) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	half := s.halfWidth()
	for k, x := range s.X {
		left, right, base, top := toX(x-half), toX(x+half), toY(max(0, p.Y.Min)), toY(s.Y[k])
		c.FillPolygon(rgb(s.Colour), c.ClipPolygonXY([]vg.Point{{X: left, Y: base}, {X: left, Y: top}, {X: right, Y: top}, {X: right, Y: base}}))
	}
}

// apply sets the range, marks and looks of an axis that already holds the range of the data.
func (a Axis) apply(axis *plot.Axis, marks int, margin float64) {
	axis.Min, axis.Max = a.span(axis.Min, axis.Max, margin)
	if a.Log {
		axis.Scale = plot.LogScale{}
	}
	axis.Tick.Marker = plot.ConstantTicks(a.ticks(axis.Min, axis.Max, marks))
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 12}
	axis.Label.Text, axis.Label.Padding = a.Label, 6
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = sans, rgb("#5b6676")
	axis.Tick.Label.Font, axis.Tick.Label.Color = sans, rgb("#5b6676")
	axis.Color, axis.Width = rgb("#b9c1cc"), 1
	axis.Tick.LineStyle, axis.Tick.Length = axis.LineStyle, 4
}

// span widens the range of the data by a margin, to the values to include, and so that it is not empty.
func (a Axis) span(lo, hi, margin float64) (float64, float64) {
	if a.Names != nil {
		return -0.5, float64(len(a.Names)) - 0.5
	}
	if lo > hi {
		lo, hi = 1, 1
	}
	const flat = 1e-9 // a range narrower than this share of its values is rounding noise
	switch size := max(-lo, hi); {
	case size == 0:
		hi = 1
	case hi-lo <= flat*size:
		lo, hi = lo-size/100, hi+size/100
	case a.Log:
		pad := math.Exp(margin * (math.Log(hi) - math.Log(lo)))
		lo, hi = lo/pad, hi*pad
	case lo >= 0:
		lo, hi = max(0, lo-margin*(hi-lo)), hi+margin*(hi-lo)
	default:
		lo, hi = lo-margin*(hi-lo), hi+margin*(hi-lo)
	}
	for _, x := range a.Include {
		if a.shows(x) {
			lo, hi = min(lo, x), max(hi, x)
		}
	}
	if a.Min != nil && *a.Min < hi && a.shows(*a.Min) {
		lo = *a.Min
	}
	if a.Max != nil && *a.Max > lo && a.shows(*a.Max) {
		hi = *a.Max
	}
	return lo, hi
}

func rgb(hex string) color.Color {
	bits, _ := strconv.ParseUint(strings.TrimPrefix(hex, "#"), 16, 24) // anything else is black
	return color.NRGBA{R: uint8(bits >> 16), G: uint8(bits >> 8), B: uint8(bits), A: 255}
}

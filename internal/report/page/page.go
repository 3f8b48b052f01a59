// Package page builds self-contained HTML reports: one file with its styles, scripts and charts inside,
// which a content security policy keeps off the network. All text is escaped.
package page

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"sync"
)

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	styles string
	//go:embed page.js
	script string

	templates = sync.OnceValue(func() *template.Template { return template.Must(template.New("page").Parse(markup)) })
)

// Page is a whole report.
type Page struct {
	Kicker   string   // a few words above the title: what kind of report, on what
	Title    string   // the finding
	Lead     string   // a sentence or two under it
	Link     Link     // follows the lead
	Tiles    []Tile   // the headline figures
	Notices  []string // warnings
	Sections []Section
	Footer   []string // versions and credits

	// CSS and JS are added to the page's own. They must be constants, never the user's text.
	CSS, JS string
}

// Tile is one headline figure.
type Tile struct {
	Label, Value, Detail string
	Tone                 Tone
}

// Tone colours a figure or a tag by what it means.
type Tone string

// The tones. The zero value is neutral.
const (
	Good Tone = "good"
	Bad  Tone = "bad"
)

// Section is a card with a heading.
type Section struct {
	ID     string
	Title  string
	Intro  string // above the blocks
	Blocks []Block
	Note   string // below them, in small print
	Half   bool   // on a wide screen it shares its row with a neighbour that is Half too
}

// Link leads to another page, by a path from this one's folder.
type Link struct{ Text, Path string }

// A Block is part of a section: a [Chart], [Table], [Bars], [Facts] or [Markup].
type Block interface {
	html(half bool) (template.HTML, error)
}

// Markup is a block that another template has already escaped.
type Markup template.HTML

func (m Markup) html(bool) (template.HTML, error) { return template.HTML(m), nil }

// Write writes the page.
func (p *Page) Write(w io.Writer) error {
	type card struct {
		Section
		Body []template.HTML
	}
	cards := make([]card, len(p.Sections))
	for k, s := range pairHalves(p.Sections) {
		cards[k].Section = s
		for _, block := range s.Blocks {
			body, err := block.html(s.Half)
			if err != nil {
				return err
			}
			cards[k].Body = append(cards[k].Body, body)
		}
	}
	js := script + p.JS
	hash := sha256.Sum256([]byte(js))
	return templates().Execute(w, struct {
		*Page
		Cards      []card
		Styles     template.CSS
		Script     template.JS
		ScriptHash string
	}{p, cards, template.CSS(styles + p.CSS), template.JS(js), base64.StdEncoding.EncodeToString(hash[:])})
}

// pairHalves widens each half section that has no partner for its row.
func pairHalves(sections []Section) []Section {
	paired := append([]Section(nil), sections...)
	for k := 0; k < len(paired); k++ {
		if paired[k].Half && k+1 < len(paired) && paired[k+1].Half {
			k++
		} else {
			paired[k].Half = false
		}
	}
	return paired
}

func render[T any](name string, data T) (template.HTML, error) {
	var out bytes.Buffer
	err := templates().ExecuteTemplate(&out, name, data)
	return template.HTML(out.String()), err
}

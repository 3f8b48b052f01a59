// Package mapview draws a solution on a report's page: on the globe, in the plane, or along the first
// two principal components. The page's script does the drawing, with zoom and hover.
package mapview

import (
	_ "embed"
	"encoding/json"
	"html/template"
	"strings"

	"github.com/uflkit/uflkit/internal/input"
	"github.com/uflkit/uflkit/internal/report/analysis"
	"github.com/uflkit/uflkit/internal/report/page"
	"github.com/uflkit/uflkit/pkg/api"
)

var (
	//go:embed map.html
	markup string
	//go:embed map.css
	styles string
	//go:embed draw.js
	drawScript string
	//go:embed control.js
	controlScript string
)

const (
	// mostClients can be redrawn without a noticeable wait, and already cover a screen.
	mostClients    = 60_000
	clientsPerSite = 6
	// mostBytes leaves room for the tables in a page of 10 MB.
	mostBytes = 6 << 20
	// mostLines is how many assignment lines can be told apart; with more they start hidden.
	mostLines = 4000
)

// Map is a solution with the words to show for it. Open sites are numbered as in the network's Loads.
type Map struct {
	Instance       *api.Instance
	Clients, Sites *input.Places // one at least has positions
	Network        *analysis.Network
	Colours        []int // from [Colours]
	Marks          []Mark

	SiteNoun, ClientNoun string
	Unit                 string // of distances
	Weighted             bool   // whether the clients' weights are worth showing

	SiteLabel, SiteTip func(k int) string
	ClientLabel        func(j int) string
}

// Mark is a site that is not open and still worth showing.
type Mark struct {
	Site   int32  `json:"key"`
	Closed bool   `json:"closed"` // it is open today; else it is one of the best not chosen
	Label  string `json:"label"`
	Tip    string `json:"tip"`
}

// View is a map that is ready for a page.
type View struct {
	Block          page.Block
	Kind           Kind
	Variance       float64 // the share of it that a Projected map shows
	Clients, Sites int     // how many are drawn
}

// AddTo returns the map's view, and gives the page the styles and scripts that it needs.
func (m *Map) AddTo(p *page.Page) (*View, error) {
	var s *scene
	var data []byte
	for most := mostClients; s == nil || len(data) > mostBytes && most > clientsPerSite; most /= 2 {
		var err error
		s = m.scene(most)
		if data, err = json.Marshal(s); err != nil { // which escapes <, so that no text can end the element
			return nil, err
		}
	}
	v := &View{Kind: s.Kind, Variance: s.shown, Clients: len(s.Clients.At) / 2, Sites: len(s.Sites.At) / 2}
	legend := struct {
		*Map
		*View
		HasClients, HasSites, Lines, Unserved, Closed, Candidates bool
		Scene                                                     template.JS
	}{
		Map: m, View: v, HasClients: v.Clients > 0, HasSites: v.Sites > 0,
		Lines: v.Clients <= mostLines && v.Kind != Projected, Unserved: m.Network.Unserved.Clients > 0, Scene: template.JS(data),
	}
	for _, mark := range s.Marks {
		legend.Closed, legend.Candidates = legend.Closed || mark.Closed, legend.Candidates || !mark.Closed
	}
	var out strings.Builder
	if err := template.Must(template.New("map").Parse(markup)).Execute(&out, legend); err != nil {
		return nil, err
	}
	v.Block = page.Markup(out.String())
	p.CSS += styles
	p.JS += drawScript + controlScript
	return v, nil
}

package input

import (
	"slices"
	"strings"
	"unicode"
)

// The keys of the columns that are taken unasked.
var (
	idKeys        = []string{"id"}
	weightKeys    = []string{"weight", "demand"}
	openCostKeys  = []string{"opencost", "fixedcost", "openingcost"}
	latitudeKeys  = []string{"lat", "latitude", "latitud", "latitudine", "breitengrad", "intptlat"} //nolint:misspell // Italian
	longitudeKeys = []string{"lon", "lng", "long", "longitude", "longitud", "longitudine", "längengrad", "intptlong", "intptlon"}
	nameKeys      = []string{"name", "label", "title", "city", "town", "place", "location", "address"}
)

// The words that suggest what a column is for.
var (
	weightWords   = []string{"weight", "weights", "demand", "demands", "population", "pop", "households", "volume", "quantity", "qty", "count", "cnt", "orders", "sales", "revenue", "units", "pallets", "tons", "tonnes", "visits"}
	openCostWords = []string{"rent", "cost", "costs", "fixed", "lease", "capex"}
	labelWords    = []string{"label", "labels", "class", "target", "category", "cluster", "digit", "y"}
	indexWords    = []string{"id", "index", "idx", "row", "no", "nr", "number", "unnamed", "objectid", "fid", "zip", "code"}
	clientWords   = []string{"client", "clients", "customer", "customers", "demand", "tract", "patient"}
	siteWords     = []string{"site", "sites", "facility", "facilities", "depot", "warehouse", "store", "candidate", "plant", "hub", "dc", "supply"}
	originWords   = []string{"from", "origin", "source", "src", "start", "input"}
	targetWords   = []string{"to", "destination", "dest", "dst", "target", "end"}
	costWords     = []string{"cost", "costs", "distance", "dist", "time", "duration", "minutes", "km", "miles", "length"}
)

// keyOf reduces a column's name to its letters and digits in lower case, without a unit in brackets.
func keyOf(name string) string {
	if at := strings.IndexAny(name, "(["); at > 0 {
		name = name[:at]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

func hasKey(name string, keys ...string) bool { return slices.Contains(keys, keyOf(name)) }

// hasWord reports whether a name such as "POP2000", "store_lat" or "DestinationName" has one of the words.
func hasWord(name string, words ...string) bool {
	return slices.ContainsFunc(wordsOf(name), func(word string) bool { return slices.Contains(words, word) })
}

func hasDigit(name string) bool { return strings.ContainsAny(name, "0123456789") }

// wordsOf returns the words of a name in lower case.
func wordsOf(name string) []string {
	var spaced strings.Builder
	var previous rune
	for _, r := range name {
		if !unicode.IsLetter(r) || unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		if previous = r; unicode.IsLetter(r) {
			spaced.WriteRune(unicode.ToLower(r))
		}
	}
	return strings.Fields(spaced.String())
}

// isKnownName reports whether a cell above numbers, or above text, is a name that marks a header.
func (p *Problem) isKnownName(cell string, aboveNumbers bool) bool {
	s := &p.Spec
	known := slices.Concat(idKeys, []string{"name", "site", "client", "customer", keyOf(s.ID), keyOf(s.SiteID)})
	if aboveNumbers {
		known = slices.Concat(known, weightKeys, openCostKeys, latitudeKeys, longitudeKeys, costWords, []string{"x", "y", "z", keyOf(s.Weight)})
	}
	key := keyOf(cell)
	return key != "" && slices.Contains(known, key)
}

// isCorner reports whether a cell is what people put above a table's row labels, such as "from/to".
func isCorner(cell string) bool {
	return !strings.ContainsAny(cell, "0123456789 ") && hasWord(cell, slices.Concat(clientWords, siteWords, originWords, targetWords, costWords, idKeys)...)
}

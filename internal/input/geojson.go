package input

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"
)

// geoObject is a GeoJSON feature, or a collection of them.
type geoObject struct {
	Type     string
	Features []geoObject
	CRS      struct{ Properties struct{ Name string } }

	ID         json.RawMessage
	Properties json.RawMessage
	Geometry   struct {
		Type        string
		Coordinates json.RawMessage
	}
}

// isJSON recognises an object with a quoted key, or a list of objects.
func isJSON(text string) bool {
	const space = " \t\r\n\x1e"
	rest, isObject := strings.CutPrefix(strings.TrimLeft(text, space+"["), "{")
	rest = strings.TrimLeft(rest, space)
	return isObject && (rest == "" || rest[0] == '"' || rest[0] == '}')
}

// readGeoJSON reads points with their properties. A feature counts as a row, from 1.
func (p *Problem) readGeoJSON(file, text string) (*table, error) {
	features, crs, err := decodeFeatures(file, text)
	if err != nil {
		return nil, err
	}
	const leading = 3 // the id and two coordinates
	var out tableWriter
	header, columnOf := make([]string, leading), map[string]int{}
	var cells []jsonCell
	var hasID, hasHeight bool
	for k := range features {
		f := &features[k]
		position, err := f.position()
		if err != nil {
			return nil, errorAt(file, k+1, "%v", err)
		}
		cells = append(cells[:0], cellOf(f.ID), jsonCell{}, jsonCell{})
		if position != nil {
			cells[1], cells[2] = cellOf(position[1]), cellOf(position[0])
		}
		hasID, hasHeight = hasID || cells[0].text != "", hasHeight || len(position) > 2
		eachProperty(f.Properties, func(key string, value jsonCell) {
			c, known := columnOf[key]
			if !known {
				c, columnOf[key], header = len(header), len(header), append(header, trim(key))
			}
			cells = append(cells, make([]jsonCell, max(0, c+1-len(cells)))...)
			cells[c] = value
		})
		for _, cell := range cells {
			out.add(cell.text, cell.quoted)
		}
		if err := out.checkSize(unpackLimit(len(text))); err != nil || len(header) > maxSheetColumns {
			return nil, errorAt(file, k+1, "the features have too many different properties: %d so far", len(header)-leading)
		}
		out.endRow(k+1, true)
	}
	// Without a name, the column of ids is left alone if it is empty.
	names := [leading]string{"", "latitude", "longitude"}
	if hasID {
		names[0] = "id"
	}
	geographic := crs == "" || slices.ContainsFunc([]string{"CRS84", "CRS83", ":4326", ":4269", ":4258", ":4283", ":4979"}, func(code string) bool { return strings.HasSuffix(crs, code) })
	if !geographic {
		names[1], names[2] = "y", "x"
		p.warn(errorIn(file, "the reference system %s is taken as plane, with distances in its units; if it is in degrees, pass --metric haversine", quote(crs)))
	}
	for c, name := range names {
		if header[c] = name; name != "" && slices.ContainsFunc(header[leading:], func(other string) bool { return hasKey(other, name) }) {
			header[c] = "feature_" + name
		}
	}
	t := out.table(file, header)
	if t.position = (coords{columns: []int{1, 2}, geographic: true}); !geographic {
		t.position = coords{columns: []int{2, 1}}
	}
	p.notef("%s: GeoJSON with %s%s", file, count(len(features), "point"), map[bool]string{true: ", whose third coordinate is not used"}[hasHeight])
	return t, nil
}

// decodeFeatures reads a collection, or features that follow each other, and the name of their reference system.
func decodeFeatures(file, text string) (features []geoObject, crs string, err error) {
	if at := tooDeep(text); at >= 0 {
		return nil, "", errorIn(file, "line %d: the JSON is nested more deeply than the limit of %d", 1+strings.Count(text[:at], "\n"), maxNesting)
	}
	const notGeoJSON = "is JSON, but not a GeoJSON FeatureCollection of points: save it as that, or as CSV"
	// A feature has a type and a geometry, so no file of real ones has more objects for its size.
	if strings.Count(text, "{") > 1000+len(text)/12 {
		return nil, "", errorIn(file, notGeoJSON)
	}
	text = strings.ReplaceAll(text, "\x1e", " ")
	for decoder := json.NewDecoder(strings.NewReader(text)); ; {
		var object geoObject
		err := decoder.Decode(&object)
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, "", errorIn(file, "line %d: the JSON is not valid: %v", 1+strings.Count(text[:min(int(syntax.Offset), len(text))], "\n"), err)
		}
		switch {
		case errors.Is(err, io.EOF):
			return features, crs, nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return nil, "", errorIn(file, "the JSON is cut short")
		case err == nil && object.Type == "FeatureCollection":
			features, crs = append(features, object.Features...), cmp.Or(object.CRS.Properties.Name, crs)
		case err == nil && object.Type == "Feature":
			features = append(features, object)
		default:
			return nil, "", errorIn(file, notGeoJSON)
		}
	}
}

// tooDeep returns where brackets outside strings nest beyond the limit, or -1.
func tooDeep(text string) int {
	var depth int
	var inString bool
	for at := 0; at < len(text); at++ {
		switch c := text[at]; {
		case c == '\\':
			at++
		case c == '"':
			inString = !inString
		case inString:
		case c == '[' || c == '{':
			if depth++; depth > maxNesting {
				return at
			}
		case c == ']' || c == '}':
			depth--
		}
	}
	return -1
}

// position returns longitude, latitude and what follows; nil for a feature without a place.
func (f *geoObject) position() ([]json.RawMessage, error) {
	g := &f.Geometry
	var position []json.RawMessage
	switch g.Type {
	case "":
		return nil, nil
	case "Point":
		_ = json.Unmarshal(g.Coordinates, &position) // what is no list leaves it empty
	case "MultiPoint":
		var all [][]json.RawMessage
		if json.Unmarshal(g.Coordinates, &all) != nil || len(all) != 1 {
			return nil, errors.New("the feature has several points: split it into one feature for each")
		}
		position = all[0]
	default:
		return nil, errors.New("the feature is a " + quote(g.Type) + ", and only points can be read: export its centroid")
	}
	if len(position) < 2 {
		return nil, nil
	}
	return position, nil
}

// eachProperty visits the members of an object, which is known to be valid JSON, in their order.
func eachProperty(object json.RawMessage, visit func(key string, value jsonCell)) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if token, _ := decoder.Token(); token != json.Delim('{') {
		return
	}
	var value json.RawMessage
	for decoder.More() {
		token, _ := decoder.Token()
		key, _ := token.(string)
		if decoder.Decode(&value) != nil {
			return
		}
		visit(key, cellOf(value))
	}
}

type jsonCell struct {
	text   string
	quoted bool
}

// cellOf returns a string without its quotes, nothing for null, and any other value as it is written.
func cellOf(value json.RawMessage) jsonCell {
	var text string
	if len(value) == 0 || (value[0] == '"' || value[0] == 'n') && json.Unmarshal(value, &text) == nil {
		return jsonCell{text, true}
	}
	return jsonCell{text: string(value)}
}

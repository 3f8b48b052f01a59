package config

import (
	"bytes"
	_ "embed" // for the schema
	"errors"

	"go.yaml.in/yaml/v3"
)

//go:embed stack.schema.json
var schema string

// Schema returns the JSON Schema of a stack file, for editors.
func Schema() string { return schema }

// YAML returns the stack as a file that [Load] reads back to the same stack.
func (s *Stack) YAML() ([]byte, error) {
	var root yaml.Node
	if err := root.Encode(s); err != nil {
		return nil, err
	}
	shorten(&root, "")
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err := errors.Join(encoder.Encode(&root), encoder.Close())
	return text.Bytes(), err
}

// shorten rewrites the node at key as people would write it: steps and gamma in their short forms, and
// options without needless quotes.
func shorten(node *yaml.Node, key string) {
	switch {
	case node.Kind == yaml.SequenceNode:
		for _, item := range node.Content {
			shorten(item, "")
		}
	case key == "options":
		for _, item := range node.Content {
			if survivesUnquoted(item.Value) {
				item.Tag, item.Style = "", 0
			}
		}
	case len(node.Content) == 2 && (node.Content[0].Value == "plugin" || node.Content[0].Value == "value"):
		*node = *node.Content[1]
	default:
		for k := 0; k < len(node.Content); k += 2 {
			shorten(node.Content[k+1], node.Content[k].Value)
		}
	}
}

// survivesUnquoted reports whether loading gives the same text back; 007 and 1e-6 would not.
func survivesUnquoted(text string) bool {
	var value any
	return yaml.Unmarshal([]byte(text), &value) == nil && scalarText(value) == text
}

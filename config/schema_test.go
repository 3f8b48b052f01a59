package config

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
)

func TestSchemaAgreesWithTheLoader(t *testing.T) {
	compiled, err := jsonschema.NewCompiler().Compile("stack.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	validate := func(text []byte) error {
		var document any
		if err := yaml.Unmarshal(text, &document); err != nil {
			t.Fatal(err)
		}
		return compiled.Validate(document)
	}
	for _, s := range stacks(t) {
		printed, _ := s.YAML()
		if err := validate(printed); err != nil {
			t.Errorf("resolved %s: %v", s.Name, err)
		}
	}
	for _, name := range append(Presets(), "testdata/format1.yaml") {
		written, _, _ := read(name, "")
		if err := validate(written); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	for line := range badLines {
		if validate([]byte(line)) == nil {
			t.Errorf("the schema accepts %s", line)
		}
	}
}

func TestSchemaListsEveryKey(t *testing.T) {
	type object struct {
		Properties map[string]json.RawMessage
		Defs       map[string]object `json:"$defs"`
	}
	var root object
	if err := json.Unmarshal([]byte(Schema()), &root); err != nil {
		t.Fatal(err)
	}
	delete(root.Properties, "extends")
	root.Defs["stack"] = root
	for _, part := range []reflect.Type{
		reflect.TypeFor[Stack](), reflect.TypeFor[Step](), reflect.TypeFor[Gamma](), reflect.TypeFor[Mass](), reflect.TypeFor[Grid](),
		reflect.TypeFor[Combine](), reflect.TypeFor[Scaling](), reflect.TypeFor[Guarantee](), reflect.TypeFor[Assumptions](),
	} {
		listed := slices.Sorted(maps.Keys(root.Defs[strings.ToLower(part.Name())].Properties))
		if keys := slices.Sorted(slices.Values(keysOf(part))); !slices.Equal(listed, keys) {
			t.Errorf("%s has the keys %v, but the schema lists %v", part.Name(), keys, listed)
		}
	}
}

package yamlfile

import (
	"encoding/json"
	"reflect"
	"strconv"
	"strings"
)

type object = map[string]any

// Schema returns a JSON Schema of the struct that of points to, for editors. It is as lenient
// about values as the decoder, and as strict about keys.
func Schema(of any, title string) []byte {
	definitions := object{}
	root := sectionSchema(reflect.TypeOf(of).Elem(), definitions)
	root["$schema"], root["title"], root["definitions"] = "http://json-schema.org/draft-07/schema#", title, definitions
	data, _ := json.MarshalIndent(root, "", "  ") // maps of plain values cannot fail
	return append(data, '\n')
}

func sectionSchema(t reflect.Type, definitions object) object {
	properties, types := object{}, []string{"object", "null"}
	for _, f := range fieldsOf(t) {
		if f.option == "short" {
			types = append(types, "string", "number", "array")
		}
		if f.key == "" {
			continue
		}
		property := valueSchema(f.Type, f.Tag, definitions)
		if doc := f.Tag.Get("doc"); doc != "" {
			property["description"] = doc
		}
		if text, ok := f.Tag.Lookup("default"); ok {
			property["default"] = text
			if n, err := strconv.Atoi(text); err == nil {
				property["default"] = n
			}
		}
		properties[f.key] = property
	}
	return object{"type": types, "properties": properties, "additionalProperties": false}
}

func valueSchema(t reflect.Type, tag reflect.StructTag, definitions object) object {
	switch {
	case t.Kind() == reflect.Pointer:
		return valueSchema(t.Elem(), tag, definitions)
	case isText(t):
		return object{"type": []string{"string", "number", "array", "null"}}
	case isSection(t):
		if _, known := definitions[t.Name()]; !known {
			definitions[t.Name()] = nil // it may hold itself
			definitions[t.Name()] = sectionSchema(t, definitions)
		}
		return object{"allOf": []object{{"$ref": "#/definitions/" + t.Name()}}}
	case t.Kind() == reflect.Map:
		return object{"type": []string{"object", "null"}, "additionalProperties": valueSchema(t.Elem(), tag, definitions)}
	case t.Kind() == reflect.Slice:
		item := valueSchema(t.Elem(), tag, definitions)
		return object{"anyOf": []object{{"type": "array", "items": item}, item}}
	case tag.Get("enum") != "":
		return object{"enum": strings.Split(tag.Get("enum"), "|")}
	}
	schema := object{"type": []string{"string", "number", "boolean", "null"}}
	if low, high, ok := strings.Cut(tag.Get("range"), ".."); ok && t != durationType {
		schema["minimum"], schema["maximum"] = json.Number(low), json.Number(high)
	}
	return schema
}

// Key describes one setting, for a reference.
type Key struct{ Path, Default, Allowed, Doc string }

// Keys lists every setting of the struct that of points to, in order.
func Keys(of any) []Key { return keysUnder(reflect.TypeOf(of).Elem(), "") }

func keysUnder(t reflect.Type, section string) (keys []Key) {
	for _, f := range fieldsOf(t) {
		if f.key == "" {
			continue
		}
		path, inner := join(section, f.key), f.Type
		if doc := f.Tag.Get("doc"); doc != "" {
			allowed := strings.ReplaceAll(f.Tag.Get("enum"), "|", ", ") + strings.ReplaceAll(f.Tag.Get("range"), "..", " to ")
			keys = append(keys, Key{path, f.Tag.Get("default"), allowed, doc})
		}
		if suffix, holds := map[reflect.Kind]string{reflect.Pointer: "", reflect.Slice: "[]", reflect.Map: ".NAME"}[inner.Kind()]; holds {
			path, inner = path+suffix, inner.Elem()
		}
		if isSection(inner) {
			keys = append(keys, keysUnder(inner, path)...)
		}
	}
	return keys
}

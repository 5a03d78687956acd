package yamlfile

import (
	"encoding/json"
	"reflect"
	"strconv"
	"strings"
)

// object is a JSON object.
type object = map[string]any

// Schema returns a JSON Schema of the struct that settings points to, for editors. It is as lenient
// about values as the decoder, and as strict about keys.
func Schema(settings any, title string) []byte {
	definitions := object{}
	root := sectionSchema(reflect.TypeOf(settings).Elem(), definitions)
	root["$schema"] = "http://json-schema.org/draft-07/schema#"
	root["title"] = title
	root["definitions"] = definitions
	data, _ := json.MarshalIndent(root, "", "  ") // maps of plain values cannot fail
	return append(data, '\n')
}

// sectionSchema describes a struct, and adds the structs within it to definitions.
func sectionSchema(t reflect.Type, definitions object) object {
	properties := object{}
	types := []string{"object", "null"}
	for _, f := range fieldsOf(t) {
		if f.option == optionShort {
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
	case readsText(t):
		return object{"type": []string{"string", "number", "array", "null"}}
	case isSection(t):
		if _, known := definitions[t.Name()]; !known {
			definitions[t.Name()] = nil // marks it as known, since a section may hold itself
			definitions[t.Name()] = sectionSchema(t, definitions)
		}
		return object{"allOf": []object{{"$ref": "#/definitions/" + t.Name()}}}
	case t.Kind() == reflect.Map:
		entry := valueSchema(t.Elem(), tag, definitions)
		return object{"type": []string{"object", "null"}, "additionalProperties": entry}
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

// Keys lists every setting of the struct that settings points to, in order.
func Keys(settings any) []Key { return keysUnder(reflect.TypeOf(settings).Elem(), "") }

func keysUnder(t reflect.Type, section string) (keys []Key) {
	for _, f := range fieldsOf(t) {
		if f.key == "" {
			continue
		}
		path := joinKey(section, f.key)
		if doc := f.Tag.Get("doc"); doc != "" {
			choices := strings.ReplaceAll(f.Tag.Get("enum"), "|", ", ")
			bounds := strings.ReplaceAll(f.Tag.Get("range"), "..", " to ")
			keys = append(keys, Key{Path: path, Default: f.Tag.Get("default"), Allowed: choices + bounds, Doc: doc})
		}

		inner := f.Type
		switch inner.Kind() {
		case reflect.Pointer:
			inner = inner.Elem()
		case reflect.Slice:
			inner = inner.Elem()
			path += "[]"
		case reflect.Map:
			inner = inner.Elem()
			path += ".NAME"
		}
		if isSection(inner) {
			keys = append(keys, keysUnder(inner, path)...)
		}
	}
	return keys
}

package yamlfile

import (
	"encoding"
	"fmt"
	"reflect"
	"strings"
)

// field is a struct field that YAML can set.
type field struct {
	reflect.StructField
	key    string // blank for a field that has only an option
	option string
}

// The options of a yaml tag, which the package comment explains.
const (
	optionShort = "short"
	optionLine  = "line"
)

func fieldsOf(t reflect.Type) []field {
	var fields []field
	for _, sf := range reflect.VisibleFields(t) {
		if tag, ok := sf.Tag.Lookup("yaml"); ok {
			key, option, _ := strings.Cut(tag, ",")
			fields = append(fields, field{StructField: sf, key: key, option: option})
		}
	}
	return fields
}

func keysOf(t reflect.Type) []string {
	var keys []string
	for _, f := range fieldsOf(t) {
		if f.key != "" {
			keys = append(keys, f.key)
		}
	}
	return keys
}

// readsText reports whether values of t read themselves from text.
func readsText(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

// isSection reports whether t is a struct whose fields are keys.
func isSection(t reflect.Type) bool { return t.Kind() == reflect.Struct && !readsText(t) }

// applyDefaults panics on a default that its own field would refuse, which is a bug in the tags.
func applyDefaults(v reflect.Value) {
	if !isSection(v.Type()) {
		return
	}
	for _, f := range fieldsOf(v.Type()) {
		target := v.FieldByIndex(f.Index)
		text, hasDefault := f.Tag.Lookup("default")
		if !hasDefault {
			applyDefaults(target)
			continue
		}
		if err := setScalar(target, text, f.Tag); err != nil {
			panic(fmt.Sprintf("the default of %s.%s %v", v.Type(), f.Name, err))
		}
	}
}

// Defaults gives its default to each field that has one, in the struct that into points to.
func Defaults(into any) { applyDefaults(reflect.ValueOf(into).Elem()) }

// joinKey returns the path of a key within a section. The section of the whole file is "".
func joinKey(section, key string) string { return strings.TrimPrefix(section+"."+key, ".") }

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
	key    string
	option string
}

func fieldsOf(t reflect.Type) []field {
	var fields []field
	for _, sf := range reflect.VisibleFields(t) {
		if tag, ok := sf.Tag.Lookup("yaml"); ok {
			key, option, _ := strings.Cut(tag, ",")
			fields = append(fields, field{sf, key, option})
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

// isText reports whether values of t read themselves from text.
func isText(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

func isSection(t reflect.Type) bool { return t.Kind() == reflect.Struct && !isText(t) }

func applyDefaults(v reflect.Value) {
	if !isSection(v.Type()) {
		return
	}
	for _, f := range fieldsOf(v.Type()) {
		target := v.FieldByIndex(f.Index)
		text, ok := f.Tag.Lookup("default")
		if !ok {
			applyDefaults(target)
		} else if err := setScalar(target, text, f.Tag); err != nil {
			panic(fmt.Sprintf("the default of %s.%s %v", v.Type(), f.Name, err))
		}
	}
}

// Defaults sets every field of the struct that into points to that has a default.
func Defaults(into any) { applyDefaults(reflect.ValueOf(into).Elem()) }

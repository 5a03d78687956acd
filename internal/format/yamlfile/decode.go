package yamlfile

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// decode sets v from n, and notes any fault. key is v's path in the file, and tag is that of the field that holds v.
func (f *File) decode(n node, v reflect.Value, key string, tag reflect.StructTag) {
	if key != "" {
		f.lines[key] = n.line
	}
	switch t := v.Type(); {
	case n.shape == empty: // a key with no value keeps its default
	case t.Kind() == reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		applyDefaults(v.Elem())
		f.decode(n, v.Elem(), key, tag)
	case isSection(t):
		f.decodeSection(n, v, key)
	case t.Kind() == reflect.Map:
		f.decodeMap(n, v, key, tag)
	case t.Kind() == reflect.Slice && !readsText(t):
		f.decodeList(n, v, key, tag)
	case n.shape == list && t.Kind() != reflect.String && readsText(t):
		// A type that reads "fri, sat" also reads [fri, sat].
		f.decode(joinedByCommas(n), v, key, tag)
	case n.shape != scalar:
		f.Fail(key, "takes one value, not a list or a section").Curef("if the value holds { } or [ ], put it in quotes")
	default:
		if err := setScalar(v, n.text, tag); err != nil {
			f.Fail(key, "%v", err)
		}
	}
}

func joinedByCommas(n node) node {
	var texts []string
	for _, item := range n.items {
		texts = append(texts, item.text)
	}
	return node{shape: scalar, line: n.line, text: strings.Join(texts, ", ")}
}

func (f *File) decodeSection(n node, v reflect.Value, section string) {
	fields := fieldsOf(v.Type())
	for _, fd := range fields {
		if fd.option == optionLine {
			v.FieldByIndex(fd.Index).SetInt(int64(n.line))
		}
	}
	if n.shape != mapping {
		f.decodeShortForm(n, v, section)
		return
	}

	for _, entry := range n.items {
		i := slices.IndexFunc(fields, func(fd field) bool {
			return fd.key != "" && fleet.Fold(fd.key) == fleet.Fold(entry.key)
		})
		if i < 0 {
			unknown := joinKey(section, entry.key)
			f.lines[unknown] = entry.line
			f.Fail(unknown, "is not a known key").Cure = cureForUnknownKey(entry.key, v.Type())
			continue
		}
		if key := joinKey(section, fields[i].key); f.checkNotRepeated(key, entry.line) {
			f.decode(entry, v.FieldByIndex(fields[i].Index), key, fields[i].Tag)
		}
	}
}

// decodeShortForm decodes a lone value or a list that stands where a section should.
func (f *File) decodeShortForm(n node, v reflect.Value, section string) {
	const keysSuggested = 3
	for _, fd := range fieldsOf(v.Type()) {
		if fd.option == optionShort {
			f.decode(n, v.FieldByIndex(fd.Index), section, fd.Tag)
			return
		}
	}
	keys := keysOf(v.Type())
	message := fmt.Sprintf("%s must hold settings such as %s, each written as key: value with a space after the colon",
		cmp.Or(section, "the file"), words.Or(keys[:min(keysSuggested, len(keys))]))
	f.problems = append(f.problems, &Problem{File: f.Path, Line: n.line, Message: message})
}

// checkNotRepeated reports whether key is new to the file, and notes a fault at line if it is not.
func (f *File) checkNotRepeated(key string, line int) bool {
	if !f.Has(key) {
		return true
	}
	message := fmt.Sprintf("%s is already set on line %d", key, f.lines[key])
	f.problems = append(f.problems, &Problem{File: f.Path, Line: line, Message: message, Cure: "keep one of the two"})
	return false
}

func cureForUnknownKey(typed string, section reflect.Type) string {
	if strings.ContainsAny(typed, ":=") {
		return "write it as key: value, with a space after the colon"
	}
	for _, fd := range fieldsOf(section) {
		if isSection(fd.Type) && slices.Contains(keysOf(fd.Type), typed) {
			return "it belongs under " + fd.key + ", so indent it there"
		}
	}
	return words.Suggest(typed, keysOf(section))
}

// decodeMap adds to what the map holds already, so that an entry can change one field of a built-in one.
func (f *File) decodeMap(n node, v reflect.Value, section string, tag reflect.StructTag) {
	if n.shape != mapping {
		f.Fail(section, "must hold entries written as name: value")
		return
	}
	if v.IsNil() {
		v.Set(reflect.MakeMap(v.Type()))
	}
	for _, entry := range n.items {
		name, value := startingEntry(v, entry.key)
		if key := joinKey(section, name.String()); f.checkNotRepeated(key, entry.line) {
			f.mapKeys = append(f.mapKeys, key)
			f.decode(entry, value, key, tag)
			v.SetMapIndex(name, value)
		}
	}
}

// startingEntry returns the name and a copy of the map's entry that typed spells, or else a new entry with defaults.
func startingEntry(entries reflect.Value, typed string) (name, value reflect.Value) {
	value = reflect.New(entries.Type().Elem()).Elem()
	for _, known := range entries.MapKeys() {
		if fleet.Fold(known.String()) == fleet.Fold(typed) {
			value.Set(entries.MapIndex(known))
			return known, value
		}
	}
	applyDefaults(value)
	return reflect.ValueOf(typed), value
}

// decodeList takes a lone value as a list of one.
func (f *File) decodeList(n node, v reflect.Value, key string, tag reflect.StructTag) {
	items := n.items
	if n.shape != list {
		items = []node{n}
	}
	v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	for i, item := range items {
		applyDefaults(v.Index(i))
		f.decode(item, v.Index(i), fmt.Sprintf("%s[%d]", key, i), tag)
	}
}

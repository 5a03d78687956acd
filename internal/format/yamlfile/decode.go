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

func (f *File) decode(n node, v reflect.Value, key string, tag reflect.StructTag) {
	if key != "" {
		f.lines[key] = n.line
	}
	switch t := v.Type(); {
	case n.shape == empty:
	case t.Kind() == reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		applyDefaults(v.Elem())
		f.decode(n, v.Elem(), key, tag)
	case isSection(t):
		f.decodeSection(n, v, key)
	case t.Kind() == reflect.Map:
		f.decodeMap(n, v, key, tag)
	case t.Kind() == reflect.Slice && !isText(t):
		f.decodeList(n, v, key, tag)
	case n.shape == list && t.Kind() != reflect.String && isText(t):
		// A type that reads "fri, sat" also reads [fri, sat].
		var texts []string
		for _, item := range n.items {
			texts = append(texts, item.text)
		}
		f.decode(node{shape: scalar, line: n.line, text: strings.Join(texts, ", ")}, v, key, tag)
	case n.shape != scalar:
		f.Fail(key, "takes one value, not a list or a section; if the value holds { } or [ ], put it in quotes")
	default:
		if err := setScalar(v, n.text, tag); err != nil {
			f.Fail(key, "%v", err)
		}
	}
}

func join(section, key string) string { return strings.TrimPrefix(section+"."+key, ".") }

func (f *File) decodeSection(n node, v reflect.Value, section string) {
	fields := fieldsOf(v.Type())
	for _, fd := range fields {
		if fd.option == "line" {
			v.FieldByIndex(fd.Index).SetInt(int64(n.line))
		}
	}
	if n.shape != mapping {
		if i := slices.IndexFunc(fields, func(fd field) bool { return fd.option == "short" }); i >= 0 {
			f.decode(n, v.FieldByIndex(fields[i].Index), section, fields[i].Tag)
			return
		}
		keys := keysOf(v.Type())
		f.problems = append(f.problems, Problem{f.Path, n.line, fmt.Sprintf(
			"%s must hold settings such as %s, each written as key: value with a space after the colon",
			cmp.Or(section, "the file"), words.Or(keys[:min(3, len(keys))]))})
		return
	}
	for _, entry := range n.items {
		i := slices.IndexFunc(fields, func(fd field) bool { return fd.key != "" && fleet.Fold(fd.key) == fleet.Fold(entry.key) })
		if i < 0 {
			f.lines[join(section, entry.key)] = entry.line
			f.Fail(join(section, entry.key), "is not a known key; %s", cureForKey(entry.key, v.Type()))
		} else if key := join(section, fields[i].key); !f.repeats(key, entry) {
			f.decode(entry, v.FieldByIndex(fields[i].Index), key, fields[i].Tag)
		}
	}
}

func (f *File) repeats(key string, entry node) bool {
	first := f.lines[key]
	if first > 0 {
		f.problems = append(f.problems, Problem{f.Path, entry.line,
			fmt.Sprintf("%s is already set on line %d; keep one of the two", key, first)})
	}
	return first > 0
}

func cureForKey(typed string, section reflect.Type) string {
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

// decodeMap adds to what the map holds, so an entry can change one field of a built-in one.
func (f *File) decodeMap(n node, v reflect.Value, section string, tag reflect.StructTag) {
	if n.shape != mapping {
		f.Fail(section, "must hold entries written as name: value")
		return
	}
	if v.IsNil() {
		v.Set(reflect.MakeMap(v.Type()))
	}
	for _, entry := range n.items {
		name, value := reflect.ValueOf(entry.key), reflect.New(v.Type().Elem()).Elem()
		applyDefaults(value)
		for _, known := range v.MapKeys() {
			if fleet.Fold(known.String()) == fleet.Fold(entry.key) {
				name = known
				value.Set(v.MapIndex(known))
			}
		}
		if key := join(section, name.String()); !f.repeats(key, entry) {
			f.entries = append(f.entries, key)
			f.decode(entry, value, key, tag)
			v.SetMapIndex(name, value)
		}
	}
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

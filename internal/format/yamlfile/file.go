// Package yamlfile reads the YAML that admins type into tagged structs, strictly. Every complaint
// names the file, the line, the key and the cure. Start reading at Decode.
//
// A field's tags describe it once for decoding, for the JSON Schema and for the reference:
//
//	yaml     its key. Options: "short" lets a lone value stand for the struct with this field set;
//	         "line" on an int with no key receives the line; an embedded struct is inlined
//	default  its value when the key is absent, as it would be typed
//	range    "LOW..HIGH", inclusive, for numbers and durations
//	enum     its allowed words, separated by "|"
//	doc      what it means
package yamlfile

import (
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/charset"
)

// maxBytes is far more than any file of settings needs.
const maxBytes = 1 << 20

// File is a decoded file. It remembers the line of each key, so that later checks can point there.
type File struct {
	Path string

	lines    map[string]int
	mapKeys  []string // the entries of all maps, in the order of the file
	problems []*Problem
}

// Load decodes the file at path into the struct that into points to, over its defaults. It fails only if the file
// cannot be read or parsed. Faults in keys and values are gathered, and Err returns them.
func Load(path string, into any) (*File, error) {
	data, err := Read(path)
	if err != nil {
		return nil, err
	}
	return Decode(path, data, into)
}

// Read returns the text of a file, and refuses one that is too large to be settings.
func Read(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxBytes+1))
	if err != nil {
		return "", Problems{problemOfFile(path, err)}
	}
	if len(data) > maxBytes {
		const cure = "check that it is the YAML file you meant"
		return "", Problems{{File: path, Message: "the file is over 1 MB", Cure: cure}}
	}
	return string(data), nil
}

// Decode is Load for text that has been read already.
func Decode(path, data string, into any) (*File, error) {
	text, err := toUnicode(path, data)
	if err != nil {
		return nil, err
	}
	root, problem := parse(text)
	if problem != nil {
		problem.File = path
		return nil, Problems{*problem}
	}
	f := &File{Path: path, lines: map[string]int{}}
	target := reflect.ValueOf(into).Elem()
	applyDefaults(target)
	f.decode(root, target, "", "")
	return f, nil
}

// toUnicode converts a file from UTF-16 or Windows-1252. Text in another code page is allowed only in comments.
func toUnicode(path, data string) (string, error) {
	text, err := charset.Decode(data, "")
	if err != nil {
		return "", Problems{problemOfFile(path, err)}
	}
	for i, line := range strings.Split(text, "\n") {
		if setting, _, _ := strings.Cut(line, "#"); charset.IsForeign(setting) {
			const message = "this line is in an old code page"
			return "", Problems{{File: path, Line: i + 1, Message: message, Cure: "save the file as UTF-8"}}
		}
	}
	text, _ = charset.Repair(text)
	return text, nil
}

// Has reports whether the file sets key, a path such as "advice.overrides[0].days".
func (f *File) Has(key string) bool { return f.lines[key] > 0 }

// Line returns the line of key, or of the nearest section around it that the file has.
func (f *File) Line(key string) int {
	for key != "" && !f.Has(key) {
		key = key[:max(0, strings.LastIndexAny(key, ".["))]
	}
	return f.lines[key]
}

// InOrder sorts the names of a map's entries as the file has them.
func (f *File) InOrder(section string, names []string) []string {
	position := func(name string) int { return slices.Index(f.mapKeys, joinKey(section, name)) }
	slices.SortFunc(names, func(a, b string) int { return position(a) - position(b) })
	return names
}

// Resolve makes a path typed in a file in dir usable from the working directory. A blank path stays
// blank, and one typed with backslashes works on any system.
func Resolve(dir, path string) string {
	path = strings.ReplaceAll(path, `\`, string(filepath.Separator))
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// Package yamlfile reads the YAML that admins type into tagged structs, strictly. Every complaint
// names the file, the line, the key and the cure.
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
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/charset"
	"github.com/limobot/limobot/internal/sys/fault"
)

const maxBytes = 1 << 20

// Problem is one fault in a file.
type Problem struct {
	File    string
	Line    int // 0 where the fault has no line
	Message string
}

// Problems is every fault that was found.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = fmt.Sprintf("%s:%d: %s", p.File, p.Line, p.Message)
		if p.Line == 0 {
			lines[i] = p.File + ": " + p.Message
		}
	}
	return strings.Join(lines, "\n")
}

// File is a decoded file. It remembers where each key stood, so that later checks can point there.
type File struct {
	Path     string
	lines    map[string]int
	entries  []string // the keys of all maps, in the order of the file
	problems Problems
}

// Load decodes the file at path into the struct that into points to, over its defaults. It fails
// only where the file cannot be read or parsed; other faults gather for Err.
func Load(path string, into any) (*File, error) {
	data, err := Read(path)
	if err != nil {
		return nil, err
	}
	return Decode(path, data, into)
}

// Read returns the text of a file that is no longer than settings can be.
func Read(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxBytes+1))
	if err == nil && len(data) > maxBytes {
		err = fault.Causef("the file is over 1 MB").Curef("check that it is the YAML file you meant")
	}
	if err != nil {
		return "", Problems{{path, 0, err.Error()}}
	}
	return string(data), nil
}

// Decode is Load for text that has been read already.
func Decode(path, data string, into any) (*File, error) {
	text, err := charset.Decode(data, "")
	if err != nil {
		return nil, Problems{{path, 0, err.Error()}}
	}
	for i, line := range strings.Split(text, "\n") {
		if setting, _, _ := strings.Cut(line, "#"); charset.Foreign(setting) {
			return nil, Problems{{path, i + 1, "this line is in an old code page; save the file as UTF-8"}}
		}
	}
	text, _ = charset.Repair(text)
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

// Has reports whether the file sets key, a path such as "advice.overrides[0].days".
func (f *File) Has(key string) bool { return f.lines[key] > 0 }

// Line returns the line of key, or of the nearest section around it that the file has.
func (f *File) Line(key string) int {
	for key != "" && !f.Has(key) {
		key = key[:max(0, strings.LastIndexAny(key, ".["))]
	}
	return f.lines[key]
}

// Problem describes a fault of key. The message follows the key's name.
func (f *File) Problem(key, format string, args ...any) Problem {
	return Problem{f.Path, f.Line(key), strings.TrimSpace(key + " " + fmt.Sprintf(format, args...))}
}

// Fail notes a fault of key.
func (f *File) Fail(key, format string, args ...any) {
	f.problems = append(f.problems, f.Problem(key, format, args...))
}

// Err returns the faults noted so far in order of line, or nil.
func (f *File) Err() error {
	if len(f.problems) == 0 {
		return nil
	}
	slices.SortStableFunc(f.problems, func(a, b Problem) int { return a.Line - b.Line })
	return f.problems[:min(len(f.problems), 20)]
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

// InOrder sorts the names of a map's entries as the file has them.
func (f *File) InOrder(section string, names []string) []string {
	position := func(name string) int { return slices.Index(f.entries, join(section, name)) }
	slices.SortFunc(names, func(a, b string) int { return position(a) - position(b) })
	return names
}

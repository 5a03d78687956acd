package limobot_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
)

const module = "github.com/limobot/limobot/"

// layers lists the packages from the top down, as docs/architecture.md does. One may import only those
// of its own layer and below. A name also stands for the folders under it.
var layers = [][]string{
	{"cmd", "scripts", "internal/testkit", "scrapers/internal/robottest"},
	{"internal/demo", "internal/starter"},
	{"bot"},
	{"report/dashboard", "internal/site"},
	{"scrapers", "report", "templates", "internal/store", "internal/ingest", "internal/view"},
	{"config"},
	{"internal/format", "internal/sys"},
	{"internal/calc"},
	{"internal/fleet", "internal/format/words", "internal/sys/parallel", "internal/sys/fault"},
}

func under(path, folder string) bool { return path == folder || strings.HasPrefix(path, folder+"/") }

// layerOf returns the layer of the closest folder that is listed, or -1.
func layerOf(path string) int {
	found, closest := -1, ""
	for i, layer := range layers {
		for _, folder := range layer {
			if under(path, folder) && len(folder) > len(closest) {
				found, closest = i, folder
			}
		}
	}
	return found
}

// brokenRule says what is wrong with one package importing another, or is blank.
func brokenRule(from, imported string) string {
	ours, isOurs := strings.CutPrefix(imported, module)
	pure := layerOf(from) >= len(layers)-2
	switch {
	case layerOf(from) < 0:
		return "it is in no layer"
	case isOurs && (layerOf(ours) < layerOf(from) || from == "internal/fleet"):
		return "imports must point down"
	case pure && slices.ContainsFunc([]string{"os", "net", "database", "log", "crypto/rand"}, func(outside string) bool { return under(imported, outside) }):
		return "a calculation takes values and returns values"
	case (imported == "C" || strings.Contains(imported, "robotgo")) && from != "cmd/limobot-desktop":
		return "only limobot-desktop may need cgo"
	}
	return ""
}

func TestImportsPointDown(t *testing.T) {
	files := 0
	Must(t, filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") || path[0] == '.' {
			return err
		}
		from := filepath.ToSlash(filepath.Dir(path))
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if files++; err != nil {
			return err
		}
		for _, spec := range file.Imports {
			if why := brokenRule(from, strings.Trim(spec.Path.Value, `"`)); why != "" {
				t.Errorf("%s imports %s: %s", path, spec.Path.Value, why)
			}
		}
		ast.Inspect(file, func(node ast.Node) bool {
			call, ok := node.(*ast.SelectorExpr)
			if ok && layerOf(from) >= len(layers)-2 && slices.Contains([]string{"time.Now", "time.Since", "time.Until"}, types.ExprString(call)) {
				t.Errorf("%s calls %s: a calculation has no clock", path, types.ExprString(call))
			}
			return true
		})
		return nil
	}))
	Equal(t, "files were read", files > 100, true)
	for _, wrong := range [][2]string{{"internal/calc/plan", module + "config"}, {"internal/store", module + "bot"}, {"internal/calc/demand", "os"}, {"internal/new", "fmt"}} {
		Equal(t, wrong[0]+" may import "+wrong[1], brokenRule(wrong[0], wrong[1]) == "", false)
	}
}

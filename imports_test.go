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

// isPure reports whether a package is a calculation, or lies below those.
func isPure(path string) bool { return layerOf(path) >= layerOf("internal/calc") }

func reachesOutside(imported string) bool {
	outside := []string{"os", "net", "database", "log", "crypto/rand"}
	return slices.ContainsFunc(outside, func(folder string) bool { return under(imported, folder) })
}

// brokenRule says what is wrong with one package importing another, or is blank.
func brokenRule(from, imported string) string {
	ours, isOurs := strings.CutPrefix(imported, module)
	switch {
	case layerOf(from) < 0:
		return "it is in no layer"
	case isOurs && (layerOf(ours) < layerOf(from) || from == "internal/fleet"):
		return "imports must point down"
	case isPure(from) && reachesOutside(imported):
		return "a calculation takes values and returns values"
	case (imported == "C" || strings.Contains(imported, "robotgo")) && from != "cmd/limobot-desktop":
		return "only limobot-desktop may need cgo"
	}
	return ""
}

// eachSourceFile visits the module's Go files, but for its tests.
func eachSourceFile(t *testing.T, visit func(path string, file *ast.File)) {
	t.Helper()
	files := 0
	Must(t, filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		isSource := filepath.Ext(path) == ".go" && !strings.HasSuffix(path, "_test.go") && path[0] != '.'
		if err != nil || !isSource {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			return err
		}
		files++
		visit(filepath.ToSlash(path), file)
		return nil
	}))
	Equal(t, "files were read", files > 100, true)
}

func TestImportsPointDown(t *testing.T) {
	eachSourceFile(t, func(path string, file *ast.File) {
		for _, spec := range file.Imports {
			from, imported := filepath.ToSlash(filepath.Dir(path)), strings.Trim(spec.Path.Value, `"`)
			if why := brokenRule(from, imported); why != "" {
				t.Errorf("%s imports %s: %s", path, imported, why)
			}
		}
	})
}

func TestWrongImportsAreNoticed(t *testing.T) {
	for from, imported := range map[string]string{
		"internal/calc/plan":   module + "config",
		"internal/store":       module + "bot",
		"internal/calc/demand": "os",
		"internal/new":         "fmt",
	} {
		Equal(t, from+" may import "+imported, brokenRule(from, imported) == "", false)
	}
}

func TestCalculationsHaveNoClock(t *testing.T) {
	clocks := []string{"time.Now", "time.Since", "time.Until"}
	eachSourceFile(t, func(path string, file *ast.File) {
		if !isPure(path) {
			return
		}
		ast.Inspect(file, func(node ast.Node) bool {
			if name, isName := node.(*ast.SelectorExpr); isName && slices.Contains(clocks, types.ExprString(name)) {
				t.Errorf("%s calls %s", path, types.ExprString(name))
			}
			return true
		})
	})
}

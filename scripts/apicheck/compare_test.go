package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
)

// twoPackages has a public package, and after the dashes an internal one whose type it hands out.
const twoPackages = `package report
import "github.com/limobot/limobot/internal/fleet"
type Status struct{ Hours []fleet.Hour }
func Render(s Status) string { return "" }
---
package fleet
type Hour struct{ Need int }
func (h *Hour) IsShort() bool { return false }
type Unseen struct{ Spare int }`

type compiled map[string]*types.Package

func (c compiled) Import(path string) (*types.Package, error) { return c[path], nil }

func compile(t *testing.T, code string) compiled {
	t.Helper()
	public, internal, _ := strings.Cut(code, "---")
	packages, positions := compiled{}, token.NewFileSet()
	for _, p := range []struct{ path, code string }{{module + "internal/fleet", internal}, {module + "report", public}} {
		file, err := parser.ParseFile(positions, "", p.code, 0)
		Must(t, err)
		packages[p.path], err = (&types.Config{Importer: packages}).Check(p.path, positions, []*ast.File{file}, nil)
		Must(t, err)
	}
	return packages
}

func TestOnlyChangesThatAProgramCanSeeAreBreaks(t *testing.T) {
	for _, test := range []struct {
		name, old, new string
		want           []string
	}{
		{"a field is added", "Need int", "Need, Supply int", nil},
		{"an internal type that is never handed out changes", "Spare", "Idle", nil},
		{"a public function is renamed", "Render", "Draw", []string{"report: Render: removed"}},
		{"a field that is handed out is renamed", "Need", "Cars", []string{"internal/fleet: Hour.Need: removed"}},
		{"so is a method", "IsShort", "Lacks", []string{"internal/fleet: (*Hour).IsShort: removed"}},
	} {
		changed := strings.Replace(twoPackages, test.old, test.new, 1)
		Equal(t, test.name, compare(compile(t, twoPackages), compile(t, changed)), test.want)
	}
}

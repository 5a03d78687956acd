package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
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

func TestTheWaysInWhichAnInternalTypeIsHandedOut(t *testing.T) {
	for _, test := range []struct {
		name, declaration string
		isHandedOut       bool
	}{
		{"an interface's result", "type Source interface{ Next() fleet.Unseen }", true},
		{"an interface's parameter", "type Sink interface{ Put(fleet.Unseen) }", true},
		{"an interface's private method", "type Source interface{ next() fleet.Unseen }", false},
		{"a type argument", "type Box[T any] struct{}; func Get() (b Box[fleet.Unseen]) { return }", true},
		{"a callback in a field", "type Options struct{ Visit func(fleet.Unseen) }", true},
		{"a callback as a parameter", "func Each(func(fleet.Unseen)) {}", true},
		{"a method's callback", "func (Status) Each(func(fleet.Unseen)) {}", true},
		{"a list of callbacks", "func Each(...func(*fleet.Unseen)) {}", true},
		{"a plain parameter", "func Put(fleet.Unseen) {}", false},
		{"a method's plain parameter", "func (Status) Put(fleet.Unseen) {}", false},
	} {
		released := strings.Replace(twoPackages, "---", test.declaration+"\n---", 1)
		changed := strings.Replace(released, "Spare", "Idle", 1)
		breaks := compare(compile(t, released), compile(t, changed))
		Equal(t, test.name, slices.Contains(breaks, "internal/fleet: Unseen.Spare: removed"), test.isHandedOut)
	}
}

// Command apicheck fails if the Go API of the working tree would break a program that was written against a released
// commit. Run it with `make api`.
//
// The API is what is exported outside internal folders. It includes the fields and methods of the internal types that
// those exports hand out, such as the hours of a report.Status, because a program can use them without naming the type.
package main

import (
	"errors"
	"fmt"
	"go/types"
	"log"
	"os"
	"strings"

	"golang.org/x/tools/go/packages"
)

const module = "github.com/limobot/limobot/"

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: apicheck RELEASED_COMMIT")
	}
	commit := os.Args[1]

	breaks, err := breaksSince(commit)
	if err != nil {
		log.Fatal(err)
	}
	if len(breaks) > 0 {
		log.Fatalf("These changes would break programs that were written against %s:\n%s\n"+
			"Keep the old names, and add new ones beside them.", commit, strings.Join(breaks, "\n"))
	}
	fmt.Printf("The Go API is compatible with %s.\n", commit)
}

func breaksSince(commit string) ([]string, error) {
	dir, err := os.MkdirTemp("", "apicheck-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	if err := unpack(commit, dir); err != nil {
		return nil, err
	}

	released, err := load(dir)
	if err != nil {
		return nil, err
	}
	current, err := load(".")
	if err != nil {
		return nil, err
	}
	return compare(released, current), nil
}

// load returns the packages of the module in dir by their import paths, without its commands.
func load(dir string) (map[string]*types.Package, error) {
	mode := packages.NeedName | packages.NeedTypes
	loaded, err := packages.Load(&packages.Config{Mode: mode, Dir: dir}, "./...")
	if err != nil {
		return nil, err
	}
	byPath := map[string]*types.Package{}
	for _, p := range loaded {
		if p.Name == "main" || strings.HasPrefix(p.PkgPath, module+"cmd/") {
			continue
		}
		if len(p.Errors) > 0 {
			return nil, errors.Join(fmt.Errorf("%s does not compile", p.PkgPath), p.Errors[0])
		}
		byPath[p.PkgPath] = p.Types
	}
	return byPath, nil
}

package main

import (
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
)

// changedName finds the type or function at the start of a message of apidiff, such as "(*Hour).End: removed".
var changedName = regexp.MustCompile(`^\(?\*?(\w+)`)

// compare returns the incompatible changes to the API, in order.
func compare(released, current map[string]*types.Package) []string {
	var breaks []string
	for path, promised := range promisedNames(released) {
		name := strings.TrimPrefix(path, module)
		if current[path] == nil {
			breaks = append(breaks, name+": the package was removed")
			continue
		}
		for _, change := range apidiff.Changes(released[path], current[path]).Changes {
			if change.Compatible {
				continue
			}
			changed := changedName.FindStringSubmatch(change.Message)
			if !isInternal(path) || changed == nil || promised[changed[1]] {
				breaks = append(breaks, name+": "+change.Message)
			}
		}
	}
	slices.Sort(breaks)
	return breaks
}

func isInternal(path string) bool {
	return strings.Contains(path, "/internal/")
}

// nameSet holds names by the import path of their package.
type nameSet map[string]map[string]bool

// promisedNames returns the exports of the public packages, and every type of ours that can be reached from them.
func promisedNames(packages map[string]*types.Package) nameSet {
	promised := nameSet{}
	for path, p := range packages {
		if isInternal(path) {
			continue
		}
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				promised.addExport(object)
			}
		}
	}
	return promised
}

// addExport adds an export of a public package, and the types that can be reached from it.
func (s nameSet) addExport(object types.Object) {
	if function, isFunction := object.(*types.Func); isFunction {
		s.addReachableByCall(function)
	} else {
		s.addReachable(object.Type())
	}
	s.add(object)
}

// add reports whether the object is one of ours that was not in the set yet.
func (s nameSet) add(object types.Object) bool {
	if object.Pkg() == nil || !strings.HasPrefix(object.Pkg().Path(), module) {
		return false
	}
	path := object.Pkg().Path()
	if s[path][object.Name()] {
		return false
	}
	if s[path] == nil {
		s[path] = map[string]bool{}
	}
	s[path][object.Name()] = true
	return true
}

// addReachable adds the named types that a program can get at through a value of type t.
func (s nameSet) addReachable(t types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		// The arguments come first, since they count even where the generic type is not ours or was seen before.
		for argument := range t.TypeArgs().Types() {
			s.addReachable(argument)
		}
		if !s.add(t.Obj()) {
			return
		}
		s.addReachable(t.Underlying())
		for method := range t.Methods() {
			if method.Exported() {
				s.addReachableByCall(method)
			}
		}
	case *types.Interface:
		for method := range t.Methods() {
			if method.Exported() {
				s.addReachable(method.Type())
			}
		}
	case *types.Struct:
		for field := range t.Fields() {
			if field.Exported() || field.Embedded() {
				s.addReachable(field.Type())
			}
		}
	case *types.Signature:
		// A program may supply this function itself, as a callback or an interface's method, and so get its parameters.
		s.addReachable(t.Params())
		s.addReachable(t.Results())
	case *types.Tuple:
		for variable := range t.Variables() {
			s.addReachable(variable.Type())
		}
	case *types.Map:
		s.addReachable(t.Key())
		s.addReachable(t.Elem())
	case interface{ Elem() types.Type }: // a pointer, slice, array or channel
		s.addReachable(t.Elem())
	}
}

// addReachableByCall adds the named types that a program can get at by calling one of our functions or methods.
// A parameter gives the program no value, unless it is a callback.
func (s nameSet) addReachableByCall(function *types.Func) {
	signature := function.Signature()
	s.addReachable(signature.Results())
	for parameter := range signature.Params().Variables() {
		if isCallback(parameter.Type()) {
			s.addReachable(parameter.Type())
		}
	}
}

// isCallback reports whether t is a function, or a list of functions.
func isCallback(t types.Type) bool {
	if list, isList := t.Underlying().(*types.Slice); isList {
		t = list.Elem()
	}
	_, isFunction := t.Underlying().(*types.Signature)
	return isFunction
}

package limobot_test

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"
	"testing"
)

// An alert shows a cure only if the error has it as a field. One that follows a semicolon in the text would be lost
// among the causes.
func TestNoPlainErrorHasACureInItsText(t *testing.T) {
	eachSourceFile(t, func(path string, file *ast.File) {
		ast.Inspect(file, func(node ast.Node) bool {
			if call, isCall := node.(*ast.CallExpr); isCall && makesPlainError(call) && hasSemicolon(call.Args[0]) {
				t.Errorf("%s: use fault.Causef and Curef for %s", path, types.ExprString(call.Args[0]))
			}
			return true
		})
	})
}

func makesPlainError(call *ast.CallExpr) bool {
	name := types.ExprString(call.Fun)
	return name == "errors.New" || name == "fmt.Errorf"
}

// hasSemicolon looks at a string literal, or at several that are joined with +.
func hasSemicolon(text ast.Expr) bool {
	switch text := text.(type) {
	case *ast.BasicLit:
		return text.Kind == token.STRING && strings.Contains(text.Value, "; ")
	case *ast.BinaryExpr:
		return hasSemicolon(text.X) || hasSemicolon(text.Y)
	}
	return false
}

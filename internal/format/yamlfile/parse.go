package yamlfile

import (
	"errors"
	"regexp"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
)

// These find what word processors, Windows and haste leave in a file.
var (
	oddCharacters   = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u00a0", " ", "\x1a", "")
	curlyQuoted     = regexp.MustCompile(`(?m)((?:^|[:\-\[{,])[ \t]*)[“„‘]([^“”‘’"\n]*)[”“’]`)
	unquotedLine    = regexp.MustCompile(`(?m)^[^"'\n]+$`)
	harmlessTabs    = regexp.MustCompile(`(?m)[ \t]+$|^[ \t]+#`)
	tabIndent       = regexp.MustCompile(`(?m)^ *\t[ \t]*[^\s#]`)
	windowsPath     = regexp.MustCompile(`(?m)^[^#\n]*"(?:[A-Za-z]:\\[^\\]|\\\\[^\\"]+\\[^\\])`)
	bareVariable    = regexp.MustCompile(`[{\[,].*[^"']\$\{`)
	noSpaceAfterKey = regexp.MustCompile(`^\s*[a-z_]+[:=][^\s/]`)
)

// parse returns the one document in text. A problem that it returns has no File yet.
func parse(text string) (node, *Problem) {
	text = mendTyping(text)
	if problem := findTrap(text); problem != nil {
		return node{}, problem
	}
	file, err := parser.ParseBytes([]byte(text), 0, parser.AllowDuplicateMapKey())
	if err != nil {
		return node{}, syntaxProblem(err, text)
	}

	b := builder{anchors: map[string]ast.Node{}}
	var root node
	for _, doc := range file.Docs {
		if _, isDirective := doc.Body.(*ast.DirectiveNode); isDirective {
			continue
		}
		n := b.build(doc.Body)
		if root.shape == empty {
			root = n
		} else if n.shape != empty {
			const cure = "remove the --- line above it"
			return node{}, &Problem{Line: n.line, Message: "a second document starts here", Cure: cure}
		}
	}
	return root, b.problem
}

// mendTyping corrects the slips whose meaning is certain: line ends, curly quotes, and tabs that indent nothing.
func mendTyping(text string) string {
	text = oddCharacters.Replace(text)
	text = unquotedLine.ReplaceAllStringFunc(text, func(line string) string {
		return curlyQuoted.ReplaceAllString(line, `$1"$2"`)
	})
	return harmlessTabs.ReplaceAllStringFunc(text, func(blank string) string {
		return strings.ReplaceAll(blank, "\t", " ")
	})
}

// findTrap finds the slips that the parser would explain badly, or accept with another meaning.
func findTrap(text string) *Problem {
	lineOf := func(match []int) int { return 1 + strings.Count(text[:match[0]], "\n") }
	if match := tabIndent.FindStringIndex(text); match != nil {
		return &Problem{
			Line:    lineOf(match),
			Message: "this line is indented with a tab, which YAML forbids",
			Cure:    "use spaces",
		}
	}
	// "C:\temp\new.csv" is valid YAML, with a tab and a line break in it.
	if match := windowsPath.FindStringIndex(text); match != nil {
		return &Problem{
			Line:    lineOf(match),
			Message: "a backslash inside double quotes is an escape",
			Cure:    `put the path in single quotes, as 'C:\exports\jobs.csv'`,
		}
	}
	return nil
}

// syntaxProblem words the parser's error, and guesses the cure from the line that it points to.
func syntaxProblem(err error, text string) *Problem {
	var located yaml.Error
	if !errors.As(err, &located) || located.GetToken() == nil {
		return &Problem{Message: "this is not valid YAML: " + err.Error()}
	}
	lines := strings.Split(text, "\n")
	line := min(max(located.GetToken().Position.Line, 1), len(lines))
	cure := "check the indentation, and put text that holds : # or * in quotes"
	switch typed := lines[line-1]; {
	case bareVariable.MatchString(typed):
		cure = `inside { } or [ ], a variable needs quotes, as "${NAME}"`
	case strings.Contains(typed, ": *"):
		cure = "put a value that starts with * in quotes"
	case noSpaceAfterKey.MatchString(typed), line > 1 && noSpaceAfterKey.MatchString(lines[line-2]):
		cure = "write each setting as key: value, with a space after the colon"
	}
	return &Problem{Line: line, Message: "this is not valid YAML (" + located.GetMessage() + ")", Cure: cure}
}

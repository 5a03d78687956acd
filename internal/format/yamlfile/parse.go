package yamlfile

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
)

type shape int

const (
	empty shape = iota
	scalar
	list
	mapping
)

// node is YAML with its anchors resolved and its scalars left as typed. The field decides what
// 05:00 or "no" means, not YAML's own rules.
type node struct {
	shape shape
	line  int
	text  string
	key   string // where the node is an entry of a mapping
	items []node
}

// maxNodes stops aliases that multiply each other.
const maxNodes = 100_000

var (
	lineEnds     = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u00a0", " ", "\x1a", "")
	curlyQuotes  = regexp.MustCompile(`(?m)((?:^|[:\-\[{,])[ \t]*)[“„‘]([^“”‘’"\n]*)[”“’]`)
	unquotedLine = regexp.MustCompile(`(?m)^[^"'\n]+$`)
	tabIndent    = regexp.MustCompile(`(?m)^ *\t[ \t]*[^\s#]`)
	blankTabs    = regexp.MustCompile(`(?m)[ \t]+$|^[ \t]+#`)
	windowsPath  = regexp.MustCompile(`(?m)^[^#\n]*"(?:[A-Za-z]:\\[^\\]|\\\\[^\\"]+\\[^\\])`)
	bareVariable = regexp.MustCompile(`[{\[,].*[^"']\$\{`)
	gluedValue   = regexp.MustCompile(`^\s*[a-z_]+[:=][^\s/]`)
)

func parse(text string) (node, *Problem) {
	text = unquotedLine.ReplaceAllStringFunc(lineEnds.Replace(text), func(line string) string {
		return curlyQuotes.ReplaceAllString(line, `$1"$2"`) // as word processors type them
	})
	text = blankTabs.ReplaceAllStringFunc(text, func(s string) string { return strings.ReplaceAll(s, "\t", " ") })
	lineOf := func(at []int) int { return 1 + strings.Count(text[:at[0]], "\n") }
	if at := tabIndent.FindStringIndex(text); at != nil {
		return node{}, &Problem{Line: lineOf(at), Message: "this line is indented with a tab, which YAML forbids; use spaces"}
	}
	// "C:\temp\new.csv" is valid YAML, with a tab and a line break in it.
	if at := windowsPath.FindStringIndex(text); at != nil {
		return node{}, &Problem{Line: lineOf(at), Message: `a backslash inside double quotes is an escape; put the path in single quotes, as 'C:\exports\jobs.csv'`}
	}
	file, err := parser.ParseBytes([]byte(text), 0, parser.AllowDuplicateMapKey())
	if err != nil {
		return node{}, syntaxProblem(err, text)
	}
	b := builder{anchors: map[string]ast.Node{}}
	var root node
	for _, doc := range file.Docs {
		if _, directive := doc.Body.(*ast.DirectiveNode); directive {
			continue
		}
		if n := b.build(doc.Body); root.shape == empty {
			root = n
		} else if n.shape != empty {
			return node{}, &Problem{Line: n.line, Message: "a second document starts here; remove the --- line above it"}
		}
	}
	return root, b.problem
}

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
	case gluedValue.MatchString(typed), line > 1 && gluedValue.MatchString(lines[line-2]):
		cure = "write each setting as key: value, with a space after the colon"
	}
	return &Problem{Line: line, Message: "this is not valid YAML (" + located.GetMessage() + "); " + cure}
}

type builder struct {
	anchors map[string]ast.Node
	nodes   int
	problem *Problem
}

func (b *builder) build(source ast.Node) node {
	if source == nil || source.GetToken() == nil || b.problem != nil {
		return node{}
	}
	n := node{line: source.GetToken().Position.Line}
	if b.nodes++; b.nodes > maxNodes {
		b.problem = &Problem{Line: n.line, Message: "the aliases here expand without end; write the values out"}
		return n
	}
	switch s := source.(type) {
	case *ast.NullNode, *ast.CommentGroupNode:
	case *ast.AnchorNode:
		n = b.build(s.Value)
		b.anchors[s.Name.GetToken().Value] = s.Value
	case *ast.AliasNode:
		target, ok := b.anchors[s.Value.GetToken().Value]
		if !ok {
			b.problem = &Problem{Line: n.line, Message: "a value that starts with * names an anchor, and there is none; put the value in quotes"}
		}
		return b.build(target)
	case *ast.TagNode:
		return b.build(s.Value)
	case *ast.MappingKeyNode:
		return b.build(s.Value)
	case *ast.LiteralNode:
		n.shape, n.text = scalar, strings.TrimRight(s.Value.Value, "\n")
	case *ast.SequenceNode:
		n.shape = list
		for _, item := range s.Values {
			n.items = append(n.items, b.item(item))
		}
	case *ast.MappingNode:
		n.shape, n.items = mapping, b.entries(s.Values)
	case *ast.MappingValueNode:
		n.shape, n.items = mapping, b.entries([]*ast.MappingValueNode{s})
	default:
		n.shape, n.text = scalar, source.GetToken().Value
	}
	return n
}

// item builds an item of a list. Inside { }, the parser takes [http://host:80] and [8:00] for
// entries with a key, though YAML wants a space after the colon for that.
func (b *builder) item(source ast.Node) node {
	n := b.build(source)
	pair, _ := source.(*ast.MappingValueNode)
	if m, ok := source.(*ast.MappingNode); ok && len(m.Values) == 1 && m.Start.Value == ":" {
		pair = m.Values[0]
	}
	if pair == nil || len(n.items) != 1 || n.items[0].shape != scalar {
		return n
	}
	if value := pair.Value.GetToken().Origin; strings.TrimLeft(value, " \n\"'") == value {
		return node{shape: scalar, line: n.line, text: n.items[0].key + ":" + n.items[0].text}
	}
	return n
}

func (b *builder) entries(pairs []*ast.MappingValueNode) []node {
	var entries, merged []node
	for _, pair := range pairs {
		key, value := b.build(pair.Key), b.build(pair.Value)
		switch {
		case pair.Key.IsMergeKey() && value.shape == list:
			for _, item := range value.items {
				merged = append(merged, item.items...)
			}
		case pair.Key.IsMergeKey():
			merged = append(merged, value.items...)
		default:
			value.key, value.line = key.text, key.line
			entries = append(entries, value)
		}
	}
	for _, entry := range merged {
		if !slices.ContainsFunc(entries, func(n node) bool { return n.key == entry.key }) {
			entries = append(entries, entry)
		}
	}
	return entries
}

package yamlfile

import (
	"slices"
	"strings"

	"github.com/goccy/go-yaml/ast"
)

type shape int

const (
	empty shape = iota
	scalar
	list
	mapping
)

// node is a piece of YAML with its anchors resolved and its scalars left as they were typed. What 05:00 or "no" means
// is decided by the field that it is decoded into, and not by YAML's own rules.
type node struct {
	shape shape
	line  int
	text  string
	key   string // where the node is an entry of a mapping
	items []node
}

// maxNodes stops a small file from filling the memory through aliases of aliases.
const maxNodes = 100_000

// builder turns the parser's syntax tree into nodes. It stops at the first problem.
type builder struct {
	anchors    map[string]ast.Node
	nodesBuilt int
	problem    *Problem
}

func (b *builder) build(source ast.Node) node {
	if source == nil || source.GetToken() == nil || b.problem != nil {
		return node{}
	}
	n := node{line: source.GetToken().Position.Line}
	b.nodesBuilt++
	if b.nodesBuilt > maxNodes {
		b.problem = &Problem{Line: n.line, Message: "the aliases here expand without end", Cure: "write the values out"}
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
			b.problem = &Problem{
				Line:    n.line,
				Message: "a value that starts with * names an anchor, and there is none",
				Cure:    "put the value in quotes",
			}
		}
		return b.build(target)
	case *ast.TagNode:
		return b.build(s.Value)
	case *ast.MappingKeyNode:
		return b.build(s.Value)
	case *ast.LiteralNode:
		n.shape = scalar
		n.text = strings.TrimRight(s.Value.Value, "\n")
	case *ast.SequenceNode:
		n.shape = list
		for _, item := range s.Values {
			n.items = append(n.items, b.listItem(item))
		}
	case *ast.MappingNode:
		n.shape = mapping
		n.items = b.entries(s.Values)
	case *ast.MappingValueNode:
		n.shape = mapping
		n.items = b.entries([]*ast.MappingValueNode{s})
	default:
		n.shape = scalar
		n.text = source.GetToken().Value
	}
	return n
}

// listItem builds an item of a list, and undoes a mistake of the parser's: inside { }, it takes [http://host:80] and
// [8:00] for a key and a value, though YAML wants a space after the colon for that.
func (b *builder) listItem(source ast.Node) node {
	n := b.build(source)
	pair, _ := source.(*ast.MappingValueNode)
	if m, ok := source.(*ast.MappingNode); ok && len(m.Values) == 1 && m.Start.Value == ":" {
		pair = m.Values[0]
	}
	if pair == nil || len(n.items) != 1 || n.items[0].shape != scalar {
		return n
	}
	afterColon := pair.Value.GetToken().Origin
	touchesColon := strings.TrimLeft(afterColon, " \n\"'") == afterColon
	if touchesColon {
		return node{shape: scalar, line: n.line, text: n.items[0].key + ":" + n.items[0].text}
	}
	return n
}

// entries builds the entries of a mapping, and after them those that << merges in and that it does not set itself.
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
			value.key = key.text
			value.line = key.line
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

package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Part is one of the places in an export where a table may be: a sheet of a workbook, a file of an
// archive, a list in JSON or a table on a page. Other exports have one part, with no name.
type Part struct {
	Noun, Name string
	Hidden     bool
	// Chosen is set on the part that the options name. If they name none, it is set on all that are not hidden.
	Chosen bool

	export string // its name
	open   func() (*Table, error)
}

// String gives words such as: the sheet "March".
func (p Part) String() string { return "the " + p.Noun + " " + words.Quote(p.Name) }

// Open finds the part's header. It fails with ErrEmpty if the part has no text.
func (p Part) Open() (*Table, error) {
	t, err := p.open()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.export, err)
	}
	if t.Header == nil {
		return nil, fmt.Errorf("%s: %w", p.export, ErrEmpty)
	}
	t.Name, t.Sheet = p.export, p.Name
	return t, nil
}

// Parts recognises an export's format from its content, and lists its parts.
func Parts(e Export, opts Options) ([]Part, error) {
	opts.used = &usage{}
	parts, err := partsOf(e.Data, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", e.Name, err)
	}
	for i := range parts {
		parts[i].export = e.Name
	}
	return parts, nil
}

// onlyPart turns the result of a format's reader into its list of parts, for a format that holds a single table.
func onlyPart(t *Table, err error) ([]Part, error) {
	if err != nil {
		return nil, err
	}
	return []Part{tablePart(t, "")}, nil
}

// tablePart returns a part for a table that has been read already.
func tablePart(t *Table, name string) Part {
	return Part{Noun: "table", Name: name, Chosen: true, open: func() (*Table, error) { return t, nil }}
}

// choose sets Chosen on some parts, which are all of one kind. It fails if the options name a part that is not there.
func choose(parts []Part, opts Options) ([]Part, error) {
	var names []string
	for i, part := range parts {
		names = append(names, part.Name)
		parts[i].Chosen = opts.Sheet == "" && !part.Hidden
	}
	if opts.Sheet == "" || len(parts) == 0 {
		return parts, nil
	}
	named := slices.IndexFunc(names, func(name string) bool { return fleet.Fold(name) == fleet.Fold(opts.Sheet) })
	if n, err := strconv.Atoi(opts.Sheet); named < 0 && err == nil && n <= len(names) {
		named = n - 1
	}
	if named < 0 {
		return nil, fault.Causef("there is no %s %s", parts[0].Noun, words.Quote(opts.Sheet)).
			Curef("set %s.sheet to one of %s", opts.Setting, words.QuoteAll(names, mostNamesShown))
	}
	parts[named].Chosen = true
	return parts, nil
}

// Read returns the table of an export: the part that the options name, or else the one with the best
// header. With no way to score a header, it is the first that is not empty.
func Read(e Export, opts Options) (*Table, error) {
	parts, err := Parts(e, opts)
	if err != nil {
		return nil, err
	}
	tables, err := openChosen(parts)
	if err != nil {
		return nil, err
	}
	if len(tables) == 0 {
		return nil, fmt.Errorf("%s: %w", e.Name, ErrEmpty)
	}

	best := tables[0]
	if opts.Score != nil {
		best = Best(tables)
	}
	tied := slices.DeleteFunc(tables, func(t *Table) bool { return t != best && !t.tiesWith(best, opts) })
	if len(tied) > 1 && !opts.Join {
		var names []string
		for _, t := range tied {
			names = append(names, t.Sheet)
		}
		const cause = "%s: the %ss %s all have the columns"
		return nil, fault.Causef(cause, e.Name, parts[0].Noun, words.QuoteAll(names, mostNamesShown)).
			Curef("name one with %s.sheet", opts.Setting)
	}
	return Join(tied), nil
}

// mostNamesShown is how many parts a message names.
const mostNamesShown = 8

// openChosen opens the parts that are chosen, and leaves out the empty ones.
func openChosen(parts []Part) ([]*Table, error) {
	var tables []*Table
	for _, part := range parts {
		if !part.Chosen {
			continue
		}
		t, err := part.Open()
		if errors.Is(err, ErrEmpty) {
			continue
		}
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}
	return tables, nil
}

// tiesWith reports whether t has as good a claim as best to hold the export's rows.
func (t *Table) tiesWith(best *Table, opts Options) bool {
	if opts.Score == nil {
		return opts.Join && t.Found && slices.Equal(t.Header, best.Header)
	}
	return t.Found && t.score == best.score
}

// Best returns the first of tables whose header is the most convincing.
func Best(tables []*Table) (best *Table) {
	for _, t := range tables {
		if best == nil || t.score > best.score || !best.Found && t.hasBetterHeader(best) {
			best = t
		}
	}
	return best
}

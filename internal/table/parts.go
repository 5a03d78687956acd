package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/words"
)

// choosePart picks the table from an export that has several parts: the sheets of a workbook, the
// files of an archive or the lists of a JSON document. It is the part that the options name, or else
// the one with the best header. With no way to score a header, it is the first that is not empty.
func choosePart(noun string, names []string, opts Options, open func(name string) (*Table, error)) (*Table, error) {
	names, err := namedPart(noun, names, opts)
	if err != nil {
		return nil, err
	}
	var best *Table
	var rivals []string
	for _, name := range names {
		t, err := open(name)
		if errors.Is(err, ErrEmpty) {
			continue
		}
		if err != nil {
			return nil, err
		}
		t.Sheet = name
		switch {
		case opts.Score == nil && t.Header != nil:
			return t, nil
		case t.Found && best != nil && t.score == best.score:
			rivals = append(rivals, name)
		case t.better(best):
			best, rivals = t, []string{name}
		}
	}
	switch {
	case best == nil || best.Header == nil:
		return nil, ErrEmpty
	case len(rivals) > 1:
		return nil, fmt.Errorf(
			"the %ss %s all have the columns; name one with %s.sheet",
			noun,
			words.QuoteAll(rivals, 8),
			opts.Setting,
		)
	}
	return best, nil
}

// namedPart narrows names to the one that the options give by name or number, if they give one.
func namedPart(noun string, names []string, opts Options) ([]string, error) {
	if opts.Sheet == "" {
		return names, nil
	}
	if i := slices.IndexFunc(names, func(name string) bool { return fleet.Fold(name) == fleet.Fold(opts.Sheet) }); i >= 0 {
		return names[i : i+1], nil
	}
	if n, err := strconv.Atoi(opts.Sheet); err == nil && n >= 1 && n <= len(names) {
		return names[n-1 : n], nil
	}
	return nil, fmt.Errorf("there is no %s %s; set %s.sheet to one of %s",
		noun, words.Quote(opts.Sheet), opts.Setting, words.QuoteAll(names, 8))
}

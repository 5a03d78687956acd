package web

import (
	"errors"
	"slices"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

var errBadSelector = fault.Permanent(fault.Causef("that is not a CSS selector").
	Curef("copy one from the browser's developer tools, or find by label or text"))

// purpose tells find.js among which kind of element to search.
type purpose string

const (
	toSee   purpose = "any"
	toFill  purpose = "field"
	toClick purpose = "click"
	toRead  purpose = "table"
)

// match is what find.js says of an element that it found. The frame remembers that element, so that later calls in the
// frame act on it.
type match struct {
	frame
	Found         bool `json:"found"`
	Rank          int  `json:"rank"` // lower is better
	Disabled      bool `json:"disabled"`
	LooksDisabled bool `json:"looksDisabled"` // a guess from its classes and its cursor
	Password      bool `json:"password"`
}

// asArgument converts a target to the Target of common.js.
func asArgument(t recipe.Target) map[string]any {
	return map[string]any{"label": t.Label, "text": t.Text, "css": t.CSS, "nth": t.Nth}
}

// find returns the best match in any frame. Among equals, the first frame's wins. It fails only for a bad selector.
func find(frames []frame, target recipe.Target, purpose purpose) (match, error) {
	var best match
	for _, f := range frames {
		m := match{frame: f}
		if err := f.call(&m, "find", asArgument(target), purpose); errors.Is(err, errBadSelector) {
			return best, err
		}
		if m.Found && (!best.Found || m.Rank < best.Rank) {
			best = m
		}
	}
	return best, nil
}

// candidates lists the names of what could have been meant, where target was not found.
func candidates(frames []frame, target recipe.Target, purpose purpose) []string {
	var all []string
	for _, f := range frames {
		var names []string
		_ = f.call(&names, "candidates", asArgument(target), purpose) // a frame that is gone has none
		all = append(all, names...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

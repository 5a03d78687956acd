package web

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
)

const (
	// steady is how long rows must stay the same to count as drawn.
	steady = 250 * time.Millisecond
	// deadClick is how long a "next" has to change the rows, once the server has answered, before
	// it is taken to lead nowhere.
	deadClick = 3 * time.Second
	maxPages  = 5000
)

var saysEmpty = regexp.MustCompile(`(?i)\b(no|0) (matching )?(data|records?|rows?|results?|entries|items|bookings|jobs)\b|nothing (found|to)`)

// table reads every page of a table. Each page has the step's deadline to itself.
func (t *task) table(ctx context.Context) (*table.Export, error) {
	t.unseen = 0
	first, err := t.rows(nil)
	all, shown := first, first
	for pages := 1; err == nil && t.Args.Next != nil; pages++ {
		if pages == maxPages {
			return nil, fmt.Errorf("it has over %d pages; fetch fewer days at once with chunk, or use download", maxPages)
		}
		var next [][]string
		if next, err = t.turnPage(ctx, shown); next == nil || sameRows(next, first) {
			break
		}
		switch {
		case len(next) > len(shown) && len(all) == len(shown) && sameRows(next[:len(shown)], shown):
			all = next // "load more" adds to the rows that are there
		case slices.Equal(next[0], first[0]):
			all = append(all, next[1:]...)
		default:
			all = append(all, next...)
		}
		shown = next
	}
	if err != nil {
		return nil, err
	}
	if t.unseen > 0 {
		return nil, fmt.Errorf("the page says that %d more rows follow, but no way to them was found; set next to the words on that button", t.unseen)
	}
	export := table.FromRows("the table on the page", all)
	return &export, nil
}

// turnPage returns the rows after a click on "next", or nil on the last page.
func (t *task) turnPage(ctx context.Context, shown [][]string) ([][]string, error) {
	t, end := t.begin(ctx, t.Step)
	defer end()
	m, err := find(t.frames(t.calls), *t.Args.Next, "click")
	if err != nil || !m.Found || m.Disabled || m.Inert {
		return nil, err
	}
	if m, err = t.locate(*t.Args.Next, "click"); err == nil {
		err = t.clickOn(m)
	}
	if err != nil {
		return nil, err
	}
	return t.rows(shown)
}

// rows waits until the table has rows, other than those before, that have stopped changing.
func (t *task) rows(before [][]string) ([][]string, error) {
	var seen struct {
		Rows    [][]string `json:"rows"`
		Claimed int        `json:"claimed"`
		Unseen  int        `json:"unseen"`
		Busy    bool       `json:"busy"`
	}
	var last [][]string
	var found bool
	var changed time.Time
	err := t.await(func(frames []frame) (bool, error) {
		state := t.watch.look()
		if state.dataErr != nil {
			// The rows on show are not the ones that were asked for. A login form may explain why.
			if viewOf(frames).Password || time.Since(state.stirred) < loginGrace {
				return false, nil
			}
			return false, state.dataErr
		}
		m, err := find(frames, t.Args.Target, "table")
		seen.Rows = nil
		if found = m.Found && m.call(&seen, "rows") == nil; !found {
			return false, err
		}
		if !sameRows(seen.Rows, last) || seen.Busy {
			last, changed = seen.Rows, time.Now()
		}
		switch still := time.Since(changed); {
		case before != nil && sameRows(last, before):
			return still > deadClick, nil
		case !hasData(last):
			return still > deadClick && len(last) > 0 && saysEmpty.MatchString(strings.Join(last[len(last)-1], " ")), nil
		default:
			return still > steady, nil
		}
	}, func(frames []frame) error {
		switch {
		case !found:
			return t.notFound(frames, t.Args.Target, "table")
		case before == nil && len(last) == 1:
			return nil // a header over no rows, which the checks on the export will judge
		case before != nil && sameRows(last, before):
			return errors.New("the next page never came; check next, or raise the timeout")
		}
		return fmt.Errorf("its rows were not drawn in %s; raise the timeout", words.Span(t.Timeout))
	})
	switch {
	case err != nil || before != nil && sameRows(last, before):
		return nil, err
	case seen.Claimed > len(last)+1 && t.Args.Next == nil:
		return nil, fmt.Errorf("it shows only %d of its %d rows; add next for its pages, or use download", len(last), seen.Claimed)
	case !hasData(last) && len(last) > 1:
		return last[:len(last)-1], nil
	}
	t.unseen = seen.Unseen
	return last, nil
}

// hasData tells rows from a header with at most a notice under it, such as "Loading".
func hasData(rows [][]string) bool {
	filled := func(row []string) int {
		return len(slices.DeleteFunc(slices.Clone(row), func(cell string) bool { return cell == "" }))
	}
	return len(rows) > 1 && slices.ContainsFunc(rows[1:], func(row []string) bool { return filled(row) >= min(2, max(1, filled(rows[0]))) })
}

func sameRows(a, b [][]string) bool { return slices.EqualFunc(a, b, slices.Equal) }

package ingest

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
)

// ReadEvents reads the planners' spreadsheet. One bad row refuses it: a lost adjustment would send
// cars home before a concert.
func ReadEvents(e table.Export, c *config.Config) ([]fleet.Event, error) {
	s, err := openPlain(e, c, fleet.EventFields, "start")
	if err != nil {
		return nil, err
	}
	if err := s.surveyDates("start", "end", "entered"); err != nil {
		return nil, err
	}
	var events []fleet.Event
	err = s.Each(func(row table.Row) error {
		event, err := s.event(row)
		switch {
		case errors.As(err, new(noStart)) && row.IsNote(), strings.HasPrefix(fleet.Fold(s.cell(row, "status")), "cancel"):
		case err != nil:
			return s.refuse(row, err)
		default:
			events = append(events, event)
		}
		return nil
	})
	return events, err
}

func (s *sheet) event(row table.Row) (e fleet.Event, err error) {
	cell := func(field string) string { return s.cell(row, field) }
	if e.Start, _, err = s.start(row, s.columns["start"]); err != nil {
		return e, err
	}
	e.Name, e.Category = cell("name"), cell("category")
	switch e.End, err = s.end(row, s.columns["end"], e.Start); {
	case errors.Is(err, errBlank):
		e.End = fleet.AtClock(e.Start, 24*time.Hour)
	case err != nil:
		return e, cellError(row, "end", s.columns["end"], err)
	default:
		if stamp, _ := s.stamp(row, s.columns["end"]); !stamp.HasClock() {
			e.End = fleet.AtClock(e.End, 24*time.Hour)
		}
	}
	switch status := fleet.Fold(cell("status")); {
	case !e.End.After(e.Start):
		return e, errors.New("the end is not after the start")
	case status != "" && status != "definite" && status != "confirmed" && status != "tentative":
		return e, cellError(row, "status", s.columns["status"], errors.New("is not definite, tentative or cancelled"))
	default:
		e.Tentative = status == "tentative"
	}

	if cell("entered") != "" {
		if e.Entered, _, err = s.start(row, s.columns["entered"]); err != nil {
			return e, cellError(row, "entered", s.columns["entered"], errors.New("is not a date"))
		}
	}

	number := func(field string, read func(string) (float64, error), low, high float64) float64 {
		if cell(field) == "" {
			return 0
		}
		n, failed := read(cell(field))
		if failed == nil && (n < low || n > high) {
			failed = fmt.Errorf("is not from %g to %g", low, high)
		}
		if failed != nil {
			err = cellError(row, field, s.columns[field], failed)
		}
		return n
	}
	err = nil
	e.Attendance = int(number("attendance", table.Whole, 0, 1e8))
	e.Add, e.Ratio = number("add", table.Number, -10_000, 10_000), number("ratio", table.Number, 0.01, 20)
	return e, err
}

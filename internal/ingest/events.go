package ingest

import (
	"errors"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
)

// ReadEvents reads the planners' spreadsheet. One bad row refuses it: a lost adjustment would send
// cars home before a concert.
func ReadEvents(e table.Export, c *config.Config) ([]fleet.Event, error) {
	s, err := openPlannersTable(e, c, fleet.EventFields, "start")
	if err != nil {
		return nil, err
	}
	if err := s.surveyDates("start", "end", "entered"); err != nil {
		return nil, err
	}

	var events []fleet.Event
	err = s.Each(func(row table.Row) error {
		if strings.HasPrefix(fleet.Fold(s.cell(row, "status")), "cancel") {
			return nil
		}
		event, err := s.readEvent(row)
		if lacksStart(err) && row.IsNote() {
			return nil
		}
		if err != nil {
			return s.rowError(row, err)
		}
		events = append(events, event)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return events, nil
}

func (s *sheet) readEvent(row table.Row) (event fleet.Event, err error) {
	event.Name = s.cell(row, "name")
	event.Category = s.cell(row, "category")
	if event.Start, _, err = s.readStart(row, s.columns["start"]); err != nil {
		return event, err
	}
	if event.End, err = s.readEventEnd(row, event.Start); err != nil {
		return event, s.fieldError(row, "end", err)
	}
	if !event.End.After(event.Start) {
		return event, errors.New("the end is not after the start")
	}

	switch fleet.Fold(s.cell(row, "status")) {
	case "", "definite", "confirmed":
	case "tentative":
		event.Tentative = true
	default:
		return event, s.fieldError(row, "status", errors.New("is not definite, tentative or cancelled"))
	}
	if s.cell(row, "entered") != "" {
		if event.Entered, _, err = s.readMoment(row, s.columns["entered"]); err != nil {
			return event, s.fieldError(row, "entered", errors.New("is not a date"))
		}
	}

	if event.Ratio, err = s.readNumber(row, "ratio", table.Number, 0.01, 20); err != nil {
		return event, err
	}
	if event.Add, err = s.readNumber(row, "add", table.Number, -10_000, 10_000); err != nil {
		return event, err
	}
	attendance, err := s.readNumber(row, "attendance", table.WholeNumber, 0, 1e8)
	if err != nil {
		return event, err
	}
	event.Attendance = int(attendance)
	return event, nil
}

// readEventEnd ends an event with its first day if the end is blank, and with its last day if the end is only a date.
func (s *sheet) readEventEnd(row table.Row, start time.Time) (time.Time, error) {
	end, err := s.readEnd(row, s.columns["end"], start)
	if errors.Is(err, errBlank) {
		return nextMidnight(start), nil
	}
	if err != nil {
		return time.Time{}, err
	}
	if stamp, _ := s.readStamp(row, s.columns["end"]); !stamp.HasClock() {
		return nextMidnight(end), nil
	}
	return end, nil
}

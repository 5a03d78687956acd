package table

import (
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/calendar"
)

var calendarHeader = strings.Fields("id summary attendee start end status categories location description")

func calendarParts(text string, opts Options) ([]Part, error) {
	return onlyPart(readCalendar(text, opts))
}

// readCalendar gives a row for each event, and for each attendee of an event if the options ask for that.
func readCalendar(text string, opts Options) (*Table, error) {
	near := opts.Near
	if near.IsZero() {
		near = time.Now()
	}
	rows := &packedRows{used: opts.used}
	if err := rows.add(&record{line: 1, cells: calendarHeader}); err != nil {
		return nil, err
	}
	err := calendar.Read(text, near, func(e calendar.Event) error {
		attendees := e.Attendees
		if len(attendees) == 0 || !opts.ByAttendee {
			attendees = []string{strings.Join(attendees, ", ")}
		}
		for _, attendee := range attendees {
			cells := []string{ // in the order of calendarHeader
				e.ID, e.Summary, attendee, e.Start, e.End, e.Status, e.Categories, e.Location, e.Description,
			}
			if err := rows.add(&record{line: e.Line, cells: cells}); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	t := &Table{
		Header:          slices.Clone(calendarHeader),
		HeaderLine:      1,
		firstHeaderLine: 1,
		Found:           true,
		Calendar:        true,
		records:         rows.records,
		score:           1,
	}
	return t, nil
}

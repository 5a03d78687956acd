// Package calendar reads the events of an iCalendar file (RFC 5545), with each repeat as an event of its own.
// Start at Read.
package calendar

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/emersion/go-ical"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Event is one occurrence of an event.
type Event struct {
	Line int // on which it begins in the file
	ID   string
	// Start and End are written as 2026-03-13 08:00, with an offset where the event has a zone. An event of
	// whole days has dates alone, and its End is then its last day. End may be blank.
	Start, End string

	Summary, Description, Location, Status, Categories string
	Attendees                                          []string
}

const (
	maxLineBytes = 1 << 20
	maxDepth     = 10
)

// Is reports whether text opens like a calendar.
func Is(text string) bool {
	const mark = "BEGIN:VCALENDAR"
	return len(text) >= len(mark) && strings.EqualFold(text[:len(mark)], mark)
}

// Read calls visit with each event. One that repeats without end is given for a year or so either side of near.
func Read(text string, near time.Time, visit func(Event) error) error {
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	lines, err := eventLines(text)
	if err != nil {
		return err
	}
	components, err := decode(text)
	if err != nil {
		return fault.Causef("the calendar is damaged or cut off (%w)", err).Curef("export it again")
	}
	r := &reader{near: near, zones: zonesOf(components), replaced: map[occurrenceKey]bool{}}
	var events []*ical.Component
	for _, c := range components {
		if c.Name == ical.CompEvent {
			events = append(events, c)
			r.noteReplacement(c)
		}
	}
	for i, c := range events {
		event := newEvent(c)
		if i < len(lines) {
			event.Line = lines[i]
		}
		occurrences, err := r.occurrences(c, event)
		if err != nil {
			return fmt.Errorf("the event %s on line %d %w", words.Quote(event.Summary), event.Line, err)
		}
		for _, occurrence := range occurrences {
			if err := visit(occurrence); err != nil {
				return err
			}
		}
	}
	return nil
}

// eventLines returns the line on which each event begins. It also finds what the decoder would miss or
// choke on: a calendar that is cut off, and one that is too deep or too wide.
func eventLines(text string) (lines []int, err error) {
	var n, depth, length int // the line's number, its nesting, and its length with the lines that it continues
	for line := range strings.Lines(text) {
		n++
		if line[0] != ' ' && line[0] != '\t' { // or else it continues the line before
			length = 0
		}
		length += len(line)
		switch name, value, _ := strings.Cut(line, ":"); {
		case strings.EqualFold(name, "BEGIN"):
			depth++
			if strings.EqualFold(strings.TrimSpace(value), ical.CompEvent) {
				lines = append(lines, n)
			}
		case strings.EqualFold(name, "END"):
			depth--
		}
		if depth > maxDepth || length > maxLineBytes {
			return nil, fault.Causef("line %d is too long or too deeply nested for a calendar", n).
				Curef("export it again")
		}
	}
	if depth != 0 {
		return nil, fault.Causef("the calendar is cut off").Curef("export it again")
	}
	return lines, nil
}

// decode returns what the calendars in text hold.
func decode(text string) (components []*ical.Component, err error) {
	defer func() {
		if recover() != nil { // as the decoder does on a line that ends inside a parameter
			err = errors.New("a line is malformed")
		}
	}()
	decoder := ical.NewDecoder(strings.NewReader(text))
	for {
		calendar, err := decoder.Decode()
		if errors.Is(err, io.EOF) {
			return components, nil
		}
		if err != nil {
			return nil, err
		}
		components = append(components, calendar.Children...)
	}
}

var unescaper = strings.NewReplacer(`\n`, "\n", `\N`, "\n", `\,`, ",", `\;`, ";", `\\`, `\`)

// textOf returns the text of a property, with commas between its values if it is given several times.
func textOf(c *ical.Component, name string) string {
	var values []string
	for _, p := range c.Props.Values(name) {
		values = append(values, unescaper.Replace(p.Value))
	}
	return strings.Join(values, ", ")
}

// newEvent returns an event without its line and its times.
func newEvent(c *ical.Component) Event {
	e := Event{
		ID:          textOf(c, ical.PropUID),
		Summary:     textOf(c, ical.PropSummary),
		Description: textOf(c, ical.PropDescription),
		Location:    textOf(c, ical.PropLocation),
		Status:      textOf(c, ical.PropStatus),
		Categories:  textOf(c, ical.PropCategories),
	}
	if textOf(c, "X-MICROSOFT-CDO-BUSYSTATUS") == "OOF" { // Outlook's "out of office"
		e.Status = "Away"
	}
	organizer := textOf(c, ical.PropOrganizer)
	for _, attendee := range c.Props.Values(ical.PropAttendee) {
		if isRequiredPerson(attendee) && !strings.EqualFold(attendee.Value, organizer) {
			e.Attendees = append(e.Attendees, attendeeName(attendee))
		}
	}
	return e
}

// isRequiredPerson is false for a room or a group, and for somebody who is only told of the event or may stay away.
func isRequiredPerson(attendee ical.Prop) bool {
	kind, role := attendee.Params.Get("CUTYPE"), strings.ToUpper(attendee.Params.Get("ROLE"))
	isPerson := kind == "" || strings.EqualFold(kind, "INDIVIDUAL")
	return isPerson && role != "NON-PARTICIPANT" && role != "OPT-PARTICIPANT"
}

// attendeeName returns an attendee's name or else their address, with their answer if it is no or perhaps.
func attendeeName(attendee ical.Prop) string {
	name := attendee.Params.Get(ical.ParamCommonName)
	if name == "" {
		name = attendee.Value[strings.IndexByte(attendee.Value, ':')+1:] // without mailto:
	}
	if answer := strings.ToLower(attendee.Params.Get("PARTSTAT")); answer == "declined" || answer == "tentative" {
		name += " (" + answer + ")"
	}
	return name
}

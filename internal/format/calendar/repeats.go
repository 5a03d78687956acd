package calendar

import (
	"errors"
	"strings"
	"time"

	"github.com/emersion/go-ical"
	"github.com/teambition/rrule-go"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

const (
	reachDays  = 400    // either side of now, for an event that repeats without end
	maxRepeats = 40_000 // of one event, which is a century of days
)

type reader struct {
	near     time.Time
	zones    zones
	replaced map[replacement]bool
	barren   *int // rules that never came true, each of which takes long to try
}

// replacement names one occurrence of an event, for which another event stands.
type replacement struct {
	id    string
	start int64
}

func (r reader) noteReplacement(c *ical.Component) {
	if p := c.Props.Get(ical.PropRecurrenceID); p != nil {
		if m, err := r.zones.read(p, p.Value); err == nil { // a fault shows when the event itself is read
			r.replaced[replacement{textOf(c, ical.PropUID), m.instant().Unix()}] = true
		}
	}
}

// occurrences gives event the times of each of its occurrences. Its errors follow the event's name.
func (r reader) occurrences(c *ical.Component, event Event) ([]Event, error) {
	p := c.Props.Get(ical.PropDateTimeStart)
	if p == nil {
		return []Event{event}, nil // whoever reads the row will miss its start
	}
	first, err := r.zones.read(p, p.Value)
	if err != nil {
		return nil, err
	}
	endOf, err := r.ending(c, first)
	if err != nil {
		return nil, err
	}
	if p := c.Props.Get(ical.PropRecurrenceID); p != nil {
		original, err := r.zones.read(p, p.Value)
		if p.Params.Get("RANGE") != "" {
			err = fault.Causef("changes all later repeats, which cannot be read").
				Curef("make it a series of its own")
		}
		event.ID, event.Start, event.End = occurrenceID(event.ID, original), first.String(), endOf(first)
		return []Event{event}, err
	}

	starts, err := r.starts(c, first)
	if err != nil {
		return nil, err
	}
	var events []Event
	for _, start := range starts {
		if r.replaced[replacement{event.ID, start.instant().Unix()}] {
			continue
		}
		occurrence := event
		occurrence.Start, occurrence.End = start.String(), endOf(start)
		if c.Props.Get(ical.PropRecurrenceRule) != nil || c.Props.Get(ical.PropRecurrenceDates) != nil {
			occurrence.ID = occurrenceID(event.ID, start)
		}
		events = append(events, occurrence)
	}
	return events, nil
}

func occurrenceID(id string, start moment) string {
	if id == "" {
		return ""
	}
	return id + " " + start.instant().UTC().Format(timeLayout)
}

// ending returns a function that writes the end of an occurrence.
func (r reader) ending(c *ical.Component, first moment) (func(start moment) string, error) {
	var length time.Duration
	if p := c.Props.Get(ical.PropDateTimeEnd); p != nil {
		end, err := r.zones.read(p, p.Value)
		if err != nil {
			return nil, err
		}
		length = end.instant().Sub(first.instant())
	} else if p := c.Props.Get(ical.PropDuration); p != nil {
		var err error
		if length, err = p.Duration(); err != nil {
			return nil, fault.Causef("has %s as its length", words.Quote(p.Value)).Curef("correct it")
		}
	}
	return func(start moment) string {
		switch {
		case start.allDay:
			return start.wall.Add(max(0, length-24*time.Hour)).Format(time.DateOnly)
		case length == 0:
			return ""
		case start.zone == nil:
			return start.wall.Add(length).Format(time.DateTime)
		}
		return start.instant().Add(length).Format(time.RFC3339)
	}, nil
}

// starts returns when an event and its repeats begin, without the dates that it excepts.
func (r reader) starts(c *ical.Component, first moment) ([]moment, error) {
	all, err := r.byRule(textOf(c, ical.PropRecurrenceRule), first)
	if err != nil {
		return nil, err
	}
	added, err := r.listed(c, ical.PropRecurrenceDates)
	if err != nil {
		return nil, err
	}
	excepted, err := r.listed(c, ical.PropExceptionDates)
	if err != nil {
		return nil, err
	}
	skipped, skippedDays := map[int64]bool{}, map[string]bool{}
	for _, m := range excepted {
		if m.allDay || m.zone == nil && first.zone != nil {
			skippedDays[m.wall.Format(dateLayout)] = true
		} else {
			skipped[m.instant().Unix()] = true
		}
	}
	var starts []moment
	for _, m := range append(all, added...) {
		if !skipped[m.instant().Unix()] && !skippedDays[m.wall.Format(dateLayout)] {
			starts, skipped[m.instant().Unix()] = append(starts, m), true
		}
	}
	return starts, nil
}

func (r reader) listed(c *ical.Component, name string) (moments []moment, err error) {
	for _, p := range c.Props.Values(name) {
		for value := range strings.SplitSeq(p.Value, ",") {
			m, err := r.zones.read(&p, value)
			if err != nil {
				return nil, err
			}
			moments = append(moments, m)
		}
	}
	return moments, nil
}

// byRule repeats an event by its own zone's clock, so that it keeps its time when the clocks change.
func (r reader) byRule(text string, first moment) ([]moment, error) {
	if text == "" {
		return []moment{first}, nil
	}
	var until time.Time
	var parts []string
	for part := range strings.SplitSeq(strings.ToUpper(text), ";") {
		value, isUntil := strings.CutPrefix(part, "UNTIL=")
		if !isUntil {
			parts = append(parts, part)
			continue
		}
		last, err := r.zones.read(&ical.Prop{Name: "UNTIL"}, value)
		if err != nil {
			return nil, err
		}
		if last.allDay {
			last.wall = last.wall.Add(24*time.Hour - time.Second)
		}
		if last.zone == nil {
			last.zone = first.zone
		}
		until = last.instant()
	}
	rule, err := parseRule(strings.Join(parts, ";"), first.wall)
	if err != nil {
		return nil, fault.Causef("repeats by the rule %s, which cannot be read", words.Quote(text)).
			Curef("have it repeat daily, weekly or monthly")
	}

	var from time.Time
	horizon := r.near.AddDate(0, 0, reachDays)
	if until.IsZero() && rule.OrigOptions.Count == 0 {
		from = r.near.AddDate(0, 0, -reachDays)
	}
	if until.IsZero() || until.After(horizon) {
		until = horizon
	}
	var starts []moment
	next := rule.Iterator()
	for range maxRepeats {
		wall, more := next()
		m := moment{wall, first.zone, first.allDay}
		if !more && len(starts) == 0 {
			if *r.barren++; *r.barren > 10 {
				return nil, fault.Causef("repeats on days that never come, as many others do").
					Curef("correct their rules")
			}
		}
		if !more || m.instant().After(until) {
			return starts, nil
		}
		if m.wall.After(from) {
			starts = append(starts, m)
		}
	}
	return nil, fault.Causef("repeats over %s times", words.Number(maxRepeats)).
		Curef("give it a later start")
}

// parseRule refuses the rules that no roster needs and that could take very long to work through.
func parseRule(text string, start time.Time) (*rrule.RRule, error) {
	options, err := rrule.StrToROption(strings.Trim(text, ";"))
	if err != nil {
		return nil, err
	}
	timesADay := max(1, len(options.Byhour)) * max(1, len(options.Byminute)) * max(1, len(options.Bysecond))
	if options.Freq > rrule.DAILY || options.Interval > 1000 || timesADay > 24 || len(text) > 300 {
		return nil, errors.New("the rule is too fine")
	}
	options.Dtstart = start
	return rrule.NewRRule(*options)
}

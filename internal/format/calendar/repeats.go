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
	reachDays     = 400    // either side of now, for an event that repeats without end
	maxRepeats    = 40_000 // of one event, which is a century of days
	maxEmptyRules = 10     // in one calendar
)

// reader works out the occurrences of one calendar's events.
type reader struct {
	near  time.Time
	zones zones
	// replaced has the occurrences of repeating events for which another event stands.
	replaced map[occurrenceKey]bool
	// emptyRules counts the rules that gave no day at all. Finding that out takes long.
	emptyRules int
}

// occurrenceKey names one occurrence of an event.
type occurrenceKey struct {
	id    string
	start int64
}

func keyOf(id string, start moment) occurrenceKey { return occurrenceKey{id, start.instant().Unix()} }

// noteReplacement notes the occurrence that an event stands in for, if it does for any.
func (r *reader) noteReplacement(c *ical.Component) {
	p := c.Props.Get(ical.PropRecurrenceID)
	if p == nil {
		return
	}
	if original, err := r.zones.read(p, p.Value); err == nil { // an error shows when the event itself is read
		r.replaced[keyOf(textOf(c, ical.PropUID), original)] = true
	}
}

// occurrences returns a copy of event for each time that it occurs. Its errors read on from the event's name.
func (r *reader) occurrences(c *ical.Component, event Event) ([]Event, error) {
	p := c.Props.Get(ical.PropDateTimeStart)
	if p == nil {
		return []Event{event}, nil // whoever reads the row will miss its start
	}
	first, err := r.zones.read(p, p.Value)
	if err != nil {
		return nil, err
	}
	length, err := r.lengthOf(c, first)
	if err != nil {
		return nil, err
	}

	if p := c.Props.Get(ical.PropRecurrenceID); p != nil { // it stands in for one occurrence of another event
		if p.Params.Get("RANGE") != "" {
			return nil, fault.Causef("changes all later repeats, which cannot be read").
				Curef("make it a series of its own")
		}
		original, err := r.zones.read(p, p.Value)
		if err != nil {
			return nil, err
		}
		event.ID = occurrenceID(event.ID, original)
		event.Start, event.End = first.String(), formatEnd(first, length)
		return []Event{event}, nil
	}

	starts, err := r.starts(c, first)
	if err != nil {
		return nil, err
	}
	repeats := c.Props.Get(ical.PropRecurrenceRule) != nil || c.Props.Get(ical.PropRecurrenceDates) != nil
	var events []Event
	for _, start := range starts {
		if r.replaced[keyOf(event.ID, start)] {
			continue
		}
		occurrence := event
		occurrence.Start, occurrence.End = start.String(), formatEnd(start, length)
		if repeats {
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

// lengthOf returns how long an event lasts, or 0 if it does not say.
func (r *reader) lengthOf(c *ical.Component, start moment) (time.Duration, error) {
	if p := c.Props.Get(ical.PropDateTimeEnd); p != nil {
		end, err := r.zones.read(p, p.Value)
		if err != nil {
			return 0, err
		}
		return end.instant().Sub(start.instant()), nil
	}
	if p := c.Props.Get(ical.PropDuration); p != nil {
		length, err := p.Duration()
		if err != nil {
			return 0, fault.Causef("has %s as its length", words.Quote(p.Value)).Curef("correct it")
		}
		return length, nil
	}
	return 0, nil
}

// formatEnd returns Event.End for an occurrence.
func formatEnd(start moment, length time.Duration) string {
	switch {
	case start.allDay:
		lastDay := start.wall.Add(max(0, length-24*time.Hour))
		return lastDay.Format(time.DateOnly)
	case length == 0:
		return ""
	case start.zone == nil:
		return start.wall.Add(length).Format(time.DateTime)
	}
	return start.instant().Add(length).Format(time.RFC3339)
}

// starts returns when an event and its repeats begin, without the dates that it excepts.
func (r *reader) starts(c *ical.Component, first moment) ([]moment, error) {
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
			starts = append(starts, m)
			skipped[m.instant().Unix()] = true // in case it is also among the added dates
		}
	}
	return starts, nil
}

// listed returns all the dates that a property lists.
func (r *reader) listed(c *ical.Component, name string) (moments []moment, err error) {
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

// byRule returns the starts that an RRULE gives. It goes by the clock of the event's own zone, so that the event keeps
// its time when the clocks change.
func (r *reader) byRule(text string, first moment) ([]moment, error) {
	if text == "" {
		return []moment{first}, nil
	}
	endless, until, err := r.cutUntil(text, first)
	if err != nil {
		return nil, err
	}
	rule, err := parseRule(endless, first.wall)
	if err != nil {
		return nil, fault.Causef("repeats by the rule %s, which cannot be read", words.Quote(text)).
			Curef("have it repeat daily, weekly or monthly")
	}

	var from time.Time
	if until.IsZero() && rule.OrigOptions.Count == 0 {
		from = r.near.AddDate(0, 0, -reachDays)
	}
	if horizon := r.near.AddDate(0, 0, reachDays); until.IsZero() || until.After(horizon) {
		until = horizon
	}
	return r.expand(rule, first, from, until)
}

// cutUntil takes the UNTIL out of a rule, since the rule's library would read it in the wrong zone. It returns the rest
// of the rule, and the last moment at which it applies, which is zero if it has no UNTIL.
func (r *reader) cutUntil(rule string, first moment) (rest string, until time.Time, err error) {
	var parts []string
	for part := range strings.SplitSeq(strings.ToUpper(rule), ";") {
		value, isUntil := strings.CutPrefix(part, "UNTIL=")
		if !isUntil {
			parts = append(parts, part)
			continue
		}
		last, err := r.zones.read(&ical.Prop{Name: "UNTIL"}, value)
		if err != nil {
			return "", time.Time{}, err
		}
		if last.allDay {
			last.wall = last.wall.Add(24*time.Hour - time.Second)
		}
		if last.zone == nil {
			last.zone = first.zone
		}
		until = last.instant()
	}
	return strings.Join(parts, ";"), until, nil
}

// expand returns the starts that a rule gives after from, and up to until.
func (r *reader) expand(rule *rrule.RRule, first moment, from, until time.Time) ([]moment, error) {
	var starts []moment
	next := rule.Iterator()
	for range maxRepeats {
		wall, more := next()
		if !more && len(starts) == 0 {
			return nil, r.countEmptyRule()
		}
		start := moment{wall: wall, zone: first.zone, allDay: first.allDay}
		if !more || start.instant().After(until) {
			return starts, nil
		}
		if start.wall.After(from) {
			starts = append(starts, start)
		}
	}
	return nil, fault.Causef("repeats over %s times", words.Number(maxRepeats)).Curef("give it a later start")
}

// countEmptyRule fails once the calendar has had too many.
func (r *reader) countEmptyRule() error {
	r.emptyRules++
	if r.emptyRules > maxEmptyRules {
		return fault.Causef("repeats on days that never come, as many others do").Curef("correct their rules")
	}
	return nil
}

// parseRule refuses the rules that no roster needs and that could take very long to work through.
func parseRule(text string, start time.Time) (*rrule.RRule, error) {
	options, err := rrule.StrToROption(strings.Trim(text, ";"))
	if err != nil {
		return nil, err
	}
	timesADay := max(1, len(options.Byhour)) * max(1, len(options.Byminute)) * max(1, len(options.Bysecond))
	const maxTimesADay, maxInterval, maxLength = 24, 1000, 300
	isTooFrequent := options.Freq > rrule.DAILY || timesADay > maxTimesADay
	if isTooFrequent || options.Interval > maxInterval || len(text) > maxLength {
		return nil, errors.New("the rule is too fine")
	}
	options.Dtstart = start
	return rrule.NewRRule(*options)
}

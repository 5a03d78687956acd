package calendar

import (
	"strings"
	"time"

	"github.com/emersion/go-ical"
	"github.com/teambition/rrule-go"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// moment is a reading of some zone's clock.
type moment struct {
	wall   time.Time // written as if in UTC
	zone   zone      // nil for the site's own
	allDay bool
}

// zone turns a reading of its clock into an instant.
type zone func(wall time.Time) time.Time

func zoneAt(location *time.Location) zone {
	return func(wall time.Time) time.Time {
		first, _ := fleet.Moments(wall, location)
		return first
	}
}

func (m moment) instant() time.Time {
	if m.zone == nil {
		return m.wall
	}
	return m.zone(m.wall)
}

func (m moment) String() string {
	switch {
	case m.allDay:
		return m.wall.Format(time.DateOnly)
	case m.zone == nil:
		return m.wall.Format(time.DateTime)
	}
	return m.instant().Format(time.RFC3339)
}

const (
	dateLayout = "20060102"
	timeLayout = "20060102T150405"
)

// zones are the time zones that a calendar uses, by their ids.
type zones map[string]zone

// read reads one of a property's values.
func (z zones) read(p *ical.Prop, value string) (m moment, err error) {
	value, isUTC := strings.CutSuffix(strings.TrimSpace(value), "Z")
	m.allDay = len(value) == len(dateLayout)
	layout := timeLayout
	if m.allDay {
		layout = dateLayout
	}
	if m.wall, err = time.Parse(layout, value); err != nil {
		return m, fault.Causef("has %s as %s, which is no date", words.Quote(value), p.Name).Curef("correct it")
	}
	switch id := p.Params.Get(ical.ParamTimezoneID); {
	case m.allDay: // a date has no zone
	case isUTC:
		m.zone = zoneAt(time.UTC)
	case id != "":
		m.zone = z.find(id)
		if m.zone == nil {
			return m, fault.Causef("is in the zone %s, which the calendar does not define", words.Quote(id)).
				Curef("export it in UTC")
		}
	}
	return m, nil
}

// find returns a zone of the calendar's own or of the time zone database, or nil.
func (z zones) find(id string) zone {
	if z[id] == nil && id != "Local" {
		if location, err := time.LoadLocation(id); err == nil {
			z[id] = zoneAt(location)
		}
	}
	return z[id]
}

// zonesOf reads the zones that a calendar defines and the time zone database lacks, such as Outlook's
// "Singapore Standard Time".
func zonesOf(components []*ical.Component) zones {
	z := zones{}
	for _, c := range components {
		if c.Name != ical.CompTimezone {
			continue
		}
		if id := textOf(c, ical.PropTimezoneID); z.find(id) == nil {
			z[id] = definedZone(c)
		}
	}
	return z
}

// A zone's definition is refused if it has more changes than this, and each of its rules is followed only so far.
const (
	maxClockChanges = 10_000
	maxOnsets       = 1000
)

// clockChange is when a zone's clocks take a new offset.
type clockChange struct {
	wall   time.Time
	offset int // seconds
}

// definedZone returns the zone that a VTIMEZONE defines, or nil if that cannot be read.
func definedZone(c *ical.Component) zone {
	var changes []clockChange
	for _, observance := range c.Children { // standard time, and daylight time
		offset, err := time.Parse("-0700", textOf(observance, ical.PropTimezoneOffsetTo))
		if err != nil {
			return nil
		}
		walls, ok := onsets(observance)
		if !ok || len(changes) > maxClockChanges {
			return nil
		}
		_, seconds := offset.Zone()
		for _, wall := range walls {
			changes = append(changes, clockChange{wall: wall, offset: seconds})
		}
	}
	if len(changes) == 0 {
		return nil
	}
	return func(wall time.Time) time.Time {
		offset := offsetAt(wall, changes)
		return wall.Add(-time.Duration(offset) * time.Second).In(time.FixedZone("", offset))
	}
}

// offsetAt returns the offset of the latest change up to a reading of the clock. The changes are in no order.
func offsetAt(wall time.Time, changes []clockChange) int {
	latest := clockChange{offset: changes[0].offset}
	for _, change := range changes {
		if !change.wall.After(wall) && change.wall.After(latest.wall) {
			latest = change
		}
	}
	return latest.offset
}

// onsets returns each time at which standard or daylight time begins.
func onsets(observance *ical.Component) (walls []time.Time, ok bool) {
	const firstYear, lastYear = 1989, 2100
	start, err := time.Parse(timeLayout, textOf(observance, ical.PropDateTimeStart))
	if err != nil {
		return nil, false
	}
	walls = append(walls, start)
	for value := range strings.SplitSeq(textOf(observance, ical.PropRecurrenceDates), ",") {
		if wall, err := time.Parse(timeLayout, strings.TrimSpace(value)); err == nil {
			walls = append(walls, wall)
		}
	}
	text := textOf(observance, ical.PropRecurrenceRule)
	if text == "" {
		return walls, true
	}
	// Outlook's rules begin in 1601, further back than the rule's library can count.
	rule, err := parseRule(text, start.AddDate(max(0, firstYear-start.Year()), 0, 0))
	if err != nil || rule.OrigOptions.Freq != rrule.YEARLY {
		return nil, false
	}
	next := rule.Iterator()
	for wall, more := next(); more && wall.Year() <= lastYear && len(walls) < maxOnsets; wall, more = next() {
		walls = append(walls, wall)
	}
	return walls, true
}

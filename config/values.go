package config

import (
	"fmt"
	"net/mail"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/schedule"
)

// The types here read themselves from what an admin types. Their errors are worded to follow the key's name.

const oneDay = 24 * time.Hour

// invalid refuses a value, and quotes it.
func invalid(text []byte, cure string) error {
	return fault.WithCure(fmt.Errorf("is %s", words.Quote(string(text))), cure)
}

type zone struct{ location *time.Location }

func (z *zone) UnmarshalText(text []byte) (err error) {
	z.location, err = ParseZone(string(text))
	return err
}

// ParseZone reads the name of a time zone as site.timezone takes it.
func ParseZone(text string) (*time.Location, error) {
	typed := strings.ReplaceAll(text, " ", "_")
	// "Local" would change with the machine, and EST is a zone without daylight saving.
	if strings.Contains(typed, "/") || strings.EqualFold(typed, "UTC") || strings.EqualFold(typed, "GMT") {
		for _, name := range []string{typed, titleCase(typed), strings.ToUpper(typed)} {
			if location, err := time.LoadLocation(name); err == nil {
				return location, nil
			}
		}
	}
	return nil, invalid([]byte(text),
		"use a region and city from the time zone database, such as Asia/Singapore or Europe/London")
}

// titleCase turns america/new_york into America/New_York.
func titleCase(name string) string {
	previous := '/'
	return strings.Map(func(r rune) rune {
		r = unicode.ToLower(r)
		if !unicode.IsLetter(previous) {
			r = unicode.ToUpper(r)
		}
		previous = r
		return r
	}, name)
}

type cronLine struct{ schedule.Line }

func (c *cronLine) UnmarshalText(text []byte) (err error) {
	if c.Line, err = schedule.Parse(string(text)); err != nil {
		return invalid(text, err.Error())
	}
	return nil
}

type clock struct{ sinceMidnight time.Duration }

func (c *clock) UnmarshalText(text []byte) (err error) {
	if c.sinceMidnight, err = timeparse.Clock(string(text)); err != nil {
		return invalid(text, `use a time of day such as "05:00"`)
	}
	c.sinceMidnight %= oneDay
	return nil
}

type date struct{ day time.Time }

func (d *date) UnmarshalText(text []byte) (err error) {
	if d.day, err = timeparse.Moment(string(text), time.UTC); err != nil {
		return invalid(text, "use a date such as 2026-03-31")
	}
	return nil
}

// hours is a range of the day. Its end is past 24 hours where it runs over midnight.
type hours struct{ from, to time.Duration }

func (h *hours) UnmarshalText(text []byte) (err error) {
	if h.from, h.to, err = timeparse.Range(string(text)); err != nil {
		return invalid(text, "use a range such as 17-22 or 21:00-09:00")
	}
	return nil
}

// overlapsHour reports whether the range covers any of the hour that begins so long after midnight.
func (h *hours) overlapsHour(start time.Duration) bool {
	return start+time.Hour > h.from && start < h.to
}

// duty is the meaning of a roster code: one or more ranges of the day, or none.
type duty struct{ Times []timeparse.Times }

func (d *duty) UnmarshalText(text []byte) (err error) {
	if d.Times, err = timeparse.Duty(string(text)); err != nil {
		return invalid(text, "use times such as 08:00-20:00, or off")
	}
	return nil
}

// days is a set of weekdays. The empty set means every day.
type days [7]bool

var (
	dayRange = regexp.MustCompile(`\s*(?:-|–|\.\.|\bto\b)\s*`)
	dayGroup = strings.NewReplacer(
		"weekdays", "mon-fri", "weekday", "mon-fri",
		"weekends", "sat-sun", "weekend", "sat-sun",
		"every day", "mon-sun", "daily", "mon-sun", "all", "mon-sun",
		" and ", ",",
	)
)

func (d *days) UnmarshalText(text []byte) error {
	typed := dayRange.ReplaceAllString(dayGroup.Replace(strings.ToLower(string(text))), "-")
	for _, item := range strings.FieldsFunc(typed, func(r rune) bool { return strings.ContainsRune(",;/& ", r) }) {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, firstOK := timeparse.Weekday(from)
		last, lastOK := timeparse.Weekday(to)
		if !firstOK || !lastOK {
			return fault.Causef("has %s, which is no day", words.Quote(item)).
				Curef("use names such as fri, friday, mon-thu or weekend")
		}
		for day := first; day != last; day = (day + 1) % 7 {
			d[day] = true
		}
		d[last] = true
	}
	return nil
}

func (d *days) has(day time.Weekday) bool { return d[day] || *d == days{} }

// addresses is a list of mailboxes, which may also be typed on one line as in a mail program.
type addresses []string

func (a *addresses) UnmarshalText(text []byte) error {
	line := strings.Trim(strings.ReplaceAll(string(text), ";", ","), ", ")
	if line == "" {
		return nil
	}
	list, err := mail.ParseAddressList(line)
	if err != nil {
		return invalid(text, "use addresses such as [ops@example.com, Duty Manager <duty@example.com>]")
	}
	for _, address := range list {
		if address.Name == "" {
			*a = append(*a, address.Address)
		} else {
			*a = append(*a, address.String())
		}
	}
	return nil
}

// dateRange is one date or several in a row.
type dateRange struct{ first, last time.Time }

var dateRangeMark = regexp.MustCompile(`\s*(?:\.\.|–|\s-\s|\bto\b)\s*`)

func (r *dateRange) UnmarshalText(text []byte) error {
	ends := dateRangeMark.Split(string(text), 2)
	first, firstErr := timeparse.Moment(ends[0], time.UTC)
	last, lastErr := timeparse.Moment(ends[len(ends)-1], time.UTC)
	if firstErr != nil || lastErr != nil || last.Before(first) {
		return invalid(text, "use a date such as 2026-04-06, or a range such as 2026-04-06 to 2026-04-10")
	}
	r.first, r.last = first, last
	return nil
}

// anyHolds reports whether day is in any of the ranges.
func anyHolds(ranges []dateRange, day time.Time) bool {
	return slices.ContainsFunc(ranges, func(r dateRange) bool {
		return fleet.DayNumber(day) >= fleet.DayNumber(r.first) && fleet.DayNumber(day) <= fleet.DayNumber(r.last)
	})
}

type weekday struct{ day time.Weekday }

func (w *weekday) UnmarshalText(text []byte) error {
	var ok bool
	if w.day, ok = timeparse.Weekday(string(text)); !ok {
		return invalid(text, "use a day such as monday")
	}
	return nil
}

// moment is a date, with or without a time, kept as text until the site's zone is known.
type moment struct{ text string }

func (m *moment) UnmarshalText(text []byte) error {
	if _, err := timeparse.Moment(string(text), time.UTC); err != nil {
		return invalid(text, "use a date and time such as 2026-03-31 18:00")
	}
	m.text = string(text)
	return nil
}

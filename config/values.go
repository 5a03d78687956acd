package config

import (
	"errors"
	"net/mail"
	"regexp"
	"strings"
	"time"
	"unicode"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/schedule"
)

// The types here read themselves from what an admin types. Their errors follow the key's name.

func invalid(text []byte, cure string) error {
	return fault.Causef("is %s", words.Quote(string(text))).Curef("%s", cure)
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
	return nil, invalid([]byte(text), "use a region and city from the time zone database, such as Asia/Singapore or Europe/London")
}

func titleCase(name string) string {
	previous := '/'
	return strings.Map(func(r rune) rune {
		if r = unicode.ToLower(r); !unicode.IsLetter(previous) {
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
	c.sinceMidnight %= 24 * time.Hour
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
	dayGroup = strings.NewReplacer("weekdays", "mon-fri", "weekday", "mon-fri", "weekends", "sat-sun", "weekend", "sat-sun",
		"every day", "mon-sun", "daily", "mon-sun", "all", "mon-sun", " and ", ",")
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
			return errors.New("has " + words.Quote(item) + ", which is no day; use names such as fri, friday, mon-thu or weekend")
		}
		for d[last] = true; first != last; first = (first + 1) % 7 {
			d[first] = true
		}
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

// applies reports whether the override covers any part of the hour that starts at t.
func (o Override) applies(t time.Time) bool {
	if o.Hours == (hours{}) {
		return o.Days.has(t.Weekday())
	}
	overlaps := func(start time.Duration) bool { return start+time.Hour > o.Hours.from && start < o.Hours.to }
	start, yesterday := fleet.TimeOfDay(t), (t.Weekday()+6)%7
	return o.Days.has(t.Weekday()) && overlaps(start) || o.Days.has(yesterday) && overlaps(start+24*time.Hour)
}

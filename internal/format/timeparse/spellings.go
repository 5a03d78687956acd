package timeparse

import (
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
)

// Spellings finds a column that a spreadsheet has half converted. Opened under another country's
// settings, the dates that make sense to it become its own kind of date, with their parts in the wrong
// places, and the others stay as text.
type Spellings struct {
	text, converted, swapped days
	// A date that could have been converted and was not, or the reverse, clears the column of a swap.
	cleared bool
}

// days is the range of some dates.
type days struct {
	first, last time.Time
	example     witness
}

func (d *days) add(day time.Time) {
	if d.first.IsZero() || day.Before(d.first) {
		d.first = day
	}
	if day.After(d.last) {
		d.last = day
	}
}

// spanWith is the time from the first to the last of both ranges.
func (d days) spanWith(other days) time.Duration {
	d.add(other.first)
	d.add(other.last)
	return d.last.Sub(d.first)
}

// Add notes a cell and the moment that it was read as. It asks for the text of only a few.
func (v *Spellings) Add(s Stamp, moment time.Time, line int, text func() string) {
	kind := &v.converted
	if s.layout == numeric {
		kind = &v.text
		v.cleared = v.cleared || s.parts[0] <= 12 && s.parts[1] <= 12
	} else if v.cleared = v.cleared || moment.Day() > 12; !v.cleared {
		v.swapped.add(time.Date(moment.Year(), time.Month(moment.Day()), int(moment.Month()), 0, 0, 0, 0, time.UTC))
	}
	if kind.first.IsZero() {
		kind.example.note(line, text())
	}
	kind.add(moment)
}

// Check fails if the column has dates in two spellings that do not fit together.
func (v *Spellings) Check() error {
	const (
		day  = 24 * time.Hour
		cure = "a spreadsheet has probably converted some of them wrongly, so export the file again and do not save it from one"
	)
	if v.text.first.IsZero() || v.converted.first.IsZero() {
		return nil
	}
	gap := max(v.text.first.Sub(v.converted.last), v.converted.first.Sub(v.text.last))
	switch {
	case gap > 360*day:
		return fault.Causef("the dates come in two spellings that lie years apart, as %s and %s", v.converted.example, v.text.example).
			Curef("%s", cure)
	case !v.cleared && v.text.spanWith(v.swapped)+14*day < v.text.spanWith(v.converted):
		return fault.Causef("beside dates such as %s, those such as %s seem to have day and month swapped", v.text.example, v.converted.example).
			Curef("%s", cure)
	}
	return nil
}

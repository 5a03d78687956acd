package timeparse

import (
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
)

// ConversionCheck finds a column that a spreadsheet has half converted. When a file is opened under another
// country's settings, the dates that make sense there become the spreadsheet's own kind of date, with their parts
// in the wrong places, and the others stay as text.
type ConversionCheck struct {
	text      dateRange // the dates that are three numbers, such as 13/04/2026
	converted dateRange // all other dates
	swapped   dateRange // the converted ones, with day and month exchanged
	// A date that could have been converted and was not, or the reverse, shows that nothing was swapped.
	swapRuledOut bool
}

// dateRange is the range of some dates.
type dateRange struct {
	first, last time.Time
	example     exampleCell
}

func (d *dateRange) add(day time.Time) {
	if d.first.IsZero() || day.Before(d.first) {
		d.first = day
	}
	if day.After(d.last) {
		d.last = day
	}
}

// spanWith is the time from the first to the last of both ranges.
func (d dateRange) spanWith(other dateRange) time.Duration {
	d.add(other.first)
	d.add(other.last)
	return d.last.Sub(d.first)
}

// Add notes a cell and the moment that it was read as. It calls text only for the cells that it keeps as examples.
func (c *ConversionCheck) Add(s Stamp, moment time.Time, line int, text func() string) {
	dates := &c.converted
	switch {
	case s.layout == numeric:
		dates = &c.text
		if s.parts[0] <= 12 && s.parts[1] <= 12 {
			c.swapRuledOut = true
		}
	case moment.Day() > 12:
		c.swapRuledOut = true
	case !c.swapRuledOut:
		c.swapped.add(time.Date(moment.Year(), time.Month(moment.Day()), int(moment.Month()), 0, 0, 0, 0, time.UTC))
	}

	if dates.first.IsZero() {
		dates.example.keepFirst(line, text())
	}
	dates.add(moment)
}

// Check fails if the column has dates in two spellings that do not fit together.
func (c *ConversionCheck) Check() error {
	if c.text.first.IsZero() || c.converted.first.IsZero() {
		return nil
	}
	gap := max(c.text.first.Sub(c.converted.last), c.converted.first.Sub(c.text.last))
	fitsBetterSwapped := c.text.spanWith(c.swapped)+14*oneDay < c.text.spanWith(c.converted)

	var cause fault.Cause
	switch {
	case gap > 360*oneDay:
		cause = fault.Causef("the dates come in two spellings that lie years apart, as %s and %s",
			c.converted.example, c.text.example)
	case fitsBetterSwapped && !c.swapRuledOut:
		cause = fault.Causef("beside dates such as %s, those such as %s seem to have day and month swapped",
			c.text.example, c.converted.example)
	default:
		return nil
	}
	return cause.Curef("a spreadsheet has probably converted some of them wrongly, " +
		"so export the file again and do not save it from one")
}

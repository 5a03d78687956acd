package ingest

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
)

// A job whose time is not yet known is still a car on that day. Exports give it no time, a word such
// as TBA, or 00:00.

// noteUnplaced adds to Unplaced the date in columns whose time cannot be read.
func (b *Bookings) noteUnplaced(row table.Row, columns []int) {
	isCancelled := b.statuses[fleet.Fold(nameText(row, b.at.status))] == fleet.Cancelled
	if day := b.dayOf(row, columns); !day.IsZero() && !isCancelled && len(b.Unplaced) < maxListed {
		b.Unplaced = append(b.Unplaced, day)
	}
}

// dayOf returns the date with which columns begin, or the zero time.
func (b *Bookings) dayOf(row table.Row, columns []int) time.Time {
	cell := row.Cell(columns[0])
	first, _, _ := strings.Cut(cell, " ")
	for _, text := range []string{cell, first} {
		if stamp, err := timeparse.Parse(text); err == nil {
			if day, _, err := b.dates.Moments(stamp); err == nil {
				return day
			}
		}
	}
	return time.Time{}
}

// dayCount counts a day's jobs, and those of them that start at exactly 00:00.
type dayCount struct {
	date            time.Time
	jobs, midnights int
}

func (b *Bookings) countOnDay(start time.Time) {
	number := fleet.DayNumber(start)
	day := b.days[number]
	if day == nil {
		day = &dayCount{date: start}
		b.days[number] = day
	}
	day.jobs++
	if fleet.TimeOfDay(start) == 0 {
		day.midnights++
	}
}

// hasPlaceholders reports whether at least eight jobs start at midnight, and over an eighth of all, but not all.
func (d dayCount) hasPlaceholders() bool {
	return d.midnights >= 8 && d.midnights*8 > d.jobs && d.midnights < d.jobs
}

// warnOfPlaceholders names the latest day on which 00:00 seems to stand for an unknown time.
func (b *Bookings) warnOfPlaceholders() {
	for _, number := range slices.Backward(slices.Sorted(maps.Keys(b.days))) {
		if day := b.days[number]; day.hasPlaceholders() {
			b.warn("%s on %s start at exactly 00:00; "+
				"if that stands for an unknown time, they are missing from the hours in which they will run",
				words.Count(day.midnights, "job"), day.date.Format("Mon 2 Jan"))
			return
		}
	}
}

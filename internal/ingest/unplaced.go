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

// noteUnplaced keeps the date in columns whose time cannot be read.
func (b *Bookings) noteUnplaced(row table.Row, columns []int) {
	cancelled := b.statuses[fleet.Fold(label(row, b.at.status))] == fleet.Cancelled
	if day := b.dayOf(row, columns); !day.IsZero() && !cancelled && len(b.Unplaced) < maxListed {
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

type dayCount struct {
	date            time.Time
	jobs, midnights int
}

func (b *Bookings) noteDay(start time.Time) {
	day := b.days[fleet.DayNumber(start)]
	if day == nil {
		day = &dayCount{date: start}
		b.days[fleet.DayNumber(start)] = day
	}
	if day.jobs++; fleet.TimeOfDay(start) == 0 {
		day.midnights++
	}
}

// warnOfPlaceholders names the latest day on which far more jobs start at midnight than an hour's share.
func (b *Bookings) warnOfPlaceholders() {
	for _, n := range slices.Backward(slices.Sorted(maps.Keys(b.days))) {
		if day := b.days[n]; day.midnights >= 8 && day.midnights*8 > day.jobs && day.midnights < day.jobs {
			b.warn(
				"%s on %s start at exactly 00:00; if that stands for an unknown time, they are missing from the hours in which they will run",
				words.Count(day.midnights, "job"),
				day.date.Format("Mon 2 Jan"),
			)
			return
		}
	}
}

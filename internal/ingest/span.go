package ingest

import (
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// span is a stretch of time.
type span struct{ from, to time.Time }

// wholeDay returns the time from day to the next midnight.
func wholeDay(day time.Time) span { return span{day, nextMidnight(day)} }

// union returns the shortest span that holds both.
func (s span) union(other span) span {
	return span{earliest(s.from, other.from), latest(s.to, other.to)}
}

func earliest(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

func lengthOf(shift fleet.Shift) time.Duration { return shift.End.Sub(shift.Start) }

package ingest

import (
	"errors"
	"hash/fnv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// shiftBreaks is the breaks in a shift: at stated times, or of a length whose time is not stated.
type shiftBreaks struct {
	times  []timeparse.Times
	length time.Duration
}

func (b shiftBreaks) isZero() bool { return len(b.times) == 0 && b.length == 0 }

const (
	longestBreak = 6 * time.Hour
	// mostBreakHours is the highest bare number that is hours. Above it, a number is minutes.
	mostBreakHours = 4
)

// add reads a break's times, or its length.
func (b *shiftBreaks) add(text string) error {
	if text == "" || isNo(text) || text == "00:00-00:00" {
		return nil
	}
	if ranges, err := timeparse.Duty(text); err == nil && len(ranges) > 0 {
		for _, times := range ranges {
			if times.To-times.From > 12*time.Hour {
				times.To -= 12 * time.Hour // as in 12-1
			}
			b.times = append(b.times, times)
		}
		return nil
	}

	length, err := parseBreakLength(text)
	if err == nil && length <= longestBreak {
		b.length += length.Round(time.Minute)
		return nil
	}
	// 12:30 is too long for a length, so it is the start of a break, which is taken to last an hour.
	if start, err := timeparse.Clock(text); err == nil && length > longestBreak && strings.Contains(text, ":") {
		b.times = append(b.times, timeparse.Times{From: start, To: start + time.Hour})
		return nil
	}
	return errors.New("is neither times such as 12:00-13:00 nor a length such as 30m")
}

func parseBreakLength(text string) (time.Duration, error) {
	n, ok := parseDecimal(text)
	isBareNumber := ok && n >= 0 && n < 1000
	switch {
	case !isBareNumber:
		return timeparse.Duration(text)
	case n <= mostBreakHours:
		return bareHours(text, n), nil
	}
	return time.Duration(n * float64(time.Minute)), nil
}

// addColumns reads the breaks in some columns. Two times of day side by side are a break's start and end.
func (b *shiftBreaks) addColumns(row table.Row, columns []int) error {
	for i := 0; i < len(columns); i++ {
		text := row.Cell(columns[i])
		isStart := len(text) > 2 && isClock(text) // 12:00 is a time, and 15 is a length
		if isStart && i+1 < len(columns) && isClock(row.Cell(columns[i+1])) {
			i++
			text += "-" + row.Cell(columns[i])
		}
		if err := b.add(text); err != nil {
			return err
		}
	}
	return nil
}

// withoutBreaks returns the parts of a shift that are worked. breakRows are the breaks that have rows of their own.
func withoutBreaks(shift fleet.Shift, breaks shiftBreaks, breakRows []span) []fleet.Shift {
	if breaks.length > 0 && len(breaks.times) == 0 && len(breakRows) == 0 {
		return withMidShiftBreak(shift, breaks.length)
	}
	parts := []fleet.Shift{shift}
	for _, during := range breakRows {
		parts = cutOut(parts, during)
	}
	for _, times := range breaks.times {
		if during, found := placeBreak(times, shift); found {
			parts = cutOut(parts, during)
		}
	}
	return parts
}

// placeBreak puts a break's times in a shift: as they are written, or else on the next day or in the afternoon.
func placeBreak(times timeparse.Times, shift fleet.Shift) (during span, found bool) {
	for _, later := range []time.Duration{0, 24 * time.Hour, 12 * time.Hour} {
		from, to := fleet.AtClock(shift.Start, times.From+later), fleet.AtClock(shift.Start, times.To+later)
		if shift.Overlaps(from, to) {
			return span{from, to}, true
		}
	}
	return span{}, false
}

// cutOut returns the parts of shifts that lie outside a gap.
func cutOut(shifts []fleet.Shift, gap span) (parts []fleet.Shift) {
	for _, shift := range shifts {
		if !shift.Overlaps(gap.from, gap.to) {
			parts = append(parts, shift)
			continue
		}
		before, after := shift, shift
		before.End = gap.from
		after.Start = gap.to
		for _, side := range []fleet.Shift{before, after} {
			if side.End.After(side.Start) {
				parts = append(parts, side)
			}
		}
	}
	return parts
}

// withMidShiftBreak takes a break whose time is not stated out of the middle third of a shift. Drivers do not all
// go at once, so each is given an hour there by a hash of their name, and counted cars are spread evenly.
func withMidShiftBreak(shift fleet.Shift, length time.Duration) (parts []fleet.Shift) {
	worked := lengthOf(shift) - length
	if worked <= 0 {
		return nil
	}
	starts := breakStarts(shift.Start, worked)

	hash := fnv.New32a()
	_, _ = hash.Write([]byte(personKey(shift.Driver)))
	first := int(hash.Sum32() % uint32(len(starts)))
	for i := range min(shift.Count, len(starts)) {
		group := shift
		group.Count = (shift.Count - i + len(starts) - 1) / len(starts) // the earlier groups take the remainder
		from := starts[(first+i)%len(starts)]
		parts = append(parts, cutOut([]fleet.Shift{group}, span{from, from.Add(length)})...)
	}
	return parts
}

// breakStarts returns the whole hours in the middle third of the time that is worked, or else its very middle.
func breakStarts(start time.Time, worked time.Duration) (starts []time.Time) {
	from, to := start.Add(worked/3), start.Add(2*worked/3)
	firstHour := fleet.HourOf(from.Add(time.Hour - time.Nanosecond)) // from, rounded up
	for hour := firstHour; !hour.After(to); hour = hour.Add(time.Hour) {
		starts = append(starts, hour)
	}
	if len(starts) == 0 {
		return []time.Time{start.Add(worked / 2).Truncate(time.Minute)}
	}
	return starts
}

package ingest

import (
	"hash/fnv"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// span is a stretch of time.
type span struct{ from, to time.Time }

// withoutBreaks returns the parts of a shift that are worked.
func withoutBreaks(s fleet.Shift, p breakTimes, others []span) []fleet.Shift {
	parts := []fleet.Shift{s}
	if p.length > 0 && len(p.times) == 0 && len(others) == 0 {
		parts = aroundMiddle(s, p.length)
	}
	for _, t := range p.times {
		// A break belongs to the shift, whichever day or half of the day that makes it.
		for _, later := range []time.Duration{0, 24 * time.Hour, 12 * time.Hour} {
			if from, to := fleet.AtClock(s.Start, t.From+later), fleet.AtClock(s.Start, t.To+later); s.Overlaps(
				from,
				to,
			) {
				others = append(others, span{from, to})
				break
			}
		}
	}
	for _, b := range others {
		parts = cutOut(parts, b)
	}
	return parts
}

func cutOut(shifts []fleet.Shift, b span) (parts []fleet.Shift) {
	for _, s := range shifts {
		if !s.Overlaps(b.from, b.to) {
			parts = append(parts, s)
			continue
		}
		before, after := s, s
		before.End, after.Start = b.from, b.to
		for _, part := range []fleet.Shift{before, after} {
			if part.End.After(part.Start) {
				parts = append(parts, part)
			}
		}
	}
	return parts
}

// aroundMiddle takes a break whose time is not stated out of the middle third of a shift. Drivers do not all
// go at once, so each is given an hour there by their name, and counted cars are spread evenly.
func aroundMiddle(s fleet.Shift, length time.Duration) (parts []fleet.Shift) {
	worked := s.End.Sub(s.Start) - length
	if worked <= 0 {
		return nil
	}
	var starts []time.Time
	for t := fleet.HourOf(s.Start.Add(worked/3 + time.Hour - 1)); !t.After(s.Start.Add(2 * worked / 3)); t = t.Add(time.Hour) {
		starts = append(starts, t)
	}
	if len(starts) == 0 {
		starts = append(starts, s.Start.Add(worked/2).Truncate(time.Minute))
	}
	name := fnv.New32a()
	_, _ = name.Write([]byte(personKey(s.Driver)))
	first := int(name.Sum32() % uint32(len(starts)))
	for i := range min(s.Count, len(starts)) {
		some, from := s, starts[(first+i)%len(starts)]
		some.Count = (s.Count - i + len(starts) - 1) / len(starts)
		parts = append(parts, cutOut([]fleet.Shift{some}, span{from, from.Add(length)})...)
	}
	return parts
}

package balance

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/words"
)

// minSaving is the shortest release that is worth a call to the vendor.
const minSaving = time.Hour

// releases stands down the disposal cars that can be spared. A released car does not come back,
// so every hour to the end of its shift must keep the buffer. The longest releases are taken
// first, since each spare car then saves the most.
func releases(now time.Time, hours []fleet.Hour, shifts []fleet.Shift, rules Rules) []fleet.Advice {
	if len(hours) == 0 {
		return nil
	}
	type option struct {
		shift int
		from  time.Time
	}
	ordered := disposalShifts(shifts, now, hours[len(hours)-1].End())
	var options []option
	left := make([]int, len(ordered))
	for i, s := range ordered {
		left[i] = s.Count
		for _, from := range releaseTimes(s, now, rules) {
			options = append(options, option{i, from})
		}
	}
	slices.SortStableFunc(options, func(a, b option) int {
		return cmp.Compare(ordered[b.shift].End.Sub(b.from), ordered[a.shift].End.Sub(a.from))
	})

	var advice []fleet.Advice
	for _, o := range options {
		s := ordered[o.shift]
		a := fleet.Advice{
			Action: fleet.StandDown, From: o.from, Until: s.End, CallBy: o.from.Add(-rules.Notice),
			ShiftStart: s.Start, ShiftVehicles: s.Count,
		}
		spare := After(hours, advice)
		for i, h := range hours {
			spare[i] -= h.Held + rules.MinBuffer
		}
		a.Vehicles = min(left[o.shift], spare[tightest(a, hours, spare)])
		if a.Vehicles > 0 {
			left[o.shift] -= a.Vehicles
			advice = append(advice, a)
		}
	}

	after := After(hours, advice)
	for i := range advice {
		h := tightest(advice[i], hours, after)
		advice[i].Reason = fmt.Sprintf("The tightest hour, %s, needs %s and keeps %d.",
			hours[h].Start.Format("15:04"), words.Count(hours[h].Need, "car"), hours[h].Need+after[h])
	}
	return advice
}

// disposalShifts returns the unfinished disposal shifts, with rows of the same times as one.
// A shift that runs past the horizon is left out: nothing shows that its last hours are safe, and
// a later report will reach them.
func disposalShifts(shifts []fleet.Shift, now, horizon time.Time) []fleet.Shift {
	var merged []fleet.Shift
	for _, s := range Distinct(shifts) {
		if s.Fleet != fleet.Disposal || s.Released || !s.End.After(now) || s.End.After(horizon) {
			continue
		}
		s.Start, s.End = s.Start.In(now.Location()), s.End.In(now.Location())
		i := slices.IndexFunc(merged, func(m fleet.Shift) bool { return m.Start.Equal(s.Start) && m.End.Equal(s.End) })
		if i < 0 {
			merged = append(merged, s)
		} else {
			merged[i].Count += s.Count
		}
	}
	return merged
}

// releaseTimes lists when cars may leave s: at its start, which cancels it for them, or once they
// have worked the minimum, first as soon as possible and then on each hour.
func releaseTimes(s fleet.Shift, now time.Time, rules Rules) []time.Time {
	var times []time.Time
	if !s.Start.Before(now.Add(rules.Reaction + rules.Notice)) {
		times = append(times, s.Start)
	}
	from := roundUp(s.Start.Add(rules.MinShift))
	if soonest := rules.soonest(now); soonest.After(from) {
		from = soonest
	}
	for ; s.End.Sub(from) >= minSaving; from = fleet.HourOf(from).Add(time.Hour) {
		times = append(times, from)
	}
	return times
}

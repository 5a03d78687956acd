package advice

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
)

// IsDue reports whether a call cannot wait for the report at next.
func IsDue(callBy, next time.Time, reaction time.Duration) bool {
	return callBy.Before(next.Add(reaction + time.Minute)) // a minute more, since a report takes some seconds to make
}

// SplitDue parts the advice that cannot wait for a report at next from the rest.
func SplitDue(advice []fleet.Advice, next time.Time, reaction time.Duration) (now, later []fleet.Advice) {
	for _, a := range advice {
		if IsDue(a.CallBy, next, reaction) {
			now = append(now, a)
		} else {
			later = append(later, a)
		}
	}
	return now, later
}

// reports returns the times of the reports from now until one that is not before end. After the next,
// it lists at most one in a quarter of an hour.
func (r Rules) reports(now, end time.Time) []time.Time {
	times := []time.Time{now}
	for after := now; ; {
		next := r.Next(after)
		if !next.After(after) { // the schedule has run out
			next = end
		}
		times = append(times, next)
		if !next.Before(end) {
			return times
		}
		after = next.Add(fleet.Quarter - time.Second)
	}
}

// reportFor returns which of reports is the last that is in time for a call, or 0 if none is.
func (r Rules) reportFor(callBy time.Time, reports []time.Time) int {
	inTime, _ := slices.BinarySearchFunc(reports[1:], callBy, func(report, callBy time.Time) int {
		if IsDue(callBy, report, r.Reaction) {
			return 1
		}
		return -1
	})
	return inTime
}

// Recourse says how the reports from now until end can answer late bookings.
func (r Rules) Recourse(now, end time.Time) risk.Recourse {
	reports := r.reports(now, end)
	return risk.Recourse{MaxCars: r.SameDay.MaxVehicles, LastReport: func(moment time.Time) time.Time {
		start := moment
		for !r.MayStart(start) && start.After(now) {
			start = start.Add(-fleet.Quarter)
		}
		return reports[r.reportFor(start.Add(-r.CallInNotice()), reports)]
	}}
}

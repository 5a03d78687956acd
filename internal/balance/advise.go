package balance

import (
	"cmp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// quarter is the step of the times that advice names. Nobody asks a vendor for 10:37.
const quarter = 15 * time.Minute

// Rules bound the advice.
type Rules struct {
	fleet.DisposalRules
	MinBuffer int           // spare cars that every hour touched by a release keeps
	Reaction  time.Duration // that a controller needs to read the report and ring the vendor
}

// soonest is the first moment from which advice given at now can take effect.
func (r Rules) soonest(now time.Time) time.Time {
	return roundUp(now.Add(r.Reaction + r.Notice))
}

func roundUp(t time.Time) time.Time {
	if over := fleet.TimeOfDay(t) % quarter; over > 0 {
		return t.Add(quarter - over)
	}
	return t
}

// Advise returns the activations and, where standDown allows them, the releases for hours, the
// most urgent first. Each is safe whether or not the others are followed.
func Advise(now time.Time, hours []fleet.Hour, shifts []fleet.Shift, rules Rules, standDown bool) []fleet.Advice {
	advice := activations(now, hours, rules)
	if standDown {
		advice = append(advice, releases(now, hours, shifts, rules)...)
	}
	slices.SortStableFunc(advice, func(a, b fleet.Advice) int {
		return cmp.Or(a.From.Compare(b.From), a.Until.Compare(b.Until))
	})
	return advice
}

// After returns each hour's balance once all advice is followed. A release counts against every
// hour that it touches; an activation counts only for the hours that it fills.
func After(hours []fleet.Hour, advice []fleet.Advice) []int {
	after := make([]int, len(hours))
	for i, h := range hours {
		after[i] = h.Balance
		for _, a := range advice {
			switch {
			case a.Action == fleet.StandDown && a.Touches(h):
				after[i] -= a.Vehicles
			case a.Action == fleet.Activate && !a.From.After(h.Start) && !a.Until.Before(h.End()):
				after[i] += a.Vehicles
			}
		}
	}
	return after
}

// tightest returns the hour touched by a that has the lowest of values.
func tightest(a fleet.Advice, hours []fleet.Hour, values []int) int {
	found := -1
	for i, h := range hours {
		if a.Touches(h) && (found < 0 || values[i] < values[found]) {
			found = i
		}
	}
	return found
}

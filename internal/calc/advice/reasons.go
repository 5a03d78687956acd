package advice

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// explain gives each line its reason, and each release that relies on a call-back the time of that.
func (s Situation) explain(lines []fleet.Advice) {
	for i := range lines {
		a := &lines[i]
		if a.Action == fleet.Activate {
			a.Reason = s.whyAdd(*a, lines)
			continue
		}
		a.CallBack = callBackOf(*a, lines)
		a.Reason = s.whySafe(*a, lines)
	}
}

// callBackOf returns when the first of some lines, which are in order of time, calls cars in again during a release.
// It is zero if none does.
func callBackOf(release fleet.Advice, lines []fleet.Advice) time.Time {
	for _, a := range lines {
		if a.Action == fleet.Activate && a.Class == release.Class && a.From.After(release.From) && a.Overlaps(release) {
			return a.From
		}
	}
	return time.Time{}
}

// whyAdd gives the reason for a call-in or an extension.
func (s Situation) whyAdd(a fleet.Advice, lines []fleet.Advice) string {
	pools := slices.DeleteFunc(s.allPools(), func(pool Pool) bool { return pool.Filler() != a.Class })
	t := s.tightest(pools, a.From, a.Until, releasesOf(lines))
	reason := fmt.Sprintf("The %s hour needs %s and has %d", t.Start.Format("15:04"), t.need(), t.onDuty)
	if slices.Max(t.quarters[:]) > t.onDuty {
		lowest := t.Start.Add(time.Duration(slices.Index(t.quarters[:], t.onDuty)) * fleet.Quarter)
		reason += " in the quarter from " + lowest.Format("15:04")
	}
	if t.onDuty >= t.Need {
		return reason + ", with too few to spare for late bookings and long jobs."
	}
	return reason + "."
}

// whySafe gives the reason for a release.
func (s Situation) whySafe(a fleet.Advice, lines []fleet.Advice) string {
	isOthersCallIn := func(other fleet.Advice) bool { return other.Action == fleet.Activate && other.Class != a.Class }
	lines = slices.DeleteFunc(slices.Clone(lines), isOthersCallIn)
	t := s.tightest(s.poolsWith(a.Class), a.From, cmp.Or(a.CallBack, a.Until), lines)
	reason := fmt.Sprintf("tightest hour, %s, needs %s and keeps %d.", t.Start.Format("15:04"), t.need(), t.onDuty)
	if a.CallBack.IsZero() {
		return "The " + reason
	}
	return fmt.Sprintf(
		"Until %[1]s the %[2]s From %[1]s cars will be wanted again, and a later report will call them in.",
		a.CallBack.Format("15:04"), reason)
}

// tightSpot is the hour in which a pool has the fewest cars to spare.
type tightSpot struct {
	fleet.Hour
	onDuty   int
	quarters [quartersPerHour]int // its cars in each
	jobs     []string             // the pool's classes of job, or nil for the whole fleet
}

func (t tightSpot) need() string {
	if t.jobs == nil {
		return words.Count(t.Need, "car")
	}
	return fmt.Sprintf("%s for %s jobs", words.Count(t.Need, "car"), words.And(t.jobs))
}

// tightest looks at some pools within [from, until), with some lines followed.
func (s Situation) tightest(pools []Pool, from, until time.Time, lines []fleet.Advice) tightSpot {
	quarterOf := func(t time.Time) int { return int(t.Sub(s.Hours[0].Start) / fleet.Quarter) }
	var spot tightSpot
	least := math.MaxInt
	for _, pool := range pools {
		cars := pool.carsAfter(s.Shifts, lines)
		end := min(quarterOf(roundUp(until)), quartersPerHour*len(cars))
		for q := quarterOf(from); q < end; q++ {
			h, quarters := pool.Hours[q/quartersPerHour], cars[q/quartersPerHour]
			onDuty := quarters[q%quartersPerHour]
			if onDuty-h.Need >= least {
				continue
			}
			least = onDuty - h.Need
			spot = tightSpot{Hour: h, onDuty: onDuty, quarters: quarters}
			if !pool.isWhole {
				spot.jobs = pool.Jobs
			}
		}
	}
	return spot
}

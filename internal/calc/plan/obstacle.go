package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// An obstacle names the settings that the admin could change. Stored plans have these hints in their text.
const (
	hintStartTimes = " (disposal.earliest_start, latest_start and max_shift)"
	hintCarLimit   = " (disposal.max_shifts and max_vehicles)"
	hintShiftCount = " (disposal.max_shifts, with max_shift and max_vehicles)"
	hintTimeLimit  = " (plan.time_limit)"
)

// PlainObstacle is the day's obstacle without its hints for the admin.
func (o Outcome) PlainObstacle() string {
	plain := o.Obstacle
	for _, hint := range []string{hintStartTimes, hintCarLimit, hintShiftCount, hintTimeLimit} {
		plain = strings.ReplaceAll(plain, hint, "")
	}
	return plain
}

// Obstacle says which hours a plan leaves short and which rule is in the way, or returns "".
func Obstacle(day Day, shortfall [Hours]int, terms fleet.DisposalRules) string {
	r := rulesInHours(terms)
	var hours, causes []string
	for hour, short := range day.Uncovered {
		if short == 0 {
			continue
		}
		hours = append(hours, fmt.Sprintf("%d at %s", short, Clock(hour)))
		if cause := r.whyShort(hour, shortfall[hour], day.Optimal); !slices.Contains(causes, cause) {
			causes = append(causes, cause)
		}
	}
	if len(hours) == 0 {
		return ""
	}
	return fmt.Sprintf("cars stay short, by %s: %s", words.And(hours), words.And(causes))
}

// whyShort says why an hour that needs so many cars did not get them all.
func (r rules) whyShort(hour, needed int, isOptimal bool) string {
	patterns := r.patternsOver(hour)
	mostShifts := min(patterns, r.maxShifts)
	switch {
	case patterns == 0:
		return "no shift may start in time to reach it" + hintStartTimes
	case needed > mostShifts*r.maxCars:
		return fmt.Sprintf("at most %s of %d cars can be on duty then",
			words.Count(mostShifts, "shift"), r.maxCars) + hintCarLimit
	case !isOptimal:
		return "time ran out before a plan was found" + hintTimeLimit
	}
	return words.Count(r.maxShifts, "shift") + " cannot span the day's shortfall" + hintShiftCount
}

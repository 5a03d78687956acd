package balance

import (
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Due returns the advice that cannot wait for a report at next.
func Due(advice []fleet.Advice, next time.Time, reaction time.Duration) (now, later []fleet.Advice) {
	for _, a := range advice {
		// A minute more, since a report takes some seconds to make.
		if a.CallBy.Before(next.Add(reaction + time.Minute)) {
			now = append(now, a)
		} else {
			later = append(later, a)
		}
	}
	return now, later
}

package bot

import (
	"fmt"
	"slices"
	"strings"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// noteDoubts tells the report of a source's doubts. One that touches the report's hours makes it
// stale, and is an incident. One about later hours is only a warning until they come near.
func (c *cycle) noteDoubts(subject string, doubts []sanity.Doubt, judged bool) {
	var near []string
	var cure string
	for _, d := range doubts {
		c.status.Doubts = append(c.status.Doubts, d.In(c.config.Zone()))
		if d.Touches(c.from, c.to) {
			near, cure = append(near, d.What), d.Cure
		} else {
			c.warn(d.Source, []string{"in doubt: " + d.What + " " + d.Cure})
		}
	}
	switch {
	case len(near) > 0:
		err := watchdog.InDoubt{What: strings.Join(near, " "), Cure: cure}
		c.note(watchdog.Finding{Subject: subject, Step: "believe the " + doubts[0].Source, Err: err})
	case judged && !slices.ContainsFunc(doubts, c.wasNear):
		c.note(watchdog.Finding{Subject: subject})
	}
	if len(doubts) > 0 && c.rehearsal {
		c.warn(doubts[0].Source, []string{"this is a dry run for another time, so nothing was stored, and a doubt that it alone found cannot be settled"})
	}
}

// wasNear reports whether a doubt has touched some report's hours, so that on-call know of it.
func (c *cycle) wasNear(d sanity.Doubt) bool { return !d.Earliest.IsZero() && d.Earliest.Before(c.to) }

func (c *cycle) noteZone() {
	var doubts []sanity.Doubt
	if z := c.zoneChange; z != nil {
		doubts = append(doubts, sanity.Doubt{Source: sanity.OfZone, What: z.What(), Cure: z.Cure(), From: c.from, Until: c.to, Since: c.at})
	}
	c.noteDoubts(watchdog.ZoneDoubt, doubts, true)
}

// hold returns, for each hour, the cars that no stand-down may rely on, and tells the report why.
func (c *cycle) hold(hours []fleet.Hour) []int {
	byHour := make([]int, len(hours))
	for _, hold := range c.holds {
		var held []fleet.Hour
		most := 0
		for i, h := range hours {
			if cars := hold.Cars[h.Start.Unix()]; cars > 0 {
				byHour[i] += cars
				held, most = append(held, h), max(most, cars)
			}
		}
		if most > 0 {
			c.status.HeldBack = append(c.status.HeldBack, fmt.Sprintf("Stand-downs leave up to %s in hand from %s to %s, because %s.",
				words.Count(most, "more car"), held[0].Start.Format("15:04"), held[len(held)-1].End().Format("15:04"), hold.Why))
		}
	}
	return byHour
}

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

// reportDoubts adds a source's doubts to the report. A doubt that touches the report's hours makes it
// stale, and is an incident. A doubt about later hours is only a warning until they come near.
func (c *cycle) reportDoubts(subject string, doubts []sanity.Doubt, wasJudged bool) {
	var near []string
	var cure string
	for _, d := range doubts {
		c.status.Doubts = append(c.status.Doubts, d.In(c.config.Zone()))
		if d.Touches(c.from, c.to) {
			near = append(near, d.What)
			cure = d.Cure
		} else {
			c.warn(d.Source, "in doubt: "+d.What+" "+d.Cure)
		}
	}

	switch {
	case len(near) > 0:
		err := watchdog.InDoubt{What: strings.Join(near, " "), Cure: cure}
		c.recordFinding(watchdog.Finding{Subject: subject, Step: "believe the " + doubts[0].Source, Err: err})
	case wasJudged && !slices.ContainsFunc(doubts, c.wasAlerted):
		c.recordFinding(watchdog.Finding{Subject: subject}) // this ends any incident
	}
	if len(doubts) > 0 && c.readOnly {
		c.warn(doubts[0].Source, "this is a dry run for another time, so nothing was stored, "+
			"and a doubt that it alone found cannot be settled")
	}
}

// wasAlerted reports whether a doubt has touched some report's hours, so that on-call know of it.
func (c *cycle) wasAlerted(d sanity.Doubt) bool {
	return !d.Earliest.IsZero() && d.Earliest.Before(c.to)
}

// reportZoneChange treats a changed time zone as a doubt about all the report's hours.
func (c *cycle) reportZoneChange() {
	var doubts []sanity.Doubt
	if change := c.zoneChange; change != nil {
		doubts = append(doubts, sanity.Doubt{
			Source: sanity.OfZone, What: change.What(), Cure: change.Cure(),
			From: c.from, Until: c.to, Since: c.at,
		})
	}
	c.reportDoubts(watchdog.ZoneDoubt, doubts, true)
}

// heldCars returns, for each hour, the cars that no stand-down may rely on, and tells the report why.
func (c *cycle) heldCars(hours []fleet.Hour) []int {
	carsByHour := make([]int, len(hours))
	for _, hold := range c.holds {
		var heldHours []fleet.Hour
		mostCars := 0
		for i, hour := range hours {
			if cars := hold.Cars[hour.Start.Unix()]; cars > 0 {
				carsByHour[i] += cars
				heldHours = append(heldHours, hour)
				mostCars = max(mostCars, cars)
			}
		}
		if len(heldHours) == 0 {
			continue
		}

		from, until := heldHours[0].Start, heldHours[len(heldHours)-1].End()
		explanation := fmt.Sprintf("Stand-downs leave up to %s in hand from %s to %s, because %s.",
			words.Count(mostCars, "more car"), from.Format("15:04"), until.Format("15:04"), hold.Why)
		c.status.HeldBack = append(c.status.HeldBack, explanation)
	}
	return carsByHour
}

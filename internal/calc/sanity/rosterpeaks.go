package sanity

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/limobot/limobot/internal/fleet"
)

// peakDoubt is about a fleet that is far larger on a new day than it has been on any other.
type peakDoubt struct {
	Doubt
	Fleet fleet.Kind `json:"fleet"`
	// Limit is the size from which it is in doubt.
	Limit int `json:"limit"`
}

// findPeaks returns the earlier doubts that still stand, and those of the new rows. A fleet has one at most.
func (c *rosterChange) findPeaks() []peakDoubt {
	var doubts []peakDoubt
	for _, kind := range fleet.Kinds {
		if d, found := c.findPeak(kind); found {
			doubts = append(doubts, d)
		}
	}
	return doubts
}

func (c *rosterChange) findPeak(kind fleet.Kind) (d peakDoubt, found bool) {
	d = peakDoubt{Doubt: Doubt{Source: OfRoster, Cure: rosterCure, Since: c.Export.At}, Fleet: kind}
	var earlier peakDoubt
	if i := slices.IndexFunc(c.memory.Peaks, func(other peakDoubt) bool { return other.Fleet == kind }); i >= 0 {
		earlier = c.memory.Peaks[i]
		d.Since, d.Earliest = earlier.Since, earlier.Earliest
		d.Limit = earlier.Limit // the doubted rows are stored by now, and would raise it
	} else {
		d.Limit = c.limitOf(kind)
	}

	var worst fleet.Hour
	for i, h := range c.is {
		if !c.isComing(h) || h.Of(kind) < d.Limit {
			continue
		}
		rise := c.memory.Hours[h.Start.Unix()].unexplained(h.Of(kind) - c.was[i].Of(kind))
		if earlier.Touches(h.Start, h.End()) || rise > fewCars && c.isCarriedOn(kind, h) {
			d.From, d.Until = earliest(d.From, h.Start), h.End()
			if h.Of(kind) > worst.Of(kind) {
				worst = h
			}
		}
	}
	if d.From.IsZero() {
		return peakDoubt{}, false
	}

	d.What = fmt.Sprintf("The roster gives %s on %s, which is far more than on its other days.",
		kind.Count(worst.Of(kind)), formatTime(worst.Start))
	d.Earliest = earliest(d.Earliest, d.From)
	return d, true
}

// limitOf is the size at which a fleet is too large to believe. The hotel's own fleets are steady,
// and may not double. Hired cars come and go, and may not double the whole supply.
func (c *rosterChange) limitOf(kind fleet.Kind) int {
	// A busy day, and not the busiest, which may be an earlier slip.
	const busy = 0.8
	busyPeak := dailyPeak(c.was, busy, func(h fleet.Hour) int { return h.Of(kind) })
	busyPeakOfAll := dailyPeak(c.was, busy, supplyOf)
	switch {
	case busyPeak == 0:
		return 4*c.usualSupply(kind) + fewCars // nothing is known of this fleet
	case kind == fleet.Disposal:
		return busyPeak + max(busyPeakOfAll, fewCars+1)
	}
	return busyPeak + max(busyPeak, fewCars+1)
}

// usualSupply is the peak supply of a middling day. Where a fleet is on several days, only those count,
// since the days beyond the roster's end have just the config's cars.
func (c *rosterChange) usualSupply(kind fleet.Kind) int {
	const severalDays = 3
	hasFleet := map[int]bool{}
	for _, h := range c.is {
		if h.Of(kind) > 0 {
			hasFleet[fleet.DayNumber(h.Start)] = true
		}
	}
	return dailyPeak(c.is, 0.5, func(h fleet.Hour) int {
		if len(hasFleet) >= severalDays && !hasFleet[fleet.DayNumber(h.Start)] {
			return 0
		}
		return h.Supply
	})
}

func supplyOf(h fleet.Hour) int { return h.Supply }

// dailyPeak returns a quantile of the days' highest figures, among the days that have any.
func dailyPeak(hours []fleet.Hour, quantile float64, figure func(fleet.Hour) int) int {
	byDay := map[int]int{}
	for _, h := range hours {
		if day := fleet.DayNumber(h.Start); figure(h) > byDay[day] {
			byDay[day] = figure(h)
		}
	}
	peaks := slices.Sorted(maps.Values(byDay))
	if len(peaks) == 0 {
		return 0
	}
	return peaks[int(math.Round(quantile*float64(len(peaks)-1)))]
}

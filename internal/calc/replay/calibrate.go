package replay

import (
	"math"
	"sort"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

const (
	// TrialDays is how many past days set the price of a miss.
	TrialDays = 84
	// LeastTrials is how many of them must have data.
	LeastTrials = 42
	// ProvenDays is the history with which there can be that many, after two weeks for the forecast.
	ProvenDays = LeastTrials + 14

	// usualPrice is what the misses that a target allows are usually worth, in car-hours for each job.
	usualPrice = 0.07
	// caution multiplies that until the site's own history says better.
	caution = 3
	// aim is the part of the allowed misses that is aimed at, since a month has its luck.
	aim = 0.75
	// priceStep is the ratio from each tried price to the next.
	priceStep = 4
)

// triedPrices are multiples of the usual price.
var triedPrices = [...]float64{1. / 16, 1. / 4, 1, 4, 16}

// Target gives the percent of jobs that should find a car, in the hour that starts at a time.
type Target func(hour time.Time) float64

func (t Target) allowedShare(hour time.Time) float64 { return 1 - t(hour)/100 }

// Price returns the price of a missed job in each hour, in car-hours, at a multiple of the usual one.
func (t Target) Price(multiple float64) func(hour time.Time) float64 {
	return func(hour time.Time) float64 { return multiple * usualPrice / t.allowedShare(hour) }
}

// Trial is one past day, replayed at each of some prices. It can be stored as JSON.
type Trial struct {
	Day time.Time `json:"day"`
	// Jobs is 0 for a day that teaches nothing: a gap, or one with too little history before it.
	Jobs int `json:"jobs"`
	// Allowed is the misses that the target allows. Missed has each price's, of which one in an hour with
	// a higher target counts for more.
	Allowed float64                   `json:"allowed"`
	Missed  [len(triedPrices)]float64 `json:"missed"`
}

// Lead is how long before its first day a world must begin.
const Lead = 24 * time.Hour

// Trials replays each of some days by itself, with no cars ordered ahead. All are then same-day cars,
// so no limit on those applies.
func (w *World) Trials(days []time.Time, target Target, callCost float64) []Trial {
	trials := make([]Trial, len(days))
	// Whoever stops the work knows of it.
	_ = w.Pace.Each(len(days), func(i int) { trials[i] = w.trial(days[i], target, callCost) })
	return trials
}

func (w *World) trial(day time.Time, target Target, callCost float64) Trial {
	t, end := Trial{Day: day}, fleet.AtClock(day, 24*time.Hour)
	if w.Gaps.Has(day) || !w.reliable(day, end) {
		return t
	}
	for i, multiple := range triedPrices {
		price := target.Price(multiple)
		policy := Policy{CallCost: callCost, Uncapped: true, Price: func(*Report) func(time.Time) float64 { return price }}
		served, _ := w.serve(day, end, w.follow(w.warmUpFor(day), end, nil, policy).hired.All(), w.draws)
		t.Jobs, t.Allowed = 0, 0
		againstTarget := 0.0 // each miss divided by its hour's allowed share
		for h, jobs := range served.jobs {
			hour := day.Add(time.Duration(h) * time.Hour)
			if !w.advisedOn(hour) {
				continue
			}
			share := target.allowedShare(hour)
			t.Jobs += jobs
			t.Allowed += float64(jobs) * share
			againstTarget += served.missed[h] / share
		}
		t.Missed[i] = againstTarget * t.Allowed / float64(max(t.Jobs, 1))
	}
	return t
}

// advisedOn reports whether some report saw an hour in time to call cars in. No price helps any other.
func (w *World) advisedOn(hour time.Time) bool {
	latest := hour.Add(-w.Rules.Reaction - w.Rules.CallInNotice())
	inTime := sort.Search(len(w.reports), func(i int) bool { return w.reports[i].At.After(latest) })
	return inTime > 0 && w.reports[inTime-1].end().After(hour)
}

func (w *World) reliable(from, to time.Time) bool {
	for i := range w.reports {
		if r := &w.reports[i]; !r.At.Before(from) && r.At.Before(to) && !r.Reliable {
			return false
		}
	}
	return true
}

// Calibration is the price of a miss that holds a target.
type Calibration struct {
	// Days is how many trials there were. With under LeastTrials, the price is a careful default.
	Days int
	// Multiple is of the usual price.
	Multiple float64
	// OutOfReach means that even the highest price missed more than the target allows.
	OutOfReach bool
}

// Calibrate finds the price for a day, from those of trials that are of the weeks before it.
func Calibrate(trials []Trial, day time.Time) Calibration {
	c := Calibration{Multiple: caution}
	var allowed float64
	var missed [len(triedPrices)]float64
	for _, t := range trials {
		if age := fleet.DayNumber(day) - fleet.DayNumber(t.Day); t.Jobs == 0 || age < 1 || age > TrialDays {
			continue
		}
		c.Days++
		allowed += t.Allowed
		for i := range missed {
			missed[i] += t.Missed[i]
		}
	}
	if c.Days < LeastTrials {
		return c
	}
	missed = steadied(missed)
	// Where the highest price cannot do it, a lower one that does almost as well is taken.
	const almost = 1.1
	fewest := missed[len(missed)-1]
	c.Multiple, c.OutOfReach = priceFor(max(aim*allowed, almost*fewest), missed), fewest > allowed
	return c
}

// steadied allows for luck. A high price has too few misses to count, so each figure is drawn towards what
// the one before suggests, since misses fall about as the price rises.
func steadied(missed [len(triedPrices)]float64) [len(triedPrices)]float64 {
	const weight = 3 // of that suggestion, in misses
	missed[0] += 0.5 // since none in a few weeks does not mean never
	for i := 1; i < len(missed); i++ {
		suggested := missed[i-1] / priceStep
		missed[i] = min(missed[i-1], (missed[i]+weight)/(1+weight/suggested))
	}
	return missed
}

// priceFor reads the price for so many misses off a curve that is straight, in logarithms, between the tried ones.
func priceFor(wanted float64, missed [len(triedPrices)]float64) float64 {
	if missed[0] <= wanted {
		return triedPrices[0]
	}
	for i := 1; i < len(missed); i++ {
		if missed[i] <= wanted {
			part := math.Log(missed[i-1]/wanted) / math.Log(missed[i-1]/missed[i])
			return triedPrices[i-1] * math.Pow(priceStep, part)
		}
	}
	return triedPrices[len(triedPrices)-1]
}

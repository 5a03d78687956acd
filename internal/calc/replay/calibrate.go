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
	// MinTrials is how many of them must have data.
	MinTrials = 42
	// ProvenDays is the history with which there can be that many, after two weeks for the forecast.
	ProvenDays = MinTrials + 14

	// usualPrice is, as a rule of thumb, the price of a miss in car-hours times the share of jobs that may be missed.
	usualPrice = 0.07
	// defaultMultiple is the cautious multiple of the usual price that holds until a site has enough trials.
	defaultMultiple = 3
	// safetyShare is the part of the allowed misses that is aimed at, to leave room for an unlucky month.
	safetyShare = 0.75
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
	// Jobs is 0 for a day that cannot be used: a gap, or a day with too little history before it.
	Jobs int `json:"jobs"`
	// Allowed is the misses that the target allows, and Missed those at each of the tried prices. A miss in an hour
	// with a higher target counts for more.
	Allowed float64                   `json:"allowed"`
	Missed  [len(triedPrices)]float64 `json:"missed"`
}

// WarmUp is how long before its first day a world must begin.
const WarmUp = 24 * time.Hour

// Trials replays each of some days by itself, with no cars ordered ahead. Every hired car is then a same-day car, so
// the limit on those is lifted.
func (w *World) Trials(days []time.Time, target Target, callCost float64) []Trial {
	trials := make([]Trial, len(days))
	// The only error is that Pace stopped the work, and the caller, who owns Pace, checks for that.
	_ = w.Pace.Each(len(days), func(i int) { trials[i] = w.trial(days[i], target, callCost) })
	return trials
}

func (w *World) trial(day time.Time, target Target, callCost float64) Trial {
	trial := Trial{Day: day}
	end := fleet.DaysOn(day, 1)
	if w.Gaps.Has(day) || !w.isReliable(day, end) {
		return trial
	}
	for i, multiple := range triedPrices {
		price := target.Price(multiple)
		policy := Policy{
			CallCost: callCost,
			Uncapped: true,
			Price:    func(*Report) func(time.Time) float64 { return price },
		}
		played := w.follow(w.warmUpStart(day), end, nil, policy)
		service, _ := w.serve(day, end, played.hired.All(), w.draws)
		// The jobs and the allowed misses are the same at every price.
		trial.Jobs, trial.Allowed, trial.Missed[i] = w.weighMisses(day, service, target)
	}
	return trial
}

// weighMisses adds up a day's hours. Each miss is weighted by the day's mean allowed share over that of its own hour.
func (w *World) weighMisses(day time.Time, service serviceByHour, target Target) (jobs int, allowed, missed float64) {
	for i, hourJobs := range service.jobs {
		hour := day.Add(time.Duration(i) * time.Hour)
		if !w.isAdvisedInTime(hour) {
			continue
		}
		share := target.allowedShare(hour)
		jobs += hourJobs
		allowed += float64(hourJobs) * share
		missed += service.missed[i] / share
	}
	return jobs, allowed, missed * allowed / float64(max(jobs, 1))
}

// isAdvisedInTime reports whether some report covered an hour in time to call cars in. If none did, no price can help.
func (w *World) isAdvisedInTime(hour time.Time) bool {
	latest := hour.Add(-w.Rules.Reaction - w.Rules.CallInNotice())
	inTime := sort.Search(len(w.reports), func(i int) bool { return w.reports[i].At.After(latest) })
	return inTime > 0 && w.reports[inTime-1].end().After(hour)
}

// isReliable reports whether every report of [from, to) had a reliable forecast.
func (w *World) isReliable(from, to time.Time) bool {
	for i := range w.reports {
		if r := &w.reports[i]; !r.At.Before(from) && r.At.Before(to) && !r.Reliable {
			return false
		}
	}
	return true
}

// Calibration is the price of a miss that holds a target.
type Calibration struct {
	// Days is how many trials there were. With under MinTrials, the price is a careful default.
	Days int
	// Multiple is of the usual price.
	Multiple float64
	// OutOfReach means that even the highest price missed more than the target allows.
	OutOfReach bool
}

// Calibrate finds the price for a day, from those of trials that are of the weeks before it.
func Calibrate(trials []Trial, day time.Time) Calibration {
	c := Calibration{Multiple: defaultMultiple}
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
	if c.Days < MinTrials {
		return c
	}
	missed = smoothMisses(missed)
	// If even the highest price cannot reach the aim, a lower price that does almost as well is taken.
	const almost = 1.1
	fewest := missed[len(missed)-1]
	c.Multiple = priceFor(max(safetyShare*allowed, almost*fewest), missed)
	c.OutOfReach = fewest > allowed
	return c
}

// smoothMisses allows for luck. A high price has too few misses to count reliably, so each figure is shrunk towards
// what the price before it predicts: that misses fall in proportion as the price rises.
func smoothMisses(missed [len(triedPrices)]float64) [len(triedPrices)]float64 {
	const priorMisses = 3 // the weight of that prediction
	missed[0] += 0.5      // since none in a few weeks does not mean never
	for i := 1; i < len(missed); i++ {
		predicted := missed[i-1] / priceStep
		missed[i] = min(missed[i-1], (missed[i]+priorMisses)/(1+priorMisses/predicted))
	}
	return missed
}

// priceFor returns the multiple of the usual price that gives so many misses, by log-log interpolation between the
// tried prices.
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

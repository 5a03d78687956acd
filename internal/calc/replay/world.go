// Package replay runs history again hour by hour, knowing only what was known at the time. It plans each week, follows
// a policy's advice, and serves the jobs to the minute, to find what the policy would have cost and missed.
//
// Start at NewWorld, which makes the forecasts once, and World.Play, which plays one Policy. settings.go and compare.go
// play many. calibrate.go uses short replays to find the price of a miss that meets a service target.
package replay

import (
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/parallel"
)

// Setup is the history to replay, and the rules of its time.
type Setup struct {
	From, To time.Time
	Jobs     []fleet.Job   // in order of start
	Shifts   []fleet.Shift // in-house and base
	// Gaps count for neither cost nor service, since a day with no jobs would look like a saving.
	Gaps     demand.Gaps
	Forecast forecast.Options
	Rules    advice.Rules
	Terms    plan.Terms
	// WithRisks prepares for policies that have a service target.
	WithRisks bool
	Progress  func(done, total int) error
	// Pace can pause or stop all work in the world. Once it has stopped the work, no result is valid.
	Pace parallel.Pace
}

// World is everything that does not depend on the policy. Several policies can be played in it concurrently.
type World struct {
	Setup
	reports []Report
	weeks   []Week
	past    forecast.Past
	draws   lengthDraws
	ownCars []int // in-house and base, by minute from From
}

// Report is what the bot knew at one time.
type Report struct {
	forecast.Result
	ownSupply   []fleet.Hour // its hours with in-house and base supply
	risks       risk.Hours
	actualPeaks []int // the most cars that really were out at once in each hour
}

// NewWorld makes every forecast that any policy will use.
func NewWorld(s Setup) (*World, error) {
	w := &World{Setup: s}
	if err := w.makeReports(); err != nil {
		return nil, err
	}

	// The last report looks a whole horizon past the world's end.
	end := s.To.Add(time.Duration(s.Forecast.Hours) * time.Hour)
	w.past = forecast.NewPast(s.Jobs, s.From, end, s.Forecast)
	w.draws = drawLengths(s, end)
	peaks := w.draws.peaks(s.From, end)
	for i := range w.reports {
		r := &w.reports[i]
		shifts := fleet.Touching(s.Shifts, r.Hours[0].Start, r.end())
		r.ownSupply = balance.Supply(r.Hours, shifts, s.Terms.InHouseCars)
		r.actualPeaks = peaks[int(r.At.Sub(s.From).Hours()):]
	}
	if s.WithRisks {
		if err := w.assessRisks(); err != nil {
			return nil, err
		}
	}

	inHouse := byMinute(s.Shifts, fleet.InHouse, s.From, s.To)
	base := byMinute(s.Shifts, fleet.Base, s.From, s.To)
	for minute := range inHouse {
		w.ownCars = append(w.ownCars, min(inHouse[minute], s.Terms.InHouseCars)+base[minute])
	}
	return w, nil
}

// makeReports makes a forecast at each time that the schedule has in [From, To).
func (w *World) makeReports() error {
	var times []time.Time
	for at := w.Rules.Next(w.From.Add(-time.Second)); !at.IsZero() && at.Before(w.To); at = w.Rules.Next(at) {
		times = append(times, at)
	}
	return forecast.Walk(w.Jobs, times, w.Forecast, false, func(r forecast.Result, _ []forecast.Result) error {
		w.reports = append(w.reports, Report{Result: r})
		return w.Progress(len(w.reports), len(times))
	})
}

func (r *Report) end() time.Time { return r.Hours[len(r.Hours)-1].End() }

// assessRisks gives each report its risks. It learns one model a day, as the hourly run does.
func (w *World) assessRisks() error {
	days := splitByDay(w.reports)
	return w.Pace.Each(len(days), func(d int) {
		model := risk.Learn(w.Jobs, days[d][0].Result, w.Forecast)
		for i := range days[d] {
			if w.Pace.Wait() != nil {
				return
			}
			r := &days[d][i]
			r.risks = model.Assess(r.Result, w.Rules.Recourse(r.At, r.end()))
		}
	})
}

// splitByDay cuts reports into a sub-slice for each day.
func splitByDay(reports []Report) (days [][]Report) {
	first := 0
	for i := 1; i <= len(reports); i++ {
		if i == len(reports) || fleet.DayNumber(reports[i].At) != fleet.DayNumber(reports[first].At) {
			days = append(days, reports[first:i])
			first = i
		}
	}
	return days
}

// byMinute counts a fleet's drivers on duty in each minute of [from, to).
func byMinute(shifts []fleet.Shift, kind fleet.Kind, from, to time.Time) []int {
	onDuty := make([]int, int(to.Sub(from).Minutes()))
	for _, s := range balance.Distinct(shifts) {
		if s.Fleet != kind {
			continue
		}
		first := max(0, int(s.Start.Sub(from).Minutes()))
		end := min(len(onDuty), int(s.End.Sub(from).Minutes()))
		for minute := first; minute < end; minute++ {
			onDuty[minute] += s.Count
		}
	}
	return onDuty
}

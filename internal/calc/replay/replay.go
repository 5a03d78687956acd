// Package replay lives through history hour by hour, knowing only what was known then: it plans each
// week, follows a policy's advice, and serves the jobs to the minute.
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
	// Pace is that of all that is done in the world. Once it has stopped the work, no result means anything.
	Pace parallel.Pace
}

// World is everything that does not depend on the policy. Policies can be played in it at once.
type World struct {
	Setup
	reports []Report
	weeks   []Week
	past    forecast.Past
	draws   draws
	cars    []int // in-house and base, by minute from From
}

// Report is what the bot knew at one time.
type Report struct {
	forecast.Result
	own   []fleet.Hour // its hours with in-house and base supply
	risks risk.Hours
	peaks []int // the most cars that really were out at once in each hour
}

// NewWorld makes every forecast that any policy will use.
func NewWorld(s Setup) (*World, error) {
	w := &World{Setup: s}
	var times []time.Time
	for at := s.Rules.Next(s.From.Add(-time.Second)); !at.IsZero() && at.Before(s.To); at = s.Rules.Next(at) {
		times = append(times, at)
	}
	err := forecast.Walk(s.Jobs, times, s.Forecast, false, func(r forecast.Result, _ []forecast.Result) error {
		w.reports = append(w.reports, Report{Result: r})
		return s.Progress(len(w.reports), len(times))
	})
	if err != nil {
		return nil, err
	}

	end := s.To.Add(time.Duration(s.Forecast.Hours) * time.Hour)
	w.past, w.draws = forecast.NewPast(s.Jobs, s.From, end, s.Forecast), drawLengths(s, end)
	peaks := w.draws.peaks(s.From, end)
	for i := range w.reports {
		r := &w.reports[i]
		shifts := fleet.Touching(s.Shifts, r.Hours[0].Start, r.end())
		r.own, r.peaks = balance.Supply(r.Hours, shifts, s.Terms.InHouseCars), peaks[int(r.At.Sub(s.From).Hours()):]
	}
	if s.WithRisks {
		if err := w.assessRisks(); err != nil {
			return nil, err
		}
	}
	inHouse, base := byMinute(s.Shifts, fleet.InHouse, s.From, s.To), byMinute(s.Shifts, fleet.Base, s.From, s.To)
	for minute := range inHouse {
		w.cars = append(w.cars, min(inHouse[minute], s.Terms.InHouseCars)+base[minute])
	}
	return w, nil
}

func (r *Report) end() time.Time { return r.Hours[len(r.Hours)-1].End() }

// assessRisks learns a model for each day, as the hourly run does.
func (w *World) assessRisks() error {
	var days [][]Report
	for first, i := 0, 1; i <= len(w.reports); i++ {
		if i == len(w.reports) || fleet.DayNumber(w.reports[i].At) != fleet.DayNumber(w.reports[first].At) {
			days, first = append(days, w.reports[first:i]), i
		}
	}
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

// byMinute counts a fleet's drivers on duty in each minute of [from, to).
func byMinute(shifts []fleet.Shift, kind fleet.Kind, from, to time.Time) []int {
	onDuty := make([]int, int(to.Sub(from).Minutes()))
	for _, s := range balance.Distinct(shifts) {
		if s.Fleet != kind {
			continue
		}
		first, end := max(0, int(s.Start.Sub(from).Minutes())), min(len(onDuty), int(s.End.Sub(from).Minutes()))
		for minute := first; minute < end; minute++ {
			onDuty[minute] += s.Count
		}
	}
	return onDuty
}

package kpi

import (
	"math"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// Hour is one hour as it turned out. Jobs are counted by the site's measure of demand.
type Hour struct {
	Start     time.Time `json:"start"`
	Prebooked Figure    `json:"prebooked"`
	AdHoc     Figure    `json:"ad_hoc"`
	Jobs      Figure    `json:"jobs"`
	InHouse   Figure    `json:"in_house"`
	Base      Figure    `json:"base"`
	// Disposal cars are as the plan had them, as they were ordered, and after controllers' changes.
	Planned  Figure `json:"planned"`
	Edited   Figure `json:"edited"`
	Disposal Figure `json:"disposal"`
	// DisposalUsed is the mean number of those that were on a job. An hour that is not over has none.
	DisposalUsed Figure `json:"disposal_used"`
	Forecast     Figure `json:"forecast"`
	IsOver       bool   `json:"-"`
}

// hourTotals is what a Day keeps of an hour.
type hourTotals struct {
	jobs, prebooked, adHoc                   int32
	inHouse, base, disposal, planned, edited int32
	disposalUsed, forecast                   float32
	hasPlan, hasOrder, hasForecast, isOver   bool
}

func (t *totaller) addHours(d *Day, jobs []fleet.Job, shifts []fleet.Shift) {
	var blank []fleet.Hour
	for start := d.start; start.Before(d.end); start = start.Add(time.Hour) {
		blank = append(blank, fleet.Hour{Start: start})
	}
	supplyOf := func(shifts []fleet.Shift) []fleet.Hour {
		return balance.Supply(blank, fleet.Touching(shifts, d.start, d.end), t.InHouseCars)
	}
	planned, edited := supplyOf(t.Planned), supplyOf(t.Edited)

	var adHocJobs, prebookedJobs []fleet.Job
	for i := range jobs {
		if jobs[i].AdHoc(t.AdHocWithin) {
			adHocJobs = append(adHocJobs, jobs[i])
		} else {
			prebookedJobs = append(prebookedJobs, jobs[i])
		}
	}
	counter := func(jobs []fleet.Job) func(hour int) int32 {
		grid := demand.NewGrid(demand.Inflate(jobs, t.Types, demand.AtStart), d.start, len(blank))
		return func(hour int) int32 { return int32(grid.Count(hour, t.Measure, math.MaxInt64)) }
	}
	all, adHoc, prebooked := counter(jobs), counter(adHocJobs), counter(prebookedJobs)

	d.hours = make([]hourTotals, len(blank))
	for i, h := range supplyOf(shifts) {
		forecast, hasForecast := t.Forecasts[h.Start.Unix()]
		d.hours[i] = hourTotals{
			jobs: all(i), prebooked: prebooked(i), adHoc: adHoc(i),
			inHouse: int32(h.InHouse), base: int32(h.Base), disposal: int32(h.Disposal),
			planned: int32(planned[i].Disposal), hasPlan: t.HasPlan(h.Start),
			edited: int32(edited[i].Disposal), hasOrder: t.HasOrder(h.Start),
			forecast: float32(forecast), hasForecast: hasForecast, isOver: !h.End().After(t.Now),
		}
	}
}

// Hours returns each hour of the days in [from, to).
func (b *Book) Hours(from, to time.Time) (hours []Hour) {
	for _, d := range b.daysIn(from, to) {
		split := splitLack(d.HasJobs, d.dated, d.demand)
		for i, h := range d.hours {
			used := useLack(d.hasRoster, d.HasJobs, d.past)
			if !h.isOver {
				used = notYet
			}
			hours = append(hours, Hour{
				Start:        d.start.Add(time.Duration(i) * time.Hour),
				Jobs:         known(h.jobs, d.HasJobs, noBookings),
				Prebooked:    unless(split, h.prebooked),
				AdHoc:        unless(split, h.adHoc),
				InHouse:      known(h.inHouse, d.hasRoster, noRoster),
				Base:         known(h.base, d.hasRoster, noRoster),
				Disposal:     known(h.disposal, d.hasRoster, noRoster),
				Planned:      known(h.planned, h.hasPlan, noPlan),
				Edited:       known(h.edited, h.hasOrder, noPlan),
				DisposalUsed: unless(used, h.disposalUsed),
				IsOver:       h.isOver,
				Forecast:     known(h.forecast, h.hasForecast, noForecast),
			})
		}
	}
	return hours
}

// splitLack says why jobs cannot be parted into pre-booked and ad hoc, or is nil.
func splitLack(hasJobs bool, dated, jobs int) *Lack {
	switch {
	case !hasJobs:
		return noBookings
	case jobs > 0 && dated*2 <= jobs:
		return noBookedAt
	}
	return nil
}

// useLack says why jobs cannot be set against each fleet's hours, or is nil.
func useLack(hasRoster, hasJobs bool, jobs placing) *Lack {
	switch {
	case !hasJobs:
		return noBookings
	case !hasRoster:
		return noRoster
	case 10*jobs.placed < 9*jobs.served:
		return noFleet
	}
	return nil
}

// addHours works out the figures that compare hour with hour.
func (p *Period) addHours(days []BookDay) {
	var planned, unedited, forecast, squares, misses, actual, expected float64
	for _, d := range days {
		for _, h := range d.hours {
			if h.hasPlan && h.hasOrder {
				planned++
				if h.edited == h.planned && (!d.hasRoster || h.disposal <= h.planned) {
					unedited++
				}
			}
			if h.hasForecast && h.isOver && d.HasJobs {
				miss := float64(h.forecast) - float64(h.jobs)
				forecast++
				squares += miss * miss
				misses += math.Abs(miss)
				actual += float64(h.jobs)
				expected += float64(h.forecast)
			}
		}
	}
	p.Unedited = known(100*unedited/planned, planned > 0, noPlan)
	p.ForecastRMSE = known(math.Sqrt(squares/forecast), forecast > 0, noForecast)
	p.ForecastMiss = known(misses/forecast, forecast > 0, noForecast)
	p.ForecastAccuracy = known(100*max(0, actual-misses), forecast > 0, noForecast).over(Figure{Value: actual}, noJobs)
	p.ForecastMean = known(expected/forecast, forecast > 0, noForecast)
	p.ActualMean = known(actual/forecast, forecast > 0, noForecast)
}

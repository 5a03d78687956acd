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

func (g *aggregator) addHours(d *Day, jobs []fleet.Job, shifts []fleet.Shift) {
	var emptyHours []fleet.Hour
	for start := d.start; start.Before(d.end); start = start.Add(time.Hour) {
		emptyHours = append(emptyHours, fleet.Hour{Start: start})
	}
	supplyOf := func(shifts []fleet.Shift) []fleet.Hour {
		return balance.Supply(emptyHours, fleet.Touching(shifts, d.start, d.end), g.InHouseCars)
	}
	planned, edited := supplyOf(g.Planned), supplyOf(g.Edited)

	var adHocJobs, prebookedJobs []fleet.Job
	for i := range jobs {
		if jobs[i].AdHoc(g.AdHocWithin) {
			adHocJobs = append(adHocJobs, jobs[i])
		} else {
			prebookedJobs = append(prebookedJobs, jobs[i])
		}
	}
	counter := func(jobs []fleet.Job) func(hour int) int32 {
		grid := demand.NewGrid(demand.Inflate(jobs, g.Types, demand.AtStart), d.start, len(emptyHours))
		return func(hour int) int32 { return int32(grid.Count(hour, g.Measure, math.MaxInt64)) }
	}
	all, adHoc, prebooked := counter(jobs), counter(adHocJobs), counter(prebookedJobs)

	d.hours = make([]hourTotals, len(emptyHours))
	for i, h := range supplyOf(shifts) {
		forecast, hasForecast := g.Forecasts[h.Start.Unix()]
		d.hours[i] = hourTotals{
			jobs: all(i), prebooked: prebooked(i), adHoc: adHoc(i),
			inHouse: int32(h.InHouse), base: int32(h.Base), disposal: int32(h.Disposal),
			planned:  int32(planned[i].Disposal),
			hasPlan:  g.HasPlan(h.Start),
			edited:   int32(edited[i].Disposal),
			hasOrder: g.HasOrder(h.Start),
			forecast: float32(forecast), hasForecast: hasForecast,
			isOver: !h.End().After(g.Now),
		}
	}
}

// Hours returns each hour of the days in [from, to).
func (b *Book) Hours(from, to time.Time) (hours []Hour) {
	for _, d := range b.daysIn(from, to) {
		bookedAtLack := splitLack(d.HasJobs, d.withBookedAt, d.demand)
		for i, h := range d.hours {
			usedLack := useLack(d.hasRoster, d.HasJobs, d.past)
			if !h.isOver {
				usedLack = notYet
			}
			hours = append(hours, Hour{
				Start:        d.start.Add(time.Duration(i) * time.Hour),
				Jobs:         figureIf(h.jobs, d.HasJobs, noBookings),
				Prebooked:    figureUnless(bookedAtLack, h.prebooked),
				AdHoc:        figureUnless(bookedAtLack, h.adHoc),
				InHouse:      figureIf(h.inHouse, d.hasRoster, noRoster),
				Base:         figureIf(h.base, d.hasRoster, noRoster),
				Disposal:     figureIf(h.disposal, d.hasRoster, noRoster),
				Planned:      figureIf(h.planned, h.hasPlan, noPlan),
				Edited:       figureIf(h.edited, h.hasOrder, noPlan),
				DisposalUsed: figureUnless(usedLack, h.disposalUsed),
				IsOver:       h.isOver,
				Forecast:     figureIf(h.forecast, h.hasForecast, noForecast),
			})
		}
	}
	return hours
}

// splitLack says why jobs cannot be split into pre-booked and ad hoc, or is nil. Over half must have a booking time.
func splitLack(hasJobs bool, withBookedAt, jobs int) *Lack {
	switch {
	case !hasJobs:
		return noBookings
	case jobs > 0 && withBookedAt*2 <= jobs:
		return noBookedAt
	}
	return nil
}

// useLack says why jobs cannot be set against each fleet's hours, or is nil. Nine jobs in ten must have a known fleet.
func useLack(hasRoster, hasJobs bool, jobs servedJobs) *Lack {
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

// addUnedited sets the share of planned hours in which the plan was ordered as it was, and no more cars were needed.
func (p *Period) addUnedited(days []BookDay) {
	var planned, unedited float64
	for _, d := range days {
		for _, h := range d.hours {
			if !h.hasPlan || !h.hasOrder {
				continue
			}
			planned++
			neededMore := d.hasRoster && h.disposal > h.planned
			if h.edited == h.planned && !neededMore {
				unedited++
			}
		}
	}
	p.Unedited = figureIf(100*unedited/planned, planned > 0, noPlan)
}

// addForecastErrors compares the forecast with the jobs, over the hours that had a forecast and are over.
func (p *Period) addForecastErrors(days []BookDay) {
	var hours, squaredError, absoluteError, actual, forecast float64
	for _, d := range days {
		for _, h := range d.hours {
			if !h.hasForecast || !h.isOver || !d.HasJobs {
				continue
			}
			difference := float64(h.forecast) - float64(h.jobs)
			hours++
			squaredError += difference * difference
			absoluteError += math.Abs(difference)
			actual += float64(h.jobs)
			forecast += float64(h.forecast)
		}
	}
	figure := func(value float64) Figure { return figureIf(value, hours > 0, noForecast) }
	p.ForecastRMSE = figure(math.Sqrt(squaredError / hours))
	p.ForecastMiss = figure(absoluteError / hours)
	// Accuracy is 100% less the weighted absolute percentage error (WAPE), and at least 0.
	p.ForecastAccuracy = figure(100*max(0, actual-absoluteError)).dividedBy(Figure{Value: actual}, noJobs)
	p.ForecastMean = figure(forecast / hours)
	p.ActualMean = figure(actual / hours)
}

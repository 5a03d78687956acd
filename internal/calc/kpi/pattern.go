package kpi

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
)

// Pattern is how demand runs through a week.
type Pattern struct {
	// Days is how many days were sampled.
	Days int

	// samples holds each sampled hour's demand, by weekday and hour of the day.
	samples [7][24][]float64
}

// Pattern gathers the demand of each hour that is over, on the days of [from, to) that have bookings.
func (b *Book) Pattern(from, to time.Time) Pattern {
	var p Pattern
	for _, d := range b.daysIn(from, to) {
		if !d.HasJobs || !d.hours[0].isOver {
			continue
		}
		p.Days++
		for i, h := range d.hours {
			if t := d.start.Add(time.Duration(i) * time.Hour); h.isOver {
				samples := &p.samples[t.Weekday()][t.Hour()]
				*samples = append(*samples, float64(h.jobs))
			}
		}
	}
	return p
}

// Mean is the average demand in an hour of a weekday.
func (p Pattern) Mean(day time.Weekday, hour int) Figure {
	samples := p.samples[day][hour]
	return figureIf(stat.Mean(samples, nil), len(samples) > 0, noBookings)
}

// Percentile returns a percentile, from 0 to 100, of the demand in an hour of the day on the given weekdays.
func (p Pattern) Percentile(percent float64, hour int, days ...time.Weekday) Figure {
	var samples []float64
	for _, day := range days {
		samples = append(samples, p.samples[day][hour]...)
	}
	if len(samples) == 0 {
		return Figure{Lacks: noBookings}
	}
	slices.Sort(samples)
	return Figure{Value: stat.Quantile(percent/100, stat.Empirical, samples, nil)}
}

// Busiest returns the hour of the week with the highest average demand.
func (p Pattern) Busiest() (day time.Weekday, hour int, mean float64) {
	for d := range time.Weekday(7) {
		for h := range 24 {
			if figure := p.Mean(d, h); figure.Known() && figure.Value > mean {
				day, hour, mean = d, h, figure.Value
			}
		}
	}
	return day, hour, mean
}

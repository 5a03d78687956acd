package figures

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
)

// Pattern is how demand runs through a week.
type Pattern struct {
	// Days is how many days it rests on.
	Days    int
	samples [7][24][]float64
}

// Pattern gathers each hour's demand on the days of the book that have bookings.
func (b *Book) Pattern() Pattern {
	var p Pattern
	for _, d := range b.days {
		if !d.HasJobs {
			continue
		}
		p.Days++
		for t := d.Start; t.Before(d.end); t = t.Add(time.Hour) {
			samples := &p.samples[t.Weekday()][t.Hour()]
			*samples = append(*samples, float64(b.jobsAt(t)))
		}
	}
	return p
}

// Mean is the average demand in an hour of a weekday.
func (p Pattern) Mean(day time.Weekday, hour int) Figure {
	samples := p.samples[day][hour]
	return known(stat.Mean(samples, nil), len(samples) > 0, noBookings)
}

// Percentile is the demand that a share of those hours, on any of days, did not exceed.
func (p Pattern) Percentile(share float64, hour int, days ...time.Weekday) Figure {
	var samples []float64
	for _, day := range days {
		samples = append(samples, p.samples[day][hour]...)
	}
	if len(samples) == 0 {
		return Figure{Lacks: noBookings}
	}
	slices.Sort(samples)
	return Figure{Value: stat.Quantile(share/100, stat.Empirical, samples, nil)}
}

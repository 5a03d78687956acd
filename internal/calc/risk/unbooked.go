package risk

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/limobot/limobot/internal/calc/forecast"
)

// addLate adds the jobs that are still to be booked. The usual pattern gives their times, and the
// forecast their number.
func (m *Model) addLate(moments []moment, r forecast.Result, recourse Recourse) {
	now := stepOf(r.At, r)
	clock := make([]int, len(r.Hours))
	for i, h := range r.Hours {
		clock[i] = h.Start.Hour()
	}
	usual := m.late.bookedFrom(now, len(moments), clock)

	// The moments that have the same last report share the bookings that it will not see.
	lastReports := make([]int, len(moments))
	reach := map[int]int{} // for each such report, the step after the last that it can help
	for t := now; t < len(moments); t++ {
		quarter := r.Hours[0].Start.Add(time.Duration(t-t%stepsPerQuarter) * step)
		lastReports[t] = max(now, stepOf(recourse.LastReport(quarter), r))
		reach[lastReports[t]] = t + 1
	}
	unseen := map[int]lateCars{}
	for report, until := range reach {
		unseen[report] = m.late.bookedFrom(report, until, clock)
	}

	for i := range r.Hours {
		level := levelOf(r, i, usual)
		for t := max(now, i*stepsPerHour); t < (i+1)*stepsPerHour; t++ {
			all := randomCars(level.ratio*usual.outAt(t)+level.added, level.volatility)
			moments[t].late = all
			if lastReports[t] > now {
				surprise := randomCars(level.ratio*unseen[lastReports[t]].outAt(t), level.volatility)
				moments[t].late = recourse.answer(all, surprise)
			}
			moments[t].lateStarts = level.ratio*usual.starts[t-usual.from] + level.added/stepsPerHour
		}
	}
}

// answer returns the late cars that must be planned for now. Of all of them, the last useful report will not see
// the surprise, which counts in full. The rest count at their mean, with only the variance that it cannot answer.
func (r Recourse) answer(all, surprise cumulants) cumulants {
	seen := cumulants{
		mean:     all.mean - surprise.mean,
		variance: max(0, all.variance-surprise.variance),
		third:    all.third - surprise.third,
	}
	seen.mean = max(0, seen.mean+r.Lean*math.Sqrt(seen.variance))
	return surprise.plus(seen.withVariance(r.unanswered(seen.variance)))
}

// level is how an hour's late bookings stand against the usual pattern.
type level struct {
	ratio float64
	added float64 // cars, by planners
	// volatility is the share by which their number is in doubt, beyond the luck of arrivals.
	volatility float64
}

// levelOf scales the usual pattern to an hour's forecast, and takes its uncertainty from the forecast's recent errors.
func levelOf(r forecast.Result, hour int, usual lateCars) level {
	const steadying = 4 // jobs, on both sides of a ratio, so that a quiet hour's is not wild
	// As the forecast counts them: the jobs that run on into the hour, and those that start in it.
	first, end := max(hour*stepsPerHour, usual.from), (hour+1)*stepsPerHour
	usualJobs := usual.outAt(first) + floats.Sum(usual.starts[first+1-usual.from:end-usual.from])

	h := r.Hours[hour]
	lateJobs := max(0, r.Unadjusted[hour]-float64(h.Booked))
	l := level{ratio: (lateJobs + steadying) / (usualJobs + steadying)}
	if adjusted := max(0, h.Forecast-float64(h.Booked)); adjusted < lateJobs {
		l.ratio *= adjusted / lateJobs
	} else {
		l.added = adjusted - lateJobs
	}

	// With few late jobs, most of the forecast's error is not about them.
	const minVolatility, maxVolatility = 0.25, 0.5
	beyondLuck := math.Sqrt(max(0, r.ErrorSD(hour)*r.ErrorSD(hour)-lateJobs))
	l.volatility = min(max(beyondLuck/(lateJobs+steadying), minVolatility), maxVolatility)
	return l
}

// lateCars is the jobs that are usually booked from one step on: how many start in each step, and how
// many are out.
type lateCars struct {
	from        int
	starts, out []float64
}

func (c lateCars) outAt(t int) float64 { return c.out[t-c.from] }

// bookedFrom returns the late cars of the steps [from, until). Clock holds each hour's time of day.
func (l lateBookings) bookedFrom(from, until int, clock []int) lateCars {
	c := lateCars{from: from, starts: make([]float64, until-from), out: make([]float64, until-from)}
	for _, p := range l.types {
		for lead := range c.starts {
			t := from + lead
			hour := clock[t/stepsPerHour]
			jobs := p.bookedWithin(hour, lead+1) * l.shares[t%stepsPerHour]
			c.starts[lead] += jobs
			stillOut := p.lengths.startingAt(hour)
			span := min(len(stillOut), len(c.out)-lead)
			floats.AddScaled(c.out[lead:lead+span], jobs, stillOut[:span])
		}
	}
	return c
}

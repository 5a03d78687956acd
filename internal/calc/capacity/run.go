package capacity

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// tally is the totals of some days. Wait, service and preparation are in minutes, and like adHoc are of
// the served jobs.
type tally struct{ days, jobs, served, adHoc, wait, service, preparation float64 }

// add adds another tally if sign is 1, and takes it off if sign is -1.
func (t *tally) add(other tally, sign float64) {
	t.days += sign * other.days
	t.jobs += sign * other.jobs
	t.served += sign * other.served
	t.adHoc += sign * other.adHoc
	t.wait += sign * other.wait
	t.service += sign * other.service
	t.preparation += sign * other.preparation
}

// batchCount is how many runs of consecutive days the confidence intervals come from. Neighbouring days are not
// independent, but such long runs nearly are.
const batchCount = 20

// MinDays is the fewest days to simulate, which gives each batch a week.
const MinDays = 7 * batchCount

// run is how one fleet did: on each day, in each batch, and in all.
type run struct {
	days       []tally
	batches    [batchCount]tally
	all        tally
	withSpread bool
}

// run serves every day's jobs with one fleet. The queue carries over from each day to the next.
func (d Days) run(drivers, vehicles int, terms Terms) *run {
	q := newQueue(drivers, vehicles, terms.MaxWait.Minutes())
	r := &run{days: make([]tally, len(d.jobs))}
	for day, jobs := range d.jobs {
		t := tally{days: 1, jobs: float64(len(jobs))}
		for _, j := range jobs {
			wait, served := q.serve(j)
			if !served {
				continue
			}
			t.served++
			t.wait += wait
			t.service += j.service
			t.preparation += j.preparation
			if j.adHoc {
				t.adHoc++
			}
		}
		r.days[day] = t
		r.batches[day*batchCount/len(d.jobs)].add(t, 1)
		r.all.add(t, 1)
	}
	return r
}

// perDay estimates a figure that every day has.
func (r *run) perDay(limits bounds, figure func(tally) float64) Estimate {
	return r.estimate(limits, figure, func(tally) bool { return true })
}

// perJob estimates a figure that means nothing on a day when no job was served.
func (r *run) perJob(limits bounds, figure func(tally) float64) Estimate {
	return r.estimate(limits, figure, func(day tally) bool { return day.served > 0 })
}

// estimate gives a figure of the whole run with its 95% interval, and if asked, its spread over the days that have it.
func (r *run) estimate(limits bounds, figure func(tally) float64, hasFigure func(day tally) bool) Estimate {
	// The jackknife: with each of n batches left out in turn, the standard error is the figures' SD times
	// (n-1)/sqrt(n).
	var without [batchCount]float64
	for i, batch := range r.batches {
		rest := r.all
		rest.add(batch, -1)
		without[i] = figure(rest)
	}
	t95 := distuv.StudentsT{Sigma: 1, Nu: batchCount - 1}.Quantile(0.975)
	margin := t95 * stat.StdDev(without[:], nil) * (batchCount - 1) / math.Sqrt(batchCount)
	e := newEstimate(figure(r.all), margin, limits)
	if !r.withSpread {
		return e
	}

	var values []float64
	for _, day := range r.days {
		if hasFigure(day) {
			values = append(values, limits.clamp(figure(day)))
		}
	}
	e.Spread = SpreadOf(values)
	return e
}

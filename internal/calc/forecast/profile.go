package forecast

import "math"

const (
	likeWeeks  = 8
	recentDays = 14
)

// Each function here gives, for every hour of a series, its usual value from the usable days that
// were over lead hours before it, or NaN where there are none.

// dayBefore and weekBefore return the latest hour like h that was over by its origin.
func dayBefore(h, lead int) int  { return h - (lead/day+1)*day }
func weekBefore(h, lead int) int { return h - (lead/week+1)*week }

// recentProfile is the mean of that time of day, on any weekday.
func recentProfile(values []float64, usable []bool, lead int) []float64 {
	profile := make([]float64, len(values))
	for h := range values {
		sum, days := 0.0, 0
		for back, past := 0, dayBefore(h, lead); back < recentDays && past >= 0; back, past = back+1, past-day {
			if usable[past] {
				sum, days = sum+values[past], days+1
			}
		}
		profile[h] = sum / float64(days)
	}
	return profile
}

// weeklyProfile is a robust mean of like weekdays. The recent profile stands in where there are
// none, and shares the say with a lone one.
func weeklyProfile(values []float64, usable []bool, lead int) (weekly, recent []float64) {
	weekly, recent = make([]float64, len(values)), recentProfile(values, usable, lead)
	for h := range values {
		var like [likeWeeks]float64
		weeks := 0
		for past := weekBefore(h, lead); weeks < likeWeeks && past >= 0; past -= week {
			if usable[past] {
				like[weeks] = values[past]
				weeks++
			}
		}
		if weekly[h] = recent[h]; weeks == 0 {
			continue
		}
		if weekly[h] = robustMean(like[:weeks]); math.IsNaN(recent[h]) {
			recent[h] = weekly[h]
		}
		if weeks == 1 {
			weekly[h] = (weekly[h] + recent[h]) / 2
		}
	}
	return weekly, recent
}

// robustMean weighs the first values most, and pulls in those far from the median.
func robustMean(values []float64) float64 {
	const decay = 0.9
	var sorted [likeWeeks]float64
	n := len(values)
	for i, value := range values {
		for ; i > 0 && sorted[i-1] > value; i-- {
			sorted[i] = sorted[i-1]
		}
		sorted[i] = value
	}
	median := (sorted[(n-1)/2] + sorted[n/2]) / 2
	reach := 1.5 * max(spread(median), 0.1*median)
	if n >= 5 {
		reach = max(reach, sorted[n-1-n/4]-sorted[n/4])
	}
	sum, total, weight := 0.0, 0.0, 1.0
	for _, value := range values {
		sum, total, weight = sum+weight*min(max(value, median-reach), median+reach), total+weight, weight*decay
	}
	return sum / total
}

// composedProfile is that time of day's recent level, times what this weekday has been of the weeks
// around it. The level fades by dayDecay a day. The ratio takes in near hours on either side, and so
// is less noisy than any one hour's.
func composedProfile(values []float64, usable []bool, lead, near int, dayDecay float64) []float64 {
	const (
		weekDecay = 0.95
		pull      = 10 // jobs' worth of belief that the ratio is 1
	)
	// weekMean is the mean of that time of day over the seven days that end with it.
	weekMean := make([]float64, len(values))
	for t := range values {
		sum, days := 0.0, 0
		for past := t; past > t-week && past >= 0; past -= day {
			if usable[past] {
				sum, days = sum+values[past], days+1
			}
		}
		if weekMean[t] = sum / float64(days); days < 5 {
			weekMean[t] = math.NaN()
		}
	}
	// around compares the hours near a past one with their weeks, centred on them if origin allows.
	type pair struct{ actual, base float64 }
	around := func(past, origin int) (p pair) {
		for t := max(past-near, 0); t <= min(past+near, origin-1); t++ {
			if end := t + min(3, (origin-1-t)/day)*day; usable[t] && !math.IsNaN(weekMean[end]) {
				weight := 1 - math.Abs(float64(t-past))/float64(near+1)
				p = pair{p.actual + weight*values[t], p.base + weight*weekMean[end]}
			}
		}
		return p
	}
	fade := func(now, before pair, decay float64) pair {
		return pair{now.actual + decay*before.actual, now.base + decay*before.base}
	}

	// Running sums over like weekdays and over days, each up to and including its hour.
	weeks, days := make([]pair, len(values)), make([]pair, len(values))
	at := func(sums []pair, h int) pair {
		if h < 0 {
			return pair{}
		}
		return sums[h]
	}
	profile := make([]float64, len(values))
	for h, value := range values {
		var like pair
		if last := weekBefore(h, lead); last >= 0 {
			like = fade(around(last, h-lead), at(weeks, last-week), weekDecay)
			weeks[last] = fade(around(last, min(last+week, len(values))), at(weeks, last-week), weekDecay)
		}
		ratio, level := (like.actual+pull)/(like.base+pull), at(days, dayBefore(h, lead))
		profile[h] = ratio * level.actual / level.base
		if days[h] = fade(pair{}, at(days, h-day), dayDecay); usable[h] {
			days[h] = fade(pair{value, ratio}, at(days, h-day), dayDecay)
		}
	}
	return profile
}

// drift says how far stretches of a series ran above or below its profile.
type drift struct{ actual, usual []float64 } // running totals over the usable hours

func newDrift(values, usual []float64, usable []bool) drift {
	d := drift{make([]float64, len(values)+1), make([]float64, len(values)+1)}
	for h, value := range values {
		d.actual[h+1], d.usual[h+1] = d.actual[h], d.usual[h]
		if usable[h] && !math.IsNaN(usual[h]) {
			d.actual[h+1], d.usual[h+1] = d.actual[h]+value, d.usual[h]+usual[h]
		}
	}
	return d
}

// totals adds up the hours [from, to).
func (d drift) totals(from, to int) (actual, usual float64) {
	from, to = max(from, 0), max(to, 0)
	return d.actual[to] - d.actual[from], d.usual[to] - d.usual[from]
}

func (d drift) over(from, to int) float64 { return excess(d.totals(from, to)) }

// excess is actual's share above usual. It is shrunk where counts are too small to mean much, and
// bounded, so that a wild hour cannot make a wild forecast.
func excess(actual, usual float64) float64 { return min((actual-usual)/(usual+10), 1) }

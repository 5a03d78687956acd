package forecast

import (
	"math"
)

// profileSmoothing says how smooth a composed profile is.
type profileSmoothing struct {
	// radius is how many hours on either side share in a weekday's factor, which makes it less noisy than one hour's.
	radius int
	// dayDecay is the weight that the level keeps from one day to the next.
	dayDecay float64
}

var (
	quickSmoothing  = profileSmoothing{radius: 1, dayDecay: 0.88}
	steadySmoothing = profileSmoothing{radius: 5, dayDecay: 0.97}
)

// ratioSums are the numerator and the denominator of a weighted ratio.
type ratioSums struct{ actual, base float64 }

// plusDecayed adds older sums, at a lower weight.
func (r ratioSums) plusDecayed(older ratioSums, decay float64) ratioSums {
	return ratioSums{r.actual + decay*older.actual, r.base + decay*older.base}
}

// runningSums holds sums that include each hour and, with decay, the hours at whole steps before it.
type runningSums []ratioSums

func (s runningSums) at(hour int) ratioSums {
	if hour < 0 {
		return ratioSums{}
	}
	return s[hour]
}

// composedProfile is a level times a weekday factor. The level is the recent demand at that time of day, with each
// day's own factor divided out. The factor is how this weekday has compared with the weeks around it.
func composedProfile(values []float64, usable []bool, lead int, smoothing profileSmoothing) []float64 {
	const (
		weekDecay = 0.95
		priorJobs = 10 // the factor is shrunk towards 1 by this many jobs' worth of evidence
	)
	weekMeans := trailingWeekMeans(values, usable)
	// compare sets the hours around a past one against their weeks' means. Each week is centred on its hour, as far
	// as the origin allows.
	compare := func(past, origin int) (sums ratioSums) {
		for hour := max(past-smoothing.radius, 0); hour <= min(past+smoothing.radius, origin-1); hour++ {
			weekEnd := hour + min(3, (origin-1-hour)/day)*day
			if usable[hour] && !math.IsNaN(weekMeans[weekEnd]) {
				weight := 1 - math.Abs(float64(hour-past))/float64(smoothing.radius+1)
				sums.actual += weight * values[hour]
				sums.base += weight * weekMeans[weekEnd]
			}
		}
		return sums
	}

	factorSums := make(runningSums, len(values)) // over like hours
	levelSums := make(runningSums, len(values))  // over the same time of every day
	profile := make([]float64, len(values))
	for hour, value := range values {
		var like ratioSums
		if last := weekBefore(hour, lead); last >= 0 {
			older := factorSums.at(last - week)
			like = compare(last, hour-lead).plusDecayed(older, weekDecay)
			// By the time that these sums are used, a week later, the whole week around last is known.
			factorSums[last] = compare(last, min(last+week, len(values))).plusDecayed(older, weekDecay)
		}
		factor := (like.actual + priorJobs) / (like.base + priorJobs)
		level := levelSums.at(dayBefore(hour, lead))
		profile[hour] = factor * level.actual / level.base

		var thisHour ratioSums
		if usable[hour] {
			thisHour = ratioSums{actual: value, base: factor}
		}
		levelSums[hour] = thisHour.plusDecayed(levelSums.at(hour-day), smoothing.dayDecay)
	}
	return profile
}

// trailingWeekMeans returns, for each hour, the mean of that time of day over the seven days that end with it. It is
// NaN where fewer than five of those are usable.
func trailingWeekMeans(values []float64, usable []bool) []float64 {
	const minDays = 5
	means := make([]float64, len(values))
	for hour := range values {
		sum, days := 0.0, 0
		for past := hour; past > hour-week && past >= 0; past -= day {
			if usable[past] {
				sum += values[past]
				days++
			}
		}
		if days < minDays {
			means[hour] = math.NaN()
		} else {
			means[hour] = sum / float64(days)
		}
	}
	return means
}

package forecast

import "math"

// A profile gives the usual value of every hour of a series. It uses only the usable hours that were over lead hours
// before, and is NaN where there are none.
const (
	likeWeeks  = 8  // in the weekly profile
	recentDays = 14 // in the recent profile
)

// dayBefore returns the latest hour at the same time of day that was over by the origin.
func dayBefore(hour, lead int) int { return hour - (lead/day+1)*day }

// weekBefore returns the latest like hour that was over by the origin.
func weekBefore(hour, lead int) int { return hour - (lead/week+1)*week }

// recentProfile is the mean of that time of day, on any weekday.
func recentProfile(values []float64, usable []bool, lead int) []float64 {
	profile := make([]float64, len(values))
	for hour := range values {
		sum, days := 0.0, 0
		for back, past := 0, dayBefore(hour, lead); back < recentDays && past >= 0; back, past = back+1, past-day {
			if usable[past] {
				sum += values[past]
				days++
			}
		}
		profile[hour] = sum / float64(days)
	}
	return profile
}

// weeklyProfile is a robust mean of like hours. It also returns the recent profile, which stands in where there is no
// like hour, and has half the weight where there is only one.
func weeklyProfile(values []float64, usable []bool, lead int) (weekly, recent []float64) {
	weekly = make([]float64, len(values))
	recent = recentProfile(values, usable, lead)
	for hour := range values {
		var like [likeWeeks]float64
		weeks := 0
		for past := weekBefore(hour, lead); weeks < likeWeeks && past >= 0; past -= week {
			if usable[past] {
				like[weeks] = values[past]
				weeks++
			}
		}
		if weeks == 0 {
			weekly[hour] = recent[hour]
			continue
		}
		weekly[hour] = robustMean(like[:weeks])
		if math.IsNaN(recent[hour]) {
			recent[hour] = weekly[hour]
		}
		if weeks == 1 {
			weekly[hour] = (weekly[hour] + recent[hour]) / 2
		}
	}
	return weekly, recent
}

// robustMean is a winsorised mean of up to likeWeeks values: it clamps those that are far from the median. The first
// values, which are the most recent, weigh most.
func robustMean(values []float64) float64 {
	const decay = 0.9
	// An insertion sort into an array, because this is called for every hour at every lead.
	var sorted [likeWeeks]float64
	for i, value := range values {
		for ; i > 0 && sorted[i-1] > value; i-- {
			sorted[i] = sorted[i-1]
		}
		sorted[i] = value
	}
	n := len(values)
	median := (sorted[(n-1)/2] + sorted[n/2]) / 2
	limit := 1.5 * max(poissonSD(median), 0.1*median)
	if n >= 5 {
		interquartileRange := sorted[n-1-n/4] - sorted[n/4]
		limit = max(limit, interquartileRange)
	}

	var sum, totalWeight float64
	weight := 1.0
	for _, value := range values {
		sum += weight * min(max(value, median-limit), median+limit)
		totalWeight += weight
		weight *= decay
	}
	return sum / totalWeight
}

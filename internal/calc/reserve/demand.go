package reserve

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// isAfterHoliday reports whether a holiday came earlier in the week, from Monday, that holds day.
func (h *history) isAfterHoliday(day time.Time) bool {
	daysSinceMonday := (int(day.Weekday()) + 6) % 7
	for back := 1; back <= daysSinceMonday; back++ {
		if h.Holiday(fleet.AddDays(day, -back)) {
			return true
		}
	}
	return false
}

// likeDays returns the past days that resemble a day. It filters them by one likeness after another, and skips any
// filter that would leave too few.
func (h *history) likeDays(day time.Time, window int) (like []pastDay, warnings []string) {
	like = slices.DeleteFunc(slices.Clone(h.days), func(d pastDay) bool { return math.IsNaN(d.jobs[0][window]) })
	filter := func(what string, warnIfSkipped bool, isAlike func(other time.Time) bool) {
		left := slices.DeleteFunc(slices.Clone(like), func(d pastDay) bool { return !isAlike(d.start) })
		if len(left) >= minLikeDays {
			like = left
		} else if warnIfSkipped {
			warning := fmt.Sprintf("history has too few %s (%d), so other days stand in", what, len(left))
			warnings = append(warnings, warning)
		}
	}

	isHoliday, isAfterHoliday, rain := h.Holiday(day), h.isAfterHoliday(day), h.Rain(day)
	filter("holidays", isHoliday, func(other time.Time) bool { return h.Holiday(other) == isHoliday })
	// Holidays are too rare to be told apart by weekday too, so that is no cause for a warning.
	filter(day.Weekday().String()+"s", !isHoliday, func(other time.Time) bool {
		return other.Weekday() == day.Weekday()
	})
	filter("such days after a holiday", isAfterHoliday && !isHoliday, func(other time.Time) bool {
		return h.isAfterHoliday(other) == isAfterHoliday
	})
	if rain != "" {
		filter("such days with "+words.Clip(rain, 30)+" rain", true, func(other time.Time) bool {
			return h.Rain(other) == rain
		})
	}
	if len(like) < fewDays {
		warnings = append(warnings, fmt.Sprintf("it rests on only %d like days", len(like)))
	}
	return like, warnings
}

// roots returns the square roots of some days' jobs, scaled to today's level of business. The square root of a count
// has much the same variance whatever its size.
func (h *history) roots(segment, window int, days []pastDay) (roots []float64) {
	for _, d := range days {
		if jobs := d.jobs[segment][window]; !math.IsNaN(jobs) {
			roots = append(roots, math.Sqrt(jobs*h.days[len(h.days)-1].level/d.level))
		}
	}
	return roots
}

// usualVariance is the variance of a window's roots within one weekday, pooled over all weekdays.
func (h *history) usualVariance(segment, window int) float64 {
	var squares, freedom float64
	for weekday := range time.Weekday(7) {
		days := slices.DeleteFunc(slices.Clone(h.days), func(d pastDay) bool {
			return d.start.Weekday() != weekday || h.Holiday(d.start)
		})
		if roots := h.roots(segment, window, days); len(roots) > 1 {
			squares += float64(len(roots)-1) * stat.Variance(roots, nil)
			freedom += float64(len(roots) - 1)
		}
	}
	return squares / max(freedom, 1)
}

// drawDemand draws a window's jobs by a smoothed bootstrap of the roots of its like days.
//
// A plain bootstrap would not do, since the highest of n days is beaten one time in n+1, whatever β asks. So each draw
// is widened as Student's t widens a normal distribution, by sqrt((1 + 1/n) · freedom / χ²). The level then takes a
// random walk for the weeks until day.
func (h *history) drawDemand(segment, window int, like []pastDay, day time.Time, random *rand.Rand) []float64 {
	const (
		// noiseShare is the part of a draw's standard deviation that is normal noise, and not a like day's own.
		noiseShare   = 0.6
		dayVariance  = 1 - noiseShare*noiseShare
		borrowedDays = 6
	)
	roots := h.roots(segment, window, like)
	n := float64(len(roots))
	mean, sd := stat.MeanStdDev(roots, nil)

	// A few days say little about their variance, so the usual variance counts as some more days.
	freedom := n - 1 + borrowedDays
	pooledVariance := ((n-1)*sd*sd + borrowedDays*h.usualVariance(segment, window)) / freedom
	dayScale := math.Sqrt(dayVariance * n / freedom)
	noiseSD := math.Sqrt(pooledVariance - dayVariance*sd*sd*(n-1)/freedom)
	chiSquared := distuv.ChiSquared{K: freedom, Src: random}

	weeksAhead := (day.Sub(h.knownAt).Hours()/24 + levelDays/2) / 7 // from the middle of the days in today's level
	levelSD := h.drift * math.Sqrt(weeksAhead)

	draws := make([]float64, drawCount)
	for i := range draws {
		deviation := (roots[random.IntN(len(roots))] - mean) * dayScale
		deviation += noiseSD * random.NormFloat64()
		widening := math.Sqrt((1 + 1/n) * freedom / chiSquared.Rand())
		root := max(mean+deviation*widening, 0)
		draws[i] = root * root * math.Exp(levelSD*random.NormFloat64())
	}
	return draws
}

// spikeWarning names the busiest like day if it is far above all the others, and otherwise returns "".
func (h *history) spikeWarning(segment, window int, like []pastDay) string {
	const minRatio, minSDs = 1.4, 3
	roots := h.roots(segment, window, like)
	top := floats.MaxIdx(roots)
	secondRoot := slices.Sorted(slices.Values(roots))[len(roots)-2]
	highest, second := roots[top]*roots[top], secondRoot*secondRoot
	if highest > minRatio*second && highest > second+minSDs*math.Sqrt(second+1) {
		date, jobs := like[top].start.Format("2 Jan 2006"), like[top].jobs[segment][window]
		return fmt.Sprintf("its high end comes from one day, %s, which had %.0f jobs", date, jobs)
	}
	return ""
}

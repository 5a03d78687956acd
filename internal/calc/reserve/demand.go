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
	"github.com/limobot/limobot/internal/sys/fault"
)

const (
	// leastDays of history give each weekday three like days, the fewest that have a spread to speak of.
	leastDays = 21
	// fewDays is the number of like days below which a window is warned of.
	fewDays = 8
	// levelDays is how many days make the level of business around a day.
	levelDays = 28
)

// history is a Site as it was known at one midnight.
type history struct {
	Site
	known    time.Time
	days     []pastDay
	observed [][][]float64 // throughputs, by segment and window
	peaks    [][]peakLine  // likewise; nil without Types
	// drift is the standard deviation of the level's logarithm after one week.
	drift float64
}

type pastDay struct {
	start time.Time
	jobs  [][]float64 // by segment and window; NaN for a window that was not over
	total float64
	// level is the mean day's total in the weeks around it.
	level float64
}

func (s Site) count(segment int, from, to time.Time) (jobs float64) {
	for _, job := range fleet.Between(s.Segments[segment].Jobs, from, to) {
		if job.Status != fleet.Cancelled {
			jobs++
		}
	}
	return jobs
}

func (s Site) historyAt(known time.Time) (*history, error) {
	h := &history{Site: s, known: known}
	for back := 7 * s.Weeks; back > 0; back-- {
		d := pastDay{start: fleet.DayOf(fleet.AddDays(known, -back)), jobs: make([][]float64, len(s.Segments))}
		for i := range s.Segments {
			d.total += s.count(i, d.start, fleet.AtClock(d.start, 24*time.Hour))
			for w := range s.Windows {
				start, end := s.span(d.start, w)
				if d.jobs[i] = append(d.jobs[i], s.count(i, start, end)); end.After(known) {
					d.jobs[i][w] = math.NaN()
				}
			}
		}
		if d.total > 0 { // or else it is a gap in the history
			h.days = append(h.days, d)
		}
	}
	if len(h.days) < leastDays {
		return nil, fault.Causef("the %d weeks before %s have bookings on %s, and a reserve needs %d", s.Weeks, known.Format(time.DateOnly), words.Count(len(h.days), "day"), leastDays).
			Curef("load more with `limobot import`")
	}
	h.measureLevel()
	h.observe()
	h.fitPeaks()
	return h, nil
}

func (h *history) measureLevel() {
	mean := func(from, days int) (sum float64) {
		for _, d := range h.days[from : from+days] {
			sum += d.total
		}
		return sum / float64(days)
	}
	span := min(levelDays, len(h.days)/7*7)
	for i := range h.days {
		h.days[i].level = mean(min(max(i-span/2, 0), len(h.days)-span), span)
	}
	var steps []float64
	for from := len(h.days) - 14; from >= 0; from -= 7 {
		steps = append(steps, math.Log(mean(from+7, 7)/mean(from, 7)))
	}
	// A step between weeks holds the passing luck of both, which the like days show already. For a
	// lasting move of the same size, that leaves a third of its variance.
	h.drift = floats.Norm(steps, 2) / math.Sqrt(3*float64(len(steps)))
}

// afterHoliday reports whether a holiday came earlier in the week, from Monday, that holds day.
func (h *history) afterHoliday(day time.Time) bool {
	for back := 1; back <= (int(day.Weekday())+6)%7; back++ {
		if h.Holiday(fleet.AddDays(day, -back)) {
			return true
		}
	}
	return false
}

// likeDays narrows history by one likeness after another, and passes over one that would leave too few.
func (h *history) likeDays(day time.Time, window int) (like []pastDay, warnings []string) {
	like = slices.DeleteFunc(slices.Clone(h.days), func(d pastDay) bool { return math.IsNaN(d.jobs[0][window]) })
	narrow := func(what string, warn bool, same func(other time.Time) bool) {
		if left := slices.DeleteFunc(slices.Clone(like), func(d pastDay) bool { return !same(d.start) }); len(left) >= 3 {
			like = left
		} else if warn {
			warnings = append(warnings, fmt.Sprintf("history has too few %s (%d), so other days stand in", what, len(left)))
		}
	}
	holiday, after, rain := h.Holiday(day), h.afterHoliday(day), h.Rain(day)
	narrow("holidays", holiday, func(other time.Time) bool { return h.Holiday(other) == holiday })
	// Holidays are too rare to be told apart by weekday too.
	narrow(day.Weekday().String()+"s", !holiday, func(other time.Time) bool { return other.Weekday() == day.Weekday() })
	narrow("such days after a holiday", after && !holiday, func(other time.Time) bool { return h.afterHoliday(other) == after })
	narrow("such days with "+words.Clip(rain, 30)+" rain", rain != "", func(other time.Time) bool { return rain == "" || h.Rain(other) == rain })
	if len(like) < fewDays {
		warnings = append(warnings, fmt.Sprintf("it rests on only %d like days", len(like)))
	}
	return like, warnings
}

// roots returns the square roots of some days' jobs, at today's level of business.
func (h *history) roots(segment, window int, days []pastDay) (roots []float64) {
	for _, d := range days {
		if jobs := d.jobs[segment][window]; !math.IsNaN(jobs) {
			roots = append(roots, math.Sqrt(jobs*h.days[len(h.days)-1].level/d.level))
		}
	}
	return roots
}

// usualVariance is that of a window's roots within a weekday, over all weekdays.
func (h *history) usualVariance(segment, window int) float64 {
	var squares, freedom float64
	for weekday := range time.Weekday(7) {
		days := slices.DeleteFunc(slices.Clone(h.days), func(d pastDay) bool { return d.start.Weekday() != weekday || h.Holiday(d.start) })
		if roots := h.roots(segment, window, days); len(roots) > 1 {
			squares, freedom = squares+float64(len(roots)-1)*stat.Variance(roots, nil), freedom+float64(len(roots)-1)
		}
	}
	return squares / max(freedom, 1)
}

// demand draws a window's jobs from its like days. The highest of n days is
// beaten one time in n+1, whatever β asks, so the draws are widened as Student's t widens a normal
// law, on the square roots of the counts. The level then drifts for the weeks until day.
func (h *history) demand(segment, window int, like []pastDay, day time.Time, random *rand.Rand) (draws []float64, spike string) {
	const kernel = 0.6 // the share of a draw's spread that is smooth, and not one day's
	roots := h.roots(segment, window, like)
	n := float64(len(roots))
	mean, sd := stat.MeanStdDev(roots, nil)
	// A few days say little of their spread, so that of all weekdays counts as some more of them.
	const borrowed = 6
	freedom := n - 1 + borrowed
	smooth := math.Sqrt(((n-1)*sd*sd+borrowed*h.usualVariance(segment, window))/freedom - (1-kernel*kernel)*sd*sd*(n-1)/freedom)
	chiSquared := distuv.ChiSquared{K: freedom, Src: random}
	weeks := (day.Sub(h.known).Hours()/24 + levelDays/2) / 7 // from the middle of today's level
	draws = make([]float64, drawCount)
	for i := range draws {
		own := (roots[random.IntN(len(roots))] - mean) * math.Sqrt((1-kernel*kernel)*n/freedom)
		root := mean + (own+smooth*random.NormFloat64())*math.Sqrt((1+1/n)*freedom/chiSquared.Rand())
		draws[i] = max(root, 0) * max(root, 0) * math.Exp(h.drift*math.Sqrt(weeks)*random.NormFloat64())
	}

	top, sorted := floats.MaxIdx(roots), slices.Sorted(slices.Values(roots))
	highest, next := roots[top]*roots[top], sorted[len(sorted)-2]*sorted[len(sorted)-2]
	if highest > 1.4*next && highest > next+3*math.Sqrt(next+1) {
		spike = fmt.Sprintf("its high end comes from one day, %s, which had %.0f jobs", like[top].start.Format("2 Jan 2006"), like[top].jobs[segment][window])
	}
	return draws, spike
}

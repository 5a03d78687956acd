package reserve_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/internal/calc/reserve"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// evenings is a site with one window, whose days up to the returned Monday have so many jobs in it.
func evenings(t *testing.T, days int, jobs func(day time.Time) int) (reserve.Site, time.Time) {
	monday := Time(t, "Europe/London", "2026-06-01")
	s := reserve.Site{
		Segments: []reserve.Segment{{Name: "all"}}, Windows: [][2]time.Duration{{18 * time.Hour, 22 * time.Hour}},
		Betas: []float64{90, 97}, Weeks: 26,
		Alpha: 50, Floor: 0.2, Throughput: 0.5, Seed: 1,
		Rostered: func(time.Time) bool { return true },
		Holiday:  func(time.Time) bool { return false },
		Rain:     func(time.Time) string { return "" },
	}
	for day := fleet.AddDays(monday, -days); day.Before(monday); day = fleet.AddDays(day, 1) {
		s.Segments[0].Jobs = append(s.Segments[0].Jobs, slices.Repeat([]fleet.Job{{Start: fleet.AtClock(day, 19*time.Hour)}}, jobs(day))...)
	}
	return s, monday
}

func week(t *testing.T, s reserve.Site, monday time.Time) []reserve.Window {
	windows, err := s.Plan(monday, monday, 7)
	Must(t, err)
	return windows
}

func TestASteadySiteHasAKnownReserve(t *testing.T) {
	s, monday := evenings(t, 70, func(day time.Time) int {
		if day.Weekday() == time.Friday {
			return 40
		}
		return 20
	})
	s.Shifts = []fleet.Shift{{Start: monday, End: fleet.AddDays(monday, 7), Count: 12}}
	w := week(t, s, monday)
	Equal(t, "Monday's reserve", w[0].Reserve, []int{0, 0})
	Equal(t, "Friday's reserve", w[4].Reserve, []int{8, 8})
	Equal(t, "Friday's drivers required", w[4].Parts[0].AtBeta, []float64{20, 20})
	Equal(t, "Friday's warnings", w[4].Warnings, nil)

	s.Segments = append(s.Segments, s.Segments[0])
	Equal(t, "two such segments", week(t, s, monday)[4].Reserve, []int{28, 28})

	// Half of the jobs are done four to a driver, and the others one each, which is left out as idle.
	s.Segments, s.Alpha = s.Segments[:1], 90
	for i := range s.Segments[0].Jobs {
		driver := -i
		if i%8 < 4 {
			driver = i / 4
		}
		s.Segments[0].Jobs[i].Driver = fmt.Sprint(driver)
	}
	friday := week(t, s, monday)[4]
	Equal(t, "observed throughput", friday.Parts[0].Throughput.Median, 4)
	Equal(t, "enough were observed", friday.Parts[0].Observed > 30, true)
	Equal(t, "reserve at that throughput", friday.Reserve, []int{0, 0})
}

func TestHolidaysAndRainHaveLikeDaysOfTheirOwn(t *testing.T) {
	holiday := func(day time.Time) bool { return day.Weekday() == time.Tuesday && fleet.DayNumber(day)/7%3 == 0 }
	rain := func(day time.Time) string {
		if fleet.DayNumber(day)/7%2 == 0 && day.Weekday() == time.Monday {
			return "heavy"
		}
		return "dry"
	}
	s, monday := evenings(t, 182, func(day time.Time) int {
		switch {
		case holiday(day):
			return 60
		case holiday(fleet.AddDays(day, -1)):
			return 10
		case rain(day) == "heavy":
			return 40
		}
		return 20
	})
	s.Holiday, s.Rain = holiday, rain
	windows, err := s.Plan(monday, monday, 21)
	Must(t, err)
	for _, w := range windows {
		want := 20.0
		for jobs, is := range map[float64]bool{60: holiday(w.Start), 10: holiday(fleet.AddDays(w.Start, -1)), 40: rain(w.Start) == "heavy"} {
			if is {
				want = jobs
			}
		}
		if got := w.Parts[0].Demand.Median; got < 0.9*want || got > 1.1*want {
			t.Errorf("%s expects %g jobs, not about %g", w.Start.Format("Mon 2 Jan"), got, want)
		}
	}
}

func TestFewSamplesAndSpikesAreSaid(t *testing.T) {
	s, monday := evenings(t, 28, func(day time.Time) int {
		if day.Day() == 22 {
			return 90
		}
		return 20
	})
	s.Holiday = monday.Equal
	w := week(t, s, monday)
	Contains(t, w[4].Warnings, "only 4 like days", "one day, 22 May 2026, which had 90 jobs")
	Contains(t, w[0].Warnings, "too few holidays (0)")
	Equal(t, "the same seed", week(t, s, monday), w)
	_, err := s.Plan(fleet.AddDays(monday, -10), monday, 7)
	Contains(t, err, "bookings on 18 days")
}

func TestBetaIsTheShareCovered(t *testing.T) {
	Slow(t)
	random := rand.NewPCG(1, 1)
	s, monday := evenings(t, 1100, func(day time.Time) int {
		return int(distuv.Poisson{Lambda: float64(200+30*int(day.Weekday())) * distuv.LogNormal{Sigma: 0.1, Src: random}.Rand(), Src: random}.Rand())
	})
	s.Rostered, s.ThroughputSD = func(time.Time) bool { return false }, 0.05
	scores, err := s.Backtest(fleet.AddDays(monday, -7*140), monday, 7)
	Must(t, err)
	for _, score := range scores {
		if score.Windows != 980 || score.Covered < score.Beta-1.5 || score.Covered > score.Beta+(100-score.Beta)/2 || score.Flat == 0 {
			t.Errorf("%+v", score)
		}
	}
}

func TestAWindowThatDaylightSavingSkipsKeepsItsLength(t *testing.T) {
	s, monday := evenings(t, 70, func(time.Time) int { return 20 })
	s.Windows = [][2]time.Duration{{time.Hour, 2 * time.Hour}}
	windows, err := s.Plan(monday, Time(t, "Europe/London", "2027-03-28"), 1)
	Must(t, err)
	w := windows[0]
	Equal(t, "length", w.End.Sub(w.Start), time.Hour)
	Equal(t, "scheduled", w.Scheduled, 0)
	Equal(t, "reserve", w.Reserve, []int{0, 0})
}

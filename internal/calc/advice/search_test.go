package advice_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	. "github.com/limobot/limobot/internal/testkit"
)

// walkUps forecasts the 6 hours from noon, after five weeks of jobs that were booked as they started. Each hour of a
// day has as many as perHour gives for that day.
func walkUps(perHour func(day int) int) (*risk.Model, forecast.Result) {
	var jobs []fleet.Job
	for hour := -35 * 24; hour < 12; hour++ {
		count := perHour((hour + 35*24) / 24)
		for i := range count {
			start := at(float64(hour)).Add(time.Duration(i) * time.Hour / time.Duration(count))
			jobs = append(jobs, fleet.Job{Start: start, BookedAt: start})
		}
	}
	opts, _ := settings.ConfiguredForecastOptions(config.Default(midnight.Location()), 6*time.Hour)
	r := forecast.Live(jobs, at(12), opts)
	return risk.Learn(jobs, r, opts), r
}

var steadyWalkUps = sync.OnceValues(func() (*risk.Model,
	forecast.Result) {
	return walkUps(func(int) int { return 12 })
})

func priceOf(miss float64) func(time.Time) float64 { return func(time.Time) float64 { return miss } }

func TestFewerCarsAreReleasedWhereRecentForecastsWereFarOut(t *testing.T) {
	model, steady := steadyWalkUps()
	_, erratic := walkUps(func(day int) int { return []int{2, 22, 12, 22, 2}[day%5] })
	erratic.Hours, erratic.Unadjusted = steady.Hours, steady.Unadjusted // so that only their errors differ

	released := func(r forecast.Result, price float64) (hours float64) {
		rules := usualRules
		// No later report can help.
		rules.Next = func(after time.Time) time.Time { return after.Add(24 * time.Hour) }
		s := situation(12, flat(0, 6), hired(9, 17, 70)).AtPrice(model.Assess(r, rules.Recourse(at(12), at(18))),
			priceOf(price))
		for _, a := range advice.Advise(s, rules).Lines {
			hours += a.VehicleHours()
		}
		return hours
	}
	if sure, unsure := released(steady, 200), released(erratic, 200); unsure > sure-10 {
		t.Errorf("%v car-hours are released after large errors, and %v after none", unsure, sure)
	}
	if cheap, dear := released(steady, 20), released(steady, 2000); dear > cheap-10 {
		t.Errorf("%v car-hours are released where a miss is dear, and %v where it is cheap", dear, cheap)
	}
}

func TestTheWeeklyOrderLeansAwayFromTheDearerMistake(t *testing.T) {
	model, r := steadyWalkUps()
	// A mistake costs 0.1 an hour beside the vendor's charge, and the usual shift is 5.5 hours.
	for name, c := range map[string]struct {
		premium  float64
		late     fleet.LateTerms
		quantile float64
	}{
		"no charges":              {0, fleet.LateTerms{}, 0.5},
		"dear same-day cars":      {0.8, fleet.LateTerms{}, 0.9},
		"a share of the hours":    {0, fleet.LateTerms{Share: 0.8}, 0.1},
		"a fee":                   {0, fleet.LateTerms{Fee: 4.4}, 0.1},
		"never more than the pay": {1, fleet.LateTerms{Share: 0.9, Fee: 11}, 0.5},
	} {
		rules := usualRules
		rules.SameDay.Premium, rules.Late = c.premium, c.late
		recourse := rules.Recourse(at(12), at(18))
		recourse.Lean = distuv.UnitNormal.Quantile(c.quantile)
		want := model.Assess(r, recourse).Fill(r.Hours, priceOf(200))
		for i, h := range advice.NeedAhead(model, r, rules, priceOf(200)) {
			Equal(t, name, h.Need, want[i].Need)
		}
	}
}

// The search is a heuristic, so no rule says what its answer to a hard day is. This test notices when the answers
// change. If the change is meant, look at what it does to a replay, and then record them again with -update.
func TestTheSearchGivesItsRecordedAnswers(t *testing.T) {
	var text strings.Builder
	for seed := range uint64(60) {
		s, rules := hardDay(seed)
		result := advice.Advise(s, rules)
		fmt.Fprintf(&text, "day %d: %s", seed, strings.Join(describeCars(result.Lines), ", "))
		if len(result.Provisional) > 0 {
			fmt.Fprintf(&text, "; provisional: %s", strings.Join(describeCars(result.Provisional), ", "))
		}
		text.WriteString("\n")
	}
	answers := strings.ReplaceAll(text.String(), " []", "")

	const path = "testdata/answers.txt"
	if *update {
		Write(t, ".", path, answers)
	}
	recorded, err := os.ReadFile(path)
	Must(t, err)
	Equal(t, "answers", strings.Split(answers, "\n"), strings.Split(string(recorded), "\n"))
}

var update = flag.Bool("update", false, "record the search's answers again")

// hardDay makes a day with several shifts and an uneven need. Days take turns at a percentile, a service target with
// and without risks, and classes with named cars.
func hardDay(seed uint64) (advice.Situation, advice.Rules) {
	random := rand.New(rand.NewPCG(seed, 1))
	number := func(low, high int) int { return low + int(random.Uint64()%uint64(high-low+1)) }
	needs := func(hours, low, high int) (needs []int) {
		for range hours {
			needs = append(needs, number(low, high))
		}
		return needs
	}
	rules := usualRules
	rules.CallCost, rules.MaxShifts = float64(number(0, 5)), number(1, 4)
	if number(0, 2) == 0 {
		rules.SameDay = fleet.SameDayTerms{Premium: 0.3, MaxVehicles: new(number(4, 20))}
		rules.Late = fleet.LateTerms{Within: 2 * time.Hour, Share: 0.3}
	}
	var shifts []fleet.Shift
	for range number(2, 5) {
		start := float64(number(48, 96)) / 6
		shifts = append(shifts, hired(start, start+float64(number(18, 48))/6, number(1, 7)))
	}

	switch seed % 4 {
	case 0:
		return situation(12, needs(10, 5, 22+4*number(0, 1)*number(0, 9)), shifts...), rules
	case 1:
		return atNoRisk(situation(12, append(needs(5, 5, 14), needs(5, 10, 24)...), shifts...)), rules
	case 2:
		model, r := steadyWalkUps()
		s := situation(12, flat(0, 6), shifts...)
		s.Hours[number(0, 5)].Held = max(0, number(-3, 2))
		return s.AtPrice(model.Assess(r, rules.Recourse(at(12), at(18))), priceOf(float64(number(1, 60)))), rules
	}
	var cars []fleet.Shift
	var jobs []advice.Assignment
	for _, s := range shifts {
		class := saloonsAndVans.Names()[number(0, 1)]
		for range s.Count {
			name := fmt.Sprint("c", 10+len(cars))
			cars = append(cars, fleet.Shift{Fleet: fleet.Disposal, Class: class, Driver: name, Start: s.Start,
				End: s.End, Count: 1})
			from := float64(number(40, 100)) / 4
			jobs = append(jobs, job(name, name, from, from+1))
		}
	}
	s := situation(12, flat(0, 10), cars...)
	s.Shifts[len(s.Shifts)-1].Class = "saloon"
	s.Jobs = jobs
	return withNeeds(s, saloonsAndVans, map[string][]int{"saloon": needs(10, 4, 16), "van": needs(10, 0, 3)}), rules
}

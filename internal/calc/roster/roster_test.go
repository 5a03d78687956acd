package roster_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/mip"
	"github.com/limobot/limobot/internal/calc/roster"
	"github.com/limobot/limobot/internal/sys/cbc"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
)

func hours(list ...float64) (durations []time.Duration) {
	for _, h := range list {
		durations = append(durations, time.Duration(h*float64(time.Hour)))
	}
	return durations
}

var lawful = roster.Rules{
	MaxDays: 6, MaxDaysInARow: 6, DayHours: 9 * time.Hour, WeekHours: 45 * time.Hour, MaxOvertime: 10 * time.Hour,
	Rest: 12 * time.Hour, WeeklyRest: 36 * time.Hour,
}

// staffed is a week whose demand, which peaks in the evening, is load times what the drivers can work.
func staffed(t testing.TB, random *rand.Rand, drivers, skills int, load float64) roster.Problem {
	p := roster.Problem{
		From: Time(t, "Europe/London", []string{"2026-03-23", "2026-06-01", "2026-10-19"}[random.IntN(3)]), Cars: drivers, Skills: []string{roster.General},
		Starts: hours(6, 8, 10, 12, 14, 16, 18, 22), Lengths: hours(6, 8, 9), Weights: roster.Weights{Shortage: 10, Surplus: 0.5, Paid: 1, Overtime: 0.5, Preference: 2},
	}
	for s := 1; s < skills; s++ {
		p.Skills = append(p.Skills, fmt.Sprint("skill", s))
	}
	for range p.Skills {
		var demand []int
		for _, h := range roster.Hours(p.From, p.Starts) {
			mean := load * float64(drivers) * 45 / 168 / float64(skills) * (1 + 0.7*math.Cos(float64(h.Hour()-18)*math.Pi/12))
			demand = append(demand, int(mean*(0.85+0.3*random.Float64())+0.5))
		}
		p.Demand = append(p.Demand, demand)
	}
	for i := range drivers {
		d := roster.Driver{Name: fmt.Sprint("D", i), Rules: lawful, Skills: []string{p.Skills[i%skills], p.Skills[random.IntN(skills)]}}
		d.MaxDays, d.MinDays = 5+random.IntN(2), random.IntN(4)
		d.Leave[random.IntN(8)], d.DaysOff[random.IntN(7)] = random.IntN(4) == 0, random.IntN(2) == 0
		if random.IntN(4) == 0 {
			d.Hours = [2]time.Duration{6 * time.Hour, 20 * time.Hour}
		}
		for back, clock := random.IntN(6), p.Starts[random.IntN(len(p.Starts))]; back > 0; back-- {
			start := p.From.AddDate(0, 0, -back).Add(clock)
			d.Before = append(d.Before, roster.Shift{Start: start, End: start.Add(9 * time.Hour)})
		}
		p.Drivers = append(p.Drivers, d)
	}
	return p
}

func solve(t testing.TB, p roster.Problem, gap float64, limit time.Duration, hurry bool) (roster.Result, error) {
	Need(t, "cbc")
	deadline := time.Now().Add(limit)
	return roster.Solve(p, 1, func() bool { return hurry }, func(m *mip.Model) (mip.Solution, error) { return cbc.Solve(t.Context(), "cbc", m, gap, deadline) })
}

// The first search is cut short in half of the cases, so that the roster is the solver's own, and is
// whole in the others, so that a program that forbade a lawful roster would show by its bound.
func TestRandomRostersBreakNoRule(t *testing.T) {
	Slow(t)
	solved, bettered := 0, 0
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 9))
		p := staffed(t, random, 2+random.IntN(3), 1+random.IntN(2), 0.6+random.Float64())
		p.Starts, p.Lengths, p.Cars = hours(6, 13.5, 21)[:2+random.IntN(2)], hours(8, 12, 4.5)[:1+random.IntN(3)], 1+random.IntN(4)
		for i := range p.Drivers {
			d := &p.Drivers[i]
			d.DayHours, d.Rest, d.WeeklyRest = hours(9, 12)[random.IntN(2)], hours(0, 8, 12, 16)[random.IntN(4)], hours(0, 12, 36, 60)[random.IntN(4)]
			d.MaxDays, d.MaxDaysInARow, d.WeekHours, d.MaxOvertime = 3+random.IntN(5), 2+random.IntN(6), hours(24, 45, 70)[random.IntN(3)], hours(0, 10)[random.IntN(2)]
			if random.IntN(6) == 0 {
				d.Rotation = &roster.Rotation{Days: [7]bool{2: true, 3: true, 6: true}, Start: 20 * time.Hour, Length: 8 * time.Hour}
			}
		}
		var bound float64
		first, err := roster.Solve(p, 1, func() bool { return seed%2 == 0 }, func(*mip.Model) (mip.Solution, error) { return mip.Solution{}, nil })
		if err != nil {
			Contains(t, err, "contradict")
			continue
		}
		Need(t, "cbc")
		r, err := roster.Solve(p, 1, func() bool { return seed%2 == 0 }, func(m *mip.Model) (mip.Solution, error) {
			s, err := cbc.Solve(t.Context(), "cbc", m, 0.01, time.Now().Add(3*time.Second))
			bound = s.Bound
			return s, err
		})
		Must(t, err)
		Equal(t, fmt.Sprint("faults with seed ", seed), append(broken(p, first), broken(p, r)...), nil)
		solved++
		if r.Cost < first.Cost {
			bettered++
		}
		if max(bound, first.Bound) > r.Cost+0.01 {
			t.Errorf("seed %d: the bounds are %g and %g, and a roster costs %g", seed, first.Bound, bound, r.Cost)
		}
	}
	if solved < 20 || bettered < 8 {
		t.Errorf("only %d cases were solved, and the solver bettered %d", solved, bettered)
	}
}

func TestTheCheckerSeesEachFault(t *testing.T) {
	p := staffed(t, rand.New(rand.NewPCG(1, 1)), 1, 1, 1)
	p.Drivers[0] = roster.Driver{Name: "D", Rules: lawful, Leave: [8]bool{3: true}}
	var r roster.Result
	for day := range 7 {
		start := p.From.AddDate(0, 0, day).Add(hours(22, 6)[day%2])
		r.Shifts = append(r.Shifts, roster.Shift{Driver: "D", Start: start, End: start.Add(10 * time.Hour), Skill: "van"})
	}
	Contains(t, strings.Join(broken(p, r), ";"), "hours a day", "skill", "start and length", "D: rest", "days in a row", "leave", "days a week", "hours a week", "weekly rest")
}

func TestMoreDemandKeepsTheRulesAndShowsTheShortage(t *testing.T) {
	var short []int
	for _, load := range []float64{1, 1.3} {
		p := staffed(t, rand.New(rand.NewPCG(2, 2)), 12, 2, load)
		r, err := solve(t, p, 0.05, 10*time.Second, false)
		Must(t, err)
		Equal(t, "faults", broken(p, r), nil)
		short = append(short, r.Shortage)
	}
	if short[1] < short[0]+50 {
		t.Errorf("the shortage goes from %d to %d", short[0], short[1])
	}
}

func TestWithNoTimeThereIsStillARosterAndAGap(t *testing.T) {
	p := staffed(t, rand.New(rand.NewPCG(3, 3)), 30, 3, 1)
	r, err := solve(t, p, 0, 0, true)
	Must(t, err)
	Equal(t, "faults", broken(p, r), nil)
	Equal(t, "has over 100 shifts", len(r.Shifts) > 100, true)
	Equal(t, "has a bound and a gap", r.Bound > 0 && r.Gap > 0 && r.Gap < 100, true)
}

func TestContradictionsAreNamed(t *testing.T) {
	for want, change := range map[string]func(*roster.Problem, *roster.Driver){
		"min_days (6) and max_days (5);":                     func(_ *roster.Problem, d *roster.Driver) { d.MinDays, d.MaxDays = 6, 5 },
		"min_days (6) and week_hours with max_overtime (30h": func(_ *roster.Problem, d *roster.Driver) { d.MinDays, d.WeekHours = 6, 20*time.Hour },
		"day_hours (9h) and rotation;": func(_ *roster.Problem, d *roster.Driver) {
			d.Rotation = &roster.Rotation{Days: [7]bool{true}, Start: 8 * time.Hour, Length: 12 * time.Hour}
		},
		"rest (12h), rotation and last week's shifts;": func(p *roster.Problem, d *roster.Driver) {
			d.Rotation = &roster.Rotation{Days: [7]bool{true}, Start: 8 * time.Hour, Length: 8 * time.Hour}
			d.Before = []roster.Shift{{Start: p.From.Add(-3 * time.Hour), End: p.From.Add(5 * time.Hour)}}
		},
	} {
		p := staffed(t, rand.New(rand.NewPCG(4, 4)), 2, 1, 1)
		p.Drivers[1] = roster.Driver{Name: "Night", Rules: lawful}
		change(&p, &p.Drivers[1])
		_, err := solveWithoutSolver(p, 0)
		Contains(t, err, `"Night" cannot be rostered`, want)
	}
}

func BenchmarkRoster(b *testing.B) {
	for _, size := range [][2]int{{70, 1}, {70, 3}, {24, 6}} {
		for _, load := range []float64{0.9, 0.9 * 1.3} {
			b.Run(fmt.Sprintf("%d-drivers/%d-skills/load-%.2f", size[0], size[1], load), func(b *testing.B) {
				var worstGap, slowest float64
				for seed := uint64(0); b.Loop(); seed++ {
					p, began := staffed(b, rand.New(rand.NewPCG(seed, 5)), size[0], size[1], load), time.Now()
					r, err := solve(b, p, 0.02, time.Minute, false)
					Must(b, err)
					worstGap, slowest = max(worstGap, r.Gap), max(slowest, time.Since(began).Seconds())
					Equal(b, "faults", broken(p, r), nil)
				}
				b.ReportMetric(worstGap, "worst-gap-%")
				b.ReportMetric(slowest, "slowest-s")
			})
		}
	}
}

func TestASolversAnswerThatBreaksARuleIsNotTaken(t *testing.T) {
	p := staffed(t, rand.New(rand.NewPCG(1, 9)), 1, 1, 0)
	p.Drivers[0].MinDays = 3
	// With no demand, nobody working is the cheapest.
	r, err := roster.Solve(p, 1, func() bool { return true }, func(m *mip.Model) (mip.Solution, error) {
		return mip.Solution{Values: make([]float64, m.Len())}, nil
	})
	Must(t, err)
	Equal(t, "faults", broken(p, r), nil)
}

// solveWithoutSolver anneals for so many stages, and has a solver that finds nothing.
func solveWithoutSolver(p roster.Problem, stages int) (roster.Result, error) {
	hurry := func() bool {
		stages--
		return stages < 0
	}
	return roster.Solve(p, 1, hurry, func(*mip.Model) (mip.Solution, error) { return mip.Solution{}, nil })
}

func TestAnnealingBreaksNoRule(t *testing.T) {
	for seed := range uint64(4) {
		p := staffed(t, rand.New(rand.NewPCG(seed, 7)), 4, 2, 1.5)
		r, err := solveWithoutSolver(p, 5)
		Must(t, err)
		Equal(t, "faults", broken(p, r), nil)
		Equal(t, "has shifts", len(r.Shifts) > 10, true)
	}
}

func TestEveryDriverWhoCannotBeRosteredIsNamed(t *testing.T) {
	p := staffed(t, rand.New(rand.NewPCG(4, 4)), 2, 1, 1)
	for i, name := range []string{"Ann", "Bo"} {
		p.Drivers[i] = roster.Driver{Name: name, Rules: lawful}
		p.Drivers[i].MinDays = 7
	}
	_, err := solveWithoutSolver(p, 0)
	cause, cure := fault.Explain(err)
	Contains(t, cause, `"Ann" cannot be rostered`, `"Bo" cannot be rostered`)
	Equal(t, "cure", cure, "change one of them under staffing")
	Equal(t, "times that the cause has the cure", strings.Count(cause, cure), 0)
	Equal(t, "times that the message has the cure", strings.Count(err.Error(), cure), 1)
}

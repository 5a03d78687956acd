package plan_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

var terms = fleet.DisposalRules{
	MinShift: 3 * time.Hour, MaxShift: 8 * time.Hour, EarliestStart: 5 * time.Hour, LatestStart: 23 * time.Hour, MaxShifts: 6, MaxVehicles: 60,
}

func never() bool { return false }

// measure returns what shifts leave uncovered and what they cost, or an error for a broken rule.
func measure(shifts []plan.Shift, shortfall [24]int, r fleet.DisposalRules) (short, cost int, err error) {
	patterns := map[[2]int]bool{}
	for _, s := range shifts {
		length := time.Duration(s.Hours) * time.Hour
		if patterns[[2]int{s.Start, s.Hours}] || s.Vehicles < 1 || s.Vehicles > r.MaxVehicles || length < r.MinShift || length > r.MaxShift ||
			!r.MayStart(time.Date(2026, 1, 1, 5+s.Start, 0, 0, 0, time.UTC)) || len(shifts) > r.MaxShifts {
			err = fmt.Errorf("a rule is broken by %v", shifts)
		}
		patterns[[2]int{s.Start, s.Hours}], cost = true, cost+s.Hours*s.Vehicles
		for h := s.Start; h < min(s.Start+s.Hours, 24); h++ {
			shortfall[h] -= s.Vehicles
		}
	}
	for _, cars := range shortfall {
		short += max(cars, 0)
	}
	return short, cost, err
}

func TestSmallDaysAgainstBruteForce(t *testing.T) {
	Property(t, func(t *rapid.T) {
		hours := func(name string, low, high int) time.Duration {
			return time.Duration(rapid.IntRange(low, high).Draw(t, name)) * time.Hour
		}
		from := rapid.SampledFrom([]int{0, 8, 17}).Draw(t, "first hour")
		r := fleet.DisposalRules{MinShift: hours("shortest", 1, 3), MaxShifts: rapid.IntRange(1, 3).Draw(t, "shifts"), MaxVehicles: rapid.IntRange(1, 4).Draw(t, "cars")}
		r.MaxShift = r.MinShift + hours("more", 0, 2)
		r.EarliestStart = (plan.DayStart + time.Duration(from)*time.Hour + hours("earliest", 0, 1)) % (24 * time.Hour)
		r.LatestStart = (r.EarliestStart + hours("latest", 0, 5)) % (24 * time.Hour)
		var shortfall [24]int
		copy(shortfall[from:], rapid.SliceOfN(rapid.IntRange(0, 5), 7, 7).Draw(t, "shortfall"))

		var patterns []plan.Shift
		for start := from; start < min(from+7, 24); start++ {
			for length := int(r.MinShift.Hours()); length <= int(r.MaxShift.Hours()) && r.MayStart(time.Date(2026, 1, 1, 5+start, 0, 0, 0, time.UTC)); length++ {
				patterns = append(patterns, plan.Shift{Start: start, Hours: length})
			}
		}
		best := []int{1 << 30, 0}
		var try func(next int, chosen []plan.Shift, left [24]int, cost int)
		try = func(next int, chosen []plan.Shift, left [24]int, cost int) {
			if score := []int{(plan.Day{Uncovered: left}).Short(), cost}; slices.Compare(score, best) < 0 {
				best = score
			}
			for i := next; i < len(patterns) && len(chosen) < r.MaxShifts; i++ {
				rest := left
				for s := patterns[i]; s.Vehicles < r.MaxVehicles; {
					s.Vehicles++
					for h := s.Start; h < min(s.Start+s.Hours, 24); h++ {
						rest[h] = max(0, rest[h]-1)
					}
					try(i+1, append(chosen, s), rest, cost+s.Hours*s.Vehicles)
				}
			}
		}
		try(0, make([]plan.Shift, 0, 3), shortfall, 0)

		day := plan.Solve(shortfall, r, never)
		short, cost, err := measure(day.Shifts, shortfall, r)
		if err != nil || !day.Optimal || short != best[0] || cost != best[1] || day.Cost != cost || day.Short() != short {
			t.Fatalf("got %+v (%v), but the best leaves %d short at a cost of %d", day, err, best[0], best[1])
		}
	})
}

type solved struct {
	shortfall [24]int
	best      string
}

func referenceDays(t testing.TB) (days []solved) {
	f, err := os.Open(Shared(t, "plan-cases.csv"))
	Must(t, err)
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	Must(t, err)
	for _, row := range rows[1:] {
		day := solved{best: row[24]}
		for h := range day.shortfall {
			day.shortfall[h], _ = strconv.Atoi(row[h])
		}
		days = append(days, day)
	}
	return days
}

func TestTheReferenceDays(t *testing.T) {
	Slow(t)
	days := referenceDays(t)
	Equal(t, "days", len(days), 38)
	for _, c := range days {
		day := plan.Solve(c.shortfall, terms, never)
		short, cost, err := measure(day.Shifts, c.shortfall, terms)
		Must(t, err)
		best := "infeasible" // as the reference file puts it
		if short == 0 {
			best = strconv.Itoa(cost)
		}
		Equal(t, fmt.Sprint(c.shortfall), best, c.best)
		Equal(t, fmt.Sprint(c.shortfall, " is optimal"), day.Optimal, true)
	}
}

func TestOutOfTimeGivesALawfulPlanAndAnHonestBound(t *testing.T) {
	shortfall := [24]int{0, 6, 2, 13, 25, 38, 50, 48, 30, 21, 17, 3, 0, 6, 0, 5, 15, 17, 22, 31, 25, 18, 24, 5}
	best := plan.Solve(shortfall, terms, never)
	for _, checks := range []int{0, 1, 3, 10} {
		day := plan.Solve(shortfall, terms, func() bool { checks--; return checks < 0 })
		short, cost, err := measure(day.Shifts, shortfall, terms)
		Must(t, err)
		isCostWrong := (day.Optimal && cost != best.Cost) || (short == 0 && cost < best.Cost)
		if isCostWrong || day.Bound > best.Cost || day.Bound < 400 {
			t.Errorf("%+v, where the best costs %d", day, best.Cost)
		}
	}
	Equal(t, "optimal with no time", plan.Solve(shortfall, terms, func() bool { return true }).Optimal, false)
}

func TestTheRuleInTheWayIsNamed(t *testing.T) {
	early, few := terms, terms
	early.LatestStart, few.MaxShifts = 12*time.Hour, 2
	for _, c := range []struct {
		shortfall [24]int
		terms     fleet.DisposalRules
		want      string
	}{
		{[24]int{12: 361}, terms, "by 1 at 17:00: at most 6 shifts of 60 cars"},
		{[24]int{20: 2}, early, "by 2 at 01:00: no shift may start in time"},
		{[24]int{0: 3, 10: 1, 20: 3}, few, "by 1 at 15:00: 2 shifts cannot span"},
	} {
		Contains(t, plan.Obstacle(plan.Solve(c.shortfall, c.terms, never), c.shortfall, c.terms), c.want)
	}
}

// BenchmarkReferenceDays solves all 38 days. With PEERS set it also times CBC on each.
func BenchmarkReferenceDays(b *testing.B) {
	days := referenceDays(b)
	var slowest time.Duration
	for b.Loop() {
		for _, c := range days {
			began := time.Now()
			plan.Solve(c.shortfall, terms, never)
			slowest = max(slowest, time.Since(began))
		}
	}
	b.ReportMetric(slowest.Seconds(), "slowest-day-s")
	if os.Getenv("PEERS") == "" {
		return
	}
	began := time.Now()
	for _, c := range days {
		output, err := exec.Command("cbc", Write(b, b.TempDir(), "day.lp", integerProgram(c.shortfall)), "solve").Output()
		Must(b, err)
		want := c.best
		if want != "infeasible" {
			want = "Objective value: " + c.best + "."
		}
		Contains(b, strings.Join(strings.Fields(string(output)), " "), want)
	}
	b.ReportMetric(time.Since(began).Seconds(), "CBC-s")
	b.ReportMetric(time.Since(began).Seconds()/b.Elapsed().Seconds()*float64(b.N), "times-faster")
}

// integerProgram gives each pattern a count and a switch, with the count's tightest limit.
func integerProgram(shortfall [24]int) string {
	var cost, limits, used, counts, switches []string
	var cover [24][]string
	for start := range 19 {
		for length := 3; length <= 8; length++ {
			x, y := fmt.Sprintf("x%d_%d", start, length), fmt.Sprintf("y%d_%d", start, length)
			cost, used, counts, switches = append(cost, fmt.Sprint(length, " ", x)), append(used, y), append(counts, x), append(switches, y)
			limits = append(limits, fmt.Sprintf("%s - %d %s <= 0", x, min(60, slices.Max(shortfall[start:min(start+length, 24)])), y))
			for h := start; h < min(start+length, 24); h++ {
				cover[h] = append(cover[h], x)
			}
		}
	}
	for h, cars := range shortfall {
		limits = append(limits, fmt.Sprintf("%s >= %d", strings.Join(cover[h], " + "), cars))
	}
	return fmt.Sprintf("Minimize\n%s\nSubject To\n%s\n%s <= 6\nGenerals\n%s\nBinaries\n%s\nEnd\n",
		strings.Join(cost, " + "), strings.Join(limits, "\n"), strings.Join(used, " + "), strings.Join(counts, " "), strings.Join(switches, " "))
}

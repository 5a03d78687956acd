package advice_test

import (
	"slices"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	. "github.com/limobot/limobot/internal/testkit"
)

// risksByHour holds the demo hotel's risks as seen at each hour of a day.
var risksByHour = sync.OnceValue(func() (all []risk.Hours) {
	c := config.Default(midnight.Location())
	opts, _ := settings.ConfiguredForecastOptions(c, 12*time.Hour)
	jobs := demo.Jobs(midnight.AddDate(0, 0, -30), midnight.AddDate(0, 0, 3), c.Types(), 1)
	var origins []time.Time
	for hour := range 24 {
		origins = append(origins, at(float64(hour)))
	}
	_ = forecast.Walk(jobs, origins, opts, false, func(r forecast.Result, _ []forecast.Result) error {
		all = append(all, risk.Learn(jobs, r, opts).Assess(r, usualRules.Recourse(r.At, r.At.Add(12*time.Hour))))
		return nil
	})
	return all
})

type day struct {
	advice.Situation
	rules advice.Rules
	advice.Result
	due []fleet.Advice
}

func drawDay(t *rapid.T) day {
	number := func(name string, low, high int) int { return rapid.IntRange(low, high).Draw(t, name) }
	minutes := func(name string, low, high int) time.Duration {
		return time.Duration(number(name, low, high)) * time.Minute
	}
	d := day{rules: usualRules}
	d.Now = midnight.Add(minutes("now", 0, 1439))
	r := &d.rules
	r.MinBuffer, r.CallCost = number("buffer", 0, 3), float64(number("call", 0, 8))
	r.Notice, r.Reaction, r.MinShift = minutes("notice", 0, 120), minutes("reaction", 0, 15), minutes("minimum", 60,
		300)
	r.MaxVehicles, r.MaxShifts = number("most cars", 3, 60), number("most shifts", 1, 6)
	if rapid.Bool().Draw(t, "terms") {
		r.SameDay = fleet.SameDayTerms{Premium: 0.3, Notice: r.Notice + minutes("longer", 0, 120),
			MaxVehicles: new(number("cap", 0, 30))}
		r.Late = fleet.LateTerms{Within: minutes("late", 121, 300), Share: 0.3}
	}
	first := fleet.HourOf(d.Now)
	for range number("shifts", 3, 12) {
		start := first.Add(10 * minutes("start", -30, 50))
		kind := rapid.SampledFrom([]fleet.Kind{fleet.Disposal, fleet.Disposal, fleet.Base, fleet.InHouse}).Draw(t,
			"fleet")
		d.Shifts = append(d.Shifts,
			fleet.Shift{Fleet: kind, Start: start, End: start.Add(10 * minutes("length", 6, 72)),
				Count: number("count", 1, 15)})
	}
	mostHeld := 3 * number("anything held", 0, 1)
	for i := range 12 {
		d.Hours = append(d.Hours,
			fleet.Hour{Start: first.Add(time.Duration(i) * time.Hour), Need: number("need", 0, 25),
				Held: max(0, number("held", -9, mostHeld))})
	}
	if rapid.Bool().Draw(t, "service") {
		r.MinBuffer = 0
		d.Shifts = append(d.Shifts,
			fleet.Shift{Fleet: fleet.Base, Start: first, End: first.Add(24 * time.Hour), Count: 10})
		d.Situation = d.AtPrice(risksByHour()[first.Hour()], func(time.Time) float64 { return 200 })
	}
	d.advise()
	return d
}

func (d *day) advise() {
	d.Hours = balance.Supply(d.Hours, d.Shifts, balance.NoLimit)
	d.Result = advice.Advise(d.Situation, d.rules)
	d.due, _ = advice.SplitDue(d.Lines, d.rules.Next(d.Now), d.rules.Reaction)
}

// followed plays advice out car by car, with none of the package's own arithmetic.
func followed(t *rapid.T, shifts []fleet.Shift, lines []fleet.Advice) []fleet.Shift {
	var cars []fleet.Shift
	for _, s := range shifts {
		car := s
		car.Count = 1
		cars = append(cars, slices.Repeat([]fleet.Shift{car}, s.Count)...)
	}
	changed := map[int]bool{}
	for _, a := range lines {
		if a.ShiftStart.IsZero() {
			for range a.Vehicles {
				changed[len(cars)] = true
				cars = append(cars, fleet.Shift{Fleet: fleet.Disposal, Start: a.From, End: a.Until, Count: 1})
			}
			continue
		}
		oldEnd, newEnd, left := a.Until, a.From, a.Vehicles
		if a.Extends() {
			oldEnd, newEnd = a.From, a.Until
		}
		for i := range cars {
			if car := &cars[i]; left > 0 && !changed[i] && car.Fleet == fleet.Disposal && car.Start.Equal(a.ShiftStart) && car.End.Equal(oldEnd) {
				car.End, changed[i] = newEnd, true
				left--
			}
		}
		if left > 0 {
			t.Fatalf("%d cars are changed that the shift does not have: %+v", left, a)
		}
	}
	return slices.DeleteFunc(cars, func(car fleet.Shift) bool { return !car.End.After(car.Start) })
}

func onDuty(cars []fleet.Shift, moment time.Time) int {
	return len(fleet.Touching(cars, moment, moment.Add(time.Second)))
}

func TestEachLineIsLawful(t *testing.T) {
	Slow(t)
	verbs := map[string]int{}
	Property(t, func(t *rapid.T) {
		d := drawDay(t)
		all, r := slices.Concat(d.Lines, d.Provisional), d.rules
		followed(t, d.Shifts, all)
		var added []fleet.Shift
		for _, a := range all {
			verbs[a.Verb()]++
			notice, length := r.Notice, a.Until.Sub(a.ShiftStart)
			var lawful bool
			switch {
			case a.Action == fleet.StandDown:
				length = a.From.Sub(a.ShiftStart)
				lawful = (length == 0 || length >= r.MinShift) && a.Late == (a.From.Sub(a.CallBy) < r.Late.Within)
			case a.Extends():
				lawful = length >= r.MinShift && length <= r.MaxShift
			default:
				notice, length = max(notice, r.SameDay.Notice), a.Until.Sub(a.From)
				clock := a.From.Hour()*60 + a.From.Minute()
				lawful = clock >= 5*60 && clock <= 23*60 && length >= r.MinShift && length <= r.MaxShift && a.Vehicles <= r.MaxVehicles
			}
			if !lawful || a.Vehicles < 1 || a.CallBy.Before(d.Now.Add(r.Reaction)) || a.From.Sub(a.CallBy) < notice {
				t.Fatalf("the vendor's terms are broken: %+v", a)
			}
			if a.Action == fleet.Activate {
				added = append(added, slices.Repeat([]fleet.Shift{{Start: a.From, End: a.Until}}, a.Vehicles)...)
			}
		}
		for _, a := range all {
			if most := r.SameDay.MaxVehicles; most != nil && onDuty(added, a.From) > *most {
				t.Fatalf("at %s there are %d same-day cars", a.From, onDuty(added, a.From))
			}
		}
		if callIns := slices.DeleteFunc(d.due, func(a fleet.Advice) bool { return !a.ShiftStart.IsZero() }); len(callIns) > r.MaxShifts {
			t.Fatalf("%d shifts are ordered", len(callIns))
		}
	})
	if min(verbs["Stand down"], verbs["Extend"], verbs["Activate"]) < 100 {
		t.Errorf("the property was hardly tried: %v", verbs)
	}
}

// Every stand-down is followed and nothing else, which is the worst that a choice of lines can do.
func TestStandDownsAreSafeWhateverElseIsFollowed(t *testing.T) {
	Slow(t)
	callBacks := 0
	Property(t, func(t *rapid.T) {
		d := drawDay(t)
		releases := slices.DeleteFunc(slices.Clone(d.Lines),
			func(a fleet.Advice) bool { return a.Action != fleet.StandDown })
		before, alone := followed(t, d.Shifts, nil), followed(t, d.Shifts, releases)
		calledBack := followed(t, d.Shifts, slices.Concat(d.Lines, d.Provisional))
		for _, a := range releases {
			if slices.ContainsFunc(d.Lines, func(other fleet.Advice) bool { return other.Action == fleet.Activate && other.Overlaps(a) }) {
				t.Fatalf("cars are called in for the time of %+v", a)
			}
			if !a.CallBack.IsZero() {
				callBacks++
				if d.Risks == nil || !advice.IsDue(a.CallBy, d.rules.Next(d.Now), d.rules.Reaction) || a.CallBack.Sub(a.From) < 105*time.Minute {
					t.Fatalf("it may not rely on a call-back: %+v", a)
				}
			}
			for moment := a.From; moment.Before(a.Until); moment = moment.Add(5 * time.Minute) {
				h := d.Hours[int(moment.Sub(d.Hours[0].Start).Hours())]
				cars, least := alone, h.Need+h.Held+d.rules.MinBuffer
				if slices.ContainsFunc(releases, func(r fleet.Advice) bool { return !r.CallBack.IsZero() && !moment.Before(r.CallBack) }) {
					cars, least = calledBack, min(least, onDuty(before, moment))
				}
				if onDuty(cars, moment) < least {
					t.Fatalf("at %s there are %d cars where %d must stay: %+v", moment, onDuty(cars, moment), least, a)
				}
			}
		}
	})
	if callBacks < 10 {
		t.Errorf("only %d stand-downs relied on a call-back", callBacks)
	}
}

func TestEveryHourThatCanBeReachedIsCovered(t *testing.T) {
	Slow(t)
	Property(t, func(t *rapid.T) {
		d := drawDay(t)
		if d.rules.MaxShifts < 3 || d.rules.MaxVehicles < 25 || d.rules.SameDay.MaxVehicles != nil {
			return
		}
		cars := followed(t, d.Shifts, slices.Concat(d.Lines, d.Provisional))
		for i, h := range d.Hours {
			reachable := h.Start.Hour() >= 5 && !h.Start.Before(d.Now.Add(d.rules.Notice+d.rules.Reaction))
			for moment := h.Start; reachable && moment.Before(h.End()); moment = moment.Add(5 * time.Minute) {
				if onDuty(cars, moment) < h.Need || d.After[i].Short > 0 {
					t.Fatalf("%s stays short, with %d cars for %d", moment, onDuty(cars, moment), h.Need)
				}
			}
		}
	})
}

func TestWithNoNewsTheNextReportUndoesNothing(t *testing.T) {
	Slow(t)
	Property(t, func(t *rapid.T) {
		first := drawDay(t)
		if slices.ContainsFunc(first.After[1:], func(h advice.HourAfter) bool { return h.Short > 0 }) {
			return // covering a shortage comes first
		}
		next := first
		next.Now, next.Hours, next.Shifts = first.rules.Next(first.Now), first.Hours[1:], followed(t, first.Shifts,
			first.due)
		next.Last = advice.Remember(first.Now, first.Hours, first.due)
		if next.Risks != nil {
			next.Risks = next.Risks[1:]
		}
		for _, a := range first.due {
			if a.Action == fleet.Activate {
				next.CalledIn = append(next.CalledIn, fleet.Shift{Start: a.From, End: a.Until, Count: a.Vehicles})
			}
		}
		next.advise()
		for _, done := range first.due {
			for _, a := range next.due {
				cancelsLaterShift := a.Action == fleet.StandDown && a.From.Equal(a.ShiftStart) && a.From.After(done.From)
				if a.Action != done.Action && a.Overlaps(done) && !cancelsLaterShift {
					t.Fatalf("%v is undone by %v", describe([]fleet.Advice{done}), describe([]fleet.Advice{a}))
				}
			}
		}
	})
}

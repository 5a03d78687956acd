package advice_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

var midnight = time.Date(2026, 3, 31, 0, 0, 0, 0, time.FixedZone("", 19800))

func at(hours float64) time.Time { return midnight.Add(time.Duration(hours * float64(time.Hour))) }

func hired(from, to float64, count int) fleet.Shift {
	return fleet.Shift{Fleet: fleet.Disposal, Start: at(from), End: at(to), Count: count}
}

var usualRules = advice.Rules{
	MinBuffer: 1, CallBacks: true, Reaction: 10 * time.Minute,
	Next: func(after time.Time) time.Time { return fleet.HourOf(after).Add(time.Hour) },
	DisposalRules: fleet.DisposalRules{
		MinShift: 3 * time.Hour, MaxShift: 8 * time.Hour, EarliestStart: 5 * time.Hour, LatestStart: 23 * time.Hour,
		MaxShifts: 6, MaxVehicles: 60, Notice: 30 * time.Minute,
	},
}

// situation has ten base cars beside the shifts, and the needs of the hours from now.
func situation(now float64, needs []int, shifts ...fleet.Shift) advice.Situation {
	s := advice.Situation{Now: at(now),
		Shifts: append(shifts, fleet.Shift{Fleet: fleet.Base, Start: at(0), End: at(48), Count: 10})}
	for i, need := range needs {
		s.Hours = append(s.Hours, fleet.Hour{Start: at(float64(int(now) + i)), Booked: need, Need: need})
	}
	s.Hours = balance.Supply(s.Hours, s.Shifts, balance.NoLimit)
	return s
}

func describe(lines []fleet.Advice) (words []string) {
	for _, a := range lines {
		words = append(words, fmt.Sprintf("%s %d %s-%s", a.Verb(), a.Vehicles, a.From.Format("15:04"),
			a.Until.Format("15:04")))
	}
	return words
}

func TestAdvice(t *testing.T) {
	named := func(driver string, s fleet.Shift) fleet.Shift { s.Driver = driver; return s }
	for name, c := range map[string]struct {
		advice.Situation
		want []string
	}{
		"cars leave as the need falls": {
			situation(10, []int{14, 12, 12, 9, 9}, hired(6, 15, 6)),
			[]string{"Stand down 3 11:00-15:00", "Stand down 3 13:00-15:00"},
		},
		"a later peak keeps them": {situation(10, []int{5, 5, 5, 15}, hired(6, 14, 6)), nil},
		"a shift that has begun works its minimum": {
			situation(10, []int{0, 0, 0, 0, 0}, hired(9.5, 15, 2)), []string{"Stand down 2 12:30-15:00"},
		},
		"one that has not is cancelled, rows together": {
			situation(10, []int{0, 0, 0, 0, 0}, named("X", hired(11, 15, 1)), named("Y", hired(11, 15, 1))),
			[]string{"Stand down 2 11:00-15:00"},
		},
		"but not inside the notice": {
			situation(10.75, []int{0, 0, 0, 0, 0}, hired(11, 15, 2)), []string{"Stand down 2 14:00-15:00"},
		},
		"a shift past the horizon waits": {situation(10, []int{0, 0, 0}, hired(6, 14, 6)), nil},
		"two peaks get two shifts": {
			situation(10, []int{0, 15, 15, 15, 0, 0, 0, 0, 12, 12, 12}),
			[]string{"Activate 5 11:00-14:00", "Activate 2 18:00-21:00"},
		},
		"a shortage now gets cars at once": {situation(10, []int{12, 12, 0}), []string{"Activate 2 10:45-13:45"}},
		"but not for its last minutes":     {situation(10, []int{12, 0, 0}), nil},
		"the night is covered from 23:00": {
			situation(20, []int{0, 0, 0, 0, 0, 0, 14}), []string{"Activate 4 23:00-03:00"},
		},
		"and not at all once that has gone": {situation(24, []int{0, 0, 14}), nil},
		"cars that are there stay on": {
			situation(10, []int{13, 13, 12, 0}, hired(6, 12, 4)), []string{"Extend 2 12:00-13:00"},
		},
		"but not beyond the longest shift": {
			situation(10, []int{13, 13, 12, 12, 12}, hired(4, 12, 4)), []string{"Activate 2 12:00-15:00"},
		},
	} {
		Equal(t, name, describe(advice.Advise(c.Situation, usualRules).Lines), c.want)
		c.KeepAll = true
		for _, a := range advice.Advise(c.Situation, usualRules).Lines {
			Equal(t, name+": action when stand-downs are withheld", a.Action, fleet.Activate)
		}
	}
}

func TestTheVendorsTermsAndTheCostOfACall(t *testing.T) {
	spare, short := situation(10, []int{14, 14, 13, 9, 9}, hired(6, 15, 6)), situation(10, []int{0, 15, 15, 15, 15})
	oneCalledIn := short
	oneCalledIn.CalledIn = []fleet.Shift{hired(9, 16, 1)}
	for name, c := range map[string]struct {
		advice.Situation
		change func(*advice.Rules)
		want   []string
	}{
		"free calls": {
			spare, func(*advice.Rules) {},
			[]string{"Stand down 1 10:45-15:00", "Stand down 1 12:00-15:00", "Stand down 4 13:00-15:00"},
		},
		"small savings ride with a later call": {
			spare, func(r *advice.Rules) { r.CallCost = 4 },
			[]string{"Stand down 2 12:45-15:00", "Stand down 4 13:00-15:00"},
		},
		"or are not made": {spare, func(r *advice.Rules) { r.CallCost = 20 }, nil},
		"a shortage is worth any call": {
			short, func(r *advice.Rules) { r.CallCost = 200 }, []string{"Activate 5 11:00-15:00"},
		},
		"a fee that takes the saving": {
			spare, func(r *advice.Rules) { r.Late = fleet.LateTerms{Within: 24 * time.Hour, Share: 1} }, nil,
		},
		"a fee that takes the short ones": {
			spare, func(r *advice.Rules) { r.Late = fleet.LateTerms{Within: 24 * time.Hour, Fee: 3} },
			[]string{"Stand down 1 10:45-15:00"},
		},
		"a longer notice": {
			short, func(r *advice.Rules) { r.SameDay.Notice = 110 * time.Minute }, []string{"Activate 5 12:00-15:00"},
		},
		"a cap": {
			oneCalledIn, func(r *advice.Rules) { r.SameDay.MaxVehicles = new(3) }, []string{"Activate 2 11:00-15:00"},
		},
	} {
		rules := usualRules
		c.change(&rules)
		Equal(t, name, describe(advice.Advise(c.Situation, rules).Lines), c.want)
	}
}

func TestAStandDownIsCalledInTimeToAvoidTheFee(t *testing.T) {
	rules := usualRules
	rules.Late = fleet.LateTerms{Within: 2 * time.Hour, Share: 0.5}
	lines := advice.Advise(situation(10, []int{0, 0, 0, 0, 0, 0, 0}, hired(13, 17, 4)), rules).Lines
	Equal(t, "advice", describe(lines), []string{"Stand down 4 13:00-17:00"})
	Equal(t, "call by", lines[0].CallBy, at(11))
	Equal(t, "late", lines[0].Late, false)
}

func TestAShortageThatCannotBeCoveredIsCounted(t *testing.T) {
	var short []int
	for _, h := range advice.Advise(situation(24, []int{0, 0, 14, 0, 0, 12}), usualRules).After {
		short = append(short, h.Short)
	}
	Equal(t, "cars short", short, []int{0, 0, 4, 0, 0, 0})
}

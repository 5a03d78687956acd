package advice_test

import (
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// ruleCase is a situation with one change to the usual rules or to itself, and the lines that it should get.
type ruleCase struct {
	advice.Situation
	change func(*advice.Situation, *advice.Rules)
	want   []string
}

type (
	lines  = []string
	change = func(*advice.Situation, *advice.Rules)
)

func checkRules(t *testing.T, cases map[string]ruleCase) {
	for name, c := range cases {
		rules := usualRules
		c.Hours = slices.Clone(c.Hours)
		if c.change != nil {
			c.change(&c.Situation, &rules)
		}
		Equal(t, name, describe(advice.Advise(c.Situation, rules).Lines), c.want)
	}
}

// flat is the same need for some hours.
func flat(need, hours int) []int { return slices.Repeat([]int{need}, hours) }

func TestWhatAStandDownMustLeave(t *testing.T) {
	// There are 16 cars, for a need of 12.
	spare := situation(10, flat(12, 4), hired(6, 14, 6))
	buffer := func(cars int) change { return func(_ *advice.Situation, r *advice.Rules) { r.MinBuffer = cars } }
	holding := func(hour, cars int) change {
		return func(s *advice.Situation, _ *advice.Rules) { s.Hours[hour].Held = cars }
	}
	muddled := func(s fleet.Shift) change {
		return func(in *advice.Situation, _ *advice.Rules) { in.UnclearShifts = []fleet.Shift{s} }
	}
	released := hired(6, 14, 6)
	released.Released = true
	own := hired(6, 14, 6)
	own.Fleet = fleet.InHouse
	three := lines{"Stand down 3 10:45-14:00"}
	checkRules(t, map[string]ruleCase{
		"the need":                {spare, buffer(0), lines{"Stand down 4 10:45-14:00"}},
		"and the buffer":          {spare, buffer(1), three},
		"which may take them all": {spare, buffer(4), nil},
		"and the held cars":       {spare, holding(3, 2), lines{"Stand down 1 10:45-14:00"}},
		"but only in their hour": {
			spare, holding(1, 2), lines{"Stand down 1 10:45-14:00", "Stand down 2 12:00-14:00"},
		},
		"a muddled shift":                   {spare, muddled(hired(6, 14, 1)), nil},
		"but not one like it":               {spare, muddled(hired(7, 14, 1)), three},
		"at either end":                     {spare, muddled(hired(6, 15, 1)), three},
		"cars that are released":            {situation(10, flat(12, 4), released), nil, nil},
		"the hotel's own cars":              {situation(10, flat(12, 4), own), nil, nil},
		"an hour into which it runs counts": {situation(10, []int{0, 0, 0, 0, 10}, hired(6, 14.1, 6)), nil, nil},
		"but may have enough": {
			situation(10, flat(0, 5), hired(6, 14.1, 6)), nil, lines{"Stand down 6 10:45-14:06"},
		},
		"the last half hour may go": {
			situation(10, []int{16, 16, 16, 0}, hired(6, 13.5, 6)), nil, lines{"Stand down 6 13:00-13:30"},
		},
		"but no less": {situation(10, []int{16, 16, 16, 0}, hired(6, 13.4, 6)), nil, nil},
		"reaction and notice to the minute": {
			spare, func(_ *advice.Situation, r *advice.Rules) { r.Reaction = 15 * time.Minute }, three,
		},
		"a minute more": {
			spare, func(_ *advice.Situation, r *advice.Rules) { r.Reaction = 16 * time.Minute },
			lines{"Stand down 3 11:00-14:00"},
		},
		"two shifts that start together are apart": {
			situation(10, flat(0, 5), hired(6, 13, 2), hired(6, 14, 3), hired(7, 14, 1), hired(5, 14, 0)), nil,
			lines{"Stand down 2 10:45-13:00", "Stand down 3 10:45-14:00", "Stand down 1 10:45-14:00"},
		},
	})
}

func TestTheLimitsOnCallInsAndExtensions(t *testing.T) {
	short := situation(10, []int{0, 15, 15, 15, 0})
	endsAtNoon := situation(10, []int{14, 14, 12, 0}, hired(6, 12, 4))
	rules := func(edit func(*advice.Rules)) change { return func(_ *advice.Situation, r *advice.Rules) { edit(r) } }
	addNone := func(s *advice.Situation, _ *advice.Rules) { s.AddNone = true }
	capBeside := func(calledIn fleet.Shift) change {
		return func(s *advice.Situation, r *advice.Rules) {
			s.CalledIn, r.SameDay.MaxVehicles = []fleet.Shift{calledIn}, new(5)
		}
	}
	checkRules(t, map[string]ruleCase{
		"no call-ins":   {short, addNone, nil},
		"no extensions": {endsAtNoon, addNone, nil},
		"the most cars in a shift, and shifts in a call": {
			short, rules(func(r *advice.Rules) { r.MaxVehicles, r.MaxShifts = 3, 1 }),
			lines{"Activate 3 11:00-14:00", "Activate 2 11:45-14:45"},
		},
		"a long need takes the longest shift": {
			situation(10, append([]int{0}, flat(11, 8)...)), nil, lines{"Activate 1 11:00-19:00"},
		},
		"a cap that others use only before": {short, capBeside(hired(8, 11, 5)), lines{"Activate 5 11:00-14:00"}},
		"or only after":                     {short, capBeside(hired(14, 17, 5)), lines{"Activate 5 11:00-14:00"}},
		"or throughout":                     {short, capBeside(hired(8, 17, 4)), lines{"Activate 1 11:00-14:00"}},
		"a cap holds for extensions too":    {endsAtNoon, capBeside(hired(8, 17, 4)), lines{"Extend 1 12:00-13:00"}},
		"an extension needs notice": {
			situation(11.5, []int{0, 12, 12, 12, 0}, hired(6, 12, 4)), nil, lines{"Activate 2 12:15-15:15"},
		},
		"it is for half an hour at least": {
			situation(10, []int{14, 14, 0}, hired(6, 11.75, 4)), nil, lines{"Extend 4 11:45-12:15"},
		},
		"and makes a shift of the least length": {
			situation(10, []int{0, 12, 12, 0, 0}, hired(11, 12, 2)), nil, lines{"Extend 2 12:00-14:00"},
		},
	})

	slowCallIns := usualRules
	slowCallIns.SameDay.Notice = 90 * time.Minute
	Equal(t, "an extension's call", advice.Advise(endsAtNoon, slowCallIns).Lines[0].CallBy, at(11.5))
	slowCallIns.SameDay.Notice = 45 * time.Minute
	Equal(t, "a call-in's", advice.Advise(short, slowCallIns).Lines[0].CallBy, at(10.25))
}

func TestAnHourThatHasBegunGetsCarsOnlyIfGuestsWouldWait(t *testing.T) {
	booked := func(cars int) change { return func(s *advice.Situation, _ *advice.Rules) { s.Hours[1].Booked = cars } }
	checkRules(t, map[string]ruleCase{
		"cars can come for half of it": {
			situation(10.75, []int{0, 14, 0, 0, 0}), nil, lines{"Activate 4 11:30-14:30"},
		},
		"only the booked ones count": {
			situation(10.75, []int{0, 14, 0, 0, 0}), booked(12), lines{"Activate 2 11:30-14:30"},
		},
		"they cannot come for half": {situation(10.9, []int{0, 14, 0, 0, 0}), nil, nil},
		"those of the next hour come at once": {
			situation(10.9, []int{0, 14, 11, 0, 0}), nil, lines{"Activate 1 11:45-14:45"},
		},
		"but not if the next has just enough": {
			situation(10.75, []int{0, 14, 10, 0, 0}), nil, lines{"Activate 4 11:30-14:30"},
		},
		"the last hour has no next": {situation(10.75, []int{0, 14}), nil, lines{"Activate 4 11:30-14:30"}},
		"under a service target, the booked ones": {
			atNoRisk(situation(10.9, []int{0, 12, 0, 0, 0})), nil, lines{"Activate 2 11:45-14:45"},
		},
	})
}

func TestAnExtensionCoversHoursThatNoCallInCanReach(t *testing.T) {
	notice := func(minutes time.Duration) change {
		return func(_ *advice.Situation, r *advice.Rules) { r.SameDay.Notice = minutes * time.Minute }
	}
	shortAtNoon := func(shifts ...fleet.Shift) advice.Situation {
		return situation(10, []int{14, 14, 14, 0, 0, 0}, shifts...)
	}
	all := lines{"Extend 4 12:00-13:00"}
	checkRules(t, map[string]ruleCase{
		"no call-in can come in the hour":   {shortAtNoon(hired(6, 12, 4)), notice(240), all},
		"one can come for its last quarter": {shortAtNoon(hired(6, 12, 4)), notice(150), all},
		"the next hour is less short": {
			situation(10, []int{14, 14, 14, 11, 0, 0}, hired(6, 12, 4)), notice(300),
			lines{"Extend 3 12:00-13:00", "Extend 1 12:00-14:00"},
		},
		"an hour that has begun": {
			situation(10.75, []int{14, 14, 0, 0}, hired(6, 11.5, 4)), notice(240), lines{"Extend 4 11:30-12:00"},
		},
		"no shift is hired for the last quarter": {shortAtNoon(), notice(150), nil},
		"nor beside too few cars that stay": {
			shortAtNoon(hired(6, 12, 1)), notice(150), lines{"Extend 1 12:00-13:00"},
		},
		"nor for cars that may not stay":     {shortAtNoon(hired(4, 12, 4)), notice(150), nil},
		"or not for half an hour":            {shortAtNoon(hired(5, 12.75, 4)), notice(150), nil},
		"or that leave too soon to be asked": {shortAtNoon(hired(6, 10.5, 4)), notice(150), nil},
	})
}

// atNoRisk puts a situation under a service target, in which no car above the need is worth anything.
func atNoRisk(s advice.Situation) advice.Situation {
	risks := make(risk.Hours, len(s.Hours))
	for i, h := range s.Hours {
		for q := range risks[i].Quarters {
			risks[i].Quarters[q].Booked = h.Need
		}
	}
	return s.AtPrice(risks, func(time.Time) float64 { return 100 })
}

func TestAShiftThatWouldIdleIsReleasedAndCalledBack(t *testing.T) {
	// The shift's 4 cars are wanted only for its last 3 hours.
	idle := atNoRisk(situation(10, []int{10, 10, 10, 10, 10, 10, 14, 14, 14}, hired(11, 19, 4)))
	all := lines{"Stand down 4 11:00-19:00"}
	checkRules(t, map[string]ruleCase{
		"under a service target, with no buffer": {idle, nil, all},
		"not at a percentile": {
			idle, func(s *advice.Situation, r *advice.Rules) { s.Risks, r.MinBuffer = nil, 0 }, nil,
		},
		"not if that is off": {
			idle, func(_ *advice.Situation, r *advice.Rules) { r.CallBacks = false }, nil,
		},
		"not if none may be added": {
			idle, func(s *advice.Situation, _ *advice.Rules) { s.AddNone = true }, nil,
		},
		"not while a car is held": {
			idle, func(s *advice.Situation, _ *advice.Rules) { s.Hours[0].Held = 1 }, nil,
		},
		"on half of the cap": {
			idle, func(_ *advice.Situation, r *advice.Rules) { r.SameDay.MaxVehicles = new(5) },
			lines{"Stand down 2 11:00-19:00"},
		},
		"after 2 idle hours": {
			atNoRisk(situation(10, []int{10, 10, 10, 14, 14, 14}, hired(11, 16, 4))), nil,
			lines{"Stand down 4 11:00-16:00"},
		},
		"not after less": {atNoRisk(situation(10, []int{10, 10, 10, 14, 14, 14}, hired(11.25, 16, 4))), nil, nil},
		"not if the next report must call them": {
			atNoRisk(situation(10, []int{10, 10, 10, 14, 14, 14}, hired(11, 16, 4))),
			func(_ *advice.Situation, r *advice.Rules) { r.SameDay.Notice = time.Hour }, nil,
		},
	})

	result := advice.Advise(idle, usualRules)
	Equal(t, "the call-back", result.Lines[0].CallBack, at(16))
	Equal(t, "is provisional", describe(result.Provisional), lines{"Activate 4 16:00-19:00"})
	Equal(t, "and is the next decision", result.NextDecision, at(15))
	Equal(t, "the reason", result.Lines[0].Reason, "Until 16:00 the tightest hour, 11:00, needs 10 cars and keeps 10. "+
		"From 16:00 cars will be wanted again, and a later report will call them in.")
}

func TestAReportDoesNotUndoTheLastWithoutNews(t *testing.T) {
	spare := situation(10, flat(12, 4), hired(6, 14, 4))
	release := lines{"Stand down 1 10:45-14:00"}
	calledIn := fleet.Advice{Action: fleet.Activate, Vehicles: 4, From: at(9.75), Until: at(13)}
	// last remembers a report that knew the same, but for a change to one of its hours.
	last := func(due fleet.Advice, hour int, was func(*fleet.Hour)) change {
		return func(s *advice.Situation, r *advice.Rules) {
			hours := slices.Clone(s.Hours)
			was(&hours[hour])
			s.Last = advice.Remember(at(9), hours, []fleet.Advice{due})
			r.CallCost = 2.5 // so that the hour after the call-in is not worth a call
		}
	}
	same := func(*fleet.Hour) {}
	moreBooked := func(h *fleet.Hour) { h.Booked++ }
	with := func(edit func(*fleet.Advice)) fleet.Advice {
		a := calledIn
		edit(&a)
		return a
	}
	for name, c := range map[string]struct {
		change   change
		isUndone bool
	}{
		"no news":                  {last(calledIn, 1, same), false},
		"a job has gone":           {last(calledIn, 1, moreBooked), true},
		"a job has come":           {last(calledIn, 1, func(h *fleet.Hour) { h.Booked-- }), false},
		"an own car has come":      {last(calledIn, 1, func(h *fleet.Hour) { h.Base-- }), true},
		"an in-house car has gone": {last(calledIn, 1, func(h *fleet.Hour) { h.InHouse++ }), false},
		"a job has gone in an hour that was not called for": {last(calledIn, 3, moreBooked), false},
		"an hour was not known": {
			last(calledIn, 1, func(h *fleet.Hour) { h.Start = at(0) }), false,
		},
		"it was a stand-down too": {
			last(with(func(a *fleet.Advice) { a.Action = fleet.StandDown }), 1, same), true,
		},
		"it was of another class": {
			last(with(func(a *fleet.Advice) { a.Class = "van" }), 1, same), true,
		},
		"it was for other hours": {
			last(with(func(a *fleet.Advice) { a.Until = at(10.75) }), 1, same), true,
		},
	} {
		s, rules := spare, usualRules
		c.change(&s, &rules)
		var want lines
		if c.isUndone {
			want = release
		}
		Equal(t, name, describe(advice.Advise(s, rules).Lines), want)
	}

	remember := func(due fleet.Advice) change {
		return func(s *advice.Situation, _ *advice.Rules) {
			s.Last = advice.Remember(at(9), s.Hours, []fleet.Advice{due})
		}
	}
	stoodDown := fleet.Advice{Action: fleet.StandDown, Vehicles: 2, From: at(10), Until: at(14)}
	unbegun := situation(10, flat(0, 4), hired(11, 14, 2))
	checkRules(t, map[string]ruleCase{
		"the next report may release them": {spare, remember(calledIn), lines{"Stand down 1 11:45-14:00"}},
		"a shortage is covered all the same": {
			situation(10, []int{0, 12, 12, 12}), remember(stoodDown), lines{"Activate 2 11:00-14:00"},
		},
		"a shift that begins after the cars came may be cancelled": {
			unbegun, remember(calledIn), lines{"Stand down 2 11:00-14:00"},
		},
		"but not one that begins with them": {
			unbegun, remember(with(func(a *fleet.Advice) { a.From = at(11) })), nil,
		},
	})
}

func TestMemoriesHoldTheLastRecentReport(t *testing.T) {
	var m advice.Memories
	m.Add(advice.Memory{At: at(9)})
	m.Add(advice.Memory{At: at(10)})
	m.Add(advice.Memory{At: at(10)}) // made again
	for now, want := range map[float64]time.Time{9: {}, 10: at(9), 11: at(10), 13: at(10), 13.01: {}} {
		Equal(t, at(now).Format("15:04:05"), m.Before(at(now)).At, want)
	}
	Equal(t, "with nothing due, no hours are kept", len(advice.Remember(at(9), make([]fleet.Hour, 1), nil).Hours), 0)
}

func TestWhatCannotWaitForTheNextReport(t *testing.T) {
	// The next is at 11:00. It takes a minute to make, and 10 to act on.
	callBy := func(minutes time.Duration) fleet.Advice {
		return fleet.Advice{CallBy: at(11).Add(minutes * time.Minute)}
	}
	now, later := advice.SplitDue([]fleet.Advice{callBy(10), callBy(11)}, at(11), 10*time.Minute)
	Equal(t, "now", now, []fleet.Advice{callBy(10)})
	Equal(t, "later", later, []fleet.Advice{callBy(11)})

	result := advice.Advise(situation(10, []int{14, 12, 12, 9, 9}, hired(6, 15, 6)), usualRules)
	first := fleet.Advice{
		Action: fleet.StandDown, Vehicles: 3, From: at(11), Until: at(15), CallBy: at(10.5), Due: true,
		ShiftStart: at(6), ShiftVehicles: 6, Reason: "The tightest hour, 11:00, needs 12 cars and keeps 13.",
	}
	Equal(t, "the first line", result.Lines[0], first)
	Equal(t, "the second is due", result.Lines[1].Due, false)
	Equal(t, "the next decision", result.NextDecision, at(12))
	Equal(t, "with no hours", advice.Advise(advice.Situation{}, usualRules), advice.Result{})
}

func TestTheNextDecisionIsTheEarliestOfAnyClass(t *testing.T) {
	for name, c := range map[string]struct {
		saloons, vans []int
		want          time.Time
	}{
		"nothing is needed": {flat(0, 8), flat(0, 8), time.Time{}},
		"a van first":       {[]int{0, 0, 0, 0, 0, 12, 12, 12}, []int{0, 0, 1, 1, 1, 0, 0, 0}, at(11)},
		"saloons first":     {[]int{0, 0, 12, 12, 12, 0, 0, 0}, []int{0, 0, 0, 0, 0, 1, 1, 1}, at(11)},
	} {
		s := situation(10, flat(0, 8))
		s.Shifts[0].Class = "saloon"
		s = withNeeds(s, saloonsAndVans, map[string][]int{"saloon": c.saloons, "van": c.vans})
		Equal(t, name, advice.Advise(s, usualRules).NextDecision, c.want)
	}
}

func TestTheLastReportThatCanBringCars(t *testing.T) {
	everyMinute := func(r *advice.Rules) {
		r.Next = func(after time.Time) time.Time { return after.Truncate(time.Minute).Add(time.Minute) }
	}
	for name, c := range map[string]struct {
		change       func(*advice.Rules)
		moment, want float64
	}{
		"too soon for the next":                 {func(*advice.Rules) {}, 21.5, 20},
		"in time for it":                        {func(*advice.Rules) {}, 21.75, 21},
		"with a longer notice":                  {func(r *advice.Rules) { r.SameDay.Notice = time.Hour }, 21.75, 20},
		"no shift starts after 23:00":           {func(*advice.Rules) {}, 28, 22},
		"until 05:00":                           {func(*advice.Rules) {}, 29, 28},
		"frequent reports count once a quarter": {everyMinute, 22, 21 + 16.0/60},
		"a schedule that has run out": {
			func(r *advice.Rules) { r.Next = func(time.Time) time.Time { return time.Time{} } }, 29, 20,
		},
	} {
		rules := usualRules
		c.change(&rules)
		Equal(t, name, rules.Recourse(at(20), at(32)).LastReport(at(c.moment)), at(c.want).Round(time.Second))
	}
}

func TestReasons(t *testing.T) {
	vans := func(s advice.Situation, needs ...int) advice.Situation {
		s.Shifts[len(s.Shifts)-1].Class = "saloon"
		return withNeeds(s, saloonsAndVans, map[string][]int{"saloon": flat(2, len(needs)), "van": needs})
	}
	for name, c := range map[string]struct {
		advice.Situation
		want []string
	}{
		"a call-in names its worst hour": {
			situation(10, []int{0, 12, 14, 14, 0}), lines{"The 12:00 hour needs 14 cars and has 10."},
		},
		"and the quarter, if cars leave within it": {
			situation(10, []int{14, 14, 0}, hired(6, 11.5, 4)),
			lines{"The 11:00 hour needs 14 cars and has 10 in the quarter from 11:30."},
		},
		"a release names its tightest hour": {
			situation(10, []int{5, 5, 8, 8, 9}, hired(6, 14, 2)),
			lines{"The tightest hour, 12:00, needs 8 cars and keeps 10."},
		},
		"a class's own need": {
			vans(situation(10, flat(0, 4)), 0, 1, 1, 1), lines{"The 11:00 hour needs 1 car for van jobs and has 0."},
		},
		"a release does not count on another class's call-in": {
			vans(situation(10, flat(0, 4), ofClass("saloon", hired(6, 14, 3))), 0, 1, 1, 1),
			lines{"The tightest hour, 11:00, needs 3 cars and keeps 10.",
				"The 11:00 hour needs 1 car for van jobs and has 0."},
		},
	} {
		var reasons []string
		for _, a := range advice.Advise(c.Situation, usualRules).Lines {
			reasons = append(reasons, a.Reason)
		}
		Equal(t, name, slices.Compact(reasons), c.want)
	}
}

func TestTheHoursOnceAdviceIsFollowed(t *testing.T) {
	hours := []fleet.Hour{
		{Start: at(10), Need: 12, InHouse: 4, Base: 5, Balance: 3},
		{Start: at(11), Need: 12, InHouse: 4, Base: 5, Balance: -3},
	}
	followed := []fleet.Advice{
		{Action: fleet.StandDown, Vehicles: 2, From: at(10.75), Until: at(11)},
		{Action: fleet.Activate, Vehicles: 1, From: at(11), Until: at(14)},
	}
	Equal(t, "hours", advice.After(hours, followed),
		[]advice.HourAfter{{Start: at(10), Balance: 1}, {Start: at(11), Balance: -2, Short: 2}})
	Equal(t, "no hours", advice.After(nil, followed), nil)

	// No car can come in the night.
	night := situation(24, flat(0, 2))
	night.Shifts[0].Class = "saloon"
	night = withNeeds(night, saloonsAndVans, map[string][]int{"saloon": {2, 10}, "van": {1, 1}})
	Equal(t, "the class that is short, unless any car will do", advice.Advise(night, usualRules).After,
		[]advice.HourAfter{
			{Start: at(24), Balance: 7, Short: 1, Class: "van"}, {Start: at(25), Balance: -1, Short: 1},
		})

	// Under a service target, cars that come within an hour may be in time for its jobs.
	s := atNoRisk(situation(24, []int{12}, hired(24.5, 28, 2)))
	s.Risks[0].Quarters[0].Booked, s.Risks[0].Quarters[1].Booked = 0, 0
	Equal(t, "cars in time", advice.Advise(s, usualRules).After, []advice.HourAfter{{Start: at(24), Balance: -2}})
}

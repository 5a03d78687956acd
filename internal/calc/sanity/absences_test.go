package sanity_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// month has six jobs an hour for 29 days, each booked 12 hours ahead. At noon the last known one is at midnight.
var month = every(minutes(10), -29*24, 24.1).with(anyJob, bookedAhead(12*time.Hour))

// usualHotel compares its bookings with the usual ones.
func usualHotel(t *testing.T, history jobs) *hotel {
	h := newHotel(t, history)
	h.Limits = defaultLimits
	return h
}

// judgeAgain judges the last two days of the history as an export, so that no job is lost, and yet some are absent.
func (h *hotel) judgeAgain() sanity.BookingsVerdict {
	h.Export = slices.Clone(fleet.Between(h.Trusted, at(-24), at(999)))
	v := h.Judge()
	h.Memory = throughJSON(h.t, v.Memory)
	return v
}

// holdsAbout returns the reasons for a verdict's holds that have some words.
func holdsAbout(v sanity.BookingsVerdict, words string) (why []string) {
	for _, hold := range v.Holds {
		if strings.Contains(hold.Why, words) {
			why = append(why, hold.Why)
		}
	}
	return why
}

// daily returns some jobs a minute apart, from a time on each of the 28 days before today.
func daily(count int, hour float64, changes ...func(*fleet.Job)) (all jobs) {
	for day := -28.0; day < 0; day++ {
		all = append(all, every(time.Minute, 24*day+hour, 24*day+hour+1)[:count]...)
	}
	return all.with(anyJob, append(changes, newID)...)
}

// onDays picks 16 jobs from 14:00, on each of some days counted back from today.
func onDays(days ...int) choice {
	return func(all jobs, i int) bool {
		clock := fleet.TimeOfDay(all[i].Start)
		back := fleet.DayNumber(midnight) - fleet.DayNumber(all[i].Start)
		for _, day := range days {
			if day == back && clock >= 14*time.Hour && clock < 14*time.Hour+minutes(160) {
				return true
			}
		}
		return false
	}
}

type absenceCase struct {
	history     jobs
	hold, doubt string
}

func checkAbsences(t *testing.T, about string, cases map[string]absenceCase) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			v := usualHotel(t, c.history).judgeAgain()
			says(t, holdsAbout(v, about), c.hold)
			says(t, doubtsOf(v), c.doubt)
		})
	}
}

// With about 100 jobs in view, a hole is held from ln 100 + 3 = 7.6 usual jobs, and in doubt from 15.6.
func TestAHoleBetweenJobs(t *testing.T) {
	sixteen := month.without(inARow(16, 14))
	checkAbsences(t, "no job between", map[string]absenceCase{
		"none":  {month, "", ""},
		"of 7":  {month.without(inARow(7, 14)), "", ""},
		"of 8":  {month.without(inARow(8, 14)), "between Mon 23 Mar 13:50 and Mon 23 Mar 15:20, where 8 is usual", ""},
		"of 15": {month.without(inARow(15, 14)), "where 15 is usual", ""},
		"of 16": {
			sixteen, "",
			"The bookings export has no job between Mon 23 Mar 13:50 and Mon 23 Mar 16:40, where 16 is usual at this time.",
		},
		"up to the horizon": {
			month.without(between(21, 24)), "", "and Tue 24 Mar 00:00, where 18 is usual",
		},
		"from over 6 hours ago": {
			month.without(between(2, 14)), "", "between Mon 23 Mar 06:00 and Mon 23 Mar 14:00",
		},
		"up to 12:10":                   {month.without(between(8, 12.1)), "", "where 25 is usual"},
		"up to noon is only held":       {month.without(between(8, 12)), "where 24 is usual", ""},
		"up to 11:10 is too":            {month.without(between(8, 11.1)), "where 19 is usual", ""},
		"up to 11:00 no longer matters": {month.without(between(8, 11)), "", ""},
		"cancelled jobs are no hole":    {month.with(inARow(16, 14), cancelled), "", ""},

		// Of 16 usual jobs, 16 × (148 − 4) / 148 = 15.57 are expected, against a limit of 15.54.
		"on a day that lacks 4 others": {sixteen.without(inARow(4, 1)), "", "where 16 is usual"},
		"on a day that lacks 5":        {sixteen.without(inARow(5, 1)), "where 16 is usual", ""},
		"of 8 on a quiet day":          {month.without(inARow(8, 14)).without(inARow(30, 0)), "", ""},
		"of 15 on a busy day": {
			month.without(inARow(15, 14)).plus(every(minutes(2), 1.01, 4)), "where 15 is usual", "",
		},

		"as on 2 of the last 4 Mondays": {month.without(onDays(0, 7, 28)), "", "where 16 is usual"},
		"as on 3 of them":               {month.without(onDays(0, 7, 21, 28)), "", ""},
		"as on 7 of the last 14 days":   {month.without(onDays(0, 1, 2, 3, 4, 5, 6, 14, 15)), "", "where 16 is usual"},
		"as on 8 of them":               {month.without(onDays(0, 1, 2, 3, 4, 5, 6, 8, 14)), "", ""},
		"of jobs that are usually booked later": {
			sixteen.with(onDays(7, 14, 21, 28), bookedAhead(time.Hour)), "", "",
		},
	})
}

func TestAShortHoleTakesTwiceAsManyJobs(t *testing.T) {
	// With 109 jobs in view, it is held from ln 110 + 3 = 7.7 usual jobs, and in doubt from 31.4.
	bunch := func(count int) jobs { return daily(count, 14.01, bookedAhead(12*time.Hour)) }
	checkAbsences(t, "no job between", map[string]absenceCase{
		"10 minutes with 9":  {month.plus(bunch(9)), "where 9 is usual", ""},
		"9 minutes with 9":   {month.plus(bunch(9)).with(inARow(1, 14.1), movedBy(minutes(-1))), "", ""},
		"50 minutes with 31": {month.without(inARow(4, 14.1)).plus(bunch(27)), "where 31 is usual", ""},
		"50 minutes with 32": {month.without(inARow(4, 14.1)).plus(bunch(28)), "", "where 32 is usual"},
		"an hour with 16":    {month.without(inARow(5, 14.1)).plus(bunch(11)), "", "where 16 is usual"},
	})
}

func TestAnExportThatEndsEarly(t *testing.T) {
	lacking := func(count float64) jobs { return month.without(between(24-count/6, 99)) }
	checkAbsences(t, "ends on", map[string]absenceCase{
		"by 1 job": {lacking(1), "", ""},
		"by 2": {
			lacking(2), "ends on Mon 23 Mar 23:30 and has no job from then to Tue 24 Mar 00:00, where 2 is usual", "",
		},
		"by 6": {lacking(6), "where 6 is usual", ""},
		"by 7": {lacking(7), "", "ends on Mon 23 Mar 22:40"},
		"long ago, of which the last 6 hours count": {lacking(140), "", "where 108 is usual"},
	})
}

func TestATypeThatIsMissing(t *testing.T) {
	airport := func(count int) jobs { return daily(count, 14, ofType("APT")) }
	spread := func(count int) (all jobs) { // so that they leave no hole
		for i := range count {
			all = all.plus(daily(1, 7.05+float64(i), ofType("APT")))
		}
		return month.plus(all)
	}
	checkAbsences(t, "no job of the type", map[string]absenceCase{
		"3 are usual": {spread(3), "", ""},
		"4 are usual": {
			spread(4), `of the type "Airport" from Mon 23 Mar 06:00 to Tue 24 Mar 00:00, where 4 is usual`, "",
		},
		"13 are usual": {spread(13), "where 13 is usual", ""},
		"14 are usual": {spread(14), "", `no job of the type "Airport"`},
		"there is one": {spread(14).with(inARow(1, 6), ofType("Airport")), "", ""},
		"one was too long ago": {
			month.plus(airport(5)).with(inARow(1, 5.8), ofType("Airport")), "where 5 is usual", "",
		},
	})
}

func TestNoNewBookings(t *testing.T) {
	lacking := func(count int) jobs { return month[:len(month)-count] }
	// Every second job is of one kind, and the last few of those have not come.
	lackingOfKind := func(count int, kind func(*fleet.Job)) jobs {
		isOdd := func(_ jobs, i int) bool { return i%2 == 1 }
		return month.with(isOdd,
			kind).without(func(all jobs, i int) bool { return isOdd(all, i) && i >= len(all)-2*count })
	}
	web := func(j *fleet.Job) { j.Channel = "web" }
	spa := func(j *fleet.Job) { j.Department = "Spa" }
	rush := daily(5, 30, func(j *fleet.Job) { j.BookedAt = j.Start.Add(minutes(-18*60 - 10)) }) // booked just before noon
	checkAbsences(t, "has come in", map[string]absenceCase{
		"where 3 are usual":         {lacking(3), "", ""},
		"where 4 are":               {lacking(4), "no booking has come in for 40 min, where 4 is usual", ""},
		"in a rush, for 20 minutes": {lacking(2).plus(rush), "", ""},
		"in a rush, for 30": {
			lacking(3).plus(rush), "no booking has come in for 30 min, where 8 is usual", "",
		},
		"of a channel, where 7 are": {lackingOfKind(7, web), "", ""},
		"of a channel, where 8 are": {lackingOfKind(8, web), `no booking of the channel "web" has come in for`, ""},
		"of a department":           {lackingOfKind(8, spa), `no booking of the department "Spa" has come in`, ""},
		"of a type": {
			lackingOfKind(8, ofType("APT")), `no booking of the type "Airport" has come in`, "",
		},
		"only the last 6 hours count": {lackingOfKind(30, web), "for 6 h, where 18 is usual", ""},
	})
}

func TestWithoutBookingTimesAJobComesInWhenItIsFirstSeen(t *testing.T) {
	history := twoDays.with(anyJob, noBookingTime)
	h := newHotel(t, history)
	Equal(t, "at the first run", h.judge(history).Memory.Arrivals[""], at(12).Unix())
	Equal(t, "with nothing new", h.judge(history).Memory.Arrivals[""], at(12).Unix())
	Equal(t, "with only a new key", h.judge(history.with(inARow(1, 20), newID)).Memory.Arrivals[""], at(12).Unix())
	twin := history.only(inARow(1, 22)).with(anyJob, newID)
	Equal(t, "with one more", h.judge(jobs(h.Trusted).plus(twin)).Memory.Arrivals[""], at(15).Unix())
}

func TestAnExportThatBeginsNowMissesWalkUps(t *testing.T) {
	walkUps := func(count int) jobs { return month.plus(daily(count, 11.52, bookedAhead(0))) }
	for name, c := range map[string]struct {
		history  jobs
		lastRun  time.Time
		previous func(*sanity.BookingsMemory)
		want     string
	}{
		"1 is usual": {walkUps(1), at(11), nil, ""},
		"2 are usual": {
			walkUps(2), at(11), nil, "begins on Mon 23 Mar 12:00 and has no new job before then, where 2 is",
		},
		"the last run saw them": {walkUps(2), at(11.9), nil, ""},
		"there was no last run": {walkUps(2), time.Time{}, nil, ""},
		"the last run began at noon too": {
			walkUps(2), at(11.9), func(m *sanity.BookingsMemory) { m.First, m.BeforeFirst = at(11.8), at(11) },
			"where 2 is",
		},
		"it began 15 minutes earlier": {
			walkUps(2), at(11.9), func(m *sanity.BookingsMemory) { m.First, m.BeforeFirst = at(11.75), at(11) }, "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			h := usualHotel(t, c.history)
			h.Memory.At = c.lastRun
			if c.previous != nil {
				c.previous(&h.Memory)
			}
			v := h.judge(c.history.only(between(12, 99)))
			says(t, holdsAbout(v, "begins on"), c.want)
			says(t, doubtsOf(v), "")
		})
	}
}

// thinned leaves so many of the jobs in [from, to), evenly spread.
func thinned(keep int, from, to float64) jobs {
	all := int(6 * (to - from))
	return month.without(func(month jobs, i int) bool {
		n := int(month[i].Start.Sub(at(from)) / minutes(10))
		return between(from, to)(month, i) && n*keep/all == (n+1)*keep/all
	})
}

func TestThinHours(t *testing.T) {
	for name, c := range map[string]struct {
		history  jobs
		minShare float64
		minUsual int
		want     string
	}{
		"22 of 72 ahead": {thinned(22, 12, 24), 30, 20, ""},
		"21 of 72 ahead": {
			thinned(21, 12, 24), 30, 20, "The next 12 h have 21 jobs, where 72 is usual at this time.",
		},
		"exactly the share":      {thinned(18, 12, 24), 25, 20, ""},
		"11 of 36 behind":        {thinned(11, 6, 12), 30, 20, ""},
		"10 of 36 behind":        {thinned(10, 6, 12), 30, 36, "The last 6 h have 10 jobs, where 36 is usual"},
		"too few are usual":      {thinned(10, 6, 12), 30, 37, ""},
		"a hole says it already": {month.without(between(12.1, 23)), 30, 20, "no job between"},
		"the checks are off":     {month.without(between(12.1, 23)), 0, 20, ""},
	} {
		t.Run(name, func(t *testing.T) {
			h := usualHotel(t, c.history)
			h.Limits.MinShare, h.Limits.MinUsual = c.minShare, c.minUsual
			says(t, doubtsOf(h.judgeAgain()), c.want)
		})
	}
}

func TestTheCarsThatAreHeldAreThoseOfABusyDayLessOne(t *testing.T) {
	// The 8 jobs from 14:00 to 15:10 put 6 cars in the first hour, 7 in the second and 1 in the third.
	history := month.without(inARow(8, 14))
	busierOn := func(back float64) jobs { return history.plus(every(time.Minute, 14.51-24*back, 14.53-24*back)) }
	for name, c := range map[string]struct {
		history jobs
		want    held
	}{
		"all days alike":           {history, held{14: 5, 15: 6}},
		"yesterday had 2 more":     {busierOn(1), held{14: 7, 15: 8}},
		"a day two weeks ago had":  {busierOn(14), held{14: 7, 15: 8}},
		"an earlier day had":       {busierOn(15), held{14: 5, 15: 6}},
		"a hole up to noon":        {month.without(between(8, 12)), held{12: 4}},
		"a hole up to the horizon": {month.without(between(22.6, 24)), held{22: 1, 23: 7}},
	} {
		Equal(t, name, heldBy(usualHotel(t, c.history).judgeAgain().Holds...), c.want)
	}
}

func TestAnAbsenceFromOneRunToTheNext(t *testing.T) {
	hole := month.without(inARow(16, 14))
	// next judges another history, as if the first had been that, at the same time of day.
	next := func(h *hotel, history jobs) sanity.BookingsVerdict {
		h.At, h.Trusted = at(12).Add(time.Minute), history
		return h.judgeAgain()
	}
	start := func(history jobs) *hotel {
		h := usualHotel(t, history)
		h.judgeAgain()
		return h
	}
	settled := func(history jobs) *hotel {
		h := start(history)
		h.Memory.Settle()
		return h
	}

	smaller := next(start(hole), month.without(inARow(12, 14))).Memory.Doubts(at(12))
	Equal(t, "it stays in doubt as it shrinks", hoursOf(smaller),
		[]hours{{at(14).Add(minutes(-10) + time.Second), at(16), at(12)}})
	says(t, doubtsOf(next(start(hole), month.without(inARow(7, 14)))), "")
	says(t, doubtsOf(next(start(hole), month.without(inARow(12, 19)))), "")

	accepted := next(settled(hole), hole)
	says(t, doubtsOf(accepted), "")
	Equal(t, "cars held once it is accepted", heldBy(accepted.Holds...), nil)
	says(t, doubtsOf(next(settled(hole), month.without(inARow(16, 19)))), "no job between")
	says(t, doubtsOf(next(settled(hole), thinned(18, 12, 24))), "The next 12 h")
	says(t, doubtsOf(next(settled(thinned(18, 12, 24)), thinned(18, 12, 24))), "")
}

func TestHowLongAnAcceptanceStands(t *testing.T) {
	var airport jobs
	for i := range 14 {
		airport = airport.plus(daily(1, 7.05+float64(i), ofType("Airport")))
	}
	lostAirport := twoDays.with(spaced(4, 30, 14), ofType("Airport"))
	for name, c := range map[string]struct {
		history, export jobs
		want            map[string]time.Time
	}{
		"a hole, to its end": {month.without(inARow(18, 14)), nil, map[string]time.Time{"empty": at(17)}},
		"thin hours, a day":  {thinned(18, 12, 24), nil, map[string]time.Time{"thin": at(36)}},
		"a type, a week":     {month.plus(airport), nil, map[string]time.Time{"type Airport": at(12 + 168)}},
		"lost jobs, as the hole and the thin hours that they leave": {
			twoDays, twoDays.without(fourAtTwo), map[string]time.Time{"empty": at(15.5), "thin": at(38)},
		},
		"and as their type": {
			lostAirport, lostAirport.without(spaced(4, 30, 14)),
			map[string]time.Time{"empty": at(30), "thin": at(38), "type Airport": at(14 + 168)},
		},
	} {
		h := usualHotel(t, c.history)
		if c.export == nil {
			h.judgeAgain()
		} else {
			h.judge(c.export)
		}
		h.Memory.Settle()
		until := map[string]time.Time{}
		for _, d := range h.Memory.AcceptedAbsences {
			until[d.Kind] = d.Until
		}
		Equal(t, name, until, c.want)

		h.At = at(14 + 168)
		Equal(t, name+": acceptances after a week", len(h.judgeAgain().Memory.AcceptedAbsences), 0)
	}
}

func TestAnEmptyExportThatIsBelievedHasNoAbsences(t *testing.T) {
	h := usualHotel(t, nil)
	v := h.judge(nil)
	says(t, textOf(v.Refusal), "")
	says(t, doubtsOf(v), "")
}

func TestLostJobsAreNotAlsoAHole(t *testing.T) {
	v := usualHotel(t, month.without(inARow(16, 20))).judge(month.without(inARow(16, 20)).without(fourAtTwo))
	says(t, doubtsOf(v), "have vanished")
}

func TestSettlingReleasesTheCarsHeldForAnAbsence(t *testing.T) {
	hole, noAirport := month.without(inARow(10, 14)), month.plus(daily(5, 15.05, ofType("Airport")))
	lull := month.without(between(22.6, 25)).plus(every(time.Hour, 30, 31))
	for name, c := range map[string]struct {
		settled, next jobs
		about         string
		isHeld        bool
		doubt         string
	}{
		"a type":            {noAirport, noAirport, "of the type", false, ""},
		"a hole":            {hole, hole, "no job between", false, ""},
		"a lull":            {lull, lull, "has come in", false, ""},
		"another hole":      {hole, month.without(inARow(10, 19)), "no job between", true, ""},
		"a hole that grows": {hole, month.without(inARow(18, 14)), "no job between", false, "no job between"},
	} {
		t.Run(name, func(t *testing.T) {
			h := usualHotel(t, c.settled)
			says(t, holdsAbout(h.judgeAgain(), c.about), c.about)
			h.Memory.Settle()
			for range 2 {
				h.At, h.Trusted = h.At.Add(time.Minute), c.next
				v := h.judgeAgain()
				Equal(t, "held", len(holdsAbout(v, c.about)) > 0, c.isHeld)
				says(t, doubtsOf(v), c.doubt)
			}
			h.At = at(24)
			Equal(t, "acceptances once the report's hours are over", len(h.judgeAgain().Memory.AcceptedHeld), 0)
		})
	}
}

package sanity_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// rows is a roster. Its methods return changed copies.
type rows []fleet.Shift

func row(kind fleet.Kind, from, to float64, cars int) fleet.Shift {
	return fleet.Shift{Fleet: kind, Start: at(from), End: at(to), Count: cars}
}

func own(from, to float64, cars int) fleet.Shift   { return row(fleet.InHouse, from, to, cars) }
func hired(from, to float64, cars int) fleet.Shift { return row(fleet.Disposal, from, to, cars) }

// week runs from 3 days ago to the end of the 4th day ahead, at hour 120. Each day has some in-house cars throughout,
// and some hired ones from 14:00 to 22:00.
func week(inHouse, disposal int) (all rows) {
	for day := -72.0; day < 120; day += 24 {
		all = append(all, own(day, day+24, inHouse), hired(day+14, day+22, disposal))
	}
	return all
}

func (r rows) plus(more ...fleet.Shift) rows { return slices.Concat(r, more) }

func (r rows) without(gone ...fleet.Shift) rows { return supply.Without(r, gone) }

// withCars gives another number to the row that starts at a time.
func (r rows) withCars(start float64, cars int) rows {
	r = slices.Clone(r)
	r[slices.IndexFunc(r, func(s fleet.Shift) bool { return s.Start.Equal(at(start)) })].Count = cars
	return r
}

func (r rows) movedBy(by time.Duration) rows {
	r = slices.Clone(r)
	for i := range r {
		r[i].Start, r[i].End = r[i].Start.Add(by), r[i].End.Add(by)
	}
	return r
}

// office judges one roster after another at noon, and stores what is believed, as the bot does.
type office struct {
	t *testing.T
	sanity.Roster
	now time.Time
}

func newOffice(t *testing.T, first rows) *office {
	o := &office{t: t, now: at(12)}
	o.InHouseCars = balance.NoLimit
	o.Trusted.Roster = first
	return o
}

func (o *office) judge(roster rows) sanity.RosterVerdict {
	o.Export = supply.Export{Shifts: roster, At: o.now, Until: o.now.Add(12 * time.Hour)}
	v := o.Judge()
	o.Trusted.Roster = v.Shifts
	o.Memory = throughJSON(o.t, v.Memory)
	return v
}

func (o *office) doubts() []string { return whatOf(o.Memory.Doubts(o.now)) }

func (o *office) held() held { return heldBy(o.Memory.Hold(nil, nil)) }

func (o *office) hasStored(want rows) {
	o.t.Helper()
	Equal(o.t, "rows that should not be stored", supply.Without(o.Trusted.Roster, want), nil)
	Equal(o.t, "rows that should be", supply.Without(want, o.Trusted.Roster), nil)
}

// heldFor is so many cars in each hour of [from, to).
func heldFor(from, to, cars int) held {
	h := held{}
	for hour := from; hour < to; hour++ {
		h[hour] = cars
	}
	return h
}

func TestAJumpInSupplyIsNotStored(t *testing.T) {
	usual := week(20, 10) // with a peak of 30
	named := func(r rows) rows {
		for i := range r {
			r[i].Driver = "Ann"
		}
		return r
	}
	withDays := func(r rows, days ...int) rows { // whose hired rows come twice
		for _, day := range days {
			r = r.plus(r[2*(day+3)+1])
		}
		return r
	}
	for name, c := range map[string]struct {
		before, after rows
		want          string
	}{
		"nothing changes":  {usual, usual, ""},
		"fewer cars":       {usual, usual.withCars(0, 2), ""},
		"half of the peak": {usual, usual.plus(own(13, 16, 15)), ""},
		"one more": {
			usual, usual.plus(own(13, 16, 16)),
			"The roster now gives 36 in-house cars on Mon 23 Mar 13:00, where there were 20. Supply jumps in 3 hours in all.",
		},
		"for only 2 hours":        {usual, usual.plus(own(13, 15, 16)), ""},
		"for 2 hours, twice":      {usual, usual.plus(own(13, 15, 16), own(16, 18, 16)), ""},
		"the whole peak, briefly": {usual, usual.plus(own(13, 14, 30)), ""},
		"over the peak, briefly":  {usual, usual.plus(own(13, 14, 31)), "51 in-house cars on Mon 23 Mar 13:00"},
		"the peak is of the 12 hours on each side": {
			week(20, 10).withCars(38, 60), week(20, 10).withCars(38, 60).plus(own(24, 27, 16)), "on Tue 24 Mar 00:00",
		},
		"and here it is 80": {
			week(20, 10).withCars(38, 60), week(20, 10).withCars(38, 60).plus(own(25, 28, 16)), "",
		},
		"a fleet nearly doubles": {usual, usual.withCars(14, 19), ""},
		"a fleet doubles": {
			usual, usual.withCars(14, 20), "20 hired cars on Mon 23 Mar 14:00, where there were 10.",
		},
		"by a fifth of the peak":   {week(90, 10), week(90, 10).withCars(14, 30), ""},
		"by more":                  {week(90, 10), week(90, 10).withCars(14, 31), "31 hired cars"},
		"from one car":             {week(20, 1), week(20, 1).withCars(14, 8), "8 hired cars"},
		"from none is no doubling": {usual, usual.plus(hired(30, 34, 10)), ""},
		"6 cars at a tiny site":    {week(2, 1), week(2, 1).withCars(14, 7), ""},
		"7 cars":                   {week(2, 1), week(2, 1).withCars(14, 8), "8 hired cars"},
		"cars only change fleet":   {usual, usual.withCars(14, 20).withCars(0, 10), ""},
		"the largest rise is named": {
			usual, usual.plus(own(13, 17, 16), own(15, 16, 2)), "38 in-house cars on Mon 23 Mar 15:00",
		},
		"but one to come before any other": {
			usual, usual.plus(own(2, 5, 25), own(13, 16, 16)), "36 in-house cars on Mon 23 Mar 13:00",
		},

		"2 rows come twice": {week(20, 2), withDays(week(20, 2), 0, 1), ""},
		"3 rows come twice": {
			week(20, 2), withDays(week(20, 2), 0, 1, 2), "The roster has 3 rows twice. The roster now gives 4",
		},
		"3 of one car": {week(20, 1), withDays(week(20, 1), 0, 1, 2), "3 rows twice"},
		"3 of a team":  {named(week(20, 2)), withDays(named(week(20, 2)), 0, 1, 2), "3 rows twice"},
		"3 that were there twice come a third time": {
			withDays(week(20, 2), 0, 1, 2), withDays(week(20, 2), 0, 1, 2, 0, 1, 2), "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			o := newOffice(t, c.before)
			Equal(t, "warnings", o.judge(c.after).Warnings, nil)
			says(t, o.doubts(), c.want)
			if c.want == "" {
				o.hasStored(c.after)
			} else {
				o.hasStored(c.before)
				Equal(t, "held cars", o.held(), nil)
			}
		})
	}
}

func TestOtherEditsAreStoredBesideAJump(t *testing.T) {
	usual := week(20, 10)
	o := newOffice(t, usual)
	o.judge(usual.withCars(14, 40).withCars(38, 12).withCars(0, 19).without(hired(62, 70, 10)).plus(own(120, 144, 20)))
	o.hasStored(usual.withCars(38, 12).withCars(0, 19).without(hired(62, 70, 10)).plus(own(120, 144, 20)))
	Equal(t, "hours", hoursOf(o.Memory.Doubts(o.now)), []hours{{at(14), at(22), at(12)}})
}

func TestDeletingARowThatCancelsAConfiguredShiftIsAJump(t *testing.T) {
	cancellation := row(fleet.Base, 14, 22, 0)
	o := newOffice(t, week(20, 10).plus(cancellation))
	o.Trusted.Configured = rows{row(fleet.Base, 14, 22, 20)}
	edited := week(20, 10).without(hired(62, 70, 10))
	o.judge(edited)
	says(t, o.doubts(), "20 base cars on Mon 23 Mar 14:00, where there were 0")
	o.hasStored(edited.plus(cancellation))
}

func TestARosterThatHasMoved(t *testing.T) {
	usual := week(20, 2)
	// uneven has another number of hired cars on each of 20 days.
	var uneven rows
	for day := range 20 {
		uneven = append(uneven, hired(float64(24*(day-3)+14), float64(24*(day-3)+22), 2+2*day))
	}
	edited := func(r rows, count int) rows {
		r = slices.Clone(r)
		for i := range count {
			r[2+i].Count--
		}
		return r
	}
	for name, c := range map[string]struct {
		before, after rows
		want          string
	}{
		"by an hour": {
			usual, usual.movedBy(time.Hour), "The roster's shifts are all 1 h later than they were",
		},
		"back":                {usual, usual.movedBy(-time.Hour), "all 1 h earlier"},
		"and gains one car":   {week(20, 1), week(20, 1).movedBy(time.Hour), ""},
		"6 shifts":            {usual[6:12], usual[6:12].movedBy(time.Hour), "all 1 h later"},
		"5 shifts":            {usual[5:10], usual[5:10].movedBy(time.Hour), ""},
		"with 4 of 20 edited": {uneven, edited(uneven, 4).movedBy(time.Hour), "all 1 h later"},
		"with 5 edited":       {uneven, edited(uneven, 5).movedBy(time.Hour), ""},
		"by 8 days":           {uneven, uneven.movedBy(-192 * time.Hour), "all 8 days earlier"},
		"by 9 days":           {uneven, uneven.movedBy(-216 * time.Hour), "The roster now gives"},
	} {
		t.Run(name, func(t *testing.T) {
			o := newOffice(t, c.before)
			o.judge(c.after)
			says(t, o.doubts(), c.want)
			if strings.Contains(c.want, "all ") {
				o.hasStored(c.before)
			}
		})
	}
}

func TestAJumpInHoursThatAreOverIsOnlyAWarning(t *testing.T) {
	usual := week(20, 10)
	edited := usual.plus(own(9, 12, 16))
	o := newOffice(t, usual)
	says(t, o.judge(edited).Warnings, "Supply jumps in 3 hours in all. The history keeps the earlier figures.")
	says(t, o.doubts(), "")
	o.hasStored(usual)

	o.TrustPast = true
	says(t, o.judge(edited).Warnings, "")
	o.hasStored(edited)
	o.judge(edited.withCars(14, 40))
	says(t, o.doubts(), "40 hired cars")
}

func TestAJumpFromOneRosterToTheNext(t *testing.T) {
	usual := week(20, 10)
	jumped := usual.withCars(14, 40)
	start := func() *office {
		o := newOffice(t, usual)
		o.judge(jumped)
		return o
	}

	o := start()
	o.now = at(16.5)
	o.judge(jumped)
	Equal(t, "it moves on", hoursOf(o.Memory.Doubts(o.now)), []hours{{at(16), at(22), at(12)}})
	Equal(t, "and remembers its first hour", o.Memory.Doubts(o.now)[0].Earliest, at(14))
	Equal(t, "until it is over", o.Memory.Doubts(at(22)), nil)

	o = start()
	o.judge(usual)
	says(t, o.doubts(), "")

	o = start()
	o.Memory.Settle()
	says(t, o.doubts(), "")
	o.judge(jumped)
	o.hasStored(jumped)
	Equal(t, "held once accepted", o.held(), nil)
	Equal(t, "times settled", o.Memory.Settled, 1)
	o.judge(usual.withCars(14, 80))
	says(t, o.doubts(), "80 hired cars") // the acceptance is used up

	for name, c := range map[string]struct {
		from, to        float64
		doubts, risings int
	}{"all its hours": {14, 22, 0, 0}, "not the first": {15, 22, 1, 1}, "not the last": {14, 21, 1, 1}} {
		o = start()
		o.Memory.Forget(at(c.from), at(c.to))
		Equal(t, "forgetting "+name, []int{len(o.doubts()), len(o.Memory.Rises)}, []int{c.doubts, c.risings})
	}
}

func TestANewDayWithFarTooManyCars(t *testing.T) {
	usual := week(20, 10)
	base := func(from, to float64, cars int) fleet.Shift { return row(fleet.Base, from, to, cars) }
	for name, c := range map[string]struct {
		before rows
		added  rows
		want   string
	}{
		"under twice the in-house cars": {usual, rows{own(120, 144, 39)}, ""},
		"twice": {
			usual, rows{own(120, 144, 40)},
			"The roster gives 40 in-house cars on Sat 28 Mar 00:00, which is far more than on its other days.",
		},
		"the worst hour is named": {
			usual, rows{own(120, 144, 40), own(125, 127, 1)}, "41 in-house cars on Sat 28 Mar 05:00",
		},
		"a small fleet gains 6":          {week(4, 1), rows{own(120, 144, 10)}, ""},
		"a small fleet gains 7":          {week(4, 1), rows{own(120, 144, 11)}, "11 in-house cars"},
		"hired cars gain under the peak": {usual, rows{hired(134, 142, 39)}, ""},
		"hired cars gain the peak of 30": {usual, rows{hired(134, 142, 40)}, "40 hired cars"},
		"a few hired cars gain 6":        {week(2, 1), rows{hired(134, 142, 7)}, ""},
		"a few hired cars gain 7":        {week(2, 1), rows{hired(134, 142, 8)}, "8 hired cars"},
		"one large day sets no record":   {usual.withCars(24, 90), rows{own(120, 144, 40)}, "40 in-house cars"},
		"two of 8 do":                    {usual.withCars(24, 90).withCars(48, 90), rows{own(120, 144, 40)}, ""},
		"a day that was left out": {
			usual.without(own(48, 72, 20)), rows{own(48, 72, 40)}, "40 in-house cars on Wed",
		},
		"a last night is added":        {usual, rows{own(115, 123, 20)}, "40 in-house cars on Fri 27 Mar 19:00"},
		"a new fleet of 4 peaks and 5": {usual, rows{base(38, 40, 125)}, ""},
		"and 6":                        {usual, rows{base(38, 40, 126)}, "126 base cars"},
		"a new fleet on 2 days":        {usual, rows{base(38, 40, 126), base(62, 64, 126)}, "126 base cars"},
		"on 3 days it is the usual":    {usual, rows{base(38, 40, 126), base(62, 64, 126), base(86, 88, 126)}, ""},
		"in hours that are over":       {usual, rows{base(10, 12, 126)}, ""},
		"too far ahead to judge":       {usual, rows{own(12+62*24, 24+62*24, 40)}, ""},
		"just near enough":             {usual, rows{own(11+62*24, 24+62*24, 40)}, "40 in-house cars"},
	} {
		t.Run(name, func(t *testing.T) {
			o := newOffice(t, c.before)
			o.judge(c.before.plus(c.added...))
			says(t, o.doubts(), c.want)
			o.hasStored(c.before.plus(c.added...))
		})
	}
}

func TestANewDayStaysInDoubtUntil(t *testing.T) {
	large := week(20, 10).plus(own(120, 144, 40))
	edited := large.withCars(14, 9)
	for name, c := range map[string]struct {
		between func(*office)
		next    rows
		want    []hours
	}{
		"the roster is the same": {func(*office) {}, large, []hours{{at(120), at(144), at(12)}}},
		"another day is edited":  {func(o *office) { o.now = at(13) }, edited, []hours{{at(120), at(144), at(12)}}},
		"it has begun": {
			func(o *office) { o.now = at(130) }, large.withCars(120, 41), []hours{{at(130), at(144), at(12)}},
		},
		"it is corrected":        {func(*office) {}, large.withCars(120, 39), nil},
		"it is accepted":         {func(o *office) { o.Memory.Settle() }, edited, nil},
		"it is replaced by hand": {func(o *office) { o.Memory.Forget(at(120), at(144)) }, edited, nil},
		"it is over":             {func(o *office) { o.now = at(144) }, large, nil},
	} {
		o := newOffice(t, week(20, 10))
		o.judge(large)
		c.between(o)
		doubts := o.judge(c.next).Memory.Doubts(at(12))
		Equal(t, name, hoursOf(doubts), c.want)
		for _, d := range doubts {
			Equal(t, name+": its first hour", d.Earliest, at(120))
		}
	}
}

func TestSmallRisesAreHeldUnlessSomethingExplainsThem(t *testing.T) {
	usual := week(20, 10).plus(hired(5, 8, 1))
	today := func(cars int) func(*office) { return func(o *office) { o.judge(usual.withCars(14, cars)) } }
	roster := func(r rows) func(*office) { return func(o *office) { o.judge(r) } }
	advise := func(action fleet.Action, cars ...int) func(*office) {
		return func(o *office) {
			var lines []fleet.Advice
			for _, count := range cars {
				lines = append(lines, fleet.Advice{Action: action, Vehicles: count, From: at(14.5), Until: at(22)})
			}
			o.Memory.Expect(lines, o.now)
		}
	}
	wait := func(d time.Duration) func(*office) { return func(o *office) { o.now = o.now.Add(d) } }
	early := func(o *office) { o.now = at(8) }
	settle := func(o *office) { o.Memory.Settle() }
	leftOut := roster(usual.without(hired(14, 22, 10)))
	shift := func(cars int) held { return heldFor(14, 22, cars) }
	type steps = []func(*office)

	for name, c := range map[string]struct {
		steps steps
		want  held
	}{
		"one car":           {steps{today(11)}, nil},
		"four, less one":    {steps{today(14)}, shift(3)},
		"in two edits":      {steps{today(12), today(14)}, shift(3)},
		"and some go again": {steps{today(14), today(12)}, shift(1)},
		"they are accepted": {steps{today(14), settle}, nil},
		"their hours are replaced": {
			steps{today(14), func(o *office) { o.Memory.Forget(at(14), at(20)) }}, heldFor(20, 22, 3),
		},
		"hours that are over": {steps{wait(6 * time.Hour), today(14)}, heldFor(18, 22, 3)},

		"as advised":                    {steps{advise(fleet.Activate, 30), today(40)}, nil},
		"in two lines":                  {steps{advise(fleet.Activate, 2, 2), today(14)}, nil},
		"by the earlier of two reports": {steps{advise(fleet.Activate, 4), advise(fleet.Activate, 1), today(14)}, nil},
		"more than was advised":         {steps{advise(fleet.Activate, 3), today(14)}, shift(3)},
		"advice is followed once":       {steps{advise(fleet.Activate, 4), today(14), today(18)}, shift(3)},
		"advised 4 hours ago":           {steps{early, advise(fleet.Activate, 4), wait(minutes(240)), today(14)}, nil},
		"a minute before that": {
			steps{early, advise(fleet.Activate, 4), wait(minutes(241)), today(14)}, shift(3),
		},
		"a stand-down was advised": {steps{advise(fleet.StandDown, 4), today(14)}, shift(3)},

		"a row that was left out comes back":   {steps{leftOut, today(10)}, nil},
		"even after a person has settled":      {steps{leftOut, settle, today(10)}, nil},
		"with more cars":                       {steps{leftOut, today(14)}, shift(3)},
		"a row that was stood down comes back": {steps{advise(fleet.StandDown, 10), leftOut, today(10)}, shift(9)},
		"fewer were stood down":                {steps{advise(fleet.StandDown, 9), leftOut, today(10)}, nil},
		"cars that were typed away come back": {
			steps{roster(usual.withCars(0, 2)), roster(usual)}, heldFor(12, 24, 17),
		},
		"a stand-down leaves added cars held": {steps{today(14), advise(fleet.StandDown, 2), today(12)}, shift(3)},
		"but is followed only once": {
			steps{today(16), advise(fleet.StandDown, 2), today(14), today(12)}, shift(3),
		},

		"6 cars up to 36 hours ahead": {steps{roster(usual.plus(own(47, 52, 6)))}, heldFor(47, 49, 5)},
		"7 cars further ahead":        {steps{roster(usual.plus(own(47, 52, 7)))}, heldFor(47, 52, 6)},
		"a near new day, beyond the usual cars": {
			steps{func(o *office) { o.now = at(110) }, roster(usual.plus(own(120, 144, 24)))}, heldFor(120, 144, 3),
		},
		"a far new day":    {steps{roster(usual.plus(own(120, 144, 30)))}, nil},
		"the first roster": {steps{func(o *office) { o.Trusted.Roster = nil }, roster(usual)}, nil},
		"the first after an empty one": {
			steps{func(o *office) { o.Trusted.Roster, o.Memory.At = nil, at(11) }, roster(rows{own(14, 22, 4)})},
			shift(3),
		},
		"two weeks later": {steps{today(14), wait((14*24 + 8) * time.Hour), today(14)}, heldFor(21, 22, 3)},
	} {
		o := newOffice(t, usual)
		for _, step := range c.steps {
			step(o)
		}
		Equal(t, name, o.held(), c.want)
		Equal(t, name+": doubts", o.doubts(), nil)
	}
}

func TestAFleetsOnlyRowOfADayComesBack(t *testing.T) {
	usual := week(20, 10)
	leftOut := usual.without(hired(14, 22, 10))
	more := usual.withCars(14, 14)
	ownUntilMidnight := rows{own(-24, 0, 20), own(0, 24, 20), hired(14, 22, 10)}
	for name, c := range map[string]struct {
		rosters []rows
		want    held
	}{
		"as it was":             {[]rows{usual, leftOut, usual}, nil},
		"with fewer cars":       {[]rows{usual, leftOut, usual.withCars(14, 8)}, nil},
		"with more":             {[]rows{usual, leftOut, more}, heldFor(14, 22, 3)},
		"with cars still held":  {[]rows{usual, more, leftOut, more}, heldFor(14, 22, 3)},
		"with the usual number": {[]rows{usual.withCars(14, 6), leftOut, usual}, heldFor(14, 22, 3)},
		"of in-house cars": {
			[]rows{usual, usual.without(own(0, 24, 20)), usual.withCars(0, 24)}, heldFor(12, 24, 3),
		},
		"with the rest of its day": {
			[]rows{usual, leftOut.without(own(0, 24, 20)), more}, heldFor(14, 22, 3),
		},
		"another fleet's first row is no such row": {
			[]rows{leftOut.plus(own(14, 22, 1)), leftOut, usual}, nil,
		},
		"nor is its new day": {
			[]rows{ownUntilMidnight.plus(hired(38, 46, 5)), ownUntilMidnight.plus(own(48, 72, 20)),
				ownUntilMidnight.plus(own(24, 48, 20), own(48, 72, 20))}, nil,
		},
	} {
		o := newOffice(t, c.rosters[0])
		for _, roster := range c.rosters[1:] {
			o.judge(roster)
		}
		Equal(t, name, o.held(), c.want)
		Equal(t, name+": doubts", o.doubts(), nil)
	}
}

func TestARecordedCallInReleasesItsHold(t *testing.T) {
	o := newOffice(t, week(20, 10))
	o.judge(week(20, 10).withCars(14, 16))
	change := func(action fleet.Action) []supply.Change {
		return []supply.Change{{ID: 7, Advice: fleet.Advice{Action: action, Vehicles: 6, From: at(14), Until: at(20)}}}
	}
	Equal(t, "in its hours", heldBy(o.Memory.Hold(change(fleet.Activate), []int64{7})), heldFor(20, 22, 5))
	Equal(t, "not if the roster lacks it", heldBy(o.Memory.Hold(change(fleet.Activate), nil)), heldFor(14, 22, 5))
	Equal(t, "not a stand-down", heldBy(o.Memory.Hold(change(fleet.StandDown), []int64{7})), heldFor(14, 22, 5))
}

func TestTheRosterMustCoverTheComingHours(t *testing.T) {
	for name, c := range map[string]struct {
		roster    rows
		to, until float64
		want      string
	}{
		"no rows":            {nil, 24, 24, "the roster is empty"},
		"to the last moment": {rows{own(8, 20, 1), own(20, 24, 1), own(9, 10, 1)}, 24, 24, ""},
		"a little short": {
			rows{own(8, 23.5, 1)}, 24, 24, "ends on Mon 23 Mar 2026 23:30, so it does not cover the hours to Tue",
		},
		"only a part is asked for": {rows{own(8, 13, 1)}, 24, 12, ""},
		"but it is over":           {rows{own(8, 12, 1)}, 24, 12, "the roster ends on"},
		"it begins tomorrow":       {rows{own(24, 48, 1)}, 24, 24, "the roster begins only on Tue 24 Mar 2026 00:00"},
		"within the horizon":       {rows{own(30, 48, 1), own(24, 48, 1)}, 25, 25, ""},
		"it begins later today":    {rows{own(20, 48, 1)}, 18, 18, ""},
	} {
		t.Run(name, func(t *testing.T) { refuses(t, sanity.CheckCover(c.roster, at(12), at(c.to), at(c.until)), c.want) })
	}
}

func TestARosterThatHasLostMostOfItsRowsIsRefused(t *testing.T) {
	before := rows{own(8, 22, 3), hired(14, 21, 10), own(30, 40, 50)} // 100 car-hours from noon to midnight
	other := fleet.Shift{Fleet: fleet.Disposal, Driver: "Acme", Start: at(14), End: at(21), Count: 1}
	for name, c := range map[string]struct {
		before, after rows
		want          string
	}{
		"30% are left": {before, rows{own(8, 22, 3)}, ""},
		"29% are": {
			before, rows{own(12, 13, 29)}, "has 29 car-hours in the next 12 h, where the last one had 100",
		},
		"30% at other times":          {before, rows{own(12, 13, 30)}, ""},
		"a row is there with no cars": {before, rows{hired(14, 21, 0)}, ""},
		"it is another fleet's":       {before, rows{own(14, 21, 0)}, "has 0 car-hours"},
		"it is another driver's":      {before, rows{other}, "has 7 car-hours"},
		"there were only 19":          {rows{own(12, 13, 19)}, nil, ""},
		"there were 20":               {rows{own(12, 13, 20)}, nil, "the last one had 20"},
	} {
		t.Run(name, func(t *testing.T) {
			refuses(t, sanity.CheckThinning(c.after, c.before, at(12), at(24), defaultLimits), c.want)
		})
	}
}

func TestAJumpOfOneHourIsDescribedBriefly(t *testing.T) {
	o := newOffice(t, week(20, 10))
	o.judge(week(20, 10).plus(own(13, 14, 31)))
	want := "The roster now gives 51 in-house cars on Mon 23 Mar 13:00, where there were 20."
	Equal(t, "doubts", o.doubts(), []string{want})
}

func TestRepeatedRowsAreBelievedOnceAccepted(t *testing.T) {
	repeated := week(20, 2).plus(hired(14, 22, 2), hired(38, 46, 2), hired(62, 70, 2))
	o := newOffice(t, week(20, 2))
	o.judge(repeated)
	o.Memory.Settle()
	o.judge(repeated)
	says(t, o.doubts(), "")
	o.hasStored(repeated)
}

func TestEachExplanationOfARiseIsUsedOnce(t *testing.T) {
	usual := week(20, 10)
	today := func(cars int) rows { return usual.withCars(14, cars) }
	after := func(rosters ...rows) *office {
		o := newOffice(t, usual)
		for _, r := range rosters {
			o.judge(r)
		}
		return o
	}

	o := after(usual.without(hired(14, 22, 10)), usual, today(14))
	Equal(t, "a row that has come back excuses no more cars", o.held(), heldFor(14, 22, 3))

	// Of the 6 cars that are typed away, 4 only undo a rise. So 2 may come back, beside the 6 that any hour may gain.
	says(t, after(today(14), today(8), today(16)).doubts(), "")
	says(t, after(today(14), today(8), today(17)).doubts(), "17 hired cars")

	o = after(today(40))
	o.Memory.Settle()
	o.Memory.Expect([]fleet.Advice{{Action: fleet.Activate, Vehicles: 4, From: at(14), Until: at(22)}}, o.now)
	o.judge(today(44))
	Equal(t, "an acceptance and advice add up", o.held(), nil)
}

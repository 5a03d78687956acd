package billing_test

import (
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

type (
	shifts   = []fleet.Shift
	releases = []supply.Release
)

func shift(cars int, from, until float64) fleet.Shift {
	return fleet.Shift{Fleet: fleet.Disposal, Count: cars, Start: at(from), End: at(until)}
}

func baseShift(from, until float64) fleet.Shift {
	return fleet.Shift{Fleet: fleet.Base, Count: 1, Start: at(from), End: at(until)}
}

// rostered returns records in which the billed days are the first three.
func rostered(roster ...fleet.Shift) billing.Records {
	return billing.Records{
		Supply:   supply.Reconcile(supply.Sources{Roster: roster}),
		From:     at(0),
		To:       at(72),
		Rostered: func(t time.Time) bool { return t.Before(at(72)) },
	}
}

// released is cars that a stand-down took off the shift from 08:00 to 16:00.
func released(change int64, cars int, from float64) supply.Release {
	return supply.Release{Shift: shift(cars, 8, 16), From: at(from), Cars: cars, Change: change}
}

// A shiftCase gives the cars that really were on duty, the lines of the march invoice, and those of other invoices.
type shiftCase struct {
	onDuty      shifts
	releases    releases
	edit        func(*billing.Records, *billing.Terms)
	own, others lines
	want        findings
	unchecked   map[int]string
}

func checkShiftCases(t *testing.T, cases map[string]shiftCase) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			records, agreed := rostered(c.onDuty...), terms()
			records.Supply.Releases = c.releases
			if c.edit != nil {
				c.edit(&records, &agreed)
			}
			expect(t, billing.Check(march(c.own...), c.others, records, agreed), time.Time{}, c.want, c.unchecked)
		})
	}
}

func unordered(line int, amount float64, carHours string) finding {
	return finding{line, "unordered_hours", amount, carHours + " more than the roster has"}
}

func TestShiftsAreMatchedMinuteByMinute(t *testing.T) {
	two := shifts{shift(2, 8, 12)}
	orderMailed := func(r *billing.Records, _ *billing.Terms) {
		r.OrderMailed = func(start time.Time) time.Time { return start.Add(-48 * time.Hour) }
	}
	checkShiftCases(t, map[string]shiftCase{
		"as rostered":    {onDuty: two, own: lines{hire(2, 8, 12, 400)}},
		"split by car":   {onDuty: two, own: lines{hire(1, 8, 12, 200), hire(1, 8, 12, 200)}},
		"split by time":  {onDuty: two, own: lines{hire(2, 8, 9, 100), hire(2, 9, 12, 300)}},
		"joined in time": {onDuty: shifts{shift(1, 8, 12), shift(1, 12, 16)}, own: lines{hire(1, 8, 16, 400)}},
		"joined by car":  {onDuty: shifts{baseShift(8, 12), baseShift(8, 12)}, own: lines{ofFleet(fleet.Base, hire(2, 8, 12, 240))}},
		"same end":       {onDuty: shifts{shift(1, 8, 12), shift(1, 10, 12)}, own: lines{hire(2, 8, 12, 400)}, want: findings{unordered(1, 100, "2 car-hours")}},
		"a car too many": {onDuty: two, own: lines{hire(3, 8, 12, 600)}, want: findings{unordered(1, 200, "4 car-hours")}},
		"starts early":   {onDuty: two, own: lines{hire(1, 7, 12, 250)}, want: findings{unordered(1, 50, "1 car-hour")}},
		"ends late":      {onDuty: two, own: lines{hire(2, 8, 12.75, 475)}, want: findings{unordered(1, 75, "1.50 car-hours")}},
		"a minute late":  {onDuty: two, own: lines{hire(1, 11, 12+1.0/60, 30.5)}, want: findings{unordered(1, 0.5, "0.02 car-hours")}},
		"not rostered":   {own: lines{hire(1, 8, 12, 200)}, want: findings{unordered(1, 200, "4 car-hours")}},
		"of another fleet": {
			onDuty: shifts{baseShift(8, 12), shift(1, 8, 12)},
			own:    lines{hire(2, 8, 12, 400)},
			want:   findings{unordered(1, 200, "4 car-hours")},
		},
		"in-house cars are never billed": {
			onDuty: shifts{{Fleet: fleet.InHouse, Count: 1, Start: at(8), End: at(12)}, shift(1, 9, 12)},
			own:    lines{ofFleet(fleet.InHouse, hire(1, 8, 12, 200)), hire(1, 9, 12, 150)},
			want:   findings{unordered(1, 200, "4 car-hours")},
		},
		"a base contract counts only on the billed days": {
			onDuty: shifts{baseShift(-100, 100)},
			own:    lines{ofFleet(fleet.Base, hire(1, -1, 3, 120)), ofFleet(fleet.Base, hire(1, 70, 74, 120))},
			want:   findings{unordered(1, 30, "1 car-hour"), unordered(2, 60, "2 car-hours")},
		},
		"a short base shift is not stretched": {
			onDuty: shifts{baseShift(8, 12)},
			own:    lines{ofFleet(fleet.Base, hire(1, 7, 14, 210))},
			want:   findings{unordered(1, 90, "3 car-hours")},
		},
		"a disposal shift counts in full": {
			onDuty: shifts{shift(1, -2, 2), shift(1, 70, 74)},
			own:    lines{hire(1, -2, 2, 200), hire(1, 70, 74, 200)},
		},
		"a line with the shift's very times goes first": {
			onDuty: shifts{shift(1, 8, 12)},
			own:    lines{hire(1, 8, 11, 150), hire(1, 8.25, 12, 187.5), hire(1, 8, 12, 200)},
			want:   findings{unordered(1, 150, "3 car-hours"), unordered(2, 187.5, "3.75 car-hours")},
		},
		"then a line that starts within a quarter of an hour": {
			onDuty: shifts{shift(1, 8, 12)},
			own:    lines{hire(1, 8+16.0/60, 11+16.0/60, 150), hire(1, 7.75, 11.75, 200)},
			want:   findings{unordered(1, 150, "3 car-hours"), unordered(2, 12.5, "0.25 car-hours")},
		},
		"the order was mailed": {
			edit: orderMailed,
			own:  lines{hire(1, 8, 9, 50), ofFleet(fleet.Base, hire(1, 8, 9, 30))},
			want: findings{
				{1, "unordered_hours", 50,
					"1 car-hour more than the roster has, and the order was mailed to the vendor on 28 Mar at 08:00"},
				unordered(2, 30, "1 car-hour"),
			},
		},
	})
}

func TestAShiftNeedsARosterForItsDays(t *testing.T) {
	noRoster := map[int]string{1: "no roster is stored for its days (limobot import --roster)"}
	contract := shifts{shift(1, 24, 120)}
	checkShiftCases(t, map[string]shiftCase{
		"its only day has none":            {own: lines{hire(1, 80, 84, 200)}, unchecked: noRoster},
		"it runs into a day that has none": {onDuty: contract, own: lines{hire(1, 48, 95.5, 1)}},
		"it takes in all of such a day":    {onDuty: contract, own: lines{hire(1, 48, 96, 1)}, unchecked: noRoster},
	})
}

func TestAShiftBilledAgain(t *testing.T) {
	one := shifts{shift(1, 8, 12)}
	first := hire(1, 8, 12, 200)
	const inFebruary = "on line 1 of february.csv (kept 1 Apr 2026)"
	checkShiftCases(t, map[string]shiftCase{
		"a line with no fleet is for disposal cars": {
			onDuty: one,
			own:    lines{ofFleet(fleet.Disposal, first), hire(1, 8, 12, 210)},
			want:   findings{{2, "duplicate", 210, "also billed at march.csv:1"}},
		},
		"and so is its credit": {
			onDuty: one,
			own:    lines{ofFleet(fleet.Disposal, first), ofFleet(fleet.Disposal, first), hire(1, 8, 12, -200)},
		},
		"with another end": {onDuty: one, own: lines{first, hire(1, 8, 11, 150)}, want: findings{unordered(2, 150, "3 car-hours")}},
		"with more cars":   {onDuty: one, own: lines{first, hire(2, 8, 12, 400)}, want: findings{unordered(2, 400, "8 car-hours")}},
		"with cars left for part of it": {
			onDuty: shifts{shift(3, 8, 12)},
			own:    lines{hire(2, 8, 12, 400), hire(2, 8, 12, 400)},
			want:   findings{unordered(2, 200, "4 car-hours")},
		},
		"for a minute": {
			own:  slices.Repeat(lines{hire(1, 8, 8+1.0/60, 1)}, 2),
			want: findings{unordered(1, 1, "0.02 car-hours"), {2, "duplicate", 1, "also billed at march.csv:1"}},
		},
		"and a third time later": {
			onDuty: one, own: lines{first, first}, others: april(first),
			want: findings{{2, "duplicate", 200, "also billed at march.csv:1"}},
		},
		"after an earlier invoice": {
			onDuty: one, own: lines{first}, others: february(first),
			want: findings{{1, "duplicate", 200, "also billed " + inFebruary}},
		},
		"before a later invoice, even one that fits better": {onDuty: one, own: lines{hire(1, 9, 12, 150)}, others: april(first)},
		"in part, on an earlier invoice": {
			onDuty: one, own: lines{first},
			others: slices.Concat(invoice(0, "january.csv", ofFleet(fleet.Base, first)), february(hire(1, 9, 10, 50))),
			want:   findings{{1, "unordered_hours", 50, "1 car-hour more than the roster has, counting what was billed " + inFebruary}},
		},
		"an earlier line that starts sooner and ends later is cited": {
			onDuty: one, own: lines{hire(1, 9, 9+1.0/60, 1)}, others: february(first),
			want: findings{{1, "unordered_hours", 1, "0.02 car-hours more than the roster has, counting what was billed " + inFebruary}},
		},
		"lines that did not take the missing cars are not cited": {
			onDuty: shifts{shift(2, 8, 12)},
			own:    lines{hire(1, 8, 13, 250)},
			others: slices.Concat(
				february(hire(1, 9, 12, 150), hire(1, 13, 14, 50), ofFleet(fleet.Base, hire(1, 12, 13, 30))),
				april(hire(1, 12, 13, 50)),
			),
			want: findings{unordered(1, 50, "1 car-hour")},
		},
	})
}

func TestAShiftIsHeldToTheHourlyRate(t *testing.T) {
	two := shifts{shift(2, 8, 12), baseShift(8, 12)}
	wrongRate := func(amount float64, billedRate string) findings {
		return findings{{1, "wrong_rate", amount, billedRate + " a car-hour, where 50.00 was agreed"}}
	}
	earlierRate := func(_ *billing.Records, agreed *billing.Terms) {
		agreed.EarlierRate = func(kind fleet.Kind, day time.Time) float64 {
			if kind == fleet.Disposal && day.Equal(at(8)) {
				return 0.5
			}
			return 0
		}
	}
	checkShiftCases(t, map[string]shiftCase{
		"under":          {onDuty: two, own: lines{hire(2, 8, 12, 300)}},
		"a cent over":    {onDuty: two, own: lines{hire(2, 8, 12, 400.01)}},
		"two cents over": {onDuty: two, own: lines{hire(2, 8, 12, 400.02)}, want: wrongRate(0.02, "50.00")},
		"a fifth over":   {onDuty: two, own: lines{hire(2, 8, 12, 480)}, want: wrongRate(80, "60.00")},
		"no rate is agreed": {
			onDuty: two, own: lines{hire(2, 8, 12, 9000)},
			edit: func(_ *billing.Records, agreed *billing.Terms) { agreed.HourlyRates = nil },
		},
		"the rate of that day, where there is one": {
			onDuty: two, edit: earlierRate, own: lines{hire(2, 8, 12, 400), ofFleet(fleet.Base, hire(1, 8, 12, 140))},
			want: findings{
				{1, "wrong_rate", 396, "50.00 a car-hour, where 0.50 was agreed"},
				{2, "wrong_rate", 20, "35.00 a car-hour, where 30.00 was agreed"},
			},
		},
		"unordered hours are not counted again": {
			onDuty: two, own: lines{hire(3, 8, 12, 720)},
			want: append(findings{unordered(1, 240, "4 car-hours")}, wrongRate(80, "60.00")...),
		},
		"one car at the price of two": {
			onDuty: two, own: lines{hire(1, 8, 12, 400)},
			want: findings{{1, "wrong_rate", 200, "100.00 a car-hour, where 50.00 was agreed. " +
				"That is the price of 2 cars, so check whether the invoice's column of cars was read"}},
		},
		"one car at nearly the price of two": {onDuty: two, own: lines{hire(1, 8, 12, 399.72)}, want: wrongRate(199.72, "99.93")},
		"one car at barely over its price":   {onDuty: two, own: lines{hire(1, 8, 12, 200.08)}, want: wrongRate(0.08, "50.02")},
		"two cars at the price of four":      {onDuty: two, own: lines{hire(2, 8, 12, 800)}, want: wrongRate(400, "100.00")},
	})
}

func TestCarsThatWereCalledInMayCostTheSameDayRate(t *testing.T) {
	sameDay := func(rate float64, inRoster, recorded shifts) func(*billing.Records, *billing.Terms) {
		return func(r *billing.Records, agreed *billing.Terms) {
			agreed.SameDayRate = rate
			r.Supply.SameDay, r.CalledIn = inRoster, recorded
		}
	}
	one, two := shifts{shift(1, 8, 12)}, shifts{shift(2, 8, 12)}
	halfAllowed := findings{{1, "wrong_rate", 40, "60.00 a car-hour, where 55.00 was agreed"}}
	checkShiftCases(t, map[string]shiftCase{
		"shown by the roster": {onDuty: two, edit: sameDay(60, two, nil), own: lines{hire(2, 8, 12, 480)}},
		"recorded one by one": {onDuty: two, edit: sameDay(60, nil, append(one, one...)), own: lines{hire(2, 8, 12, 480)}},
		"in both, count once": {onDuty: two, edit: sameDay(60, one, one), own: lines{hire(2, 8, 12, 480)}, want: halfAllowed},
		"fewer recorded":      {onDuty: two, edit: sameDay(60, two, one), own: lines{hire(2, 8, 12, 480)}},
		"for part of the shift": {
			onDuty: two, edit: sameDay(60, shifts{shift(2, 9, 11)}, nil), own: lines{hire(2, 8, 12, 480)}, want: halfAllowed,
		},
		"but no more": {
			onDuty: two, edit: sameDay(60, two, nil), own: lines{hire(1, 8, 12, 280)},
			want: findings{{1, "wrong_rate", 40, "70.00 a car-hour, where 60.00 was agreed"}},
		},
		"once for each car": {
			onDuty: two, edit: sameDay(60, one, nil), own: lines{hire(1, 8, 12, 240), hire(1, 8, 12, 240)},
			want: findings{{2, "wrong_rate", 40, "60.00 a car-hour, where 50.00 was agreed"}},
		},
		"an ordinary line leaves the premium for the next": {
			onDuty: two, edit: sameDay(60, one, nil), own: lines{hire(1, 8, 12, 200.01), hire(1, 8, 12, 240)},
		},
		"a line takes only as much of the premium as it asks": {
			onDuty: two, edit: sameDay(60, one, nil), own: lines{hire(1, 8, 12, 210), hire(1, 8, 12, 230)},
		},
		"not for cars beyond the roster": {
			onDuty: one, edit: sameDay(60, two, nil), own: lines{hire(2, 8, 12, 560)},
			want: findings{unordered(1, 280, "4 car-hours"), {1, "wrong_rate", 40, "70.00 a car-hour, where 60.00 was agreed"}},
		},
		"not for base cars": {
			onDuty: shifts{baseShift(8, 12)}, edit: sameDay(60, one, nil), own: lines{ofFleet(fleet.Base, hire(1, 8, 12, 240))},
			want: findings{{1, "wrong_rate", 120, "60.00 a car-hour, where 30.00 was agreed. " +
				"That is the price of 2 cars, so check whether the invoice's column of cars was read"}},
		},
		"a lower same-day rate is no discount": {
			onDuty: two, edit: sameDay(40, two, nil), own: lines{hire(2, 8, 12, 480)},
			want: findings{{1, "wrong_rate", 80, "60.00 a car-hour, where 50.00 was agreed"}},
		},
	})
}

func TestHoursAfterAStandDown(t *testing.T) {
	// Of two cars from 08:00 to 16:00, one was stood down at noon.
	oneLeft, atNoon := shifts{shift(1, 8, 16), shift(1, 8, 12)}, releases{released(7, 1, 12)}
	// Or one at 14:00, and the other at noon.
	noneLeft, both := shifts{shift(1, 8, 14), shift(1, 8, 12)}, releases{released(7, 1, 14), released(8, 1, 12)}
	inFull := lines{hire(2, 8, 16, 800)}

	after := func(amount float64, carHours, rest string) findings {
		return findings{{1, "after_stand_down", amount, carHours + " billed after the stand-down from 12:00" + rest}}
	}
	mailed := func(times map[int64]time.Time) func(*billing.Records, *billing.Terms) {
		return func(r *billing.Records, _ *billing.Terms) { r.Mailed = times }
	}
	fees := func(fees map[int64]float64) func(*billing.Records, *billing.Terms) {
		return func(r *billing.Records, _ *billing.Terms) { r.LateFees = fees }
	}
	fee := func(amount float64) func(*billing.Records, *billing.Terms) { return fees(map[int64]float64{7: amount}) }

	checkShiftCases(t, map[string]shiftCase{
		"billed as worked": {onDuty: oneLeft, releases: atNoon, own: lines{hire(1, 8, 16, 400), hire(1, 8, 12, 200)}},
		"billed in full":   {onDuty: oneLeft, releases: atNoon, own: inFull, want: after(200, "4 car-hours", "")},
		"billed at a lower rate": {
			onDuty: oneLeft, releases: atNoon, own: lines{hire(2, 8, 16, 640)}, want: after(160, "4 car-hours", ""),
		},
		"billed at a higher rate, with a car too many": {
			onDuty: oneLeft, releases: atNoon, own: lines{hire(3, 8, 16, 1440)},
			want: append(after(240, "4 car-hours", ""),
				unordered(1, 480, "8 car-hours"), finding{1, "wrong_rate", 120, "60.00 a car-hour, where 50.00 was agreed"}),
		},
		"two stand-downs are dated by the earlier": {onDuty: noneLeft, releases: both, own: inFull, want: after(300, "6 car-hours", "")},
		"in either order": {
			onDuty: noneLeft, releases: releases{both[1], both[0]}, own: inFull, want: after(300, "6 car-hours", ""),
		},
		"both cars of a cancelled shift, billed apart": {
			releases: releases{released(7, 2, 7)}, own: lines{hire(1, 8, 16, 400), hire(1, 8, 16, 400), hire(1, 8, 16, 400)},
			want: findings{
				{1, "after_stand_down", 400, "8 car-hours billed after the stand-down from 07:00"},
				{2, "after_stand_down", 400, "8 car-hours billed after the stand-down from 07:00"},
				{3, "duplicate", 400, "also billed at march.csv:1"},
			},
		},
		"mailed": {
			onDuty: noneLeft, releases: both, own: inFull, edit: mailed(map[int64]time.Time{7: at(11), 8: at(10)}),
			want: after(300, "6 car-hours", ", which was mailed to the vendor on 30 Mar at 11:00"),
		},
		"the only one was mailed": {
			onDuty: oneLeft, releases: atNoon, own: inFull, edit: mailed(map[int64]time.Time{7: at(11)}),
			want: after(200, "4 car-hours", ", which was mailed to the vendor on 30 Mar at 11:00"),
		},
		"two cents above the fee": {
			onDuty: oneLeft, releases: atNoon, own: inFull, edit: fee(199.98), want: after(0.02, "4 car-hours", ""),
		},
		"only one of two was mailed": {
			onDuty: noneLeft, releases: both, own: inFull, edit: mailed(map[int64]time.Time{7: at(11)}),
			want: after(300, "6 car-hours", ""),
		},
		"a stand-down whose cars are not billed is not cited": {
			onDuty:   oneLeft,
			releases: releases{atNoon[0], {Shift: shift(1, 9, 20), From: at(17), Cars: 1, Change: 9}},
			own:      lines{hire(2, 8, 16.5, 850)}, edit: fees(map[int64]float64{9: 75}),
			want: append(after(200, "4 car-hours", ""), unordered(1, 50, "1 car-hour")),
		},
		"less the late fee":         {onDuty: oneLeft, releases: atNoon, own: inFull, edit: fee(0.5), want: after(199.5, "4 car-hours", "")},
		"a cent above the fee":      {onDuty: oneLeft, releases: atNoon, own: inFull, edit: fee(199.99)},
		"lowered to hours plus fee": {onDuty: oneLeft, releases: atNoon, own: lines{hire(2, 8, 16, 675)}, edit: fee(75)},
		"lowered, but not so far": {
			onDuty: oneLeft, releases: atNoon, own: lines{hire(2, 8, 16, 700)}, edit: fee(75), want: after(25, "4 car-hours", ""),
		},
		"a fee and a higher rate": {
			onDuty: oneLeft, releases: atNoon, own: lines{hire(2, 8, 16, 960)}, edit: fee(75),
			want: append(after(165, "4 car-hours", ""), finding{1, "wrong_rate", 120, "60.00 a car-hour, where 50.00 was agreed"}),
		},
		"the fees of two stand-downs add up": {
			onDuty: noneLeft, releases: both, own: inFull, edit: fees(map[int64]float64{7: 20, 8: 30}),
			want: after(250, "6 car-hours", ""),
		},
		"one stand-down has one fee": {
			onDuty: noneLeft, releases: releases{released(7, 1, 14), released(7, 1, 12)}, own: inFull, edit: fee(75),
			want: after(225, "6 car-hours", ""),
		},
		"a fee is shared out among lines": {
			onDuty: shifts{shift(2, 8, 12)}, releases: releases{released(7, 2, 12)}, edit: fee(250),
			own:  lines{hire(1, 8, 16, 400), hire(1, 8, 16, 400)},
			want: findings{{2, "after_stand_down", 150, "4 car-hours billed after the stand-down from 12:00"}},
		},
		"a line takes no more of two shifts' fees than it charges": {
			releases: releases{released(7, 1, 8), {Shift: shift(2, 16, 20), From: at(16), Cars: 2, Change: 8}},
			edit:     fees(map[int64]float64{7: 500, 8: 250}),
			own:      lines{hire(1, 8, 20, 600), hire(1, 16, 20, 200)},
			want:     findings{{2, "after_stand_down", 50, "4 car-hours billed after the stand-down from 16:00"}},
		},
	})
}

func TestCreditsForShifts(t *testing.T) {
	one := shifts{shift(1, 8, 12)}
	tooLong := hire(1, 8, 14, 300)
	twoHours := findings{unordered(1, 100, "2 car-hours")}
	const stray = "it is a credit for hours that no line here or on a kept invoice bills"
	checkShiftCases(t, map[string]shiftCase{
		"reverse and bill again": {onDuty: one, own: lines{tooLong, hire(1, 8, 14, -300), hire(1, 8, 12, 200)}},
		"with the line's times":  {onDuty: one, own: lines{tooLong, hire(1, 8, 14, -30)}, want: findings{unordered(1, 70, "2 car-hours")}},
		"for its last hours":     {onDuty: one, own: lines{tooLong, hire(1, 12, 14, -100)}},
		"for its first hour":     {onDuty: one, own: lines{tooLong, hire(1, 8, 9, -30)}, want: findings{unordered(1, 70, "2 car-hours")}},
		"on a later invoice":     {onDuty: one, own: lines{tooLong}, others: april(hire(1, 12, 14, -100))},
		"on an earlier invoice":  {onDuty: one, own: lines{tooLong}, others: february(hire(1, 12, 14, -100)), want: twoHours},
		"for an earlier invoice": {onDuty: one, own: lines{hire(1, 12, 14, -100)}, others: february(tooLong)},
		"for a charge of cents":  {onDuty: one, own: lines{hire(1, 8, 12, 0.5), hire(1, 9, 10, -0.1)}},
		"for a later invoice": {
			onDuty: one, own: lines{hire(1, 12, 14, -100)}, others: april(tooLong), unchecked: map[int]string{1: stray},
		},
		"for the hours of a job": {
			own:  lines{{JobID: "X", Start: at(8), End: at(12), Billed: 90}, hire(1, 9, 10, -10)},
			want: findings{{1, "unknown_job", 90, noSuchJob}}, unchecked: map[int]string{2: stray},
		},
		"for hours that no charge includes": {
			onDuty: one,
			own: lines{
				tooLong, hire(1, 7, 9, -10), hire(1, 8, 15, -10), ofFleet(fleet.Base, hire(1, 9, 10, -10)), hire(1, 7, 15, 0),
			},
			want: twoHours, unchecked: map[int]string{2: stray, 3: stray, 4: stray},
		},
		"with one line's times do not repay a longer line": {
			onDuty: shifts{shift(2, 8, 12)}, own: lines{tooLong, hire(1, 9, 12, 150), hire(1, 9, 12, -30)}, want: twoHours,
		},
	})
}

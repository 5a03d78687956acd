package supply_test

import (
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// storyCase is what the 19:00 hour has at the end of a story.
type storyCase struct {
	story    story
	want     cars
	conflict string
}

func checkStories(t *testing.T, cases map[string]storyCase) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) { checkHour(t, c.story.told().Sources, 19, c.want, c.conflict) })
	}
}

// evening is the roster's one row, from 14:00 to 22:00.
func evening(cars int) step { return roster(hired(14, 22, cars)) }

const unclear = "It is not clear whether the roster allows for that."

func TestAChangeAndAnEditOfTheSameCarsCountOnce(t *testing.T) {
	checkStories(t, map[string]storyCase{
		"recorded, then typed":      {story{activate(14, 22, 12), evening(12)}, sure(12), ""},
		"typed, then recorded":      {story{evening(12), activate(14, 22, 12)}, sure(12), ""},
		"only recorded":             {story{activate(14, 22, 1)}, sure(1), ""},
		"called in for other hours": {story{activate(12, 16, 3), activate(17, 22, 2)}, sure(2), ""},
		"recorded 2 hours after the edit": {
			story{evening(12), wait(119 * time.Minute), activate(14, 22, 12)}, sure(12), "",
		},
		"a minute later": {
			story{evening(12), wait(2 * time.Hour), activate(14, 22, 12)}, cars{12, 0, 24},
			"The roster has 12 hired cars for Mon 23 Mar 14:00–22:00, and change 2 called in 12 cars for " +
				"Mon 23 Mar 14:00–22:00. " + unclear + " Supply counts 12 to the end of that shift. " +
				"If it does not, put 24 in the roster. If 12 is the whole shift, undo change 2.",
		},
		"long after an edit of other cars": {
			story{evening(12), wait(5 * time.Hour), activate(14, 22, 3)}, sure(15), "",
		},
		"soon after one":              {story{evening(12), activate(14, 22, 3)}, cars{12, 0, 15}, unclear},
		"soon after the first roster": {story{firstRoster(hired(14, 22, 12)), activate(14, 22, 3)}, sure(15), ""},
		"as many as the first roster has": {
			story{firstRoster(hired(14, 22, 12)), activate(14, 22, 12)}, cars{12, 0, 24}, unclear,
		},
		"advised after a like edit":      {story{evening(12), follow(callIn(14, 22, 12), 0)}, sure(24), ""},
		"advised before a like edit":     {story{evening(12), follow(callIn(14, 22, 12), time.Second)}, sure(12), ""},
		"typed with another number":      {story{activate(14, 22, 12), evening(10)}, cars{10, 0, 22}, unclear},
		"and cured as the conflict says": {story{activate(14, 22, 12), evening(10), evening(22)}, sure(22), ""},
		"typed in two steps":             {story{activate(14, 22, 12), evening(10), evening(12)}, sure(12), ""},
		"two changes in one edit": {
			story{evening(20), wait(3 * time.Hour), activate(14, 22, 3), standDown(14, 17, 22, 5), evening(18)},
			sure(18), "",
		},
		"only the first of two is typed": {
			story{approve(hired(14, 22, 20)), evening(20), standDown(14, 17, 22, 4), evening(16), activate(14, 22, 3)},
			sure(19), "",
		},
		"only one of two that were recorded before the edit": {
			story{approve(hired(14, 22, 20)), evening(20), standDown(14, 17, 22, 4), activate(14, 22, 3), evening(16)},
			cars{16, 0, 19}, unclear,
		},
		"recorded late, in parts": {
			story{evening(10), evening(15), wait(3 * time.Hour), activate(14, 22, 3), activate(14, 22, 2)},
			cars{15, 0, 20}, unclear,
		},
		"recorded late, and the first edit in parts": {
			story{evening(5), wait(3 * time.Hour), activate(14, 22, 3), activate(14, 22, 2)}, cars{5, 0, 10}, unclear,
		},
		"recorded late, a part of a later edit": {
			story{evening(10), evening(15), wait(3 * time.Hour), activate(14, 22, 1)}, cars{15, 0, 16}, unclear,
		},
		"recorded late, more than a later edit": {
			story{evening(10), evening(15), wait(3 * time.Hour), activate(14, 22, 6)}, sure(21), "",
		},
		"advised, and so no part of an earlier edit": {
			story{evening(10), evening(15), follow(callIn(14, 22, 3), 0)}, sure(18), "",
		},
		"its row has gone": {
			story{activate(14, 22, 12), evening(12), roster()}, cars{0, 0, 12},
			"Change 1 called in 12 cars for Mon 23 Mar 14:00–22:00, but that row has gone from the roster.",
		},
		"its row is set to 0":        {story{activate(14, 22, 12), evening(0)}, sure(0), ""},
		"after the row was set to 0": {story{evening(0), activate(14, 22, 12)}, sure(12), ""},
		"after a row was emptied": {
			story{evening(5), evening(0), wait(3 * time.Hour), activate(14, 22, 12)}, sure(12), "",
		},
	})
}

func TestStandDowns(t *testing.T) {
	checkStories(t, map[string]storyCase{
		"only recorded":                      {story{evening(20), standDown(14, 17, 22, 12)}, sure(8), ""},
		"of one car":                         {story{evening(20), standDown(14, 17, 22, 1)}, sure(19), ""},
		"until the cars leave":               {story{evening(20), standDown(14, 20, 22, 12)}, sure(20), ""},
		"the roster is cut first":            {story{evening(20), evening(8), standDown(14, 17, 22, 12)}, sure(8), ""},
		"or afterwards":                      {story{evening(20), standDown(14, 17, 22, 12), evening(8)}, sure(8), ""},
		"the cut cars work until they leave": {story{evening(20), standDown(14, 20, 22, 12), evening(8)}, sure(20), ""},
		"all of them do":                     {story{evening(20), standDown(14, 20, 22, 20), evening(0)}, sure(20), ""},
		"the roster is cut by another number": {
			story{evening(20), standDown(14, 17, 22, 5), evening(18)}, cars{13, 0, 18},
			"change 2 stood down 5 cars from Mon 17:00. " + unclear +
				" Supply counts 13 to the end of that shift. If it does not, put 13 in the roster.",
		},
		"it was cut by another number just before": {
			story{evening(20), evening(19), standDown(14, 17, 22, 5)}, cars{14, 0, 19}, unclear,
		},
		"it was cut by as many long before": {
			story{evening(20), evening(15), wait(3 * time.Hour), standDown(14, 17, 22, 5)}, cars{10, 0, 15}, unclear,
		},
		"it was raised long before": {
			story{evening(20), evening(25), wait(3 * time.Hour), standDown(14, 17, 22, 2)}, sure(23), "",
		},
		"the row is split": {
			story{evening(20), standDown(14, 20, 22, 12), roster(hired(14, 22, 8), hired(14, 20, 12))}, sure(20), "",
		},
		"it is split before the change is recorded": {
			story{evening(20), roster(hired(14, 22, 8), hired(14, 20, 12)), standDown(14, 20, 22, 12)}, sure(20), "",
		},
		"the shorter row has other cars too": {
			story{evening(20), standDown(14, 20, 22, 12), roster(hired(14, 22, 8), hired(14, 20, 15))}, sure(23), "",
		},
		"the shorter row has only one of them": {
			story{evening(20), standDown(14, 20, 22, 12), roster(hired(14, 22, 8), hired(14, 20, 1))}, sure(20), "",
		},
		"a shorter row is added, and the old one left": {
			story{evening(20), standDown(14, 20, 22, 12), roster(hired(14, 22, 20), hired(14, 20, 12))}, sure(20), "",
		},
		"a shorter row was there long before": {
			story{roster(hired(14, 22, 20), hired(14, 20, 3)), wait(3 * time.Hour), standDown(14, 20, 22, 12)},
			sure(23), "",
		},
		"a new row ends then, and starts at another time": {
			story{evening(20), standDown(14, 20, 22, 12), roster(hired(14, 22, 8), hired(17, 20, 3))}, sure(23), "",
		},
		"a new row starts then, and ends at another time": {
			story{evening(20), standDown(14, 20, 22, 12), roster(hired(14, 22, 8), hired(14, 21, 3))}, sure(23), "",
		},
		"the whole row is shortened": {
			story{evening(20), standDown(14, 20, 22, 20), roster(hired(14, 20, 20))}, sure(20), "",
		},
		"the whole shift then goes": {
			story{approve(hired(14, 22, 20)), evening(20), standDown(14, 20, 22, 12), evening(8), evening(0)},
			cars{0, 0, 12},
			"but change 3 stood down 12 cars from Mon 20:00. Those cars are not counted before then.",
		},
		"it goes after some were cancelled": {
			story{approve(hired(14, 22, 20)), evening(20), standDown(14, 14, 22, 12), evening(8), evening(0)}, sure(0),
			"",
		},
		"more are released than there are": {
			story{evening(5), standDown(14, 20, 22, 6)}, cars{5, 0, 6}, "release 1 car more than that shift has.",
		},
		"one export leaves the row out": {
			story{evening(20), standDown(14, 17, 22, 5), roster(), evening(20)}, sure(15), "",
		},
		"one export leaves a copied order out": {
			story{approve(hired(14, 22, 20)), evening(20), roster(), evening(20), standDown(14, 17, 22, 5)}, sure(15),
			"",
		},
		"the row goes with all its cars, and is typed in again": {
			story{evening(5), standDown(14, 17, 22, 5), roster(), evening(5)}, sure(5), "",
		},
		"the row goes and comes back after a call-in": {
			story{evening(5), follow(callIn(14, 22, 3), 0), roster(), evening(5)}, cars{5, 0, 8}, unclear,
		},
	})
}

func TestReleasedCarsGoWithTheirShiftUnlessAllWereStoodDown(t *testing.T) {
	const dropped = "Those cars are not counted before then."
	leave := func(cars int) step { return standDown(14, 20, 22, cars) }
	later := wait(3 * time.Hour)
	oneByOne := slices.Repeat(story{leave(1)}, 20)
	for source, start := range map[string]story{
		"only in the roster":  {evening(20)},
		"in the first roster": {firstRoster(hired(14, 22, 20))},
		"ordered":             {approve(hired(14, 22, 20)), evening(20)},
		"called in":           {activate(14, 22, 20), evening(20)},
	} {
		then := func(steps ...step) story { return slices.Concat(start, steps) }
		t.Run(source, func(t *testing.T) {
			checkStories(t, map[string]storyCase{
				"recorded, typed and set to 0": {then(leave(12), evening(8), evening(0)), cars{0, 0, 12}, dropped},
				"typed, recorded and set to 0": {then(evening(8), leave(12), evening(0)), cars{0, 0, 12}, dropped},
				"recorded and set to 0":        {then(leave(12), evening(0)), cars{0, 0, 12}, dropped},

				"all are stood down": {then(leave(20), evening(0)), sure(20), ""},
				"after it is typed":  {then(evening(0), leave(20)), sure(20), ""},
				"in two changes":     {then(leave(12), evening(8), leave(8), evening(0)), sure(20), ""},
				"in two edits":       {then(leave(20), evening(10), evening(0)), sure(20), ""},
				"one by one":         {append(then(oneByOne...), evening(0)), sure(20), ""},
				"all that were left": {then(evening(18), later, leave(18), evening(0)), sure(18), ""},
				"with a cut between two changes": {
					then(leave(12), evening(8), evening(6), later, leave(6), evening(0)), sure(18), "",
				},
			})
		})
	}
	order := approve(hired(14, 22, 20))
	checkStories(t, map[string]storyCase{
		"an order's first row has no cars": {story{order, leave(12), evening(0)}, cars{0, 0, 12}, dropped},
		"since all were stood down":        {story{order, leave(20), evening(0)}, sure(20), ""},
		"an order allows for them, and has no row": {
			story{order, leave(12), approve(hired(14, 22, 8))}, sure(20), "",
		},
		"the row is deleted": {story{evening(20), leave(12), evening(8), roster()}, cars{0, 0, 12}, dropped},
	})
}

func TestChangesFollowTheirShiftWhenItsTimesAreCorrected(t *testing.T) {
	released := func(then ...step) story { return append(story{evening(20), standDown(14, 17, 22, 12)}, then...) }
	const stranded = "more than that shift has"
	const sameCars = "They are taken to be the same cars."
	checkStories(t, map[string]storyCase{
		"the start":                     {released(roster(hired(14.25, 22, 20))), sure(8), ""},
		"twice":                         {released(roster(hired(15, 22, 20)), roster(hired(13, 22, 20))), sure(8), ""},
		"with the stand-down typed too": {released(roster(hired(15, 22, 8))), sure(8), ""},
		"after it was typed":            {released(evening(8), roster(hired(15, 22, 8))), sure(8), ""},
		"the old row goes first":        {released(roster(), roster(hired(15, 22, 20))), cars{8, 0, 20}, unclear},
		"the new row comes first": {
			released(roster(hired(14, 22, 20), hired(15, 22, 20)), roster(hired(15, 22, 20))), cars{8, 0, 20}, unclear,
		},
		"the shift is cut in two": {released(roster(hired(14, 18, 20), hired(18, 22, 20))), sure(8), ""},
		"to the closer of two rows": {
			released(roster(hired(12, 19, 20), hired(14.5, 22, 20))), sure(8), "",
		},
		"the shift now ends before the stand-down": {
			story{evening(20), standDown(14, 21, 22, 12), roster(hired(14, 20, 20))}, sure(20), "",
		},
		"not to a row that was there all along": {
			story{roster(hired(14, 22, 20), hired(15, 22, 20)), standDown(14, 17, 22, 12), roster(hired(15, 22, 20))},
			sure(20), unclear,
		},
		"not to a later row that is nothing like it": {released(roster(), roster(hired(19, 26, 3))), sure(3), unclear},

		"an order is approved again with other times": {
			story{approve(hired(14, 22, 20)), standDown(14, 17, 22, 12), approve(hired(15, 22, 20))}, sure(8), "",
		},
		"or with quite other times and cars": {
			story{approve(hired(14, 22, 20)), standDown(14, 17, 22, 12), approve(hired(19, 26, 3))}, sure(3), stranded,
		},
		"a stand-down names times a little off its row's": {
			story{firstRoster(hired(14.25, 22, 20)), standDown(14, 17, 22, 12)}, sure(8), "",
		},

		"a call-in is typed half an hour out": {
			story{activate(17, 22, 12), roster(hired(17.5, 22.5, 12))}, sure(12), "",
		},
		"a call-in is typed further out": {
			story{activate(17, 22, 12), roster(hired(17.75, 22, 12))}, cars{12, 0, 24},
			sameCars + " Supply counts 12 to the end of that shift. If they are different cars, put both shifts in the " +
				"roster. If they are the same, undo change 1.",
		},
		"no stand-down relies on the hours before those recorded": {
			story{activate(20, 26, 12), roster(hired(19, 25, 12))}, cars{12, 12, 12}, sameCars,
		},
		"nor on those after": {story{activate(13, 19, 12), roster(hired(14, 20, 12))}, cars{12, 12, 12}, sameCars},
		"the conflict covers the recorded hours too": {
			story{activate(14, 20, 12), roster(hired(13, 19, 12))}, cars{0, 0, 12}, sameCars,
		},
		"on either side": {story{activate(19, 25, 12), roster(hired(20, 26, 12))}, cars{0, 0, 12}, sameCars},
		"as many cars share half their hours": {
			story{activate(14, 22, 12), roster(hired(18, 26, 12))}, cars{12, 0, 24}, sameCars,
		},
		"or less": {story{activate(14, 22, 12), roster(hired(18.25, 26, 12))}, sure(24), ""},
		"or only their start": {
			story{activate(18, 26, 12), roster(hired(18, 21, 12))}, cars{12, 0, 24}, sameCars,
		},
		"or only their end": {
			story{activate(14, 22, 12), roster(hired(19, 22, 12))}, cars{12, 0, 24}, sameCars,
		},
		"half as many share two thirds": {
			story{activate(16, 22, 12), roster(hired(18, 22, 6))}, cars{6, 0, 18}, unclear,
		},
		"fewer than half":  {story{activate(16, 22, 12), roster(hired(18, 22, 5))}, sure(17), ""},
		"under two thirds": {story{activate(16, 22, 12), roster(hired(18.25, 22, 6))}, sure(18), ""},
		"any number at nearly those times": {
			story{activate(16, 22, 12), roster(hired(16.25, 22, 1))}, cars{1, 0, 13}, unclear,
		},
		"a call-in takes its stand-down along": {
			story{activate(14, 22, 12), standDown(14, 17, 22, 4), roster(hired(14.25, 22, 12))}, cars{8, 0, 12},
			unclear,
		},
		"a like row is set to 0 after a call-in": {
			story{activate(14, 22, 12), roster(hired(14.25, 22, 0))}, sure(0), "",
		},
		"or before it": {
			story{roster(hired(14.25, 22, 0)), activate(14, 22, 12)}, sure(12), "",
		},
		"an unlike row is set to 0": {story{activate(14, 22, 12), roster(hired(19, 22, 0))}, sure(12), ""},
		"as many are added to another shift": {
			story{roster(hired(8, 20, 10)), wait(3 * time.Hour), activate(17, 26, 3), roster(hired(8, 20, 13))},
			cars{16, 3, 16}, "Both count, but stand-downs rely only on the roster's",
		},
		"others are added to another shift": {
			story{roster(hired(8, 20, 10)), wait(3 * time.Hour), activate(17, 26, 3), roster(hired(8, 20, 14))},
			sure(17), "",
		},
		"as many were added there long before": {
			story{roster(hired(8, 20, 10)), roster(hired(8, 20, 13)), wait(3 * time.Hour), activate(17, 26, 3)},
			sure(16), "",
		},
	})
}

func TestOrdersAndTheRoster(t *testing.T) {
	order := approve(hired(14, 22, 20))
	const bothCount = "Both count, but stand-downs rely only on the roster's, in case those are all."
	const laterOrder = "and the order that was approved later has "
	checkStories(t, map[string]storyCase{
		"alone":               {story{order}, sure(20), ""},
		"of one car":          {story{approve(hired(14, 22, 1))}, sure(1), ""},
		"in two lines":        {story{approve(hired(14, 22, 20), hired(14, 22, 3)), evening(23)}, sure(23), ""},
		"beside an extra row": {story{order, roster(hired(18, 21, 2))}, sure(22), ""},
		"copied":              {story{order, evening(20)}, sure(20), ""},
		"copied beforehand":   {story{evening(20), order}, sure(20), ""},
		"copied with another number": {
			story{order, evening(18)}, cars{18, 0, 38},
			"and the approved order has 20 cars for Mon 23 Mar 14:00–22:00. Supply counts 18 to the end of that shift. " +
				"Correct the roster, or correct the order and approve it again.",
		},
		"copied, and then raised": {story{order, evening(20), evening(23)}, sure(23), ""},
		"copied, and then deleted": {
			story{order, evening(20), roster()}, cars{0, 0, 20}, "that row has gone",
		},
		"set to 0":                            {story{order, evening(0)}, sure(0), ""},
		"approved after the row was set to 0": {story{evening(0), order}, sure(0), laterOrder + "20."},
		"set to 0 a little out":               {story{order, roster(hired(14.25, 22, 0))}, sure(0), ""},
		"set to 0 an hour out": {
			story{order, roster(hired(15, 23, 0))}, cars{0, 0, 20}, "If they are the same, correct the order",
		},
		"beside its own called-in cars": {
			story{order, activate(14, 22, 3), evening(3)}, cars{23, 20, 23}, bothCount,
		},
		"beside a row of three quarters of its hours": {
			story{order, roster(hired(16, 22, 4))}, cars{24, 20, 24}, bothCount,
		},
		"beside a row of fewer": {story{order, roster(hired(16.25, 22, 4))}, sure(24), ""},
		"beside one car": {
			story{order, roster(hired(16, 22, 1))}, cars{21, 20, 21}, bothCount,
		},
		"beside a row that has gone": {story{order, roster(hired(16, 22, 4)), roster()}, sure(20), ""},
		"after its row was deleted":  {story{evening(9), roster(), order}, sure(20), ""},
		"after a like row was deleted": {
			story{evening(9), roster(), approve(hired(15, 22, 9))}, sure(9), "",
		},
		"the later of two stands": {story{order, approve(hired(15, 23, 7))}, sure(7), ""},
		"after an older row with more": {
			story{evening(21), order}, cars{20, 0, 41}, laterOrder + "20. Supply counts 20",
		},
		"after an older row with fewer": {
			story{evening(7), order}, cars{7, 0, 27}, "the approved order has 20",
		},
		"after a row that had as many, and was raised": {
			story{evening(20), evening(22), order}, cars{20, 0, 42}, laterOrder,
		},
		"after a row that was corrected to as many": {story{evening(18), evening(20), order}, sure(20), ""},
		"two ordered shifts are alike, and one is copied": {
			story{approve(hired(6, 9, 1), hired(14, 22, 20), hired(15, 22, 20)), evening(20)}, sure(40), "",
		},
		"copied a little out, after a stand-down": {
			story{order, standDown(14, 17, 22, 4), roster(hired(14.25, 22, 16))}, sure(16), "",
		},

		"approved again with the same number": {story{order, standDown(14, 17, 22, 4), order}, sure(16), ""},
		"approved again less the stand-down": {
			story{order, standDown(14, 17, 22, 4), approve(hired(14, 22, 16))}, sure(16), "",
		},
		"approved again with another number": {
			story{order, standDown(14, 17, 22, 4), approve(hired(14, 22, 18))}, cars{14, 0, 18},
			"and the order was then approved with another number, which may allow for that.",
		},
	})
}

func TestADaysOrderIsComparedAsAWhole(t *testing.T) {
	three := approve(hired(6, 14, 9), hired(12, 16, 3), hired(14, 22, 20))
	two := approve(hired(6, 14, 9), hired(14, 22, 20))
	const leftOut = "but the roster has that day's order without them"
	checkStories(t, map[string]storyCase{
		"one shift of three is copied": {story{three, roster(hired(6, 14, 9))}, sure(20), ""},
		"two are": {
			story{three, roster(hired(6, 14, 9), hired(12, 16, 3))}, cars{0, 0, 20}, leftOut,
		},
		"two are, with other numbers": {
			story{three, roster(hired(6, 14, 8), hired(12, 16, 1))}, cars{0, 0, 20}, leftOut,
		},
		"two are set to 0":              {story{three, roster(hired(6, 14, 0), hired(12, 16, 0))}, sure(20), ""},
		"one of two is copied":          {story{two, roster(hired(6, 14, 9))}, cars{0, 0, 20}, leftOut},
		"one of two has another number": {story{two, roster(hired(6, 14, 8))}, sure(20), ""},
		"one of two was there before":   {story{roster(hired(6, 14, 9)), two}, sure(20), ""},
		"two have rows for their call-ins": {
			story{three, activate(6, 14, 2), activate(12, 16, 1), roster(hired(6, 14, 2), hired(12, 16, 1))}, sure(20),
			"",
		},

		// The order is for 160 car-hours.
		"two other rows have half its hours": {
			story{approve(hired(14, 22, 20)), roster(hired(12, 16, 10), hired(20, 24, 10))}, cars{0, 0, 20},
			"and the roster has other shifts that day, which may be the same cars",
		},
		"they have less": {
			story{approve(hired(14, 22, 20)), roster(hired(12, 16, 10), hired(20, 24, 9))}, sure(20), "",
		},
		"one row has half": {story{approve(hired(14, 22, 20)), roster(hired(12, 16, 30))}, sure(20), ""},
		"one of two is apart": {
			story{approve(hired(14, 22, 20)), roster(hired(12, 16, 30), hired(6, 9, 30))}, sure(20), "",
		},
		"they were called in": {
			story{
				approve(hired(14, 22, 20)), activate(12, 16, 10), activate(20, 24, 10),
				roster(hired(12, 16, 10), hired(20, 24, 10)),
			}, sure(20), "",
		},

		"an older row is not added to the order": {
			story{roster(hired(18, 21, 1)), approve(hired(14, 22, 20))}, cars{20, 0, 21},
			"The roster has 1 hired car for Mon 23 Mar 18:00–21:00, and the order that was approved later does not.",
		},
		"older rows with half its hours may be the truth": {
			story{roster(hired(19, 27, 10)), approve(hired(14, 22, 20))}, cars{20, 10, 30}, "They are not counted.",
		},
		"with less they may not": {
			story{roster(hired(19, 27, 9)), approve(hired(14, 22, 20))}, cars{20, 0, 29}, "They are not counted.",
		},
		"an older row that is edited since counts": {
			story{roster(hired(18, 21, 1)), approve(hired(14, 22, 20)), roster(hired(18, 21, 2))}, sure(22), "",
		},
		"and so does one that is drawn on since": {
			story{roster(hired(18, 21, 3)), approve(hired(14, 22, 20)), standDown(18, 18, 21, 1)}, sure(22), "",
		},
		"but not one that was drawn on before": {
			story{roster(hired(18, 21, 3)), standDown(18, 18, 21, 1), approve(hired(14, 22, 20))}, cars{20, 0, 23},
			"They are not counted.",
		},
		"nor one that only lost its called-in cars": {
			story{
				roster(hired(18, 21, 3)), approve(hired(14, 22, 20)), follow(callIn(18, 21, 2), 0),
				standDown(18, 18, 21, 2),
			}, cars{20, 0, 23}, "They are not counted.",
		},
	})
}

// Changes that were recorded before revisions were kept have none.
func TestAChangeWithNoRevisionKnowsHowItsShiftBegan(t *testing.T) {
	for name, c := range map[string]struct {
		before, rostered int
		want             cars
		conflict         string
	}{
		"the roster shows it":    {20, 15, sure(15), ""},
		"the roster does not":    {20, 20, sure(15), ""},
		"the roster has neither": {20, 18, cars{13, 0, 38}, "the shift had 20 cars before change 1"},
	} {
		t.Run(name, func(t *testing.T) {
			d := story{firstRoster(hired(14, 22, c.rostered))}.told()
			d.Changes = []supply.Change{{Advice: release(14, 17, 22, 5), Before: c.before, ID: 1}}
			checkHour(t, d.Sources, 19, c.want, c.conflict)
		})
	}
}

func TestTheApprovalThatStands(t *testing.T) {
	approvals := []supply.Approval{{Plan: 1, From: at(5), Until: at(53)}, {Plan: 2, From: at(29), Until: at(77)}}
	for hour, want := range map[float64]*supply.Approval{4: nil, 5: &approvals[0], 29: &approvals[1], 77: nil} {
		Equal(t, at(hour).String(), supply.StandingAt(approvals, at(hour)), want)
	}
}

func TestTheAccountListsReleasesAndWhatTheRosterShows(t *testing.T) {
	account := supply.Reconcile(story{
		approve(hired(14, 22, 20)), evening(20), standDown(14, 17, 22, 1), evening(19), activate(14, 22, 2),
		evening(21),
		standDown(14, 18, 22, 4), extend(14, 22, 23, 3),
	}.told().Sources)
	Equal(t, "in the roster", account.InRoster, []int64{3, 5})
	releases := []supply.Release{
		{Shift: hired(14, 22, 0), From: at(17), Cars: 1, Change: 3},
		{Shift: hired(14, 22, 0), From: at(18), Cars: 4, Change: 7},
	}
	Equal(t, "releases", account.Releases, releases)
	Equal(t, "of the last hour", account.Within(at(21), at(22)).Releases, releases)
	Equal(t, "of the next", account.Within(at(22), at(23)).Releases, nil)

	doubted := supply.Reconcile(story{activate(17, 22, 12), roster(hired(18, 22, 12))}.told().Sources)
	Equal(t, "a change that is only taken to be in the roster", doubted.InRoster, nil)
	Equal(t, "conflicts before its hours", doubted.Within(at(16), at(17)).Conflicts, nil)
	Equal(t, "and after them", doubted.Within(at(22), at(23)).Conflicts, nil)
}

func TestAnHoursCarsAreTracedToTheirSources(t *testing.T) {
	driver := func(name string, from, to float64) fleet.Shift {
		return driven(name, shift(fleet.InHouse, from, to, 1))
	}
	d := story{
		approve(hired(14, 22, 20), hired(15, 22, 1), hired(14, 23, 2)), standDown(14, 20, 22, 4),
		standDown(14, 20, 22, 1),
		follow(callIn(14, 22, 3), 0), follow(callIn(14, 22, 2), 0), activate(12, 19.5, 6), activate(19.75, 24, 7),
		roster(driver("Ann", 8, 20), driver("Bob", 8, 20), driver("Cy", 9, 20), driver("Dee", 10, 20)),
	}.told()
	d.Configured = []fleet.Shift{shift(fleet.Base, 0, 24, 10)}
	line := func(s fleet.Shift, source string, id, releasedBy int64, drivers ...string) fleet.Cars {
		return fleet.Cars{
			Fleet: s.Fleet, Cars: s.Count, Start: s.Start, End: s.End,
			Source: source, ID: id, ReleasedBy: releasedBy, Drivers: drivers,
		}
	}
	account := supply.Reconcile(d.Sources)
	const inHouseCars = 3
	Equal(t, "at 19:30, when the fewest hired cars are on duty", account.Trace(account.Fill(allDay(), inHouseCars)[19]),
		[]fleet.Cars{
			line(shift(fleet.InHouse, 8, 20, 2), "roster", 0, 0, "Ann", "Bob"),
			line(shift(fleet.InHouse, 9, 20, 1), "roster", 0, 0, "Cy"),
			line(shift(fleet.Base, 0, 24, 10), "config", 0, 0),
			line(hired(14, 20, 2), "change", 5, 2),
			line(hired(14, 20, 2), "change", 4, 2),
			line(hired(14, 20, 1), "change", 4, 3),
			line(hired(14, 22, 20), "plan", 1, 0),
			line(hired(14, 23, 2), "plan", 1, 0),
			line(hired(15, 22, 1), "plan", 1, 0),
		})
}

func driven(driver string, s fleet.Shift) fleet.Shift {
	s.Driver = driver
	return s
}

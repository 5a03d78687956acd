package sanity_test

import (
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// fourAtTwo is the smallest run of jobs whose loss a new site doubts. Each has a chance of 0.03 to go in an hour,
// and 4 × ln(1/0.03) = 14 is over the limit of 12 for surprise.
var fourAtTwo = inARow(4, 14)

func TestWhatCountsAsALostJob(t *testing.T) {
	const four = "All 4 known jobs from Mon 23 Mar 14:00 to Mon 23 Mar 14:30 have "
	tours := twoDays.with(inARow(4, 9), ofType("Tour"))
	for name, c := range map[string]struct {
		history, export jobs
		want            string
	}{
		"they vanish": {
			twoDays, twoDays.without(fourAtTwo), four + "vanished from the bookings export.",
		},
		"3 vanish":           {twoDays, twoDays.without(inARow(3, 14)), ""},
		"they are cancelled": {twoDays, twoDays.with(fourAtTwo, cancelled, movedBy(time.Hour)), ""},
		"they move": {
			twoDays, twoDays.with(fourAtTwo, movedBy(minutes(15))), four + "moved or become shorter",
		},
		"by 14 minutes": {twoDays, twoDays.with(fourAtTwo, movedBy(minutes(14))), ""},
		"they get shorter": {
			twoDays, twoDays.with(fourAtTwo, lasting(minutes(45))), four + "moved or become shorter",
		},
		"by only 14 minutes":        {twoDays, twoDays.with(fourAtTwo, lasting(minutes(46))), ""},
		"they get longer":           {twoDays, twoDays.with(fourAtTwo, lasting(minutes(200))), ""},
		"they get a shorter type":   {tours, twoDays, "All 4 known jobs from Mon 23 Mar 09:00"},
		"they are signed off early": {tours, tours.with(inARow(4, 9), lasting(time.Hour)), ""},
		"their booking time is still to come": {
			twoDays, twoDays.with(fourAtTwo, bookedAhead(time.Hour)), four + "moved",
		},
		"but they have begun": {tours, tours.with(inARow(4, 9), bookedAhead(-9*time.Hour)), ""},
		"some vanish and some move": {
			twoDays, twoDays.with(inARow(2, 14.3), movedBy(time.Hour)).without(inARow(2, 14)),
			four + "vanished from the bookings export or moved.",
		},
		"one in ten moves": {
			twoDays, twoDays.without(inARow(9, 14.1)).with(inARow(1, 14), movedBy(time.Hour)),
			"from the bookings export.",
		},
		"one in ten vanishes": {
			twoDays, twoDays.without(inARow(1, 14)).with(inARow(9, 14), movedBy(time.Hour)),
			"have moved or become shorter",
		},
		"they get new ids":         {twoDays, twoDays.with(fourAtTwo, newID), ""},
		"and start a little later": {twoDays, twoDays.with(fourAtTwo, newID, movedBy(minutes(14))), ""},
		"or a little earlier":      {twoDays, twoDays.with(fourAtTwo, newID, movedBy(minutes(-14))), ""},
		"and start much later":     {twoDays, twoDays.with(fourAtTwo, newID, movedBy(minutes(15))), four + "vanished"},
		"or much earlier": {
			twoDays, twoDays.with(fourAtTwo, newID, movedBy(minutes(-15)), lasting(2*time.Hour)), four + "vanished",
		},
		"and are shorter":         {twoDays, twoDays.with(fourAtTwo, newID, lasting(minutes(45))), four + "vanished"},
		"and other booking times": {twoDays, twoDays.with(fourAtTwo, newID, noBookingTime), four + "vanished"},
		"one new job replaces only one": {
			twoDays.with(anyJob, noBookingTime),
			twoDays.with(anyJob, noBookingTime).without(inARow(4, 13.9)).with(inARow(1, 13.8), newID),
			four + "vanished",
		},
		"the export ends early": {
			twoDays, twoDays.without(between(23.3, 48)),
			"have vanished from the bookings export. The export runs only from Mon 23 Mar 00:00 to Mon 23 Mar 23:10.",
		},
		"it lacks 3 jobs within the horizon": {twoDays, twoDays.without(between(23.4, 48)), ""},
		"it begins late": {
			twoDays, twoDays.without(between(0, 12.7)), "runs only from Mon 23 Mar 12:50",
		},
	} {
		t.Run(name, func(t *testing.T) { says(t, doubtsOf(newHotel(t, c.history).judge(c.export)), c.want) })
	}
}

func TestTheSmallestLossThatIsInDoubt(t *testing.T) {
	lastExportAt := func(t time.Time) func(*hotel) { return func(h *hotel) { h.Memory.At = t } }
	// The bands are: over, within 3 hours, within a day, and later.
	losing := func(band int, lost, hours float64) func(*hotel) {
		return func(h *hotel) { h.Memory.Churn[band].Lost, h.Memory.Churn[band].Hours = lost, hours }
	}
	lastWeekHad := func(count int) func(*hotel) {
		return func(h *hotel) { // beside the 72 of this morning
			h.Trusted = slices.Concat(every(time.Second, -150, -140)[:count-72], h.Trusted)
		}
	}
	// A run of n is in doubt when n × ln(1/chance) > 12.
	for name, c := range map[string]struct {
		change func(*hotel)
		from   float64
		want   int
	}{
		"at a new site, the chance is 0.03 an hour": {func(*hotel) {}, 14, 4},
		"under an hour counts as one":               {lastExportAt(at(11.9)), 14, 4},
		"after 3 hours it is 0.09":                  {lastExportAt(at(9)), 14, 5},
		"an import counts as 3 hours ago":           {lastExportAt(time.Time{}), 14, 5},
		"after 4 hours it is 0.12":                  {lastExportAt(at(8)), 14, 6},
		"and never over 0.25":                       {lastExportAt(at(-100)), 14, 9},
		"unless the config allows more":             {func(h *hotel) { h.Limits.MaxMissing = 50 }, 14, 18},
		// (95.5 + 4.5) / (700 + 300), doubled, is 0.2.
		"a site that loses many of its near jobs": {losing(1, 95.5, 700), 13, 8},
		"is no more lax with those 3 hours ahead": {losing(1, 95.5, 700), 15, 4},
		"a site that loses many within a day":     {losing(2, 95.5, 700), 15, 8},
		"is no more lax with later ones":          {losing(2, 95.5, 700), 36, 4},
		"a site that loses many later ones":       {losing(3, 95.5, 700), 36, 8},
		"a site that loses none still may lose 3": {losing(1, 0, 1e6), 13, 4},
		"and is taken to lose 0.004 an hour, or 0.16 in 40": {
			func(h *hotel) {
				losing(1, 0, 1e6)(h)
				h.Memory.At = at(-28)
			}, 13, 7,
		},
		"224 jobs a day":                 {lastWeekHad(7*225 - 1), 14, 4},
		"225 a day, whose root is 3 × 5": {lastWeekHad(7 * 225), 14, 5},
		"at the largest hotels":          {lastWeekHad(7 * 1600), 14, 12},
	} {
		for lost, want := range map[int]int{c.want - 1: 0, c.want: 1} {
			h := newHotel(t, twoDays)
			c.change(h)
			Equal(t, name+": doubts", len(doubtsOf(h.judge(twoDays.without(inARow(lost, c.from))))), want)
		}
	}
}

func TestLossesAreLookedForInEachGroup(t *testing.T) {
	scattered := spaced(4, 30, 14) // five hours apart
	const when = " from Mon 23 Mar 14:00 to Tue 24 Mar 05:00"
	for name, c := range map[string]struct {
		history jobs
		lost    choice
		want    string
	}{
		"they have nothing in common": {twoDays, scattered, ""},
		"a type": {
			twoDays.with(scattered, ofType("APT")), scattered, `of the type "Airport"` + when,
		},
		"an unknown type": {
			twoDays.with(scattered, ofType("Boat")), scattered, `of the type "Boat"` + when,
		},
		"a department": {
			twoDays.with(scattered, func(j *fleet.Job) { j.Department = "Spa" }), scattered, `department "Spa"` + when,
		},
		"a channel": {
			twoDays.with(scattered, func(j *fleet.Job) { j.Channel = "web" }), scattered, `channel "web"` + when,
		},
		// Of the 221 jobs that are not over, 22 have a surprise of 11.7, and 23 of 13.0.
		"22 here and there": {twoDays, spaced(22, 9, 13), ""},
		"23 here and there": {twoDays, spaced(23, 9, 13), "23 of the 199 known jobs from"},
		// 5 of 6 have a surprise of 14.9, and 4 of 5 of 11.6.
		"a run with one left": {
			twoDays, func(all jobs, i int) bool { return inARow(6, 14)(all, i) && !inARow(1, 14.5)(all, i) },
			"5 of the 6 known",
		},
		"a shorter run with one left": {
			twoDays, func(all jobs, i int) bool { return inARow(5, 14)(all, i) && !inARow(1, 14.3)(all, i) }, "",
		},
		"two runs": {
			twoDays, func(all jobs, i int) bool { return fourAtTwo(all, i) || inARow(5, 40)(all, i) },
			"All 5 known jobs from Tue 24 Mar 16:00 to Tue 24 Mar 16:40 have vanished from the bookings export. " +
				"So have 4 other jobs.",
		},
		"a run, and 3 elsewhere": {
			twoDays, func(all jobs, i int) bool { return inARow(5, 14)(all, i) || spaced(3, 30, 30)(all, i) },
			"14:40 have vanished from the bookings export.",
		},
	} {
		t.Run(name, func(t *testing.T) {
			says(t, doubtsOf(newHotel(t, c.history).judge(c.history.without(c.lost))), c.want)
		})
	}
}

func TestADayMayLoseOnlyAQuarterOfItsJobs(t *testing.T) {
	// So long after the last export, a quarter is no surprise. Tomorrow has 144 jobs.
	for name, c := range map[string]struct {
		export jobs
		want   string
	}{
		"36 go":               {twoDays.without(spaced(36, 3, 25)), ""},
		"37 go":               {twoDays.without(spaced(37, 3, 25)), "37 of the 109 known jobs from Tue 24 Mar 01:00"},
		"37 go and one comes": {twoDays.without(spaced(37, 3, 25)).plus(every(time.Hour, 47.05, 48)), ""},
	} {
		t.Run(name, func(t *testing.T) {
			h := newHotel(t, twoDays)
			h.Memory.At = at(-100)
			says(t, doubtsOf(h.judge(c.export)), c.want)
		})
	}
}

func TestTheCarsOfOneBookingAreOneLoss(t *testing.T) {
	party := every(time.Second, 14.55, 14.552)
	for i := range party {
		party[i].Key = fleet.IDKey + fleet.CarID("wedding", i+1)
	}
	history := twoDays.plus(party)
	says(t, doubtsOf(newHotel(t, history).judge(twoDays)), "")

	v := newHotel(t, history).judge(twoDays.without(inARow(3, 14.1)))
	says(t, doubtsOf(v), "All 4 known jobs")
	Equal(t, "all its cars are kept", v.Jobs, history)
}

func TestDoubtedJobsStayInHistoryAndInTheAdvice(t *testing.T) {
	later := twoDays.with(fourAtTwo, movedBy(minutes(245)))
	for name, c := range map[string]struct {
		export, wantJobs jobs
		until            float64
	}{
		"vanished":  {twoDays.without(fourAtTwo), twoDays, 15.5},
		"shortened": {twoDays.with(fourAtTwo, lasting(minutes(30))), twoDays, 15.5},
		"moved, and count at both times": {
			later, twoDays.plus(twoDays.only(fourAtTwo).with(anyJob, movedBy(minutes(245)))), 15.5,
		},
	} {
		h := newHotel(t, twoDays)
		v := h.judge(c.export)
		Equal(t, name+": advice", v.Jobs, c.wantJobs)
		Equal(t, name+": history", h.Trusted, twoDays)
		Equal(t, name+": hours", hoursOf(v.Memory.Doubts(at(12))), []hours{{at(14), at(c.until), at(12)}})
		Equal(t, name+": held cars", heldBy(v.Holds...), nil)
		Equal(t, name+": doubts when they are over", v.Memory.Doubts(at(c.until)), nil)
		Equal(t, name+": the same again is a change", h.judge(c.export).Changed, false)
	}
}

func TestALossStaysInDoubtUntil(t *testing.T) {
	eight := inARow(8, 14)
	lacking := twoDays.without(eight)
	for name, c := range map[string]struct {
		between  func(*hotel)
		next     jobs
		wantFrom []time.Time
		wantGone int
	}{
		"it is still missing": {func(*hotel) {}, lacking, []time.Time{at(14)}, 0},
		"3 of 8 are back":     {func(*hotel) {}, twoDays.without(inARow(5, 14.5)), []time.Time{at(14.5)}, 0},
		"5 of 8 are back":     {func(*hotel) {}, twoDays.without(inARow(3, 14)), nil, 3},
		"half are, and the rest have had two hours to go": {func(*hotel) {}, twoDays.without(fourAtTwo), nil, 4},
		"all are back":              {func(*hotel) {}, twoDays, nil, 0},
		"all are cancelled":         {func(*hotel) {}, twoDays.with(eight, cancelled), nil, 0},
		"a person accepts it":       {func(h *hotel) { h.Memory.Settle() }, lacking, nil, 8},
		"some of its jobs are over": {func(h *hotel) { h.At = at(15.4) }, lacking, []time.Time{at(14.5)}, 0},
		"all are over":              {func(h *hotel) { h.At = at(17) }, lacking, nil, 0},
		"the export rolls on past jobs that are still out": {
			func(h *hotel) { h.At = at(15.4) }, twoDays.without(between(0, 15.3)), []time.Time{at(14.5)}, 0,
		},
	} {
		h := newHotel(t, twoDays)
		h.judge(lacking)
		c.between(h)
		v := h.judge(c.next)
		var from []time.Time
		for _, d := range v.Memory.Doubts(at(12)) {
			from = append(from, d.From)
			Equal(t, name+": since, and the earliest hour", []time.Time{d.Since, d.Earliest},
				[]time.Time{at(12), at(14)})
		}
		Equal(t, name+": doubts from", from, c.wantFrom)
		Equal(t, name+": removed", len(v.Gone), c.wantGone)
		Equal(t, name+": warnings", v.Warnings, nil)
	}
}

func TestAcceptingAnEarlyEndRemovesAllThatCameAfter(t *testing.T) {
	h := newHotel(t, twoDays)
	short := twoDays.without(between(22, 48))
	Equal(t, "hours", hoursOf(h.judge(short).Memory.Doubts(at(12))), []hours{{at(22), at(48).Add(minutes(50)), at(12)}})
	h.Memory.Settle()
	h.judge(short)
	Equal(t, "history", h.Trusted, short)
}

func TestLostPastJobsAreKeptWithOneWarning(t *testing.T) {
	h := newHotel(t, twoDays)
	lacking := twoDays.without(inARow(4, 3))
	v := h.judge(lacking)
	says(t, doubtsOf(v), "")
	says(t, v.Warnings, "03:30 have vanished from the bookings export. They stay in the history.")

	v = h.judge(lacking)
	says(t, v.Warnings, "")
	Equal(t, "it is a change the second time", v.Changed, false)
	Equal(t, "history", h.Trusted, twoDays)

	Equal(t, "kept once they are back", h.judge(twoDays).Memory.Retained, nil)
	says(t, h.judge(twoDays.with(inARow(9, 3), movedBy(time.Hour))).Warnings, "") // true times are entered late
}

func TestAJobThatIsPostponedIsBelievedOnceItsOldTimeIsOver(t *testing.T) {
	for name, c := range map[string]struct {
		by         time.Duration
		isBelieved bool
	}{
		"to a time that is to come": {10 * time.Hour, true},
		"to one that is over too":   {minutes(20), false},
	} {
		h := newHotel(t, twoDays)
		moved := twoDays.with(fourAtTwo, movedBy(c.by))
		h.judge(moved)
		h.At = at(17)
		Equal(t, name, len(h.judge(moved).Believed) == len(moved), c.isBelieved)
	}

	h := newHotel(t, twoDays)
	h.judge(twoDays.without(inARow(4, 3)))
	postponed := twoDays.with(inARow(4, 3), movedBy(20*time.Hour))
	Equal(t, "one that was kept after it vanished", h.judge(postponed).Believed, postponed)
}

func TestJobsMayGoBackToTheirFirstLength(t *testing.T) {
	four := inARow(4, 20)
	for name, c := range map[string]struct {
		longer int
		then   []func(*fleet.Job)
		want   string
	}{
		"as they were":          {120, nil, ""},
		"after 15 minutes more": {75, nil, ""},
		"but not shorter":       {120, []func(*fleet.Job){lasting(minutes(59))}, "All 4"},
		"nor at another time":   {120, []func(*fleet.Job){movedBy(time.Hour)}, "All 4"},
	} {
		t.Run(name, func(t *testing.T) {
			h := newHotel(t, twoDays)
			h.judge(twoDays.with(four, lasting(minutes(c.longer))))
			h.judge(twoDays.with(four, lasting(minutes(c.longer))))
			h.Memory.Churn = sanity.BookingsMemory{}.Churn
			says(t, doubtsOf(h.judge(twoDays.with(four, c.then...))), c.want)
		})
	}
}

// A damaged export may give jobs with no id other times, so that they look new. When it is put right they go again.
func TestDamagedCopiesMayGoWhenTheJobsReturn(t *testing.T) {
	noID := func(j *fleet.Job) { j.ID = "" }
	unrelated := func(j *fleet.Job) { j.Type, j.BookedAt = "Airport", at(1) }
	later := movedBy(20 * time.Hour)
	laterBooking := func(j *fleet.Job) { j.BookedAt = j.BookedAt.Add(20 * time.Hour) }
	type changes = []func(*fleet.Job)
	for name, c := range map[string]struct {
		history jobs
		damage  changes
		want    string
	}{
		"with the same booking times":       {twoDays, changes{noID, later, ofType("Airport")}, ""},
		"with booking times that moved too": {twoDays, changes{noID, later, laterBooking}, ""},
		"with none, and the same type":      {twoDays.with(anyJob, noBookingTime), changes{noID, later}, ""},
		"with none, and the same start": {
			twoDays.with(anyJob, noBookingTime), changes{noID, ofType("Airport"), lasting(minutes(5))}, "",
		},
		"but not jobs with ids":          {twoDays, changes{later, ofType("Airport")}, "All 6"},
		"nor jobs that are nothing like": {twoDays, changes{noID, later, unrelated}, "All 6"},
	} {
		t.Run(name, func(t *testing.T) {
			h := newHotel(t, c.history)
			says(t, doubtsOf(h.judge(c.history.with(inARow(6, 14), append(c.damage, newKey)...))), "All 6")
			says(t, doubtsOf(h.judge(c.history)), c.want)
		})
	}
}

func newKey(j *fleet.Job) { j.Key += "x" }

func TestTheRateOfLossIsLearnedFromBelievedLosses(t *testing.T) {
	type band struct{ Lost, Hours float64 }
	learned := func(v sanity.BookingsVerdict) (bands [4]band) {
		for i, b := range v.Memory.Churn {
			bands[i] = band{b.Lost, b.Hours}
		}
		return bands
	}
	// At noon 67 jobs are over, 23 are near, 126 more are within a day, and 72 are later.
	h := newHotel(t, twoDays)
	h.Memory.At = at(10)
	v := h.judge(twoDays.without(spaced(3, 84, 2)))
	Equal(t, "one is lost at 02:00, 16:00 and 30:00", learned(v), [4]band{{1, 134}, {0, 46}, {2, 252}, {0, 144}})

	v = newHotel(t, twoDays).judge(twoDays.without(fourAtTwo).without(between(40, 48)))
	Equal(t, "doubted jobs and those beyond the export", learned(v), [4]band{{0, 67}, {0, 19}, {0, 126}, {0, 24}})

	h = newHotel(t, twoDays)
	h.judge(twoDays.without(fourAtTwo))
	h.Memory.Settle()
	Near(t, "4 accepted losses", h.judge(twoDays.without(fourAtTwo)).Memory.Churn[1].Lost, 0.4, 1e-9)

	h = newHotel(t, nil)
	h.Memory.At = at(12 - 7*24)
	h.Memory.Churn[1].Lost, h.Memory.Churn[1].Hours = 100, 1000
	faded := h.judge(twoDays).Memory.Churn[1]
	Near(t, "losses after a week, over e", faded.Lost, 36.788, 0.001)
	Near(t, "hours after a week, over e", faded.Hours, 367.88, 0.01)
}

func TestCarsAreHeldForJobsThatOneHourLosesTogether(t *testing.T) {
	// A job on the hour is in that hour only. The others run into the next, so 11 jobs touch each hour.
	usualRate := func(rate float64) func(*hotel) {
		return func(h *hotel) { h.Memory.Churn[2].Lost, h.Memory.Churn[2].Hours = 1000*rate, 700 }
	}
	nothing := func(*hotel) {}
	two := inARow(2, 18)
	for name, c := range map[string]struct {
		change func(*hotel)
		export jobs
		want   held
	}{
		"one":           {nothing, twoDays.without(inARow(1, 18)), nil},
		"two, less one": {nothing, twoDays.without(two), held{18: 1}},
		"three":         {nothing, twoDays.without(inARow(3, 18)), held{18: 2, 19: 1}},
		"four, and a quarter more": {
			func(h *hotel) { h.Memory.At = at(9) }, twoDays.without(inARow(4, 18)), held{18: 4, 19: 2},
		},
		"cancelled":               {nothing, twoDays.with(two, cancelled), nil},
		"moved within the hour":   {nothing, twoDays.with(two, movedBy(minutes(30))), nil},
		"moved to the next":       {nothing, twoDays.with(two, movedBy(time.Hour)), held{18: 1}},
		"moved to the one before": {nothing, twoDays.with(two, movedBy(minutes(-70))), held{18: 1}},
		"not yet booked":          {nothing, twoDays.with(two, bookedAhead(time.Hour)), held{18: 1}},
		"begun":                   {nothing, twoDays.without(inARow(2, 11.5)), held{12: 1}},
		"over":                    {nothing, twoDays.without(inARow(2, 9)), nil},
		"beyond the export":       {nothing, twoDays.without(between(23.6, 48)), nil},
		// By chance, 2 or more of 11 go once in 690 times at the first rate, and once in 480 at the second.
		"where that is rare":   {usualRate(0.005), twoDays.without(two), held{18: 1}},
		"where it is not rare": {usualRate(0.006), twoDays.without(two), nil},
	} {
		h := newHotel(t, twoDays)
		c.change(h)
		Equal(t, name, heldBy(h.judge(c.export).Holds...), c.want)
	}
}

func TestADipIsHeldUntil(t *testing.T) {
	lacking := twoDays.without(inARow(2, 18))
	for name, c := range map[string]struct {
		between func(*hotel)
		next    jobs
		want    held
	}{
		"they are still missing": {func(*hotel) {}, lacking, held{18: 1}},
		"one is back":            {func(*hotel) {}, twoDays.without(inARow(1, 18)), nil},
		"a person accepts it":    {func(h *hotel) { h.Memory.Settle() }, lacking, nil},
		"its hour has begun":     {func(h *hotel) { h.At = at(18.9) }, lacking, held{18: 1}},
		"its hour is over":       {func(h *hotel) { h.At = at(19) }, lacking, nil},
	} {
		h := newHotel(t, twoDays)
		h.judge(lacking)
		c.between(h)
		Equal(t, name, heldBy(h.judge(c.next).Holds...), c.want)
	}

	h := newHotel(t, twoDays)
	h.judge(twoDays.without(fourAtTwo))
	h.Memory.Settle()
	Equal(t, "an accepted loss is no dip", heldBy(h.judge(twoDays.without(fourAtTwo)).Holds...), nil)
}

func TestAcceptedLossesAreRemovedThoughTheyAreOver(t *testing.T) {
	h := newHotel(t, twoDays)
	lacking := twoDays.without(inARow(8, 12))
	h.judge(lacking)
	h.Memory.Settle()
	h.At = at(20)
	Equal(t, "removed", len(h.judge(lacking).Gone), 8)
}

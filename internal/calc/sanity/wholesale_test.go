package sanity_test

import (
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAnExportThatHasChangedThroughoutIsInDoubt(t *testing.T) {
	past := func(count int) jobs { return every(time.Hour, -100, float64(count-100)) }
	coming := func(count int) jobs { return every(time.Hour, 14, float64(14+count)) }
	type edit func(jobs) jobs
	// The first job is left alone, so that the export's dates stay the same.
	some := func(count int, changes ...func(*fleet.Job)) edit {
		return func(all jobs) jobs {
			return all.with(func(_ jobs, i int) bool { return i >= 1 && i <= count }, changes...)
		}
	}
	both := func(first, second edit) edit { return func(all jobs) jobs { return second(first(all)) } }
	repeat := func(count int, changes ...func(*fleet.Job)) edit {
		return func(all jobs) jobs { return all.plus(all[:count].with(anyJob, append(changes, newID)...)) }
	}
	rebook := func(by int) func(*fleet.Job) {
		return func(j *fleet.Job) { j.BookedAt = j.BookedAt.Add(minutes(by)) }
	}
	drop := func(all jobs) jobs { return slices.Delete(slices.Clone(all), 10, 18) }

	for name, c := range map[string]struct {
		history jobs
		edit    edit
		want    string
	}{
		"8 of 23 move": {
			past(23), some(8, movedBy(minutes(15))), "has moved 8 of the 23 known jobs, most of them 15 min later",
		},
		"8 of 24 are only a third": {past(24), some(8, movedBy(minutes(15))), ""},
		"7 of 9 are too few":       {past(9), some(7, movedBy(minutes(15))), ""},
		"14 minutes are no move":   {past(23), some(8, movedBy(minutes(14))), ""},
		"they move back":           {past(23), some(8, movedBy(minutes(-30))), "most of them 30 min earlier"},
		"5 of 8 move alike": {
			past(23), both(some(8, movedBy(minutes(15))), some(3, movedBy(minutes(5)))), "most of them 15 min later",
		},
		"4 of 8 move alike": {
			past(23), both(some(8, movedBy(minutes(15))), some(4, movedBy(minutes(5)))),
			"23 known jobs to other times.",
		},
		"jobs beyond the export's end are not counted": {
			past(23).plus(every(time.Hour, 30, 40)),
			both(some(8, movedBy(minutes(15))), func(all jobs) jobs { return all[:23] }), "8 of the 23",
		},

		"8 get new ids": {
			past(23), some(8, newID), "has other jobs in place of 8 of the 23 known jobs",
		},
		"7 get new ids":                 {past(20), some(7, newID), ""},
		"7 do, and others are new":      {past(20), both(some(7, newID), repeat(1)), ""},
		"8 go and 8 others come":        {past(23), some(8, newID, movedBy(minutes(30))), "in place of 8 of the 23"},
		"8 go and none comes":           {past(23), drop, ""},
		"8 go and 3 others get new ids": {past(23), both(drop, some(3, newID)), ""},

		"8 booking times change": {
			past(23), some(8, rebook(15)), "changed the booking times of 8 of the 23 known jobs",
		},
		"by only 14 minutes":             {past(23), some(8, rebook(14)), ""},
		"8 are lost":                     {past(23), some(8, noBookingTime), "lost or changed the booking times of 8"},
		"8 are given for the first time": {past(23).with(anyJob, noBookingTime), some(8, bookedAhead(time.Hour)), ""},

		"8 come twice":                          {past(23), repeat(8), "has 8 of the 23 known jobs twice"},
		"7 come twice":                          {past(20), repeat(7), ""},
		"8 new ones have other types":           {past(23), repeat(8, ofType("Airport")), ""},
		"8 new ones were booked at other times": {past(23), repeat(8, rebook(1)), ""},

		"8 of 15 past jobs are cancelled": {
			past(15), some(8, cancelled), "marks as cancelled 8 jobs that are already over",
		},
		"8 of 16 are only half":            {past(16), some(8, cancelled), ""},
		"7 of 8 are too few":               {past(8), some(7, cancelled), ""},
		"coming jobs may all be cancelled": {coming(15), some(14, cancelled), ""},

		"8 of 15 coming jobs are nudged": {
			coming(15), some(8, movedBy(minutes(5))), "moved or shortened 8 jobs to come",
		},
		"or are a little shorter": {
			coming(15), some(8, lasting(minutes(59))), "moved or shortened 8 jobs to come",
		},
		"longer is bad news":           {coming(15), some(8, lasting(minutes(65))), ""},
		"8 of 16 nudged are only half": {coming(16), some(8, movedBy(minutes(5))), ""},
		"7 of 8 nudged are too few":    {coming(8), some(7, movedBy(minutes(5))), ""},
		"they are nudged differently": {
			coming(15), both(some(8, movedBy(minutes(5))), some(1, movedBy(minutes(1)))), "",
		},
		"they are cancelled as well": {coming(15), some(8, movedBy(minutes(5)), cancelled), ""},
	} {
		t.Run(name, func(t *testing.T) {
			v := newHotel(t, c.history).judge(c.edit(c.history))
			says(t, doubtsOf(v), c.want)
			if c.want != "" {
				Equal(t, "jobs to advise on", v.Jobs, c.history)
				Equal(t, "jobs stored or removed", len(v.Believed)+len(v.Gone), 0)
			}
		})
	}
}

func TestAWholesaleDoubtLastsUntilTheExportIsPutRight(t *testing.T) {
	h := newHotel(t, twoDays)
	h.judge(twoDays.with(anyJob, newID))
	h.judge(twoDays.with(anyJob, newID))
	Equal(t, "it moves on with the hours", hoursOf(h.Memory.Doubts(at(13))), []hours{{at(13), at(25), at(12)}})
	says(t, doubtsOf(h.judge(twoDays)), "")
}

func TestAnAcceptedExportIsBelievedOnlyIfItStillSaysTheSame(t *testing.T) {
	later := twoDays.with(anyJob, movedBy(time.Hour))
	// At 13:00 this has 250 jobs to come, and one in 50 may go.
	long := every(minutes(10), 0, 53.6)
	longLater := long.with(anyJob, movedBy(time.Hour))
	short := every(time.Hour, 0, 48)
	shortLater := short.with(anyJob, movedBy(time.Hour))
	for name, c := range map[string]struct {
		history, accepted, next jobs
		isBelieved              bool
	}{
		"the same":              {twoDays, later, later, true},
		"moved by another time": {twoDays, later, twoDays.with(anyJob, movedBy(minutes(61))), false},
		"3 of a few have gone":  {short, shortLater, shortLater.without(inARow(3, 13)), true},
		"4 of a few have gone":  {short, shortLater, shortLater.without(inARow(4, 13)), false},
		"4 go, and 4 others come": {
			short, shortLater, shortLater.without(inARow(4, 13)).plus(every(time.Hour, 30.5, 34)), false,
		},
		"past jobs have gone": {short, shortLater, shortLater.without(inARow(6, 7)), true},
		"5 of 250 have gone":  {long, longLater, longLater.without(inARow(5, 20)), true},
		"6 of 250 have gone":  {long, longLater, longLater.without(inARow(6, 20)), false},
	} {
		h := newHotel(t, c.history)
		h.judge(c.accepted)
		h.Memory.Settle()
		Equal(t, name+": doubts once settled", h.Memory.Doubts(at(12)), nil)

		v := h.judge(c.next)
		Equal(t, name+": stored", len(v.Believed) == len(c.next), c.isBelieved)
		Equal(t, name+": free of doubt", len(doubtsOf(v)) == 0, c.isBelieved)
		Equal(t, name+": times settled", v.Memory.Settled, 1)
	}
}

package sanity_test

import (
	"errors"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// twoDays has six jobs an hour, today and tomorrow.
var twoDays = every(minutes(10), 0, 48)

func TestAnyEditCountsAsAChange(t *testing.T) {
	one := inARow(1, 20)
	for name, c := range map[string]struct {
		export jobs
		want   bool
	}{
		"none":         {twoDays, false},
		"a new job":    {twoDays.plus(twoDays.only(one).with(anyJob, newID)), true},
		"a lost job":   {twoDays.without(one), true},
		"start":        {twoDays.with(one, movedBy(time.Minute)), true},
		"end":          {twoDays.with(one, lasting(time.Hour)), true},
		"booking time": {twoDays.with(one, noBookingTime), true},
		"type":         {twoDays.with(one, ofType("Airport")), true},
		"status":       {twoDays.with(one, cancelled), true},
		"driver":       {twoDays.with(one, func(j *fleet.Job) { j.Driver = "Ann" }), true},
		"vehicle":      {twoDays.with(one, func(j *fleet.Job) { j.Vehicle = "SLD 1" }), true},
		"channel":      {twoDays.with(one, func(j *fleet.Job) { j.Channel = "web" }), true},
		"department":   {twoDays.with(one, func(j *fleet.Job) { j.Department = "Spa" }), true},
		"class":        {twoDays.with(one, func(j *fleet.Job) { j.Class = "van" }), true},

		"old jobs have rolled off":              {twoDays.without(between(0, 6)), false},
		"a job from before the trusted history": {twoDays.plus(every(time.Hour, -1, 0)), false},
	} {
		h := newHotel(t, twoDays)
		h.TrustedFrom = at(0)
		Equal(t, name, h.judge(c.export).Changed, c.want)
	}
}

func TestWhichJobsAreRemovedFromHistory(t *testing.T) {
	one := inARow(1, 20)
	job := twoDays.only(one)
	for name, c := range map[string]struct {
		history, export jobs
		unreadRows      []string
		want            jobs
	}{
		"one that has vanished":           {twoDays, twoDays.without(one), nil, job},
		"one that has a new id":           {twoDays, twoDays.with(one, newID), nil, job},
		"not one that has moved":          {twoDays, twoDays.with(one, movedBy(time.Hour)), nil, nil},
		"not those that have rolled off":  {twoDays, twoDays.without(between(0, 12)), nil, nil},
		"not those past the export's end": {twoDays, twoDays.without(between(24, 48)), nil, nil},
		"not a cancelled one":             {twoDays.with(one, cancelled), twoDays.without(one), nil, nil},
		"not one that is booked after the time of the run": {
			twoDays.with(one, bookedAhead(time.Hour)), twoDays.without(one), nil, nil,
		},
		"but a past one, whatever its booking time": {
			twoDays.with(inARow(1, 3), bookedAhead(-20*time.Hour)), twoDays.without(inARow(1, 3)), nil,
			twoDays.only(inARow(1, 3)),
		},
		"not one whose row is unreadable":    {twoDays, twoDays.without(one), job.keys(), nil},
		"nor one of an unreadable row's day": {twoDays, twoDays.without(one), []string{fleet.DayKey(at(0))}, nil},
		"but one of another day":             {twoDays, twoDays.without(one), []string{fleet.DayKey(at(24))}, job},
		"a row with no id or date spares one job, within the export's dates": {
			twoDays, twoDays.without(between(0, 1)).without(spaced(2, 12, 18)), []string{fleet.AnyDayKey}, job,
		},
		"one in a gap of 8 days": {
			every(96*time.Hour, 20, 213), every(192*time.Hour, 20, 213), nil, every(time.Hour, 116, 117),
		},
		"not one in a longer gap": {every(97*time.Hour, 20, 215), every(194*time.Hour, 20, 215), nil, nil},
	} {
		h := newHotel(t, c.history)
		h.UnreadRowKeys = c.unreadRows
		v := h.judge(c.export)
		Equal(t, name, v.Gone, c.want.keys())
		Equal(t, name+": doubts", doubtsOf(v), nil)
		Equal(t, name+": jobs to advise on", len(v.Jobs), len(h.Trusted))
	}
}

func TestAJobKeepsWhatOnlyHistoryKnows(t *testing.T) {
	job := func(start, firstSeen float64, end, plannedEnd time.Time) jobs {
		return jobs{{Key: "#1", Start: at(start), FirstSeen: at(firstSeen), End: end, PlannedEnd: plannedEnd}}
	}
	var none time.Time
	for name, c := range map[string]struct{ history, export, want jobs }{
		"when it was first seen":    {job(9, 5, none, none), job(9, 4, none, none), job(9, 5, none, none)},
		"even after its start":      {job(9, 10, none, none), job(9, 12, none, none), job(9, 10, none, none)},
		"unless that was later":     {job(9, 14, none, none), job(9, 12, none, none), job(9, 12, none, none)},
		"its planned end":           {job(9, 5, at(10), at(10)), job(9, 5, at(11), none), job(9, 5, at(11), at(10))},
		"unless there is a new one": {job(9, 5, at(10), at(10)), job(9, 5, at(13), at(13)), job(9, 5, at(13), at(13))},
		"or it has no end now":      {job(9, 5, at(10), at(10)), job(9, 5, none, none), job(9, 5, none, none)},
		"or it has moved":           {job(9, 5, at(10), at(10)), job(8, 5, at(11), none), job(8, 5, at(11), none)},
	} {
		Equal(t, name, newHotel(t, c.history).judge(c.export).Believed, c.want)
	}
}

func TestARefusedExportStoresNothingButItsNewJobsCount(t *testing.T) {
	unreadable := errors.New("too many bad rows")
	added := every(time.Hour, 20.05, 22)
	for name, c := range map[string]struct{ export, want jobs }{
		"some are new and some have gone": {twoDays.without(inARow(2, 14)).plus(added), twoDays.plus(added)},
		"unless all have new ids":         {twoDays.with(anyJob, newID), twoDays},
	} {
		h := newHotel(t, twoDays)
		h.Unreadable = unreadable
		want := sanity.BookingsVerdict{Refusal: unreadable, Jobs: c.want, Changed: true, Memory: h.Memory}
		Equal(t, name, h.judge(c.export), want)
	}
}

func TestADoubtTouchesOnlyItsOwnHours(t *testing.T) {
	d := sanity.Doubt{From: at(14), Until: at(16), Since: at(12)}
	Equal(t, "before", d.Touches(at(13), at(14)), false)
	Equal(t, "during", d.Touches(at(15), at(17)), true)
	Equal(t, "after", d.Touches(at(16), at(17)), false)

	east := d.In(time.FixedZone("", 8*3600))
	Equal(t, "hours in another zone", []int{east.From.Hour(), east.Until.Hour(), east.Since.Hour()}, []int{22, 0, 20})
}

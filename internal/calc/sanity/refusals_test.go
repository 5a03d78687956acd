package sanity_test

import (
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/fault"
)

// refuses checks a refusal as says does, and that it has a cure.
func refuses(t *testing.T, err error, part string) {
	t.Helper()
	says(t, textOf(err), part)
	if err == nil {
		return
	}
	if _, cure := fault.Explain(err); cure == "" {
		t.Errorf("%q has no cure", err)
	}
}

func TestAnEmptyExportIsRefusedUnlessTheSiteIsTiny(t *testing.T) {
	for name, c := range map[string]struct {
		rowsBefore int
		history    jobs
		want       string
	}{
		"the first export":              {-1, nil, "the export is empty;"},
		"the last was empty too":        {0, nil, ""},
		"the last had 19 rows":          {19, nil, ""},
		"the last had 20":               {20, nil, "the export is empty, though the last had 20 rows;"},
		"a known job is due":            {1, every(time.Hour, 23.9, 24), "though the last had 1 row;"},
		"one is due, after no rows":     {0, every(time.Hour, 23.9, 24), "the export is empty;"},
		"a known job is due much later": {1, every(time.Hour, 24, 25), ""},
	} {
		t.Run(name, func(t *testing.T) {
			h := newHotel(t, c.history)
			h.RowsBefore = c.rowsBefore
			refuses(t, h.judge(nil).Refusal, c.want)
		})
	}
}

func TestIDsThatAreReusedAreRefused(t *testing.T) {
	// scatter moves so many jobs by at least some time, each by a minute more than the last, or as many as alike by
	// just that time.
	scatter := func(all jobs, count, alike int, by time.Duration) jobs {
		moved := slices.Clone(all)
		for i := range count {
			moved[i].Start = moved[i].Start.Add(by + minutes(max(0, i+1-alike)))
		}
		return moved.sorted()
	}
	twenty, more := every(time.Hour, 0, 20), every(time.Hour, 0, 21)
	const day = 24 * time.Hour
	for name, c := range map[string]struct {
		history, export jobs
		want            string
	}{
		"10 of 20 go to other days": {
			twenty, scatter(twenty, 10, 1, day), "would move 10 of its 20 jobs to other days",
		},
		"or to earlier days":      {twenty, scatter(twenty, 10, 1, -day), "would move 10 of its 20 jobs"},
		"10 of 21 are under half": {more, scatter(more, 10, 1, day), ""},
		"9 of 9 are too few":      {twenty[:9], scatter(twenty[:9], 9, 1, day), ""},
		"half go equally far":     {twenty, scatter(twenty, 10, 5, day), "would move 10"},
		"most go equally far":     {twenty, scatter(twenty, 10, 6, day), ""},
		"all go over 15 hours":    {twenty, scatter(twenty, 10, 0, 15*time.Hour), "would move 10"},
		"one goes only 15 hours":  {twenty, scatter(twenty, 10, 1, 15*time.Hour), ""},
	} {
		t.Run(name, func(t *testing.T) { refuses(t, newHotel(t, c.history).judge(c.export).Refusal, c.want) })
	}
}

func TestComingJobsWithNoTimeAreRefused(t *testing.T) {
	for name, c := range map[string]struct {
		rows    int
		date    time.Time
		horizon time.Duration
		want    string
	}{
		"3 today": {3, at(0), 12 * time.Hour, ""},
		"4 today": {
			4, at(0), 12 * time.Hour, "4 jobs of the coming hours' days have no readable time",
		},
		"4 yesterday":                    {4, at(-24), 12 * time.Hour, ""},
		"4 tomorrow":                     {4, at(24), 12 * time.Hour, ""},
		"4 tomorrow, within the horizon": {4, at(24), 13 * time.Hour, "4 jobs"},
	} {
		t.Run(name, func(t *testing.T) {
			h := newHotel(t, twoDays)
			h.DatesWithoutTime, h.Horizon = slices.Repeat([]time.Time{c.date}, c.rows), c.horizon
			refuses(t, h.judge(twoDays).Refusal, c.want)
		})
	}
}

func TestAnExportThatNeverChangesIsRefused(t *testing.T) {
	// The last booking came in at 06:00, and 6 an hour are usual.
	stopped := month.without(between(18.1, 99))
	const frozen = "the bookings have not changed for 6 h, in which 36 new ones are usual"
	for name, c := range map[string]struct {
		change func(*hotel)
		export jobs
		want   string
	}{
		"for 6 hours":       {func(*hotel) {}, stopped, frozen},
		"for a minute less": {func(h *hotel) { h.LastChanged = h.LastChanged.Add(time.Minute) }, stopped, ""},
		"since nobody knows when": {
			func(h *hotel) { h.LastChanged, h.Trusted = time.Time{}, month[:3000] }, month[:3000], "",
		},
		"with the check off":    {func(h *hotel) { h.Limits.FrozenAfter = 0 }, stopped, ""},
		"just enough are usual": {func(h *hotel) { h.Limits.MinUsual = 36 }, stopped, frozen},
		"too few are usual":     {func(h *hotel) { h.Limits.MinUsual = 37 }, stopped, ""},
		"it has changed now":    {func(*hotel) {}, stopped.with(inARow(1, 14), cancelled), ""},
		"history has a newer one": {
			func(h *hotel) { h.Trusted = month.without(between(18.2, 99)) }, month.without(between(18.2, 99)), "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			h := newHotel(t, stopped)
			h.LastChanged = at(6)
			c.change(h)
			refuses(t, h.judge(c.export).Refusal, c.want)
		})
	}
}

func TestImplausibleLengthsAreRefused(t *testing.T) {
	// withOdd has so many jobs with an end, of which the first few are changed.
	withOdd := func(all, odd int, changes ...func(*fleet.Job)) jobs {
		return every(time.Hour, 0, float64(all)).with(anyJob, lasting(time.Hour)).with(inARow(odd, 0), changes...)
	}
	short := lasting(time.Minute)
	startingAt := func(hour float64) func(*fleet.Job) { return func(j *fleet.Job) { j.Start = at(hour) } }
	for name, c := range map[string]struct {
		export jobs
		want   string
	}{
		"4 of 15": {
			withOdd(15, 4, short),
			"4 of 15 recent jobs have an implausible length, such as 1 min for the one at 23 Mar 03:00",
		},
		"4 of 16 are only a quarter": {withOdd(16, 4, short), ""},
		"3 of 3 are too few":         {withOdd(3, 3, short), ""},
		"2 minutes":                  {withOdd(4, 4, lasting(minutes(2))), ""},
		"12 hours":                   {withOdd(4, 4, lasting(minutes(720))), ""},
		"a minute more":              {withOdd(4, 4, lasting(minutes(721))), "4 of 4"},
		"three times a long type":    {withOdd(4, 4, ofType("Tour"), lasting(minutes(1080))), ""},
		"and a minute more":          {withOdd(4, 4, ofType("Tour"), lasting(minutes(1081))), "4 of 4"},
		"no usable end":              {withOdd(4, 4, lasting(0)), ""},
		"cancelled":                  {withOdd(4, 4, short, cancelled), ""},
		"a day ago":                  {withOdd(4, 4, startingAt(-12), short), "4 of 4"},
		"before then":                {withOdd(4, 4, startingAt(-12.1), short), ""},
		"at the horizon":             {withOdd(4, 4, startingAt(24), short), "4 of 4"},
		"after it":                   {withOdd(4, 4, startingAt(24.1), short), ""},
	} {
		t.Run(name, func(t *testing.T) { refuses(t, newHotel(t, nil).judge(c.export).Refusal, c.want) })
	}
}

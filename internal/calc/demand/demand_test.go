package demand_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

var types = fleet.NewTypes([]fleet.JobType{
	{Name: "Single Trip", Mean: 70 * time.Minute},
	{Name: "Airport Departure", Aliases: []string{"DEP"}, Mean: 50 * time.Minute},
}, "Single Trip")

func TestInflation(t *testing.T) {
	at := func(clock string) time.Time { return Time(t, "Asia/Kolkata", "2026-03-31 "+clock) }
	jobs := []fleet.Job{
		{Start: at("10:00"), End: at("10:30")},
		{Start: at("10:30"), End: at("11:00")},                           // takes over the car, and is out of the next hour
		{Start: at("10:50")},                                             // the default's 70 minutes, to 12:00 exactly
		{Start: at("11:30"), End: at("11:30"), Type: "dep"},              // no usable end, so to 12:20
		{Start: at("11:40"), Type: "Unheard Of", Status: fleet.Unserved}, // to 12:50
		{Start: at("11:45"), Status: fleet.Cancelled},
	}
	var got [][3]int
	for _, h := range demand.NewGrid(demand.Inflate(jobs, types, demand.AtStart), at("09:00"), 5).Hours() {
		got = append(got, [3]int{h.Started, h.Ongoing, h.Peak})
	}
	Equal(t, "started, ongoing and peak", got, [][3]int{{0, 0, 0}, {3, 3, 2}, {2, 3, 3}, {0, 2, 2}, {0, 0, 0}})
}

func TestWhenJobsBecomeKnown(t *testing.T) {
	start := time.Unix(1_000_000, 0)
	jobs := []fleet.Job{
		{Start: start, BookedAt: start.Add(-time.Hour), FirstSeen: start.Add(-time.Minute)},
		{Start: start, BookedAt: start.Add(time.Hour)},
		{Start: start, FirstSeen: start.Add(-time.Minute)},
		{Start: start, FirstSeen: start.Add(time.Minute)},
	}
	for knowledge, want := range map[demand.Knowledge][]int64{demand.AtStart: {3600, 0, 0, 0}, demand.WhenSeen: {3600, 0, 60, 0}} {
		var ahead []int64
		for _, s := range demand.Inflate(jobs, types, knowledge) {
			ahead = append(ahead, s.Start-s.Known)
		}
		Equal(t, "seconds known ahead", ahead, want)
	}
}

func TestGridAgreesWithCountingEachMinute(t *testing.T) {
	Property(t, func(t *rapid.T) {
		spans := rapid.SliceOf(rapid.Custom(func(t *rapid.T) demand.Span {
			start := rapid.Int64Range(-200, 300).Draw(t, "start") * 60
			return demand.Span{Start: start, End: start + rapid.Int64Range(1, 200).Draw(t, "minutes")*60,
				Known: start - rapid.Int64Range(0, 100).Draw(t, "lead")*60}
		})).Draw(t, "spans")
		knownBy := rapid.SampledFrom([]int64{0, 5400, math.MaxInt64}).Draw(t, "known by")
		grid := demand.NewGrid(spans, time.Unix(0, 0), 4)
		for h := range 4 {
			overlapping, peak := map[int]bool{}, 0
			for second := int64(h) * 3600; second < int64(h+1)*3600; second += 60 {
				running := 0
				for i, s := range spans {
					if s.Known <= knownBy && s.Start <= second && second < s.End {
						overlapping[i] = true
						running++
					}
				}
				peak = max(peak, running)
			}
			if grid.Count(h, demand.Ongoing, knownBy) != len(overlapping) || grid.Count(h, demand.Peak, knownBy) != peak {
				t.Fatalf("hour %d: want ongoing %d and peak %d", h, len(overlapping), peak)
			}
		}
	})
}

func TestARecordedEndIsKnownOnlyOnceItHasHappened(t *testing.T) {
	start := time.Unix(0, 0).Add(10 * time.Hour)
	job := fleet.Job{Start: start, End: start.Add(10 * time.Minute)}
	grid := demand.NewGrid(demand.Inflate([]fleet.Job{job}, types, demand.AtStart), start, 2)
	Equal(t, "the next hour, a second before it ends", grid.Count(1, demand.Ongoing, job.End.Unix()-1), 1)
	Equal(t, "and as it ends", grid.Count(1, demand.Ongoing, job.End.Unix()), 0)
}

func TestLearnedDurations(t *testing.T) {
	monday := time.Date(2026, 3, 23, 0, 0, 0, 0, time.UTC)
	job := func(hour, minutes int) fleet.Job {
		start := monday.Add(time.Duration(hour) * time.Hour)
		return fleet.Job{Start: start, End: start.Add(time.Duration(minutes) * time.Minute)}
	}
	repeat := func(count int, j fleet.Job) []fleet.Job { return slices.Repeat([]fleet.Job{j}, count) }
	// The mean of these is 40 minutes. With 10 jobs' worth of that, 09:00 has (20 × 30 + 400) / 30 minutes.
	learned := slices.Concat(repeat(20, job(9, 30)), repeat(10, job(17, 60)))
	for name, c := range map[string]struct {
		past           []fleet.Job
		job            fleet.Job
		complete, trim bool
		wantSeconds    int64
	}{
		"29 ends teach nothing":          {learned[1:], job(9, 0), true, false, 70 * 60},
		"a busy hour":                    {learned, job(9, 0), true, false, 2000},
		"a slow hour":                    {learned, job(17, 0), true, false, 50 * 60},
		"an hour with no jobs":           {learned, job(3, 0), true, false, 40 * 60},
		"unless that is not asked for":   {learned, job(9, 0), false, false, 70 * 60},
		"an outlier stands":              {learned, job(17, 61), true, false, 61 * 60},
		"unless it is trimmed":           {learned, job(17, 61), true, true, 55 * 60},
		"the 95th percentile is not one": {learned, job(17, 60), true, true, 60 * 60},
		"an end that was not yet known":  {learned, job(17, 600), true, true, 50 * 60},
	} {
		durations := demand.LearnDurations(c.past, types, monday.AddDate(0, 0, 1))
		span := durations.Inflate([]fleet.Job{c.job}, demand.AtStart, c.complete, c.trim)[0]
		Equal(t, name, span.End-span.Start, c.wantSeconds)
	}
}

package demand_test

import (
	"math"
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
			return demand.Span{Start: start, End: start + rapid.Int64Range(1, 200).Draw(t, "minutes")*60, Known: start - rapid.Int64Range(0, 100).Draw(t, "lead")*60}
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

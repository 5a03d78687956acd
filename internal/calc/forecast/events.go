package forecast

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// maxPastEvents is how many earlier events of a category a suggestion is learned from. Each costs a whole pass.
const maxPastEvents = 8

// Uplift is what past events suggest adding to each hour of a coming one.
type Uplift struct {
	Add  float64 `json:"add"`
	From int     `json:"from_events"` // how many it was learned from; 0 means no suggestion
}

// SuggestUplifts returns an uplift for each of coming. It learns from the excess of past events in the same category:
// how far their hours came in above the forecast of the midnight before. That leaves out what the bookings would show
// anyway. Events of similar size count most, and an excess is scaled by attendance where both attendances are known.
func SuggestUplifts(jobs []fleet.Job, at time.Time, coming []fleet.Event, opts Options) []Uplift {
	latestFirst := func(a, b fleet.Event) int { return b.Start.Compare(a.Start) }
	ended := slices.SortedFunc(slices.Values(opts.Events), latestFirst)
	ended = slices.DeleteFunc(ended, func(e fleet.Event) bool { return e.Tentative || e.End.After(at) })

	cache := map[fleet.Event]float64{}
	excessOf := func(e fleet.Event) float64 {
		if _, isCached := cache[e]; !isCached {
			cache[e] = eventExcess(jobs, e, opts)
		}
		return cache[e]
	}

	uplifts := make([]Uplift, len(coming))
	for i, e := range coming {
		if e.Category != "" {
			uplifts[i] = suggestUplift(e, ended, excessOf)
		}
	}
	return uplifts
}

func suggestUplift(coming fleet.Event, latestFirst []fleet.Event, excessOf func(fleet.Event) float64) (uplift Uplift) {
	var sum, totalWeight float64
	for _, past := range latestFirst {
		if uplift.From == maxPastEvents {
			break
		}
		if fleet.Fold(past.Category) != fleet.Fold(coming.Category) {
			continue
		}
		excess := excessOf(past)
		if math.IsNaN(excess) {
			continue
		}
		sizeRatio := 1.0
		if coming.Attendance > 0 && past.Attendance > 0 {
			sizeRatio = float64(coming.Attendance) / float64(past.Attendance)
		}
		weight := min(sizeRatio, 1/sizeRatio)
		sum += weight * sizeRatio * excess
		totalWeight += weight
		uplift.From++
	}
	if totalWeight > 0 {
		uplift.Add = math.Round(sum/totalWeight*10) / 10
	}
	return uplift
}

// eventExcess returns the mean by which a past event's hours exceeded their forecast. It is NaN if history could not
// forecast the event, or has no jobs for it.
func eventExcess(jobs []fleet.Job, e fleet.Event, opts Options) float64 {
	origin := fleet.DayOf(e.Start)
	opts.Hours = min(int(math.Ceil(e.End.Sub(origin).Hours())), week)
	past := NewPast(jobs, origin, origin.Add(time.Duration(opts.Hours)*time.Hour), opts)
	var sum, hours float64
	// Walk fails only if its callback does.
	_ = Walk(jobs, []time.Time{origin}, opts, false, func(r Result, _ []Result) error {
		for i, h := range r.Hours {
			if e.Touches(h.Start) && r.Reliable && len(fleet.Between(jobs, origin, e.End)) > 0 {
				sum = sum + float64(past.Actual(h.Start)) - r.Unadjusted[i]
				hours++
			}
		}
		return nil
	})
	return sum / hours
}

// adjust applies the planners' changes for definite events.
func adjust(cars float64, hour time.Time, events []fleet.Event) float64 {
	ratio, added := Adjustment(hour, events)
	return cars*ratio + added
}

// Adjustment returns what definite events multiply an hour's forecast by, and the cars that they then add.
func Adjustment(hour time.Time, events []fleet.Event) (ratio, added float64) {
	ratio = 1
	for _, e := range events {
		if e.Tentative || !e.Touches(hour) {
			continue
		}
		added += e.Add
		if e.Ratio != 0 {
			ratio *= e.Ratio
		}
	}
	return ratio, added
}

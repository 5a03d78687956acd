package forecast

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// pastEvents is how many earlier events of a category teach a suggestion. Each costs a pass.
const pastEvents = 8

// Uplift is what past events suggest adding to each hour of a coming one.
type Uplift struct {
	Add  float64 `json:"add"`
	From int     `json:"from_events"` // how many it was learned from; 0 means no suggestion
}

// SuggestUplifts returns an uplift for each of coming. A past event's gap is how far its hours came
// in above the forecast of the midnight before, so it leaves out what bookings would show anyway.
// Events of like size count most, and gaps are scaled by attendance where both are known.
func SuggestUplifts(jobs []fleet.Job, at time.Time, coming []fleet.Event, opts Options) []Uplift {
	latestFirst := slices.SortedFunc(slices.Values(opts.Events), func(a, b fleet.Event) int { return b.Start.Compare(a.Start) })
	gaps := map[fleet.Event]float64{}
	uplifts := make([]Uplift, len(coming))
	for i, e := range coming {
		var total float64
		for _, past := range latestFirst {
			if past.Tentative || past.End.After(at) || e.Category == "" || fleet.Fold(past.Category) != fleet.Fold(e.Category) || uplifts[i].From == pastEvents {
				continue
			}
			gap, known := gaps[past]
			if !known {
				gap = gapOf(jobs, past, opts)
				gaps[past] = gap
			}
			if math.IsNaN(gap) {
				continue
			}
			size := 1.0
			if e.Attendance > 0 && past.Attendance > 0 {
				size = float64(e.Attendance) / float64(past.Attendance)
			}
			weight := min(size, 1/size)
			uplifts[i].Add, uplifts[i].From, total = uplifts[i].Add+weight*size*gap, uplifts[i].From+1, total+weight
		}
		if total > 0 {
			uplifts[i].Add = math.Round(uplifts[i].Add/total*10) / 10
		}
	}
	return uplifts
}

// gapOf is NaN where history could not forecast the event, or does not hold it.
func gapOf(jobs []fleet.Job, e fleet.Event, opts Options) float64 {
	origin := fleet.DayOf(e.Start)
	opts.Hours = min(int(math.Ceil(e.End.Sub(origin).Hours())), week)
	past := NewPast(jobs, origin, origin.Add(time.Duration(opts.Hours)*time.Hour), opts)
	var sum, hours float64
	_ = Walk(jobs, []time.Time{origin}, opts, false, func(r Result, _ []Result) error { // which cannot fail
		for i, h := range r.Hours {
			if e.Touches(h.Start) && r.Reliable && len(fleet.Between(jobs, origin, e.End)) > 0 {
				sum, hours = sum+float64(past.Actual(h.Start))-r.Unadjusted[i], hours+1
			}
		}
		return nil
	})
	return sum / hours
}

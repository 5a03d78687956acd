package forecast

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// history is a series that also knows, for each hour, what was booked at each origin before it.
// An origin is the same minute of its hour as the last one that is asked for.
type history struct {
	*series
	last    int         // the last origin
	leads   int         // one more than is asked for, since a night may lack an hour
	zero    int64       // the Unix time of the first origin
	byDay   bool        // see Options.ByDay
	booked  [][]float64 // by lead, then hour
	typical []bool      // the usable hours, less those of odd days
	made    []float64   // bookings that became known in each hour
}

func newHistory(jobs []fleet.Job, knowledge demand.Knowledge, last, since time.Time, opts Options) *history {
	h := &history{leads: opts.Hours + 1, byDay: opts.ByDay}
	var spans []demand.Span
	// Bookings made for far-off days are left out, so that a pass need not see beyond its hours.
	h.series, spans = newSeries(jobs, knowledge, fleet.DayOf(last), windowDays, day+max(h.leads, madeAhead), since, opts)
	spans = slices.DeleteFunc(spans, func(s demand.Span) bool { return s.Start-s.Known >= madeAhead*3600 })
	h.typical = h.withoutOddDays()
	h.last, h.made = h.hourOf(last), h.count(spans, func(s demand.Span) int64 { return s.Known })

	h.zero = h.from.Add(last.Sub(fleet.HourOf(last))).Unix()
	h.booked = make([][]float64, h.leads)
	h.eachModelLead(func(lead int) {
		booked := make([]float64, h.last+lead+1)
		for hour := max(h.first, lead); hour < len(booked); hour++ {
			booked[hour] = float64(h.grid.Count(h.onGrid[hour], opts.Measure, h.originTime(hour-lead)))
		}
		h.booked[lead] = booked
	})
	shareLeads(h, h.booked)
	return h
}

// originTime returns an origin as a Unix time.
func (h *history) originTime(origin int) int64 { return h.zero + 3600*int64(h.onGrid[origin]) }

// madeAhead is the longest lead, in hours, of a booking that counts towards the pace of booking.
const madeAhead = 24

// Reach is how far past an origin jobs must be given, even for a shorter forecast.
const Reach = (madeAhead + 1) * time.Hour

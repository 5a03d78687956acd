package forecast

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// history is a series that also knows, for each hour, what was booked at each origin before it. Every origin is at the
// same minute of its hour as the last one.
type history struct {
	*series
	last         int         // the hour of the last origin
	leads        int         // one more than is asked for, since daylight saving may skip an hour
	firstOrigin  int64       // as a Unix time
	byDay        bool        // see Options.ByDay
	booked       [][]float64 // by lead, then hour
	typical      []bool      // the usable hours, less those of odd days
	bookingsMade []float64   // how many became known in each hour
}

// newHistory prepares for origins up to last. Jobs before since are ignored.
func newHistory(jobs []fleet.Job, knowledge demand.Knowledge, last, since time.Time, opts Options) *history {
	h := &history{leads: opts.Hours + 1, byDay: opts.ByDay}
	extent := seriesExtent{
		midnight:   fleet.DayOf(last),
		daysBefore: windowDays,
		hoursAfter: day + max(h.leads, maxPaceLead),
		since:      since,
	}
	var spans []demand.Span
	h.series, spans = newSeries(jobs, knowledge, extent, opts)
	h.typical = h.withoutOddDays()
	h.last = h.hourOf(last)
	h.firstOrigin = h.from.Add(last.Sub(fleet.HourOf(last))).Unix()

	// Bookings made for far-off days are left out of the pace, so that a pass need not see beyond its own hours.
	spans = slices.DeleteFunc(spans, func(s demand.Span) bool { return s.Start-s.Known >= maxPaceLead*3600 })
	h.bookingsMade = h.countByHour(spans, func(s demand.Span) int64 { return s.Known })

	h.booked = make([][]float64, h.leads)
	h.eachModelLead(func(lead int) {
		booked := make([]float64, h.last+lead+1)
		for hour := max(h.first, lead); hour < len(booked); hour++ {
			booked[hour] = float64(h.grid.Count(h.gridIndex[hour], opts.Measure, h.originTime(hour-lead)))
		}
		h.booked[lead] = booked
	})
	fillSharedLeads(h, h.booked)
	return h
}

// trainingWeight is how much the models should learn from an hour's error. It grows over the first three weeks, in
// which the profiles are too rough for their errors to be like later ones.
func (h *history) trainingWeight(hour int) float64 {
	if !h.typical[hour] {
		return 0
	}
	maturity := min(float64((hour-h.first)/week)/3, 1)
	return max(maturity*maturity, 0.01)
}

// isMidnightAfterADay reports whether an origin is one at which the models learn from the day before.
func isMidnightAfterADay(origin int) bool { return origin >= day && origin%day == 0 }

// originTime returns an origin as a Unix time.
func (h *history) originTime(origin int) int64 {
	return h.firstOrigin + 3600*int64(h.gridIndex[origin])
}

// maxPaceLead is the longest lead, in hours, of a booking that counts towards the pace of booking.
const maxPaceLead = 24

// LookAhead is how far past an origin jobs must be given, even for a shorter forecast.
const LookAhead = (maxPaceLead + 1) * time.Hour

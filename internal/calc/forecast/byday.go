package forecast

import (
	"math"

	"github.com/limobot/limobot/internal/sys/parallel"
)

// modelLead returns the lead whose model is used for a lead. Under Options.ByDay that is the longest lead of the same
// day, so that the model knows no more than the origin does. Otherwise each lead has its own model.
func (h *history) modelLead(lead int) int {
	if !h.byDay || lead < day {
		return lead
	}
	return min(lead/day*day+day-1, h.leads-1)
}

// modelLeads lists the leads that have a model of their own.
func (h *history) modelLeads() (leads []int) {
	for lead := range h.leads {
		if h.modelLead(lead) == lead {
			leads = append(leads, lead)
		}
	}
	return leads
}

func (h *history) eachModelLead(do func(lead int)) {
	leads := h.modelLeads()
	parallel.Each(len(leads), func(i int) { do(leads[i]) })
}

// fillSharedLeads gives each lead that has no model of its own the value of its modelLead.
func fillSharedLeads[T any](h *history, byLead []T) {
	for lead := range byLead {
		byLead[lead] = byLead[h.modelLead(lead)]
	}
}

// allowForUnseenBookings corrects a forecast where its model saw other bookings than the origin does.
//
// A shared model's own origin is some hours earlier, so it still expects the bookings that have come since. And
// an export often stops some days ahead, so that the hours after its last job lack the bookings that history has.
func (p *pass) allowForUnseenBookings(r Result) {
	lastBooked := -1
	for i, h := range r.Hours {
		if h.Booked > 0 {
			lastBooked = i
		}
	}
	origin := p.hourOf(r.At)
	for i := day; i < len(r.Hours); i++ {
		hour := p.hourOf(r.Hours[i].Start)
		byModel, byOrigin := p.usuallyBooked(hour, hour-origin)
		if i > lastBooked {
			r.Hours[i].Forecast += byModel
		} else {
			r.Hours[i].Forecast -= byOrigin - byModel
		}
	}
}

// usuallyBooked returns the mean bookings of recent like hours, as the lead's model saw them, and at the lead itself.
func (p *pass) usuallyBooked(hour, lead int) (byModel, atLead float64) {
	const likeHours = 4
	count := 0.0
	earliest := max(p.first, p.modelLead(lead))
	for past := weekBefore(hour, lead); past >= earliest && count < likeHours; past -= week {
		if p.usable[past] {
			byModel += p.booked[lead][past]
			atLead += float64(p.grid.Count(p.gridIndex[past], p.opts.Measure, p.originTime(past-lead)))
			count++
		}
	}
	return byModel / max(count, 1), atLead / max(count, 1)
}

// daySwing is how far the totals of whole days have lately been from their forecast, at one lead.
type daySwing struct {
	// share is the standard deviation, as a share of the late demand, beyond what random arrivals explain.
	share float64
	// days is how many days it was learned from.
	days int
}

// daySwings returns the swing at each lead. All the leads of the first day take the swing of that day's last lead.
func (p *pass) daySwings() []daySwing {
	swings := make([]daySwing, p.leads)
	for _, lead := range p.modelLeads() {
		swings[lead] = p.daySwingAt(lead)
	}
	fillSharedLeads(p.history, swings)
	for lead := range min(day, p.leads) {
		swings[lead] = swings[min(day, p.leads)-1]
	}
	return swings
}

// daySwingAt estimates the swing from variance = late + (share · late)², summed over the days that are mostly usable.
func (p *pass) daySwingAt(lead int) (s daySwing) {
	predicted := p.tracks[Ensemble][lead]
	var excessVariance, lateSquares float64
	for start := p.today - day; start >= max(p.today-errorDays*day, p.first+warmUp+lead); start -= day {
		var miss, late float64
		hours := 0
		for hour := start; hour < start+day; hour++ {
			if p.usable[hour] && !math.IsNaN(predicted[hour]) {
				miss += p.actual[hour] - predicted[hour]
				late += max(0, predicted[hour]-p.booked[lead][hour])
				hours++
			}
		}
		if hours > day/2 {
			excessVariance += miss*miss - late
			lateSquares += late * late
			s.days++
		}
	}
	s.share = math.Sqrt(max(excessVariance, 0) / (lateSquares + 1))
	return s
}

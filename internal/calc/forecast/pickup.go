package forecast

import (
	"math"
)

// The signs that these days are not usual. Each is measured in cars.
const (
	bias       = iota // in proportion to the usual demand
	smallBias         // and to its spread
	recentGap         // the recent profile against the weekly one
	quickGap          // a composed profile that follows change and detail, against it
	steadyGap         // and one that smooths them
	paceHour          // bookings made in the last hour, against usual
	pace4Hours        // and so on
	paceDay
	pace3Days
	paceWeek
	sameTimeYesterday // late demand around this time of day, against usual
	sameTimeLately
	sameTimeLastWeek
	lateWeek  // all late demand of the last week
	bookedGap // what is booked for the hour, against usual
	signs
)

// belief is the coefficients before there is evidence. A calm month would otherwise teach that the
// level never moves, just before it does.
var belief = [signs]float64{quickGap: 0.25, steadyGap: 0.25, pace4Hours: 0.1, paceDay: 0.15, pace3Days: 0.15, sameTimeLately: 0.2}

// pickup is the member that uses the bookings. It predicts what is booked, plus the usual late
// demand for that lead time, corrected by a ridge regression on the signs above. Where nothing is
// booked ahead, it is a corrected profile of all demand.
type pickup struct {
	*history
	pace drift
	// plain is the prediction with no correction.
	plain track
	// lateShare is the part of each hour's demand that is usually still to be booked.
	lateShare track
}

func newPickup(h *history) *pickup {
	usual, _ := weeklyProfile(h.made, h.typical, 0)
	return &pickup{history: h, pace: newDrift(h.made, usual, h.typical), plain: make(track, h.leads), lateShare: make(track, h.leads)}
}

// predict returns each hour's prediction from lead hours before, or NaN where there is no history.
func (p *pickup) predict(lead int) []float64 {
	booked := p.booked[lead]
	late := make([]float64, len(booked))
	for h := p.first; h < min(len(late), p.last); h++ {
		late[h] = max(0, p.actual[h]-booked[h]) // it can be under, where jobs ended early
	}
	l := lateDemand{pickup: p, lead: lead}
	l.composed = [...][]float64{composedProfile(late, p.typical, lead, 1, 0.88), composedProfile(late, p.typical, lead, 5, 0.97)}
	l.usual, l.recent = weeklyProfile(late, p.typical, lead)
	l.usualBooked, _ = weeklyProfile(booked, p.typical, lead)
	l.drift = newDrift(late, l.usual, p.typical)

	predicted, plain, share := make([]float64, len(late)), make([]float64, len(late)), make([]float64, len(late))
	rows := make([][signs]float64, len(late))
	model := regression{coefficients: belief}
	for h := range predicted {
		if origin := h - lead; origin >= day && origin%day == 0 {
			model.forget()
			for past := origin - day; past < origin; past++ {
				if weight := p.lesson(past) / (l.usual[past] + 1); weight > 0 {
					model.add(&rows[past], p.actual[past]-plain[past], p.actual[past]-predicted[past], weight, p.lesson(past))
				}
			}
			model.solve()
		}
		if plain[h], predicted[h] = booked[h]+l.usual[h], math.NaN(); !math.IsNaN(plain[h]) {
			rows[h], share[h] = l.signs(h), (l.usual[h]+1e-9)/(l.usual[h]+l.usualBooked[h]+1e-9)
			predicted[h] = max(booked[h], plain[h]+model.predict(&rows[h]))
		}
	}
	p.plain[lead], p.lateShare[lead] = plain, share
	return predicted
}

// lesson is how much an hour's error should teach. In the first weeks, profiles are too rough for
// their errors to be like later ones.
func (h *history) lesson(hour int) float64 {
	if !h.typical[hour] {
		return 0
	}
	grown := min(float64((hour-h.first)/week)/3, 1)
	return max(grown*grown, 0.01)
}

// lateDemand is the profiles of the demand that is not yet booked at one lead.
type lateDemand struct {
	*pickup
	lead                       int
	usual, recent, usualBooked []float64
	composed                   [2][]float64
	drift                      drift
}

// signs measures an hour's signs from what was known at its origin.
func (l lateDemand) signs(h int) (s [signs]float64) {
	origin, usual := h-l.lead, l.usual[h]
	near := func(past, reach int) (actual, usual float64) {
		return l.drift.totals(past-reach, min(past+reach+1, origin))
	}
	var lately, usualLately float64
	for back, weight := 0, 1.0; back < 10; back, weight = back+1, weight*0.75 {
		actual, usual := near(dayBefore(h, l.lead)-back*day, 2)
		lately, usualLately = lately+weight*actual, usualLately+weight*usual
	}

	s[bias], s[smallBias] = 0.1*usual, 0.1*spread(usual)
	s[recentGap] = min(max(l.recent[h]-usual, -2*spread(usual)), 2*spread(usual))
	for i, composed := range l.composed {
		if !math.IsNaN(composed[h]) {
			s[quickGap+i] = composed[h] - usual
		}
	}
	for i, hours := range [...]int{1, 4, day, 3 * day, week} {
		s[paceHour+i] = usual * l.pace.over(origin-hours, origin)
	}
	s[sameTimeYesterday] = usual * excess(near(dayBefore(h, l.lead), 1))
	s[sameTimeLately] = usual * excess(lately, usualLately)
	s[sameTimeLastWeek] = usual * excess(near(weekBefore(h, l.lead), 1))
	s[lateWeek] = usual * l.drift.over(origin-week, origin)
	s[bookedGap] = usual * excess(l.booked[l.lead][h], l.usualBooked[h])
	return s
}

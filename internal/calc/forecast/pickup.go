package forecast

import (
	"math"
)

// The features of the regression. Each is a sign that demand is unusual just now, and is measured in cars.
const (
	bias       = iota // in proportion to the usual demand
	smallBias         // in proportion to its standard deviation
	recentGap         // the recent profile against the weekly one
	quickGap          // a composed profile that follows change and detail, against the weekly one
	steadyGap         // a smoother composed profile, against the weekly one
	paceHour          // bookings made in the last hour, against usual
	pace4Hours        // the same for longer times
	paceDay
	pace3Days
	paceWeek
	sameTimeYesterday // late demand around this time of day, against usual
	sameTimeLately
	sameTimeLastWeek
	lateWeek  // all late demand of the last week
	bookedGap // what is booked for the hour, against usual
	featureCount
)

// prior is the coefficients before there is any evidence, and the regression shrinks towards it. A calm month would
// otherwise teach that the level never moves, just before it does.
var prior = featureRow{
	quickGap: 0.25, steadyGap: 0.25, pace4Hours: 0.1, paceDay: 0.15, pace3Days: 0.15, sameTimeLately: 0.2,
}

// featureRow has a number for each feature.
type featureRow = [featureCount]float64

// pickup is the member that uses the bookings. It predicts what is booked, plus the usual late
// demand for that lead time, corrected by a ridge regression on the features above. Where nothing is
// booked ahead, it is a corrected profile of all demand.
type pickup struct {
	*history
	// pace compares the bookings made in each hour with the usual.
	pace drift
	// uncorrected is what is booked plus the usual late demand.
	uncorrected track
	// lateShare is the part of each hour's demand that is usually still to be booked.
	lateShare track
}

func newPickup(h *history) *pickup {
	usual, _ := weeklyProfile(h.bookingsMade, h.typical, 0)
	return &pickup{
		history:     h,
		pace:        newDrift(h.bookingsMade, usual, h.typical),
		uncorrected: make(track, h.leads),
		lateShare:   make(track, h.leads),
	}
}

// predict returns each hour's prediction from lead hours before, or NaN where there is no history. It also fills in
// that lead of uncorrected and lateShare.
func (p *pickup) predict(lead int) []float64 {
	booked := p.booked[lead]
	late := p.lateDemandAt(lead)
	predicted := make([]float64, len(booked))
	uncorrected := make([]float64, len(booked))
	lateShare := make([]float64, len(booked))
	rows := make([]featureRow, len(booked))

	model := ridge{coefficients: prior}
	for hour := range predicted {
		if origin := hour - lead; isMidnightAfterADay(origin) {
			model.forget()
			for past := origin - day; past < origin; past++ {
				count := p.trainingWeight(past)
				// The weight is NaN, and the hour is skipped, where there is no profile yet.
				if weight := count / (late.usual[past] + 1); weight > 0 {
					actual := p.actual[past]
					model.add(&rows[past], actual-uncorrected[past], actual-predicted[past], weight, count)
				}
			}
			model.solve()
		}

		uncorrected[hour] = booked[hour] + late.usual[hour]
		if math.IsNaN(uncorrected[hour]) {
			predicted[hour] = math.NaN()
			continue
		}
		rows[hour] = late.features(hour)
		lateShare[hour] = (late.usual[hour] + 1e-9) / (late.usual[hour] + late.usualBooked[hour] + 1e-9)
		predicted[hour] = max(booked[hour], uncorrected[hour]+model.predict(&rows[hour]))
	}
	p.uncorrected[lead] = uncorrected
	p.lateShare[lead] = lateShare
	return predicted
}

// lateDemand is the profiles, by hour, of the demand that is not yet booked at one lead.
type lateDemand struct {
	*pickup
	lead int
	// usual is the weekly profile. The next three are other estimates of the same thing.
	usual, recent, quick, steady []float64
	// usualBooked is the weekly profile of what is already booked.
	usualBooked []float64
	drift       drift
}

func (p *pickup) lateDemandAt(lead int) *lateDemand {
	booked := p.booked[lead]
	late := make([]float64, len(booked))
	for hour := p.first; hour < min(len(late), p.last); hour++ {
		late[hour] = max(0, p.actual[hour]-booked[hour]) // demand is less than was booked where jobs ended early
	}
	l := &lateDemand{pickup: p, lead: lead}
	l.usual, l.recent = weeklyProfile(late, p.typical, lead)
	l.quick = composedProfile(late, p.typical, lead, quickSmoothing)
	l.steady = composedProfile(late, p.typical, lead, steadySmoothing)
	l.usualBooked, _ = weeklyProfile(booked, p.typical, lead)
	l.drift = newDrift(late, l.usual, p.typical)
	return l
}

// features measures an hour's features from what was known at its origin.
func (l *lateDemand) features(hour int) (row featureRow) {
	const (
		biasScale   = 0.1 // brings the two biases to the size of the other features
		latelyDays  = 10
		latelyDecay = 0.75
	)
	origin, usual := hour-l.lead, l.usual[hour]
	yesterday := dayBefore(hour, l.lead)
	// around adds up the hours within radius of a past one, as far as they were over by the origin.
	around := func(past, radius int) (actual, usual float64) {
		return l.drift.totals(past-radius, min(past+radius+1, origin))
	}
	var lately, usualLately float64
	weight := 1.0
	for back := range latelyDays {
		actualThen, usualThen := around(yesterday-back*day, 2)
		lately += weight * actualThen
		usualLately += weight * usualThen
		weight *= latelyDecay
	}

	sd := poissonSD(usual)
	row[bias] = biasScale * usual
	row[smallBias] = biasScale * sd
	row[recentGap] = min(max(l.recent[hour]-usual, -2*sd), 2*sd)
	if !math.IsNaN(l.quick[hour]) {
		row[quickGap] = l.quick[hour] - usual
	}
	if !math.IsNaN(l.steady[hour]) {
		row[steadyGap] = l.steady[hour] - usual
	}
	row[paceHour] = usual * l.pace.excessOver(origin-1, origin)
	row[pace4Hours] = usual * l.pace.excessOver(origin-4, origin)
	row[paceDay] = usual * l.pace.excessOver(origin-day, origin)
	row[pace3Days] = usual * l.pace.excessOver(origin-3*day, origin)
	row[paceWeek] = usual * l.pace.excessOver(origin-week, origin)
	row[sameTimeYesterday] = usual * relativeExcess(around(yesterday, 1))
	row[sameTimeLately] = usual * relativeExcess(lately, usualLately)
	row[sameTimeLastWeek] = usual * relativeExcess(around(weekBefore(hour, l.lead), 1))
	row[lateWeek] = usual * l.drift.excessOver(origin-week, origin)
	row[bookedGap] = usual * relativeExcess(l.booked[l.lead][hour], l.usualBooked[hour])
	return row
}

package forecast

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/limobot/limobot/internal/calc/forecast/tbats"
)

// The names of the models.
const (
	Ensemble    = "ensemble"     // the members below, weighted by their recent errors
	Hotel       = "hotel"        // TBATS and the seasonal average, equally
	Pickup      = "pickup"       // bookings plus a corrected profile of late demand
	TBATS       = "tbats"        // see package tbats
	Seasonal    = "seasonal"     // the same hour of the last 4 weeks
	Regression  = "regression"   // a linear trend and the hour of the day
	HoltWinters = "holt_winters" // a level and a 24-hour season

	// The baselines see demand as it was, with nothing cleaned.
	naive    = "naive"     // the same hour last week
	average3 = "average_3" // of the last 3 weeks
	average4 = "average_4"
)

var (
	// ensembleMembers are the models that the ensemble weighs. The first stands in for any that has no prediction.
	ensembleMembers = [...]string{Pickup, TBATS, Seasonal, Regression, HoltWinters}
	// Models lists the models that a site may choose for its advice.
	Models = append([]string{Ensemble, Hotel}, ensembleMembers[:]...)
	// Members lists what a backtest scores.
	Members = []string{Ensemble, Pickup, TBATS, Seasonal, Regression, HoltWinters, Hotel, naive, average3, average4}
)

// track holds a model's predictions by lead and then hour, with NaN where it has none.
type track [][]float64

// newTrack calls predict for each origin in order, to fill in that origin's leads.
func (h *history) newTrack(predict func(origin int, leads []float64)) track {
	t := make(track, h.leads)
	modelled := h.modelLeads()
	for _, lead := range modelled {
		t[lead] = make([]float64, h.last+lead+1)
		fill(t[lead], math.NaN())
	}
	fillSharedLeads(h, t)
	leads := make([]float64, h.leads)
	for origin := h.first; origin <= h.last; origin++ {
		fill(leads, math.NaN())
		predict(origin, leads)
		for _, lead := range modelled {
			t[lead][origin+lead] = leads[lead]
		}
	}
	return t
}

func fill(values []float64, with float64) {
	for i := range values {
		values[i] = with
	}
}

// movingAverage predicts the mean of the like hours in so many weeks before the origin.
func (h *history) movingAverage(values []float64, weeks int) track {
	modelled := h.modelLeads()
	return h.newTrack(func(origin int, leads []float64) {
		for _, lead := range modelled {
			if mean, n := meanBack(values, h.first, origin, origin+lead, week, weeks); n > 0 {
				leads[lead] = mean
			}
		}
	})
}

// regression predicts from a linear trend and the hour of the day. It is fitted each midnight on the last four whole
// weeks. Whole days make a balanced design, so the least-squares fit is the trend of the daily means plus each hour's
// mean.
func (h *history) regression() track {
	const maxDays = 28
	var slope, middleDay float64
	var hourMeans []float64
	return h.newTrack(func(origin int, leads []float64) {
		if days := min((origin-h.first)/week*7, maxDays); origin%day == 0 && days > 0 {
			slope, hourMeans = fitTrendAndHours(h.clean[origin-days*day : origin])
			middleDay = float64(origin/day) - float64(days+1)/2
		}
		if hourMeans == nil {
			return
		}
		for lead := range leads {
			hour := origin + lead
			leads[lead] = max(0, hourMeans[hour%day]+slope*(float64(hour/day)-middleDay))
		}
	})
}

// fitTrendAndHours returns the change a day in the mean of some whole days, and the mean of each hour of the day.
func fitTrendAndHours(values []float64) (slope float64, hourMeans []float64) {
	days := len(values) / day
	dayNumbers, dayMeans := make([]float64, days), make([]float64, days)
	hourMeans = make([]float64, day)
	for i, value := range values {
		dayNumbers[i/day] = float64(i / day)
		dayMeans[i/day] += value / day
		hourMeans[i%day] += value / float64(days)
	}
	_, slope = stat.LinearRegression(dayNumbers, dayMeans, nil, false)
	return slope, hourMeans
}

// fitsByHour indexes fits by the origin from which each is in force.
func (h *history) fitsByHour(fits []Fit) map[int]Fit {
	index := map[int]Fit{}
	for _, fit := range fits {
		index[h.hourOf(fit.At)] = fit
	}
	return index
}

// tbats predicts with the latest stored fit, and only updates its state. It predicts no hour that the fit has seen, so
// its errors can be compared fairly with those of the other models.
func (h *history) tbats(fits []Fit) track {
	var model *tbats.Model
	fitAt := h.fitsByHour(fits)
	return h.newTrack(func(origin int, leads []float64) {
		if fit, ok := fitAt[origin]; ok && fit.TBATS != nil {
			model = fit.TBATS.Clone()
		} else if model != nil {
			model.Update(h.clean[origin-1])
		}
		if model != nil {
			model.Forecast(leads)
		}
	})
}

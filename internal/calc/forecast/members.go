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
	// voters are the ensemble's members. The first stands in for any that has nothing to say.
	voters = [...]string{Pickup, TBATS, Seasonal, Regression, HoltWinters}
	// Models lists what advice can rest on.
	Models = append([]string{Ensemble, Hotel}, voters[:]...)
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
	shareLeads(h, t)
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

// regression is fitted each midnight on the last four weeks. Whole days make a balanced design, in
// which the trend of the daily means and each hour's mean are the least-squares fit.
func (h *history) regression() track {
	var slope, middle float64
	var byHour []float64
	return h.newTrack(func(origin int, leads []float64) {
		if days := min((origin-h.first)/week*7, 28); origin%day == 0 && days > 0 {
			numbers, means := make([]float64, days), make([]float64, days)
			byHour = make([]float64, day)
			for i, value := range h.clean[origin-days*day : origin] {
				numbers[i/day], means[i/day], byHour[i%day] = float64(i/day), means[i/day]+value/day, byHour[i%day]+value/float64(days)
			}
			_, slope = stat.LinearRegression(numbers, means, nil, false)
			middle = float64(origin/day) - float64(days+1)/2
		}
		for lead := range leads {
			if hour := origin + lead; byHour != nil {
				leads[lead] = max(0, byHour[hour%day]+slope*(float64(hour/day)-middle))
			}
		}
	})
}

// Smoothing is the parameters of Holt-Winters.
type Smoothing struct {
	Alpha float64 `json:"alpha"`
	Gamma float64 `json:"gamma"`
}

var firstSmoothing = Smoothing{Alpha: 0.2, Gamma: 0.05}

type holtWinters struct {
	level  float64
	season [day]float64
	seen   int
}

// update learns the season outright from its first week.
func (w *holtWinters) update(hour int, value float64, s Smoothing) {
	miss := value - w.level - w.season[hour%day]
	if w.seen++; w.seen <= week {
		s = Smoothing{Gamma: 1 / float64((w.seen+day-1)/day)}
	}
	w.level += s.Alpha * miss
	w.season[hour%day] += s.Gamma * miss
}

func (w *holtWinters) predict(hour int) float64 { return max(0, w.level+w.season[hour%day]) }

// byHour indexes fits by the origin from which each is in force.
func (h *history) byHour(fits []Fit) map[int]Fit {
	index := map[int]Fit{}
	for _, fit := range fits {
		index[h.hourOf(fit.At)] = fit
	}
	return index
}

func (h *history) holtWinters(fits []Fit) track {
	var w holtWinters
	smoothing, fitAt := firstSmoothing, h.byHour(fits)
	return h.newTrack(func(origin int, leads []float64) {
		if fit, ok := fitAt[origin]; ok {
			smoothing = fit.Smoothing
		}
		if origin > h.first {
			w.update(origin-1, h.clean[origin-1], smoothing)
		}
		for lead := range leads {
			if w.seen >= day {
				leads[lead] = w.predict(origin + lead)
			}
		}
	})
}

// tbats only updates the state of each stored fit. It predicts no hour that its fit has seen, so
// its errors are as honest as the others'.
func (h *history) tbats(fits []Fit) track {
	var model *tbats.Model
	fitAt := h.byHour(fits)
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

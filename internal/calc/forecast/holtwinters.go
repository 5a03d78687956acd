package forecast

import (
	"math"

	"gonum.org/v1/gonum/optimize"
)

// Smoothing is the parameters of Holt-Winters: the shares of each error that go to the level, and to the season.
type Smoothing struct {
	Alpha float64 `json:"alpha"`
	Gamma float64 `json:"gamma"`
}

var defaultSmoothing = Smoothing{Alpha: 0.2, Gamma: 0.05}

// holtWinters is the state of additive exponential smoothing with a level, a 24-hour season and no trend.
type holtWinters struct {
	level  float64
	season [day]float64
	seen   int
}

// update takes in an hour's value. For the first week, the season is simply the mean of the days so far.
func (w *holtWinters) update(hour int, value float64, s Smoothing) {
	miss := value - w.level - w.season[hour%day]
	w.seen++
	if w.seen <= week {
		daysSeen := (w.seen + day - 1) / day
		s = Smoothing{Gamma: 1 / float64(daysSeen)}
	}
	w.level += s.Alpha * miss
	w.season[hour%day] += s.Gamma * miss
}

// fitSmoothing minimises the error half a day ahead. The one-step error would favour a level that chases each hour,
// which is useless further out.
func fitSmoothing(y []float64) Smoothing {
	const ahead = 12
	squaredError := func(x []float64) (sum float64) {
		smoothing := Smoothing{Alpha: x[0], Gamma: x[1]}
		if min(smoothing.Alpha, smoothing.Gamma) < 0 || smoothing.Alpha+smoothing.Gamma > 1 {
			return math.Inf(1)
		}
		var w holtWinters
		for hour, value := range y[:len(y)-ahead] {
			w.update(hour, value, smoothing)
			if hour >= week {
				miss := y[hour+ahead] - w.predict(hour+ahead)
				sum += miss * miss
			}
		}
		return sum
	}
	start := []float64{defaultSmoothing.Alpha, defaultSmoothing.Gamma}
	settings := &optimize.Settings{FuncEvaluations: 80}
	result, err := optimize.Minimize(optimize.Problem{Func: squaredError}, start, settings, &optimize.NelderMead{})
	if err != nil {
		return defaultSmoothing
	}
	return Smoothing{Alpha: result.X[0], Gamma: result.X[1]}
}

func (w *holtWinters) predict(hour int) float64 { return max(0, w.level+w.season[hour%day]) }

func (h *history) holtWinters(fits []Fit) track {
	var w holtWinters
	smoothing, fitAt := defaultSmoothing, h.fitsByHour(fits)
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

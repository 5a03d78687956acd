package tbats

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var periods = []Period{{24, 11}, {168, 42}}

// series has two daily harmonics, a weekly one, and AR(1) errors, on the scale of its square root.
func series(n int, trend float64) (y, clean []float64) {
	random, err := rand.New(rand.NewPCG(1, 2)), 0.0
	for t := range n {
		turn := 2 * math.Pi * float64(t)
		root := 10 + trend*float64(t) + 3*math.Sin(turn/24) + math.Cos(2*turn/24) + 2*math.Sin(turn/168)
		err = 0.6*err + 0.3*random.NormFloat64()
		y, clean = append(y, (root+err)*(root+err)-1), append(clean, root*root-1)
	}
	return y, clean
}

func TestFitRecoversAKnownModel(t *testing.T) {
	y, clean := series(3168, 0)
	m, err := Fit(y[:3000], periods)
	if err != nil {
		t.Fatal(err)
	}
	if m.Lambda != 0.5 || math.Abs(m.AR[0]-0.6) > 0.05 || len(m.Seasons[0].Harmonics) > 4 || len(m.Seasons[1].Harmonics) > 3 || math.Abs(m.Variance-0.36) > 0.03 {
		t.Errorf("fitted %+v", m)
	}
	week := make([]float64, 168)
	m.Forecast(week)
	for h := 12; h < len(week); h++ {
		if math.Abs(week[h]/clean[3000+h]-1) > 0.05 {
			t.Fatalf("hour %d is %.1f, not about %.1f", h, week[h], clean[3000+h])
		}
	}
}

// The first state comes from an adjoint recursion, which is easy to get subtly wrong.
func TestTheSeedIsTheBestFirstState(t *testing.T) {
	z, _ := series(400, 0.01)
	m := &Model{Alpha: 0.2, Beta: 0.02, Phi: 0.9, AR: [3]float64{0.5, 0.1}, MA: [3]float64{0.3}, Seasons: []Season{{24, []int{1, 2}, [2]float64{0.01, -0.005}}}}
	if m.computeWaves(); !m.fitInitialState(z) {
		t.Fatal("no seed")
	}
	best := m.Clone().filter(z, nil)
	for i := range m.State {
		for _, nudge := range []float64{-0.05, 0.05} {
			other := m.Clone()
			if other.State[i] += nudge; other.filter(z, nil) < best {
				t.Errorf("moving state %d by %g gives less error", i, nudge)
			}
		}
	}
}

func TestAStoredModelCarriesOn(t *testing.T) {
	y, _ := series(1000, 0.002)
	m, err := Fit(y[:900], periods)
	if err != nil {
		t.Fatal(err)
	}
	data, _ := json.Marshal(m)
	var stored Model
	if err := json.Unmarshal(data, &stored); err != nil {
		t.Fatal(err)
	}
	var ahead [2][24]float64
	for i, model := range []*Model{m, stored.Clone()} {
		for _, value := range y[900:] {
			model.Update(value)
		}
		model.Forecast(ahead[i][:])
	}
	if ahead[0] != ahead[1] {
		t.Errorf("the forecasts differ: %v", ahead)
	}
}

// These have made other implementations fail or give infinite forecasts.
func TestAwkwardSeries(t *testing.T) {
	usual, _ := series(700, 0)
	oneZero, spike, step, sparse := slices.Clone(usual), slices.Clone(usual), slices.Clone(usual), make([]float64, 700)
	oneZero[699], spike[350], sparse[100], sparse[500] = 0, 1e4, 1, 2
	clear(step[:400])
	for name, y := range map[string][]float64{"one zero": oneZero, "spike": spike, "step": step, "sparse": sparse} {
		m, err := Fit(y, periods)
		if err != nil {
			t.Fatal(name, err)
		}
		ahead := make([]float64, 336)
		if m.Forecast(ahead); slices.ContainsFunc(ahead, func(v float64) bool { return !(v >= 0 && v <= 3*slices.Max(y)) }) {
			t.Errorf("%s gives up to %g", name, slices.Max(ahead))
		}
	}
	if _, err := Fit(make([]float64, 700), periods); !errors.Is(err, errNoFit) {
		t.Errorf("all zeros gives %v", err)
	}
}

package arima_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/calc/arima"
	. "github.com/limobot/limobot/internal/testkit"
)

// testdata/r.txt is what testdata/r.R prints for the workshop's visits, with forecast 8.20.
func TestForecastsAgreeWithR(t *testing.T) {
	Slow(t)
	data, err := os.ReadFile(Shared(t, "workshop-visits.csv"))
	Must(t, err)
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	Must(t, err)
	reference, err := os.ReadFile("testdata/r.txt")
	Must(t, err)
	var worst [2]float64
	for line := range strings.Lines(string(reference)) {
		var column int
		var series []float64
		o, fields := arima.Order{Period: 12}, strings.NewReader(line)
		_, err := fmt.Fscan(fields, &column, &o.P, &o.D, &o.Q, &o.SP, &o.SD, &o.SQ)
		Must(t, err)
		for _, row := range rows[1:] {
			value, _ := strconv.ParseFloat(row[column-1], 64)
			series = append(series, value)
		}
		m, err := arima.Fit(series, o)
		Must(t, err)
		means, errs := m.Forecast(12)
		// R stops short of the peak in one flat likelihood: its AICc is 710.288, and ours 710.286.
		allowed := 0.02
		if column == 3 && o.SP+o.SQ == 2 && m.AICc < 710.287 {
			allowed = 0.025
		}
		for _, h := range []int{1, 2, 6, 12} {
			var want [2]float64
			_, err := fmt.Fscan(fields, &want[0], &want[1])
			Must(t, err)
			for i, got := range []float64{means[h-1], means[h-1] + 1.96*errs[h-1]} {
				off := math.Abs(got/want[i] - 1)
				if worst[i] = max(worst[i], off); off > allowed {
					t.Errorf("%s of %s, %d ahead: %.2f, where R has %.2f", o, rows[0][column-1], h, got, want[i])
				}
			}
		}
	}
	t.Logf("the furthest forecast is %.2f%% from R's, and the furthest upper limit %.2f%%", 100*worst[0], 100*worst[1])
}

func TestAKnownProcessIsRecovered(t *testing.T) {
	Slow(t)
	random, series, walk := rand.New(rand.NewPCG(1, 1)), []float64{100}, []float64{0}
	for i := range 600 {
		series, walk = append(series, 100+0.7*(series[i]-100)+5*random.NormFloat64()), append(walk, walk[i]+random.NormFloat64())
	}
	m, err := arima.Auto(series)
	Must(t, err)
	means, errs := m.Forecast(50)
	for what, pair := range map[string][2]float64{
		"next": {means[0], 100 + 0.7*(series[600]-100)}, "far": {means[49], 100}, "next error": {errs[0], 5}, "far error": {errs[49], 5 / math.Sqrt(1-0.49)},
	} {
		if math.Abs(pair[0]-pair[1]) > 1 {
			t.Errorf("%s of %s is %.2f, and should be near %.2f", what, m.Order, pair[0], pair[1])
		}
	}
	m, err = arima.Auto(walk)
	Must(t, err)
	Equal(t, "differences of a random walk", m.D, 1)

	m, err = arima.Auto(make([]float64, 12))
	Must(t, err)
	means, errs = m.Forecast(1)
	Equal(t, "all zeros", fmt.Sprintf("%.2f %.2f", math.Abs(means[0]), errs[0]), "0.00 0.00")
	_, err = arima.Fit(series[:5], arima.Order{P: 2, D: 1, Q: 2})
	Contains(t, err, "needs at least 8 periods")
}

// With no terms, the forecast is the mean. With one difference, it is the last value, and its variance grows each step.
func TestModelsWithAKnownAnswer(t *testing.T) {
	series := []float64{10, 12, 10, 12, 10, 12, 10, 12}
	for name, c := range map[string]struct {
		order       arima.Order
		means, errs []float64
	}{
		"white noise":   {arima.Order{}, []float64{11, 11}, []float64{math.Sqrt(8.0 / 7), math.Sqrt(8.0 / 7)}},
		"random walk":   {arima.Order{D: 1}, []float64{12, 12}, []float64{2, 2 * math.Sqrt2}},
		"seasonal walk": {arima.Order{SD: 1, Period: 2}, []float64{10, 12}, []float64{0, 0}},
	} {
		m, err := arima.Fit(series, c.order)
		Must(t, err)
		means, errs := m.Forecast(2)
		for i := range means {
			Near(t, name+": mean", means[i], c.means[i], 0.01)
			Near(t, name+": standard error", errs[i], c.errs[i], 0.01)
		}
	}
}

func TestAnAR1ForecastDecaysToTheMean(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	series := []float64{100}
	for i := range 400 {
		series = append(series, 100+0.7*(series[i]-100)+5*random.NormFloat64())
	}
	m, err := arima.Fit(series, arima.Order{P: 1})
	Must(t, err)
	means, errs := m.Forecast(50)
	Near(t, "the coefficient", (means[1]-means[49])/(means[0]-means[49]), 0.7, 0.1)
	Near(t, "the mean", means[49], 100, 2.5)
	Near(t, "the next error", errs[0], 5, 0.5)
}

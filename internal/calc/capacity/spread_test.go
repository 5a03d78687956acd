package capacity_test

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/arima"
	"github.com/limobot/limobot/internal/calc/capacity"
	"github.com/limobot/limobot/internal/sys/parallel"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestASpreadHasPercentilesAndAHistogram(t *testing.T) {
	var values []float64
	for value := 100.0; value >= 1; value-- {
		values = append(values, value)
	}
	Equal(t, "1 to 100", capacity.SpreadOf(values), capacity.Spread{
		Days: 100, Least: 1, Low: 5, Median: 50, High: 95, Most: 100,
		Shares: [12]float64{9, 8, 8, 8, 9, 8, 8, 8, 9, 8, 8, 9},
	})
	Equal(t, "days that are alike", capacity.SpreadOf([]float64{7, 7}), capacity.Spread{
		Days: 2, Least: 7, Low: 7, Median: 7, High: 7, Most: 7, Shares: [12]float64{100},
	})
	Equal(t, "no days", capacity.SpreadOf(nil), capacity.Spread{})
}

func TestTheSpreadIsThatOfDaysAndNotOfTheirMean(t *testing.T) {
	days := steadyDays(t, 0, 1)
	// One driver's worth of a fleet that loses no job shows the day's jobs, which are Poisson with a mean of 288.
	jobs, sd := days.SimulateWithSpread(100, 100, capacity.Terms{}).Efficiency, math.Sqrt(288)
	Near(t, "a quiet day", 100*jobs.Spread.Low, 288-1.645*sd, 3)
	Near(t, "a usual day", 100*jobs.Spread.Median, 288, 2)
	Near(t, "a busy day", 100*jobs.Spread.High, 288+1.645*sd, 3)
	Near(t, "the mean's interval", 100*(jobs.High-jobs.Low), 2*2.093*sd/math.Sqrt(1000), 1)

	jobs.Spread = capacity.Spread{}
	Equal(t, "the rest of it", days.Simulate(100, 100, capacity.Terms{}).Efficiency, jobs)
}

func TestADayWithNoJobHasNoProfitPerJob(t *testing.T) {
	v, err := capacity.Forecast([][]float64{{1, 1, 1, 1}}, 1, &arima.Order{}, 1)
	Must(t, err)
	shape := capacity.NewShape(nil, nil, func(int) bool { return true })
	laws, none := []capacity.Distribution{{Mean: 60, SD: 60, Share: 1}}, capacity.PreparationTime(nil, new(time.Duration(0)), 0)
	terms := capacity.Terms{RevenuePerJob: 100, DriverHourlyCost: 1, VehicleDailyCost: 1}
	s := capacity.Generate(1000, v, shape, laws, none, 1).SimulateWithSpread(2, 2, terms)
	Near(t, "days with a job", float64(s.ProfitPerJob.Spread.Days), 1000*(1-math.Exp(-1)), 40)
	Equal(t, "one job bears the day's cost", s.ProfitPerJob.Spread.Least, 100-2*24-2)
	Equal(t, "days with an occupancy", s.Occupancy.Spread.Days, 1000)
}

func TestAStoppedStudyRecommendsNothing(t *testing.T) {
	days := steadyDays(t, 0, 1)
	days.Pace = parallel.Pace{Proceed: func() error { return context.Canceled }}
	Equal(t, "the result", days.Study(capacity.Range{}, capacity.Range{}, capacity.Terms{}), capacity.Result{})
}

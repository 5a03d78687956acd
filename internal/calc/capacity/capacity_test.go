package capacity_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/arima"
	"github.com/limobot/limobot/internal/calc/capacity"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestErlangC(t *testing.T) {
	Equal(t, "one server at half load", capacity.ErlangC(1, 30, 1),
		capacity.Steady{WaitProbability: 0.5, Occupancy: 0.5, MeanWait: new(30.0)})
	Near(t, "two at half load", capacity.ErlangC(1, 60, 2).WaitProbability, 1.0/3, 1e-12)
	Equal(t, "an overload", capacity.ErlangC(12, 60, 12), capacity.Steady{WaitProbability: 1, Occupancy: 1})
}

func TestTheSimulationAgreesWithErlangC(t *testing.T) {
	Slow(t)
	furthest := 0.0
	for _, c := range [][3]float64{{1, 30, 1}, {12, 60, 15}, {12, 60, 13}, {3, 45, 8}, {30, 70, 40}, {95, 60, 100}} {
		exact, simulated := capacity.ErlangC(c[0], c[1], int(c[2])), capacity.SimulateSteady(c[0], c[1], int(c[2]), 1)
		Near(t, fmt.Sprint("waiting in ", c), simulated.WaitProbability, exact.WaitProbability, 0.02)
		Near(t, fmt.Sprint("occupancy in ", c), simulated.Occupancy, exact.Occupancy, 0.02)
		furthest = max(furthest, math.Abs(simulated.WaitProbability-exact.WaitProbability))
	}
	t.Logf("the furthest is off by %.4f", furthest)
}

// steadyDays has 9 pre-booked and 3 ad hoc jobs an hour, which last an hour on average.
func steadyDays(t *testing.T, preparation time.Duration, seed uint64) capacity.Days {
	v, err := capacity.Forecast([][]float64{{216, 216, 216, 216}, {72, 72, 72, 72}}, 1, &arima.Order{}, 1)
	Must(t, err)
	shape := capacity.NewShape(nil, nil, func(int) bool { return true })
	return capacity.Generate(1000, v, shape, []capacity.Distribution{{Mean: 60, SD: 60, Share: 1}}, capacity.PreparationTime(nil, &preparation, 0), seed)
}

func TestTheGridsDaysAgreeWithQueueingTheory(t *testing.T) {
	days := steadyDays(t, 0, 1)
	patient := days.Simulate(15, 20, capacity.Terms{MaxWait: 1000 * time.Hour, RevenuePerJob: 100, DriverHourlyCost: 20, VehicleDailyCost: 72})
	Near(t, "the wait", patient.Wait.Value, *capacity.ErlangC(12, 60, 15).MeanWait, 0.5)
	Near(t, "occupancy", patient.Occupancy.Value, 80, 1)
	Near(t, "idleness", patient.Idle.Value, 40, 1)
	Near(t, "spare jobs", patient.SpareCapacity.Value, 72, 3)
	Near(t, "profit", patient.ProfitPerJob.Value, 100-(15*24*20+20*72)/288.0, 0.3)
	Near(t, "an idle vehicle", patient.IdleCost.Value, 0.4*72, 0.5)
	Near(t, "the reserve", patient.ReserveCost.Value, 72*70+8640, 80)

}

// With no waiting, Erlang B gives the loss, and preparation adds to the vehicles' load alone.
func TestLostJobsAgreeWithErlangB(t *testing.T) {
	Slow(t)
	days := steadyDays(t, 0, 1)

	const served = 91.4271 // of a load of 12 on 15
	Near(t, "served", days.Simulate(15, 99, capacity.Terms{}).Availability.Value, served, 0.4)
	Near(t, "served, with cars to spare", steadyDays(t, 30*time.Minute, 1).Simulate(15, 99, capacity.Terms{}).Availability.Value, served, 0.4)
	Near(t, "served, with a load of 18 on 15 cars", steadyDays(t, 30*time.Minute, 1).Simulate(99, 15, capacity.Terms{}).Availability.Value, 72.59, 0.5)
	held := 0
	for seed := range uint64(20) {
		if e := steadyDays(t, 0, seed).Simulate(15, 15, capacity.Terms{}).Availability; e.Low <= served && served <= e.High && e.High-e.Low < 1 {
			held++
		}
	}
	if held < 17 {
		t.Errorf("the interval held the truth in %d runs of 20", held)
	}
}

func TestTheSmallestFleetThatMeetsTheTargetIsChosen(t *testing.T) {
	Slow(t)
	// Erlang B loses 1.65% of a load of 12 on 19, and 2.65% on 18.
	r := steadyDays(t, 0, 1).Study(capacity.Range{}, capacity.Range{}, capacity.Terms{Availability: 98})
	Equal(t, "the choice", []int{r.Recommended.Drivers, r.Recommended.Vehicles, r.OneMore.Drivers, len(r.Scenarios)}, []int{19, 19, 20, 100})
}

func TestABeatenScenarioIsNotChosen(t *testing.T) {
	scenario := func(drivers, vehicles int, occupancy, cost float64) capacity.Scenario {
		return capacity.Scenario{Drivers: drivers, Vehicles: vehicles, Meets: true, Occupancy: capacity.Estimate{Value: occupancy}, ReserveCost: &capacity.Estimate{Value: cost}}
	}
	chosen := capacity.Choose([]capacity.Scenario{{Drivers: 1, Vehicles: 1}, scenario(9, 9, 60, 900), scenario(8, 11, 71, 880), scenario(8, 10, 70, 850)})
	Equal(t, "fewest vehicles among the unbeaten", []int{chosen.Drivers, chosen.Vehicles}, []int{8, 10})
}

func TestTimesAreFitted(t *testing.T) {
	random, c := rand.New(rand.NewPCG(1, 1)), demo.ReferenceConfig()
	var jobs []fleet.Job
	at := time.Unix(1e9, 0)
	for i := range 2000 {
		end := at.Add(time.Duration(50 * math.Exp(0.6*random.NormFloat64()) * float64(time.Minute)))
		jobs, at = append(jobs, fleet.Job{Start: at, End: end, Vehicle: "V"}), end.Add([]time.Duration{8, 12, 200}[i%3]*time.Minute)
	}
	service, preparation := capacity.ServiceTimes(jobs, c.Types())[0], capacity.PreparationTime(jobs, nil, 20*time.Minute)
	Equal(t, "family", service.Family, "lognormal")
	Near(t, "service", service.Mean, 50*math.Exp(0.18), 2)
	Near(t, "preparation", preparation.Mean, 10, 0.1)
}

// BenchmarkGrid makes 1,000 days of the reference hotel, and runs 100 fleets through them.
func BenchmarkGrid(b *testing.B) {
	c, end := demo.ReferenceConfig(), Time(b, "Asia/Singapore", "2026-03-30")
	jobs := demo.Jobs(end.AddDate(0, 0, -28), end, c.Types(), 1)
	v, err := capacity.Forecast([][]float64{{1500, 1600, 1550, 1560}, {500, 530, 510, 520}}, 7, &arima.Order{}, 1)
	Must(b, err)
	for b.Loop() {
		shape := capacity.NewShape(jobs, func(job *fleet.Job) bool { return job.AdHoc(time.Hour) }, c.Capacity.Open)
		days := capacity.Generate(1000, v, shape, capacity.ServiceTimes(jobs, c.Types()), capacity.PreparationTime(nil, new(10*time.Minute), 0), 1)
		r := days.Study(capacity.Range{First: 35, Last: 44}, capacity.Range{First: 38, Last: 47}, capacity.Terms{Availability: 99, MaxWait: 15 * time.Minute})
		Equal(b, "scenarios", len(r.Scenarios), 100)
		Equal(b, "has a choice", r.Recommended != nil, true)
	}
}

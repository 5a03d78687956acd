package capacity

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Terms are the service target and the prices. A price of 0 is not known.
type Terms struct {
	Availability                                      float64 // percent
	MaxWait                                           time.Duration
	RevenuePerJob, DriverHourlyCost, VehicleDailyCost float64
}

// Scenario is how one fleet did. Shares are percentages, and counts and money are for a day.
type Scenario struct {
	Drivers  int `json:"drivers"` // on duty at once
	Vehicles int `json:"vehicles"`
	// Meets means that even the low end of its availability reaches the target.
	Meets bool `json:"meets_target"`

	Availability  Estimate `json:"availability"`
	Unserved      Estimate `json:"unserved"`
	Wait          Estimate `json:"wait_minutes"`
	Occupancy     Estimate `json:"occupancy"`      // of drivers' time, on jobs
	SpareCapacity Estimate `json:"spare_capacity"` // jobs that the rest of the scarcer side's time would hold
	Idle          Estimate `json:"idle_fraction"`  // of vehicles' time, neither on a job nor in preparation
	Efficiency    Estimate `json:"efficiency"`     // jobs for each driver

	// These are nil without their prices.
	ProfitPerJob      *Estimate `json:"profit_per_job"`
	IdleCost          *Estimate `json:"idle_vehicle_cost"`
	ReserveCost       *Estimate `json:"reserve_cost"`
	ReserveCostPerJob *Estimate `json:"reserve_cost_per_job"`
}

// tally is the totals of some days.
type tally struct{ days, jobs, served, adHoc, wait, service, preparation float64 }

func (t *tally) add(other tally, sign float64) {
	*t = tally{
		t.days + sign*other.days, t.jobs + sign*other.jobs, t.served + sign*other.served, t.adHoc + sign*other.adHoc,
		t.wait + sign*other.wait, t.service + sign*other.service, t.preparation + sign*other.preparation,
	}
}

// batches is how many runs of days the intervals come from. Neighbouring days are not independent,
// but such long runs nearly are.
const batches = 20

// LeastDays give each batch a week.
const LeastDays = 7 * batches

// run is how one fleet did: on each day, in each batch, and in all.
type run struct {
	days       []tally
	parts      [batches]tally
	all        tally
	withSpread bool
}

func (d Days) run(drivers, vehicles int, terms Terms) *run {
	q := newQueue(drivers, vehicles, terms.MaxWait.Minutes())
	r := &run{days: make([]tally, len(d.jobs))}
	for day, jobs := range d.jobs {
		t := tally{days: 1, jobs: float64(len(jobs))}
		for _, j := range jobs {
			wait, served := q.serve(j)
			if !served {
				continue
			}
			t.served++
			t.wait += wait
			t.service += j.service
			t.preparation += j.preparation
			if j.adHoc {
				t.adHoc++
			}
		}
		r.days[day] = t
		r.parts[day*batches/len(d.jobs)].add(t, 1)
		r.all.add(t, 1)
	}
	return r
}

// estimate gives a figure that every day has.
func (r *run) estimate(least, most float64, figure func(tally) float64) Estimate {
	return r.estimateOver(func(tally) bool { return true }, least, most, figure)
}

// perJob gives a figure that means nothing on a day when no job was served.
func (r *run) perJob(least, most float64, figure func(tally) float64) Estimate {
	return r.estimateOver(func(day tally) bool { return day.served > 0 }, least, most, figure)
}

func (r *run) estimateOver(counts func(day tally) bool, least, most float64, figure func(tally) float64) Estimate {
	// The jackknife: how far a figure moves when each batch in turn is left out.
	var without [batches]float64
	for i, part := range r.parts {
		rest := r.all
		rest.add(part, -1)
		without[i] = figure(rest)
	}
	quantile := distuv.StudentsT{Sigma: 1, Nu: batches - 1}.Quantile(0.975)
	e := around(figure(r.all), quantile*stat.StdDev(without[:], nil)*(batches-1)/math.Sqrt(batches), least, most)
	if !r.withSpread {
		return e
	}
	var values []float64
	for _, day := range r.days {
		if counts(day) {
			values = append(values, min(max(figure(day), least), most))
		}
	}
	e.Spread = SpreadOf(values)
	return e
}

// Simulate runs the days on one fleet.
func (d Days) Simulate(drivers, vehicles int, terms Terms) Scenario {
	return d.scenario(d.run(drivers, vehicles, terms), drivers, vehicles, terms)
}

// Examine is Simulate with the Spread of each indicator.
func (d Days) Examine(drivers, vehicles int, terms Terms) Scenario {
	r := d.run(drivers, vehicles, terms)
	r.withSpread = true
	return d.scenario(r, drivers, vehicles, terms)
}

func (d Days) scenario(r *run, drivers, vehicles int, terms Terms) Scenario {
	estimate, perJob := r.estimate, r.perJob
	endless := math.Inf(1)
	driverTime, vehicleTime := float64(drivers)*d.openMinutes, float64(vehicles)*d.openMinutes
	idle := func(t tally) float64 { return max(0, 1-(t.service+t.preparation)/t.days/vehicleTime) }
	s := Scenario{
		Drivers: drivers, Vehicles: vehicles,
		Availability: estimate(0, 100, func(t tally) float64 { return 100 - 100*(t.jobs-t.served)/max(t.jobs, 1) }),
		Unserved:     estimate(0, endless, func(t tally) float64 { return (t.jobs - t.served) / t.days }),
		Wait:         perJob(0, endless, func(t tally) float64 { return t.wait / max(t.served, 1) }),
		Occupancy:    estimate(0, 100, func(t tally) float64 { return 100 * t.service / t.days / driverTime }),
		SpareCapacity: perJob(0, endless, func(t tally) float64 {
			return t.served * (min(driverTime/max(t.service, 1), vehicleTime/max(t.service+t.preparation, 1)) - 1/t.days)
		}),
		Idle:       estimate(0, 100, func(t tally) float64 { return 100 * idle(t) }),
		Efficiency: estimate(0, endless, func(t tally) float64 { return t.served / t.days / float64(drivers) }),
	}
	s.Meets = s.Availability.Low >= terms.Availability
	if terms.VehicleDailyCost > 0 {
		s.IdleCost = new(estimate(0, endless, func(t tally) float64 { return idle(t) * terms.VehicleDailyCost }))
	}
	if min(terms.RevenuePerJob, terms.DriverHourlyCost, terms.VehicleDailyCost) == 0 {
		return s
	}
	dayCost := driverTime/60*terms.DriverHourlyCost + float64(vehicles)*terms.VehicleDailyCost
	profit := func(t tally) float64 { return terms.RevenuePerJob - dayCost*t.days/max(t.served, 1) }
	reserve := func(t tally) float64 { return t.adHoc/t.days*profit(t) + dayCost }
	if s.ProfitPerJob = new(perJob(-endless, endless, profit)); d.split {
		s.ReserveCost = new(estimate(-endless, endless, reserve))
		shared := func(t tally) float64 { return reserve(t) * t.days / max(t.served, 1) }
		s.ReserveCostPerJob = new(perJob(-endless, endless, shared))
	}
	return s
}

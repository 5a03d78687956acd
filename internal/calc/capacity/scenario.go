package capacity

import (
	"time"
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
	SpareCapacity Estimate `json:"spare_capacity"` // more jobs that the drivers and vehicles have time for
	Idle          Estimate `json:"idle_fraction"`  // of vehicles' time, neither on a job nor in preparation
	Efficiency    Estimate `json:"efficiency"`     // jobs for each driver

	// These are nil without their prices.
	ProfitPerJob      *Estimate `json:"profit_per_job"`
	IdleCost          *Estimate `json:"idle_vehicle_cost"`
	ReserveCost       *Estimate `json:"reserve_cost"`
	ReserveCostPerJob *Estimate `json:"reserve_cost_per_job"`
}

// Simulate runs the days on one fleet.
func (d Days) Simulate(drivers, vehicles int, terms Terms) Scenario {
	return d.scenario(d.run(drivers, vehicles, terms), drivers, vehicles, terms)
}

// SimulateWithSpread is Simulate with the Spread of each indicator.
func (d Days) SimulateWithSpread(drivers, vehicles int, terms Terms) Scenario {
	r := d.run(drivers, vehicles, terms)
	r.withSpread = true
	return d.scenario(r, drivers, vehicles, terms)
}

func (d Days) scenario(r *run, drivers, vehicles int, terms Terms) Scenario {
	// These are the minutes available in a day.
	driverTime := float64(drivers) * d.openMinutes
	vehicleTime := float64(vehicles) * d.openMinutes

	idleShare := func(t tally) float64 { return max(0, 1-(t.service+t.preparation)/t.days/vehicleTime) }
	spareJobs := func(t tally) float64 {
		// How many times over the run's jobs would fit into one day of the drivers' time, and of the vehicles'.
		byDrivers := driverTime / max(t.service, 1)
		byVehicles := vehicleTime / max(t.service+t.preparation, 1)
		return t.served * (min(byDrivers, byVehicles) - 1/t.days)
	}
	s := Scenario{
		Drivers:       drivers,
		Vehicles:      vehicles,
		Availability:  r.perDay(percentage, tally.availability),
		Unserved:      r.perDay(nonNegative, func(t tally) float64 { return (t.jobs - t.served) / t.days }),
		Wait:          r.perJob(nonNegative, func(t tally) float64 { return t.wait / max(t.served, 1) }),
		Occupancy:     r.perDay(percentage, func(t tally) float64 { return 100 * t.service / t.days / driverTime }),
		SpareCapacity: r.perJob(nonNegative, spareJobs),
		Idle:          r.perDay(percentage, func(t tally) float64 { return 100 * idleShare(t) }),
		Efficiency:    r.perDay(nonNegative, func(t tally) float64 { return t.served / t.days / float64(drivers) }),
	}
	s.Meets = s.Availability.Low >= terms.Availability

	if terms.VehicleDailyCost > 0 {
		s.IdleCost = new(r.perDay(nonNegative, func(t tally) float64 { return idleShare(t) * terms.VehicleDailyCost }))
	}
	if hasAllPrices := min(terms.RevenuePerJob, terms.DriverHourlyCost, terms.VehicleDailyCost) != 0; hasAllPrices {
		dayCost := driverTime/60*terms.DriverHourlyCost + float64(vehicles)*terms.VehicleDailyCost
		d.addProfit(&s, r, terms.RevenuePerJob, dayCost)
	}
	return s
}

// addProfit sets the profit, and if ad hoc jobs are told apart, the cost of the reserve that is held for them. That is
// defined as ad hoc jobs × profit per job + the day's cost.
func (d Days) addProfit(s *Scenario, r *run, revenuePerJob, dayCost float64) {
	profitPerJob := func(t tally) float64 { return revenuePerJob - dayCost*t.days/max(t.served, 1) }
	s.ProfitPerJob = new(r.perJob(unbounded, profitPerJob))
	if !d.hasAdHoc {
		return
	}
	reserveCost := func(t tally) float64 { return t.adHoc/t.days*profitPerJob(t) + dayCost }
	reserveCostPerJob := func(t tally) float64 { return reserveCost(t) * t.days / max(t.served, 1) }
	s.ReserveCost = new(r.perDay(unbounded, reserveCost))
	s.ReserveCostPerJob = new(r.perJob(unbounded, reserveCostPerJob))
}

func (t tally) availability() float64 { return 100 - 100*(t.jobs-t.served)/max(t.jobs, 1) }

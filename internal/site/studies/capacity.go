package studies

import (
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/arima"
	"github.com/limobot/limobot/internal/calc/capacity"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

var (
	forecastingVolume = Step{Name: "volume", Words: "Forecasting the coming weeks", From: 0, To: 20}
	tryingFleets      = Step{Name: "fleets", Words: "Trying each size of fleet", From: 20, To: 100}
)

// CapacityTarget returns the percent of jobs that should find a car, and how soon. Unless the config gives the
// fleet's size a target of its own, it is the one that the advice and the plan go by.
func CapacityTarget(c *config.Config) (availability float64, maxWait time.Duration) {
	if c.PercentileKey() == "" && !c.Sets("capacity.availability") && !c.Sets("capacity.max_wait") {
		return c.Advice.Service, 0
	}
	return c.Capacity.Availability, c.Capacity.MaxWait
}

// CapacityRequest asks for the fleet that the busiest of some coming periods needs.
type CapacityRequest struct {
	Periods      int
	Order        *arima.Order // nil for the best
	Availability float64
	MaxWait      time.Duration
	// Drivers and Vehicles are the grid. OwnDrivers and OwnVehicles, unless they are 0, are one more fleet to try.
	Drivers, Vehicles       capacity.Range
	OwnDrivers, OwnVehicles int
	// Days is how many days to simulate. If they would hold more than MaxJobs, fewer days are simulated. If that
	// leaves fewer than MinDays, the study fails with TooManyJobs.
	Days, MinDays, MaxJobs int
	Seed                   uint64
}

// TooManyJobs means that even the fewest days would take too much memory.
type TooManyJobs struct{ PerDay float64 }

func (e TooManyJobs) Error() string { return e.Unwrap().Error() }

// Unwrap gives the cause and the cure.
func (e TooManyJobs) Unwrap() error {
	return fault.Causef("up to %.0f jobs a day are too many to simulate here", e.PerDay).Curef("run `limobot capacity`")
}

// Capacity is a grid of fleets, and what it rests on.
type Capacity struct {
	capacity.Result
	Volumes capacity.Volumes
	Times   []capacity.Distribution

	own    *capacity.Scenario
	days   int
	config *config.Config
}

// Run forecasts the volume and simulates the fleets.
func (r CapacityRequest) Run(ctx context.Context, shared *config.Config, past Volume, w Watcher) (*Capacity, error) {
	c := *shared
	c.Capacity.Availability, c.Capacity.MaxWait = r.Availability, r.MaxWait

	if err := w.begin(ctx, forecastingVolume); err != nil {
		return nil, err
	}
	volumes, err := capacity.Forecast(past.Series, past.PeriodDays, r.Order, r.Periods)
	if err != nil {
		return nil, err
	}
	dayCount, err := r.daysToSimulate(volumes.MostPerDay())
	if err != nil {
		return nil, err
	}
	if err := w.proceed(ctx); err != nil {
		return nil, err
	}

	service := capacity.ServiceTimes(past.jobs, c.Types())
	preparation := capacity.PreparationTime(past.jobs, c.Capacity.Preparation, c.Capacity.LongestPreparation)
	hasAdHocSeries := len(past.Series) == 2
	isAdHoc := func(job *fleet.Job) bool { return hasAdHocSeries && job.AdHoc(c.Forecast.AdHocWithin) }
	shape := capacity.NewShape(past.jobs, isAdHoc, c.Capacity.Open)

	if err := w.begin(ctx, tryingFleets); err != nil {
		return nil, err
	}
	days := capacity.Generate(dayCount, volumes, shape, service, preparation, r.Seed)
	days.Pace = w.pace(ctx, tryingFleets)
	terms := capacityTerms(&c)
	answer := &Capacity{
		Result:  days.Study(r.Drivers, r.Vehicles, terms),
		Volumes: volumes,
		Times:   append(slices.Clone(service), preparation),
		days:    dayCount,
		config:  &c,
	}
	if err := w.proceed(ctx); err != nil {
		return nil, err
	}
	if r.OwnDrivers > 0 && r.OwnVehicles > 0 {
		answer.own = new(days.SimulateWithSpread(r.OwnDrivers, r.OwnVehicles, terms))
	}
	return answer, nil
}

// daysToSimulate returns r.Days, or as many as fit in r.MaxJobs.
func (r CapacityRequest) daysToSimulate(jobsPerDay float64) (int, error) {
	if jobsPerDay*float64(r.Days) > float64(r.MaxJobs) {
		days := int(float64(r.MaxJobs) / jobsPerDay)
		if days < r.MinDays {
			return 0, TooManyJobs{PerDay: jobsPerDay}
		}
		return days, nil
	}
	return r.Days, nil
}

func capacityTerms(c *config.Config) capacity.Terms {
	return capacity.Terms{
		Availability:     c.Capacity.Availability,
		MaxWait:          c.Capacity.MaxWait,
		RevenuePerJob:    c.Capacity.RevenuePerJob,
		DriverHourlyCost: c.Capacity.DriverHourlyCost,
		VehicleDailyCost: c.Capacity.VehicleDailyCost,
	}
}

// Report returns the answer as the command prints it.
func (c *Capacity) Report() view.Study {
	return view.CapacityStudy(c.config, c.Volumes, c.Times, c.Result, c.days)
}

// Page returns the answer as the dashboard shows it. The request must have left the grid to be chosen, so that some
// fleet meets the target.
func (c *Capacity) Page() view.StudyPage {
	return view.CapacityPage(c.config, c.Volumes, c.Times, c.Result, c.own)
}

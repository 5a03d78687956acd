package studies

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/arima"
	"github.com/limobot/limobot/internal/calc/capacity"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

// LeastPeriods is the history that a forecast of the volume needs.
const LeastPeriods = 8

var (
	forecastingVolume = Step{"volume", "Forecasting the coming weeks", 0, 20}
	tryingFleets      = Step{"fleets", "Trying each size of fleet", 20, 100}
)

// Volume is the past totals of each kind of job. Where they come from the store, it has the jobs too.
type Volume struct {
	Series     [][]float64
	PeriodDays float64
	jobs       []fleet.Job
}

// WeeklyVolume reads the store's whole weeks before at.
func WeeklyVolume(ctx context.Context, c *config.Config, db *store.Store, at time.Time) (Volume, error) {
	jobs, series, err := Weekly(ctx, db, c, at)
	if err != nil {
		return Volume{}, err
	}
	if series == nil || len(series[0]) < LeastPeriods {
		return Volume{}, fault.Causef("the history has under %d whole weeks in a row", LeastPeriods).
			Curef("load more with `limobot import`, or give --totals")
	}
	return Volume{series, 7, jobs}, nil
}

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
	// Days are simulated, or as few as LeastDays where they would hold more than MostJobs.
	Days, LeastDays, MostJobs int
	Seed                      uint64
}

// TooManyJobs means that even the fewest days would take too much memory.
type TooManyJobs struct{ PerDay float64 }

func (e TooManyJobs) Error() string {
	return fmt.Sprintf("up to %.0f jobs a day are too many to simulate here; run `limobot capacity`", e.PerDay)
}

// Capacity is a grid of fleets, and what it rests on.
type Capacity struct {
	capacity.Result
	Volumes capacity.Volumes
	Times   []capacity.Law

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
	made := &Capacity{Volumes: volumes, days: r.Days, config: &c}
	if perDay := volumes.MostPerDay(); perDay*float64(r.Days) > float64(r.MostJobs) {
		made.days = int(float64(r.MostJobs) / perDay)
		if made.days < r.LeastDays {
			return nil, TooManyJobs{perDay}
		}
	}
	if err := w.proceed(ctx); err != nil {
		return nil, err
	}

	k := c.Capacity
	service := capacity.ServiceTimes(past.jobs, c.Types())
	preparation := capacity.PreparationTime(past.jobs, k.Preparation, k.LongestPreparation)
	made.Times = append(slices.Clone(service), preparation)
	isAdHoc := func(job *fleet.Job) bool { return len(past.Series) == 2 && job.AdHoc(c.Forecast.AdHocWithin) }
	shape := capacity.NewShape(past.jobs, isAdHoc, k.Open)
	if err := w.begin(ctx, tryingFleets); err != nil {
		return nil, err
	}

	days := capacity.Generate(made.days, volumes, shape, service, preparation, r.Seed)
	days.Pace = w.pace(ctx, tryingFleets)
	terms := capacity.Terms{
		Availability: k.Availability, MaxWait: k.MaxWait,
		RevenuePerJob: k.RevenuePerJob, DriverHourlyCost: k.DriverHourlyCost, VehicleDailyCost: k.VehicleDailyCost,
	}
	made.Result = days.Study(r.Drivers, r.Vehicles, terms)
	if err := w.proceed(ctx); err != nil {
		return nil, err
	}
	if r.OwnDrivers > 0 && r.OwnVehicles > 0 {
		made.own = new(days.Examine(r.OwnDrivers, r.OwnVehicles, terms))
	}
	return made, nil
}

// Report is for the command.
func (c *Capacity) Report() view.Study {
	return view.CapacityStudy(c.config, c.Volumes, c.Times, c.Result, c.days)
}

// Page is for the dashboard. The request must have left the grid to be chosen, so that some fleet meets the target.
func (c *Capacity) Page() view.StudyPage {
	return view.CapacityPage(c.config, c.Volumes, c.Times, c.Result, c.own)
}

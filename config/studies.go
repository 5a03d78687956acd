package config

import (
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Reserve is what `limobot reserve` works from.
type Reserve struct {
	Windows      []hours                `yaml:"windows" doc:"The staffing windows. Without it, 00-06, 06-12, 12-18 and 18-24."`
	Betas        []float64              `yaml:"betas" range:"50..99.9" doc:"The shares of windows to cover, side by side. Without it, 96, 97 and 98."`
	By           string                 `yaml:"by" default:"none" enum:"none|type|channel|department" doc:"What parts the jobs into segments that have drivers of their own."`
	Weeks        int                    `yaml:"weeks" default:"26" range:"3..520" doc:"Weeks of history from which like days come."`
	Alpha        float64                `yaml:"alpha" default:"75" range:"0..99" doc:"Observed throughputs under this percentile are left out."`
	Floor        float64                `yaml:"floor" default:"0.2" range:"0.01..100" doc:"So are those under this many jobs an hour."`
	Throughput   float64                `yaml:"throughput" default:"0.6" range:"0.01..100" doc:"Jobs that a busy driver does in an hour, where the bookings name too few drivers. Setting this, its SD, alpha or floor makes the reserve go by throughput, as a percentile for the advice does."`
	ThroughputSD float64                `yaml:"throughput_sd" range:"0..100" doc:"Its standard deviation."`
	Rain         map[string][]dateRange `yaml:"rain" doc:"Past and coming dates by class of rain, such as {heavy: [2026-03-04], dry: [2026-03-05 to 2026-03-09]}."`
}

// ReserveCountsCarsOut reports whether the reserve counts cars out at once, as a service target does, and
// not by drivers' throughput.
func (c *Config) ReserveCountsCarsOut() bool {
	keys := []string{"reserve.throughput", "reserve.throughput_sd", "reserve.alpha", "reserve.floor"}
	return c.PercentileKey() == "" && !slices.ContainsFunc(keys, c.Sets)
}

// Times returns each window's start and end as times of day.
func (r Reserve) Times() (times [][2]time.Duration) {
	const defaultWindow = 6 * time.Hour
	if len(r.Windows) == 0 {
		for from := time.Duration(0); from < oneDay; from += defaultWindow {
			times = append(times, [2]time.Duration{from, from + defaultWindow})
		}
	}
	for _, w := range r.Windows {
		times = append(times, [2]time.Duration{w.from, w.to})
	}
	return times
}

// RainOn returns a day's class of rain, or "".
func (r Reserve) RainOn(day time.Time) string {
	for _, class := range slices.Sorted(maps.Keys(r.Rain)) {
		if anyHolds(r.Rain[class], day) {
			return class
		}
	}
	return ""
}

// Capacity is what `limobot capacity` works from. Its money is in disposal.currency.
type Capacity struct {
	Availability       float64        `yaml:"availability" default:"99" range:"50..99.99" doc:"The service target: the share of jobs that get a car within max_wait. Unless this or max_wait is set, a site on advice.service takes that, with no wait."`
	MaxWait            time.Duration  `yaml:"max_wait" default:"15m" range:"0..24h" doc:"A job that would wait longer is unserved."`
	Hours              hours          `yaml:"hours" doc:"When the fleet takes jobs, such as 08-18. Without it, all day."`
	Preparation        *time.Duration `yaml:"preparation" range:"0..24h" doc:"Mean time for which a car, but not its driver, is taken after each job. Without it, it is fitted to the history."`
	LongestPreparation time.Duration  `yaml:"longest_preparation" default:"20m" range:"1m..24h" doc:"In that fit, a longer gap between a car's jobs is idleness."`
	RevenuePerJob      float64        `yaml:"revenue_per_job" range:"0..100000000" doc:"What a job brings in, less its own costs such as fuel."`
	DriverHourlyCost   float64        `yaml:"driver_hourly_cost" range:"0..100000000" doc:"Cost of a driver on duty for an hour."`
	VehicleDailyCost   float64        `yaml:"vehicle_daily_cost" range:"0..100000000" doc:"Cost of having a car for a day."`
}

// Open reports whether the fleet takes jobs in an hour of the day.
func (c Capacity) Open(hour int) bool {
	onAnyDay := fleet.AtClock(time.Unix(0, 0).UTC(), time.Duration(hour)*time.Hour)
	return Override{Hours: c.Hours}.applies(onAnyDay)
}

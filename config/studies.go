package config

import (
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Reserve is what `limobot reserve` works from.
type Reserve struct {
	Windows      []hours                `yaml:"windows" doc:"The parts of the day for which a reserve is worked out. If it is not set, they are 00-06, 06-12, 12-18 and 18-24."`
	Betas        []float64              `yaml:"betas" range:"50..99.9" doc:"The shares of windows that the reserve should cover. The report shows them side by side. If it is not set, they are 96, 97 and 98."`
	By           string                 `yaml:"by" default:"none" enum:"none|type|channel|department" doc:"How the jobs are divided into segments, each of which has drivers of its own."`
	Weeks        int                    `yaml:"weeks" default:"26" range:"3..520" doc:"How many weeks of history are searched for similar days."`
	Alpha        float64                `yaml:"alpha" default:"75" range:"0..99" doc:"A driver's observed throughput, in jobs an hour, is left out if it is below this percentile."`
	Floor        float64                `yaml:"floor" default:"0.2" range:"0.01..100" doc:"An observed throughput is also left out if it is below this many jobs an hour."`
	Throughput   float64                `yaml:"throughput" default:"0.6" range:"0.01..100" doc:"How many jobs a busy driver does in an hour. It is used where the bookings name too few drivers to observe that. The reserve goes by throughput if you set this key, throughput_sd, alpha or floor, or if the advice follows a percentile."`
	ThroughputSD float64                `yaml:"throughput_sd" range:"0..100" doc:"The standard deviation of reserve.throughput."`
	Rain         map[string][]dateRange `yaml:"rain" doc:"Past and coming dates, listed by their class of rain, such as {heavy: [2026-03-04], dry: [2026-03-05 to 2026-03-09]}."`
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
	Availability       float64        `yaml:"availability" default:"99" range:"50..99.99" doc:"The service target for sizing the fleet, which is the share of jobs that get a car within max_wait. If neither this nor max_wait is set and the advice follows advice.service, that target is used, with no wait."`
	MaxWait            time.Duration  `yaml:"max_wait" default:"15m" range:"0..24h" doc:"A job that would wait longer than this for a car counts as unserved."`
	Hours              hours          `yaml:"hours" doc:"The hours in which the fleet takes jobs, such as 08-18. If it is not set, the fleet takes jobs all day."`
	Preparation        *time.Duration `yaml:"preparation" range:"0..24h" doc:"The mean time for which a car stays busy after each job, while its driver is free. If it is not set, it is estimated from the history."`
	LongestPreparation time.Duration  `yaml:"longest_preparation" default:"20m" range:"1m..24h" doc:"When preparation is estimated from the history, a gap between a car's jobs that is longer than this counts as idle time."`
	RevenuePerJob      float64        `yaml:"revenue_per_job" range:"0..100000000" doc:"What one job brings in, less its own costs such as fuel."`
	DriverHourlyCost   float64        `yaml:"driver_hourly_cost" range:"0..100000000" doc:"What a driver on duty costs for one hour."`
	VehicleDailyCost   float64        `yaml:"vehicle_daily_cost" range:"0..100000000" doc:"What it costs to have one car for one day."`
}

// Open reports whether the fleet takes jobs in an hour of the day.
func (c Capacity) Open(hour int) bool {
	onAnyDay := fleet.AtClock(time.Unix(0, 0).UTC(), time.Duration(hour)*time.Hour)
	return Override{Hours: c.Hours}.applies(onAnyDay)
}

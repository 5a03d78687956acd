package config

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// Advice sets how cautious the advice is.
type Advice struct {
	Horizon    time.Duration `yaml:"horizon" default:"12h" range:"1h..72h" doc:"How far ahead the report looks. It must be a whole number of hours."`
	Service    float64       `yaml:"service" default:"99.97%" range:"90..99.999" doc:"The service target, which is the share of jobs that should find a car. The advice follows it unless the config sets a percentile, advice.min_buffer or demand.measure."`
	Percentile float64       `yaml:"percentile" default:"95" range:"50..99.99" doc:"Set this to follow a percentile in place of the service target. An hour's need is then the number of cars that would be enough in this share of such hours."`
	MinBuffer  int           `yaml:"min_buffer" default:"1" range:"0..1000" doc:"When the advice follows a percentile, each hour keeps this many cars above its need after a stand-down."`
	MinHistory time.Duration `yaml:"min_history" default:"14d" range:"7d..100d" doc:"No stand-down is advised until there is this much history."`
	Reaction   time.Duration `yaml:"reaction" default:"10m" range:"0..2h" doc:"The time that a controller is allowed for reading the report and ringing the vendor."`
	CallCost   time.Duration `yaml:"call_cost" default:"3h45m" range:"0..200h" doc:"How much paid car time one call to the vendor is worth. A higher value gives fewer calls and more paid hours."`
	CallBacks  bool          `yaml:"call_backs" default:"true" doc:"Under a service target, lets the advice release cars that would idle for hours before a peak, and call cars in again for that peak."`
	Overrides  []Override    `yaml:"overrides" doc:"Different service targets or percentiles for some hours of the week. Where several overrides apply to an hour, the highest is used."`
}

// Override is a service target or a percentile for some hours of the week.
type Override struct {
	Days       days    `yaml:"days" doc:"The days to which the override applies, such as [fri, sat], mon-thu or weekend. If it is not set, the override applies every day."`
	Hours      hours   `yaml:"hours" doc:"The hours to which the override applies, such as 17-22. A range that runs past midnight belongs to the day on which it starts. If it is not set, the override applies all day."`
	Percentile float64 `yaml:"percentile" range:"50..99.99" doc:"The percentile for the override's hours. Each override needs either this or service."`
	Service    float64 `yaml:"service" range:"90..99.999" doc:"The service target for the override's hours."`
}

// applies reports whether the override covers any part of the hour that starts at t.
func (o Override) applies(t time.Time) bool {
	today, yesterday := t.Weekday(), (t.Weekday()+6)%7
	if o.Hours == (hours{}) {
		return o.Days.has(today)
	}
	start := fleet.TimeOfDay(t)
	startedToday := o.Days.has(today) && o.Hours.overlapsHour(start)
	startedYesterday := o.Days.has(yesterday) && o.Hours.overlapsHour(start+oneDay)
	return startedToday || startedYesterday
}

// PercentileAt returns the percentile for the hour that starts at t, read in t's zone.
func (a Advice) PercentileAt(t time.Time) float64 {
	return a.overridden(t, a.Percentile, func(o Override) float64 { return o.Percentile })
}

// ServiceAt returns the service target for the hour that starts at t, read in t's zone.
func (a Advice) ServiceAt(t time.Time) float64 {
	return a.overridden(t, a.Service, func(o Override) float64 { return o.Service })
}

// overridden returns the highest value of the overrides that apply at t, or usual if none gives one.
func (a Advice) overridden(t time.Time, usual float64, valueOf func(Override) float64) float64 {
	highest := 0.0
	for _, o := range a.Overrides {
		if o.applies(t) {
			highest = max(highest, valueOf(o))
		}
	}
	if highest == 0 {
		return usual
	}
	return highest
}

// PercentileKey returns the key that puts the advice on a percentile, or "" if a service target drives it.
// A value that a program has changed counts as set.
func (c *Config) PercentileKey() string {
	usual := Default(time.UTC)
	switch {
	case c.Sets("advice.percentile") || c.Advice.Percentile != usual.Advice.Percentile:
		return "advice.percentile"
	case slices.ContainsFunc(c.Advice.Overrides, func(o Override) bool { return o.Percentile != 0 }):
		return "the percentile in advice.overrides"
	case c.Sets("advice.min_buffer") || c.Advice.MinBuffer != usual.Advice.MinBuffer:
		return "advice.min_buffer"
	case c.Sets("demand.measure") || c.Demand.Measure != usual.Demand.Measure:
		return "demand.measure"
	}
	return ""
}

// AsksForService reports whether a service target is stated, and not merely the default.
func (c *Config) AsksForService() bool {
	overridden := slices.ContainsFunc(c.Advice.Overrides, func(o Override) bool { return o.Service != 0 })
	return overridden || c.Sets("advice.service") || c.Advice.Service != Default(time.UTC).Advice.Service
}

// IgnoredService says why a service target that is stated has no effect, or is blank.
func (c *Config) IgnoredService() string {
	key := c.PercentileKey()
	if key == "" || !c.AsksForService() {
		return ""
	}
	return fmt.Sprintf("advice.service has no effect, because %s puts the advice on a percentile; "+
		"remove one of the two", key)
}

func (c *Config) checkAdvice() {
	if c.Advice.Horizon%time.Hour != 0 {
		c.file.Fail("advice.horizon", "is %s", words.Span(c.Advice.Horizon)).Curef("use whole hours")
	}
	for i, o := range c.Advice.Overrides {
		key := fmt.Sprintf("advice.overrides[%d]", i)
		switch {
		case o.Percentile == 0 && o.Service == 0:
			c.file.Fail(key, "has no percentile or service").
				Curef("add one, as in {days: [fri, sat], hours: 17-22, service: 99.99%%}")
		case o.Service != 0 && c.PercentileKey() != "":
			c.file.Fail(key+".service", "would have no effect, because %s puts the advice on a percentile",
				c.PercentileKey()).
				Curef("remove one of the two")
		}
	}
}

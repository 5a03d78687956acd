package config

import (
	"time"
)

// Plan sets up the weekly disposal plan. The vendor's rules are under Disposal.
type Plan struct {
	Percentile float64       `yaml:"percentile" range:"50..99.99" doc:"The percentile of demand that the weekly plan covers. If it is not set, the plan works out need in the same way as the advice."`
	WeekStarts weekday       `yaml:"week_starts" default:"monday" doc:"The day on which a planned week begins."`
	MaxCut     int           `yaml:"max_cut" range:"0..10000" doc:"The most cars by which an hour of the plan may fall below the same hour of the week before. If it is not set, there is no limit."`
	TimeLimit  time.Duration `yaml:"time_limit" default:"20s" range:"1ms..1h" doc:"The longest time spent searching for one day's shifts. After it, the best plan found so far is used."`
}

// FirstWeekday returns the day on which a planned week begins.
func (p Plan) FirstWeekday() time.Weekday { return p.WeekStarts.day }

// PlanPercentileAt returns the percentile that the hour starting at t is planned for.
func (c *Config) PlanPercentileAt(t time.Time) float64 {
	if c.Plan.Percentile != 0 {
		return c.Plan.Percentile
	}
	return c.Advice.PercentileAt(t)
}

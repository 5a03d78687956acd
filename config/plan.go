package config

import (
	"time"
)

// Plan sets up the weekly disposal plan. The vendor's rules are under Disposal.
type Plan struct {
	Percentile float64       `yaml:"percentile" range:"50..99.99" doc:"A percentile to plan for. Without it, the plan has the same need as the advice."`
	WeekStarts weekday       `yaml:"week_starts" default:"monday" doc:"The first day of a planned week."`
	MaxCut     int           `yaml:"max_cut" range:"0..10000" doc:"Most cars by which an hour may fall below the same hour of the week before. Without it, no limit."`
	TimeLimit  time.Duration `yaml:"time_limit" default:"20s" range:"1ms..1h" doc:"Longest search for one day, after which the best plan so far is taken."`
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

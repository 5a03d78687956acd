package config

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// Staffing is what `limobot roster` works from.
type Staffing struct {
	Drivers []Driver         `yaml:"drivers" doc:"Everyone who may be rostered. Without it, the in-house drivers of the last four weeks' rosters."`
	Starts  []clock          `yaml:"starts" doc:"Times at which a shift may start. Without it, 08:00, 11:00, 13:00 and 21:00."`
	Lengths []time.Duration  `yaml:"lengths" range:"1h..24h" doc:"Lengths that a shift may have. Without it, day_hours."`
	Skills  map[string]Skill `yaml:"skills" doc:"Jobs that only some drivers can do. Any driver can do the rest."`

	MinDays       int           `yaml:"min_days" range:"0..7" doc:"Fewest shifts in a week, less one for each day of leave."`
	MaxDays       int           `yaml:"max_days" default:"5" range:"0..7" doc:"Most shifts in a week."`
	MaxDaysInARow int           `yaml:"max_days_in_a_row" default:"6" range:"1..28" doc:"Most working days in a row, counting last week's."`
	DayHours      time.Duration `yaml:"day_hours" default:"12h" range:"1h..24h" doc:"Longest shift."`
	WeekHours     time.Duration `yaml:"week_hours" default:"48h" range:"1h..168h" doc:"Hours in a week before overtime."`
	MaxOvertime   time.Duration `yaml:"max_overtime" range:"0..100h" doc:"Most hours beyond those."`
	Rest          time.Duration `yaml:"rest" default:"12h" range:"0..48h" doc:"Least time between two shifts, counting last week's."`
	WeeklyRest    time.Duration `yaml:"weekly_rest" default:"36h" range:"0..168h" doc:"One unbroken rest within the week."`

	Percentile float64       `yaml:"percentile" default:"50" range:"50..99.99" doc:"The percentile of the forecast that is rostered for. Disposal cars cover the rest."`
	Ratio      float64       `yaml:"ratio" default:"1" range:"0.01..20" doc:"What that demand is multiplied by."`
	Weights    Weights       `yaml:"weights"`
	Gap        float64       `yaml:"gap" default:"2%" range:"0..50" doc:"The search stops once no roster can be cheaper by more than this."`
	TimeLimit  time.Duration `yaml:"time_limit" default:"60s" range:"1s..24h" doc:"Or after this time."`
	Solver     string        `yaml:"solver" doc:"The CBC program. Without it, cbc is sought on PATH."`
}

// Weights price a roster.
type Weights struct {
	Shortage   float64 `yaml:"shortage" default:"10" range:"0.01..10000" doc:"Cost of one driver too few for an hour."`
	Surplus    float64 `yaml:"surplus" default:"0.5" range:"0..10000" doc:"Of one too many."`
	Paid       float64 `yaml:"paid" default:"1" range:"0..10000" doc:"Of an hour on duty."`
	Overtime   float64 `yaml:"overtime" default:"0.5" range:"0..10000" doc:"Added for an hour of overtime."`
	Preference float64 `yaml:"preference" default:"2" range:"0..10000" doc:"Of a shift against a driver's preference."`
}

// Skill says which jobs need it.
type Skill struct {
	Types       []string `yaml:"types" doc:"Jobs of these types."`
	Departments []string `yaml:"departments" doc:"Jobs of these departments."`
}

// Driver is one in-house driver.
type Driver struct {
	Name         string         `yaml:"name,short" doc:"As in the roster. Required."`
	Skills       []string       `yaml:"skills" doc:"Beyond what any driver can do."`
	Leave        []dateRange    `yaml:"leave" doc:"Dates, or ranges such as 2026-04-06 to 2026-04-10, with both ends included."`
	PrefersOff   days           `yaml:"prefers_off" doc:"Weekdays on which the driver would rather not start a shift."`
	PrefersHours hours          `yaml:"prefers_hours" doc:"Hours within which the driver would rather work, such as 06-20."`
	Rotation     *Cycle         `yaml:"rotation" doc:"A fixed cycle, which the driver works whatever the demand."`
	MinDays      *int           `yaml:"min_days" range:"0..7" doc:"In place of the site's."`
	MaxDays      *int           `yaml:"max_days" range:"0..7" doc:"Likewise."`
	DayHours     *time.Duration `yaml:"day_hours" range:"1h..24h" doc:"Likewise."`
	WeekHours    *time.Duration `yaml:"week_hours" range:"1h..168h" doc:"Likewise."`
	MaxOvertime  *time.Duration `yaml:"max_overtime" range:"0..100h" doc:"Likewise."`
}

// Cycle is a Rotation of one driver.
type Cycle struct {
	Hours    hours `yaml:"hours" doc:"The shift, such as 21:00-09:00. Required."`
	FirstDay date  `yaml:"first_day" doc:"Any date on which a run of working days began. Required."`
	DaysOn   int   `yaml:"days_on" default:"4" range:"1..60" doc:"Working days in a row."`
	DaysOff  int   `yaml:"days_off" default:"4" range:"0..60" doc:"Days of rest after them."`
}

// Works reports whether a shift starts on day.
func (c Cycle) Works(day time.Time) bool {
	length := c.DaysOn + c.DaysOff
	sinceFirst := fleet.DayNumber(day) - fleet.DayNumber(c.FirstDay.day)
	dayOfCycle := (sinceFirst%length + length) % length // also for a day before the first
	return dayOfCycle < c.DaysOn
}

// Shift returns the times of day at which the shift starts and ends.
func (c Cycle) Shift() (from, to time.Duration) { return c.Hours.from, c.Hours.to }

// OnLeave reports whether the driver is away on day.
func (d Driver) OnLeave(day time.Time) bool { return anyHolds(d.Leave, day) }

// Preferred returns the hours that the driver would rather work within, or zeros.
func (d Driver) Preferred() (from, to time.Duration) { return d.PrefersHours.from, d.PrefersHours.to }

// Patterns returns the times of day at which a shift may start, in order, and its possible lengths.
func (s Staffing) Patterns() (starts, lengths []time.Duration) {
	for _, start := range s.Starts {
		starts = append(starts, start.sinceMidnight)
	}
	slices.Sort(starts)
	if starts == nil {
		starts = []time.Duration{8 * time.Hour, 11 * time.Hour, 13 * time.Hour, 21 * time.Hour}
	}
	lengths = s.Lengths
	if len(lengths) == 0 {
		lengths = []time.Duration{s.DayHours}
	}
	return starts, lengths
}

func (c *Config) checkStaffing() {
	s := c.Staffing
	if _, lengths := s.Patterns(); slices.Min(lengths) > s.DayHours {
		c.file.Fail("staffing.lengths", "are all over day_hours (%s), so nobody could work", words.Span(s.DayHours)).
			Curef("add a shorter one, or raise day_hours")
	}

	seen := map[string]bool{}
	for i, d := range s.Drivers {
		key := fmt.Sprintf("staffing.drivers[%d]", i)
		if d.Name == "" || seen[fleet.Fold(d.Name)] {
			c.file.Fail(key, "has no name, or an earlier driver's").Curef("give each driver a name of their own")
		}
		seen[fleet.Fold(d.Name)] = true
		if d.Rotation != nil && (d.Rotation.Hours == hours{} || d.Rotation.FirstDay.day.IsZero()) {
			c.file.Fail(key+".rotation", "is incomplete").
				Curef("give both of {hours: 08:00-20:00, first_day: 2026-01-05}")
		}
	}
	for name, skill := range s.Skills {
		for _, jobType := range skill.Types {
			c.checkTypeExists("staffing.skills."+name+".types", jobType)
		}
	}
}

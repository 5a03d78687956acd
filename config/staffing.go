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
	Drivers []Driver         `yaml:"drivers" doc:"Every driver who may be rostered. If it is not set, the in-house drivers in the last four weeks' rosters are used."`
	Starts  []clock          `yaml:"starts" doc:"The times of day at which a shift may start. If it is not set, they are 08:00, 11:00, 13:00 and 21:00."`
	Lengths []time.Duration  `yaml:"lengths" range:"1h..24h" doc:"The lengths that a shift may have. If it is not set, every shift lasts day_hours."`
	Skills  map[string]Skill `yaml:"skills" doc:"The skills that some jobs need and only some drivers have. Any driver can do the other jobs."`

	MinDays       int           `yaml:"min_days" range:"0..7" doc:"The fewest shifts that a driver works in a week. Each day of leave lowers it by one."`
	MaxDays       int           `yaml:"max_days" default:"5" range:"0..7" doc:"The most shifts that a driver works in a week."`
	MaxDaysInARow int           `yaml:"max_days_in_a_row" default:"6" range:"1..28" doc:"The most days in a row that a driver works, counting the days of the week before."`
	DayHours      time.Duration `yaml:"day_hours" default:"12h" range:"1h..24h" doc:"The longest shift that a driver works."`
	WeekHours     time.Duration `yaml:"week_hours" default:"48h" range:"1h..168h" doc:"The hours that a driver may work in a week before overtime begins."`
	MaxOvertime   time.Duration `yaml:"max_overtime" range:"0..100h" doc:"The most overtime that a driver may work in a week, beyond week_hours."`
	Rest          time.Duration `yaml:"rest" default:"12h" range:"0..48h" doc:"The shortest rest between two shifts of a driver, counting the shifts of the week before."`
	WeeklyRest    time.Duration `yaml:"weekly_rest" default:"36h" range:"0..168h" doc:"Each driver gets one unbroken rest of this length within the week."`

	Percentile float64       `yaml:"percentile" default:"50" range:"50..99.99" doc:"The percentile of the forecast for which drivers are rostered. Disposal cars cover the demand above it."`
	Ratio      float64       `yaml:"ratio" default:"1" range:"0.01..20" doc:"The demand is multiplied by this before drivers are rostered for it."`
	Weights    Weights       `yaml:"weights"`
	Gap        float64       `yaml:"gap" default:"2%" range:"0..50" doc:"The search stops once no roster can be cheaper than the best so far by more than this share."`
	TimeLimit  time.Duration `yaml:"time_limit" default:"60s" range:"1s..24h" doc:"The search also stops after this time."`
	Solver     string        `yaml:"solver" doc:"The CBC solver program. If it is not set, the bot looks for cbc on PATH."`
}

// Weights price a roster.
type Weights struct {
	Shortage   float64 `yaml:"shortage" default:"10" range:"0.01..10000" doc:"The cost that the search gives to having one driver too few for an hour."`
	Surplus    float64 `yaml:"surplus" default:"0.5" range:"0..10000" doc:"The cost that the search gives to having one driver too many for an hour."`
	Paid       float64 `yaml:"paid" default:"1" range:"0..10000" doc:"The cost that the search gives to each hour that a driver is on duty."`
	Overtime   float64 `yaml:"overtime" default:"0.5" range:"0..10000" doc:"The extra cost that the search gives to each hour of overtime."`
	Preference float64 `yaml:"preference" default:"2" range:"0..10000" doc:"The cost that the search gives to a shift that goes against a driver's preference."`
}

// Skill says which jobs need it.
type Skill struct {
	Types       []string `yaml:"types" doc:"Jobs of these types need the skill."`
	Departments []string `yaml:"departments" doc:"Jobs for these departments need the skill."`
}

// Driver is one in-house driver.
type Driver struct {
	Name         string         `yaml:"name,short" doc:"The driver's name, as it is written in the roster. It is required."`
	Skills       []string       `yaml:"skills" doc:"The driver's skills, beyond the jobs that any driver can do."`
	Leave        []dateRange    `yaml:"leave" doc:"The dates on which the driver is away. A range such as 2026-04-06 to 2026-04-10 includes both ends."`
	PrefersOff   days           `yaml:"prefers_off" doc:"The days of the week on which the driver would rather not start a shift."`
	PrefersHours hours          `yaml:"prefers_hours" doc:"The hours within which the driver would rather work, such as 06-20."`
	Rotation     *Cycle         `yaml:"rotation" doc:"A fixed cycle of shifts, which the driver works whatever the demand."`
	MinDays      *int           `yaml:"min_days" range:"0..7" doc:"This driver's own limit, in place of staffing.min_days."`
	MaxDays      *int           `yaml:"max_days" range:"0..7" doc:"This driver's own limit, in place of staffing.max_days."`
	DayHours     *time.Duration `yaml:"day_hours" range:"1h..24h" doc:"This driver's own limit, in place of staffing.day_hours."`
	WeekHours    *time.Duration `yaml:"week_hours" range:"1h..168h" doc:"This driver's own limit, in place of staffing.week_hours."`
	MaxOvertime  *time.Duration `yaml:"max_overtime" range:"0..100h" doc:"This driver's own limit, in place of staffing.max_overtime."`
}

// Cycle is a Rotation of one driver.
type Cycle struct {
	Hours    hours `yaml:"hours" doc:"The hours of the driver's shift, such as 21:00-09:00. They are required."`
	FirstDay date  `yaml:"first_day" doc:"Any date on which the driver began a run of working days. It is required."`
	DaysOn   int   `yaml:"days_on" default:"4" range:"1..60" doc:"How many days in a row the driver works."`
	DaysOff  int   `yaml:"days_off" default:"4" range:"0..60" doc:"How many days the driver rests after those working days."`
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

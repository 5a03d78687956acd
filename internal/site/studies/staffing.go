package studies

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/roster"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// staffing is a week that is ready to be rostered: its demand for each skill, and its drivers.
type staffing struct {
	roster.Problem
	// otherFleets has the base and disposal shifts that start in the week.
	otherFleets []fleet.Shift
	warnings    []error
}

// generalSkill is the place of roster.General among a problem's skills.
const generalSkill = 0

// newStaffing prepares the week from a midnight. Its demand is wants, or if that is nil, the forecast as of at.
func newStaffing(
	ctx context.Context, db *store.Store, c *config.Config, from, at time.Time, wants []ingest.Want,
) (*staffing, error) {
	const daysBack = 4*7 + 2 // the last four weeks' rosters name the drivers, if the config does not
	until := fleet.AddDays(from, roster.Days)
	if err := onduty.RefreshRoster(ctx, db, c, at); err != nil {
		return nil, err
	}
	if err := onduty.CheckRosterTrusted(ctx, db, from, until); err != nil {
		return nil, err
	}
	shifts, err := db.Roster.Shifts(ctx, fleet.AddDays(from, -daysBack), until.Add(supply.Margin))
	if err != nil {
		return nil, err
	}

	s := &staffing{
		Problem: roster.Problem{
			From:    from,
			Cars:    settings.InHouseCars(c),
			Skills:  []string{roster.General},
			Weights: roster.Weights(c.Staffing.Weights),
		},
	}
	s.Starts, s.Lengths = c.Staffing.Patterns()
	var workedBefore []fleet.Shift
	for _, shift := range balance.Distinct(shifts) {
		isNamedDriver := shift.Fleet == fleet.InHouse && shift.Driver != "" && shift.Count == 1
		isOtherFleet := shift.Fleet != fleet.InHouse && shift.Count > 0
		switch {
		case isNamedDriver && shift.Start.Before(from):
			workedBefore = append(workedBefore, shift)
		case isOtherFleet && !shift.Start.Before(from) && shift.Start.Before(until):
			s.otherFleets = append(s.otherFleets, shift)
		}
	}

	if wants == nil {
		err = s.forecastDemand(ctx, db, c, shifts, at)
	} else {
		err = s.setDemand(wants, c.Staffing.Ratio)
	}
	if err != nil {
		return nil, err
	}
	if err := s.addDrivers(c, workedBefore); err != nil {
		return nil, err
	}
	return s, nil
}

// skillIndex returns a skill's place in the problem, however it is spelt. A blank name is the general skill. A new
// skill is added, with no demand.
func (s *staffing) skillIndex(name string) int {
	folded := fleet.Fold(cmp.Or(name, roster.General))
	i := slices.IndexFunc(s.Skills, func(skill string) bool { return fleet.Fold(skill) == folded })
	if i < 0 {
		i = len(s.Skills)
		s.Skills = append(s.Skills, name)
	}
	for len(s.Demand) < len(s.Skills) {
		s.Demand = append(s.Demand, make([]int, len(roster.Hours(s.From, s.Starts))))
	}
	return i
}

// setDemand takes the demand from a table that the planner gave, multiplied by ratio.
func (s *staffing) setDemand(wants []ingest.Want, ratio float64) error {
	hours := roster.Hours(s.From, s.Starts)
	anyInWeek := false
	for _, want := range wants {
		skill := s.skillIndex(want.Skill)
		for h, start := range hours {
			if want.Start.Before(start.Add(time.Hour)) && want.End.After(start) {
				s.Demand[skill][h] += want.Drivers
				anyInWeek = true
			}
		}
	}
	if !anyInWeek {
		return fault.Causef("the demand has no row in the week from %s", s.From.Format(time.DateOnly)).
			Curef("choose its week with --from")
	}

	for _, demand := range s.Demand {
		for h := range demand {
			demand[h] = scaled(demand[h], ratio)
		}
	}
	return nil
}

func scaled(drivers int, ratio float64) int { return int(math.Round(ratio * float64(drivers))) }

// forecastDemand gives each skill the need of its own jobs. The base fleet's cars and the planners' adjustments count
// only for the general skill.
func (s *staffing) forecastDemand(
	ctx context.Context, db *store.Store, c *config.Config, shifts []fleet.Shift, at time.Time,
) error {
	hours := roster.Hours(s.From, s.Starts)
	until := hours[len(hours)-1].Add(time.Hour)
	opts, err := settings.ForecastOptions(ctx, db, c, until.Sub(fleet.HourOf(at)))
	if err != nil {
		return err
	}
	opts.Percentile = func(time.Time) float64 { return c.Staffing.Percentile }
	jobs, err := db.Bookings.Jobs(ctx, at.Add(-forecast.LookBack), until)
	if err != nil {
		return err
	}
	fits, err := forecasts.StoredFits(ctx, db, c, at)
	if err != nil {
		return err
	}

	bySkill := s.groupBySkill(jobs, c.Staffing.Skills, opts.Types)
	if len(bySkill) == 1 { // the models were fitted to all the jobs together
		opts.Fits = fits
	}
	shifts = c.Fleet.Complete(shifts, s.From, until)
	anyReliable := false
	for skill, ownJobs := range bySkill {
		ownOpts := opts
		if skill != generalSkill {
			ownOpts.Events = forecasts.WithoutAdjustments(opts.Events)
		}
		result := forecast.Live(ownJobs, at, ownOpts)
		anyReliable = anyReliable || result.Reliable

		hoursOfWeek := result.Hours[len(result.Hours)-len(hours):]
		for h, hour := range balance.Supply(hoursOfWeek, shifts, 0) {
			drivers := scaled(hour.Need, c.Staffing.Ratio)
			if skill == generalSkill {
				drivers -= hour.Base
			}
			s.Demand[skill][h] = max(0, drivers)
		}
	}
	if !anyReliable {
		const cause = "there is too little recent history to forecast the week from %s"
		return shortHistory{fault.Causef(cause, s.From.Format(time.DateOnly)).
			Curef("load older bookings with `limobot import`, or give --demand")}
	}
	return nil
}

// groupBySkill gives each job to the first skill that it needs, in alphabetical order, or else to the general skill.
// The result is by skillIndex, and always has the general skill.
func (s *staffing) groupBySkill(
	jobs []fleet.Job, skills map[string]config.Skill, types fleet.Types,
) map[int][]fleet.Job {
	names := slices.Sorted(maps.Keys(skills))
	bySkill := map[int][]fleet.Job{s.skillIndex(roster.General): nil}
	for _, job := range jobs {
		skill := generalSkill
		isNeeded := func(name string) bool { return needsSkill(job, skills[name], types) }
		if i := slices.IndexFunc(names, isNeeded); i >= 0 {
			skill = s.skillIndex(names[i])
		}
		bySkill[skill] = append(bySkill[skill], job)
	}
	return bySkill
}

// needsSkill reports whether a job is for one of a skill's departments, or of one of its types.
func needsSkill(job fleet.Job, skill config.Skill, types fleet.Types) bool {
	if containsFolded(skill.Departments, job.Department) {
		return true
	}
	jobType, known := types.Find(job.Type)
	return known && slices.ContainsFunc(skill.Types, func(name string) bool {
		listed, _ := types.Find(name)
		return listed.Name == jobType.Name
	})
}

// containsFolded reports whether names has a name, however it is spelt.
func containsFolded(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return fleet.Fold(other) == fleet.Fold(name) })
}

// addDrivers adds the config's drivers or, if it lists none, those who worked the shifts before the week.
func (s *staffing) addDrivers(c *config.Config, workedBefore []fleet.Shift) error {
	drivers := c.Staffing.Drivers
	shiftsByDriver := map[string][]roster.Shift{}
	for _, shift := range workedBefore {
		key := fleet.Fold(shift.Driver)
		if len(c.Staffing.Drivers) == 0 && shiftsByDriver[key] == nil {
			drivers = append(drivers, config.Driver{Name: shift.Driver})
		}
		shiftsByDriver[key] = append(shiftsByDriver[key], roster.Shift{Start: shift.Start, End: shift.End})
	}
	if len(drivers) == 0 {
		problem := c.Fault("staffing.drivers", "is empty, and the last four weeks' rosters name no in-house driver")
		return fault.WithCure(problem, "list them, as in [D01, {name: D02, skills: van}]")
	}
	if len(fleet.Touching(workedBefore, fleet.AddDays(s.From, -1), s.From)) == 0 {
		warning := fault.Causef("no named shift is stored for the day before, " +
			"so rest and days in a row were not checked against last week").Curef("import its roster first")
		s.warnings = append(s.warnings, warning)
	}

	for _, configured := range drivers {
		driver := s.newDriver(c.Staffing, configured)
		driver.Before = shiftsByDriver[fleet.Fold(driver.Name)]
		s.Drivers = append(s.Drivers, driver)
	}
	s.warnOfMissingSkills()
	return nil
}

func (s *staffing) warnOfMissingSkills() {
	for _, skill := range s.Skills {
		hasSkill := func(d roster.Driver) bool { return slices.Contains(d.Skills, skill) }
		if skill != roster.General && !slices.ContainsFunc(s.Drivers, hasSkill) {
			warning := fault.Causef("no driver has the skill %s, so all its demand is short", words.Quote(skill)).
				Curef("add it to some under staffing.drivers")
			s.warnings = append(s.warnings, warning)
		}
	}
}

// newDriver returns a driver of the config as the roster's search takes one.
func (s *staffing) newDriver(site config.Staffing, given config.Driver) roster.Driver {
	d := roster.Driver{Name: given.Name, Rules: rulesOf(site, given)}
	for _, skill := range s.Skills {
		if containsFolded(given.Skills, skill) {
			d.Skills = append(d.Skills, skill)
		}
	}
	d.Hours[0], d.Hours[1] = given.Preferred()
	for i := range d.Leave {
		d.Leave[i] = given.OnLeave(fleet.AddDays(s.From, i))
	}
	for i := range roster.Days {
		d.DaysOff[i] = given.PrefersOff[fleet.AddDays(s.From, i).Weekday()]
	}

	if given.Rotation != nil {
		start, end := given.Rotation.Shift()
		d.Rotation = &roster.Rotation{Start: start, Length: end - start}
		for i := range roster.Days {
			d.Rotation.Days[i] = given.Rotation.Works(fleet.AddDays(s.From, i))
		}
	}
	return d
}

// rulesOf returns the site's rules of work, with a driver's own in their place where the config gives any.
func rulesOf(site config.Staffing, given config.Driver) roster.Rules {
	return roster.Rules{
		MinDays:       *cmp.Or(given.MinDays, &site.MinDays),
		MaxDays:       *cmp.Or(given.MaxDays, &site.MaxDays),
		DayHours:      *cmp.Or(given.DayHours, &site.DayHours),
		WeekHours:     *cmp.Or(given.WeekHours, &site.WeekHours),
		MaxOvertime:   *cmp.Or(given.MaxOvertime, &site.MaxOvertime),
		MaxDaysInARow: site.MaxDaysInARow,
		Rest:          site.Rest,
		WeeklyRest:    site.WeeklyRest,
	}
}

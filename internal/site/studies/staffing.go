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

// Staffing is a week that is ready to be rostered.
type Staffing struct {
	roster.Problem
	// Others are the base and disposal shifts that start in the week.
	Others   []fleet.Shift
	Warnings []string
}

// NewStaffing prepares the week from a midnight. Demand is wants, or if that is nil, the forecast as of at.
func NewStaffing(ctx context.Context, db *store.Store, c *config.Config, from, at time.Time, wants []ingest.Want) (*Staffing, error) {
	const daysBack = 28
	until := fleet.AddDays(from, roster.Days)
	if err := onduty.RefreshRoster(ctx, db, c, at); err != nil {
		return nil, err
	}
	if err := onduty.CheckRosterTrusted(ctx, db, from, until); err != nil {
		return nil, err
	}
	shifts, err := db.Shifts(ctx, fleet.AddDays(from, -daysBack-2), until.Add(supply.Margin))
	if err != nil {
		return nil, err
	}
	s := &Staffing{Warnings: []string{}, Problem: roster.Problem{From: from, Cars: settings.InHouseCars(c), Skills: []string{roster.General}, Weights: roster.Weights(c.Staffing.Weights)}}
	s.Starts, s.Lengths = c.Staffing.Patterns()
	var before []fleet.Shift
	for _, shift := range balance.Distinct(shifts) {
		if shift.Fleet == fleet.InHouse && shift.Start.Before(from) && shift.Driver != "" && shift.Count == 1 {
			before = append(before, shift)
		} else if shift.Fleet != fleet.InHouse && shift.Count > 0 && !shift.Start.Before(from) && shift.Start.Before(until) {
			s.Others = append(s.Others, shift)
		}
	}
	if wants == nil {
		err = s.forecast(ctx, db, c, shifts, at)
	} else {
		err = s.want(wants, c.Staffing.Ratio)
	}
	if err != nil {
		return nil, err
	}
	return s, s.addDrivers(c, before)
}

// skill returns a skill's place, however it is spelt, and gives a new one a place with no demand.
func (s *Staffing) skill(name string) int {
	i := slices.IndexFunc(s.Skills, func(skill string) bool { return fleet.Fold(skill) == fleet.Fold(cmp.Or(name, roster.General)) })
	if i < 0 {
		i, s.Skills = len(s.Skills), append(s.Skills, name)
	}
	for len(s.Demand) < len(s.Skills) {
		s.Demand = append(s.Demand, make([]int, len(roster.Hours(s.From, s.Starts))))
	}
	return i
}

func (s *Staffing) want(wants []ingest.Want, ratio float64) error {
	hours, used := roster.Hours(s.From, s.Starts), false
	for _, w := range wants {
		skill := s.skill(w.Skill)
		for h, start := range hours {
			if w.Start.Before(start.Add(time.Hour)) && w.End.After(start) {
				s.Demand[skill][h], used = s.Demand[skill][h]+w.Drivers, true
			}
		}
	}
	for _, demand := range s.Demand {
		for h := range demand {
			demand[h] = int(math.Round(ratio * float64(demand[h])))
		}
	}
	if !used {
		return fault.Causef("the demand has no row in the week from %s", s.From.Format(time.DateOnly)).
			Curef("choose its week with --from")
	}
	return nil
}

// forecast gives each skill the need of its own jobs. Base cars and planners' adjustments are General.
func (s *Staffing) forecast(ctx context.Context, db *store.Store, c *config.Config, shifts []fleet.Shift, at time.Time) error {
	hours := roster.Hours(s.From, s.Starts)
	until := hours[len(hours)-1].Add(time.Hour)
	opts, err := settings.ForecastOptions(ctx, db, c, until.Sub(fleet.HourOf(at)))
	jobs, jobsErr := db.Jobs(ctx, at.Add(-forecast.LookBack), until)
	fits, fitsErr := forecasts.StoredFits(ctx, db, c, at)
	if err = cmp.Or(err, jobsErr, fitsErr); err != nil {
		return err
	}
	opts.Percentile = func(time.Time) float64 { return c.Staffing.Percentile }
	bySkill, names := map[int][]fleet.Job{s.skill(""): nil}, slices.Sorted(maps.Keys(c.Staffing.Skills))
	for _, job := range jobs {
		name := ""
		if i := slices.IndexFunc(names, func(name string) bool { return needs(job, c.Staffing.Skills[name], opts.Types) }); i >= 0 {
			name = names[i]
		}
		bySkill[s.skill(name)] = append(bySkill[s.skill(name)], job)
	}
	reliable := false
	for skill, jobs := range bySkill {
		own := opts
		if len(bySkill) == 1 {
			own.Fits = fits
		} else if skill > 0 {
			own.Events = forecasts.WithoutAdjustments(opts.Events)
		}
		result := forecast.Live(jobs, at, own)
		reliable = reliable || result.Reliable
		for h, hour := range balance.Supply(result.Hours[len(result.Hours)-len(hours):], c.Fleet.Complete(shifts, s.From, until), 0) {
			if skill > 0 {
				hour.Base = 0
			}
			s.Demand[skill][h] = max(0, int(math.Round(c.Staffing.Ratio*float64(hour.Need)))-hour.Base)
		}
	}
	if !reliable {
		return fault.Causef("there is too little recent history to forecast the week from %s", s.From.Format(time.DateOnly)).
			Curef("load older bookings with `limobot import`, or give --demand")
	}
	return nil
}

func needs(job fleet.Job, skill config.Skill, types fleet.Types) bool {
	own, known := types.Find(job.Type)
	return slices.ContainsFunc(skill.Departments, func(name string) bool { return fleet.Fold(name) == fleet.Fold(job.Department) }) ||
		known && slices.ContainsFunc(skill.Types, func(name string) bool { listed, _ := types.Find(name); return listed.Name == own.Name })
}

func (s *Staffing) addDrivers(c *config.Config, before []fleet.Shift) error {
	drivers, worked := c.Staffing.Drivers, map[string][]roster.Shift{}
	for _, shift := range before {
		if worked[fleet.Fold(shift.Driver)] == nil && len(c.Staffing.Drivers) == 0 {
			drivers = append(drivers, config.Driver{Name: shift.Driver})
		}
		worked[fleet.Fold(shift.Driver)] = append(worked[fleet.Fold(shift.Driver)], roster.Shift{Start: shift.Start, End: shift.End})
	}
	if len(drivers) == 0 {
		return c.Fault("staffing.drivers", "is empty, and the last four weeks' rosters name no in-house driver; list them, as in [D01, {name: D02, skills: van}]")
	}
	if len(fleet.Touching(before, fleet.AddDays(s.From, -1), s.From)) == 0 {
		s.Warnings = append(s.Warnings, "no named shift is stored for the day before, so rest and days in a row were not checked against last week; import its roster first")
	}
	held := map[string]bool{roster.General: true}
	for _, given := range drivers {
		d := s.driver(c.Staffing, given)
		d.Before = worked[fleet.Fold(d.Name)]
		for _, skill := range d.Skills {
			held[skill] = true
		}
		s.Drivers = append(s.Drivers, d)
	}
	for _, skill := range s.Skills {
		if !held[skill] {
			s.Warnings = append(s.Warnings, "no driver has the skill "+words.Quote(skill)+", so all its demand is short; add it to some under staffing.drivers")
		}
	}
	return nil
}

func (s *Staffing) driver(site config.Staffing, given config.Driver) roster.Driver {
	d := roster.Driver{Name: given.Name, Rules: roster.Rules{
		MinDays: *cmp.Or(given.MinDays, &site.MinDays), MaxDays: *cmp.Or(given.MaxDays, &site.MaxDays), MaxDaysInARow: site.MaxDaysInARow,
		DayHours: *cmp.Or(given.DayHours, &site.DayHours), WeekHours: *cmp.Or(given.WeekHours, &site.WeekHours),
		MaxOvertime: *cmp.Or(given.MaxOvertime, &site.MaxOvertime), Rest: site.Rest, WeeklyRest: site.WeeklyRest,
	}}
	for _, skill := range s.Skills {
		if slices.ContainsFunc(given.Skills, func(own string) bool { return fleet.Fold(own) == fleet.Fold(skill) }) {
			d.Skills = append(d.Skills, skill)
		}
	}
	d.Hours[0], d.Hours[1] = given.Preferred()
	if given.Rotation != nil {
		from, to := given.Rotation.Shift()
		d.Rotation = &roster.Rotation{Start: from, Length: to - from}
	}
	for i := range d.Leave {
		d.Leave[i] = given.OnLeave(fleet.AddDays(s.From, i))
	}
	for i := range roster.Days {
		day := fleet.AddDays(s.From, i)
		if d.DaysOff[i] = given.PrefersOff[day.Weekday()]; d.Rotation != nil {
			d.Rotation.Days[i] = given.Rotation.Works(day)
		}
	}
	return d
}

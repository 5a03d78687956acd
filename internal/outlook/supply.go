package outlook

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/forecast"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/plan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/table"
)

// Rules returns what bounds the site's advice.
func Rules(c *config.Config) balance.Rules {
	return balance.Rules{DisposalRules: c.Disposal.Rules(), MinBuffer: c.Advice.MinBuffer, Reaction: c.Advice.Reaction}
}

// InHouseCars returns the most in-house drivers who can have a car at once.
func InHouseCars(c *config.Config) int {
	if cars := c.Fleet.InHouseVehicles; cars != nil {
		return *cars
	}
	return balance.NoLimit
}

// Terms returns what the site's weeks are planned under.
func Terms(ctx context.Context, c *config.Config) plan.Terms {
	return plan.Terms{DisposalRules: c.Disposal.Rules(), InHouseCars: InHouseCars(c), MaxCut: c.Plan.MaxCut, Stop: plan.Within(ctx, c.Plan.TimeLimit, time.Now)}
}

// Roster returns the shifts that touch [from, to), for a command that runs no robot: the stored
// ones, brought up to date first if the roster is a file.
func Roster(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) ([]fleet.Shift, error) {
	if c.Roster.File != "" {
		export, err := table.Load(c.Roster.File)
		if err != nil {
			return nil, err
		}
		roster, err := ingest.ReadRoster(export, c, from)
		if err == nil {
			err = db.ReplaceShifts(ctx, roster.Shifts)
		}
		if err != nil {
			return nil, err
		}
	}
	// From a day earlier, so that FillIn sees all of the first planning day.
	return db.Shifts(ctx, from.Add(-48*time.Hour), to.Add(24*time.Hour))
}

// Supply returns the shifts that touch [from, to): the roster, the approved plans on days when it
// has no disposal shift, and the fleets in the config, with what controllers have changed.
func Supply(ctx context.Context, db *store.Store, c *config.Config, roster []fleet.Shift, from, to time.Time) ([]fleet.Shift, error) {
	plans, plansErr := db.Plans(ctx, fleet.AddDays(from, -plan.Days-2), to)
	recorded, changesErr := db.Changes(ctx, from)
	slices.SortStableFunc(plans, func(a, b store.Plan) int { return a.ApprovedAt.Compare(b.ApprovedAt) })
	var orders []plan.Order
	for _, p := range plans {
		if p.Approved != nil { // a later approval replaces an earlier one on its days
			orders = slices.DeleteFunc(orders, func(o plan.Order) bool { return !o.Start.Before(p.Original.From) && o.Start.Before(p.Original.Until()) })
			orders = append(orders, p.Approved...)
		}
	}
	shifts := c.Fleet.Complete(plan.FillIn(roster, orders), from, to)
	for _, change := range recorded {
		shifts = balance.Apply(shifts, change.Change)
	}
	return shifts, cmp.Or(plansErr, changesErr)
}

// CheckOwnFleet fails unless in-house or base shifts reach from the first day of [from, to) to the
// last. Without them, every car that is needed would be ordered.
func CheckOwnFleet(c *config.Config, roster []fleet.Shift, from, to time.Time) error {
	own := slices.DeleteFunc(slices.Clone(roster), func(s fleet.Shift) bool { return s.Fleet == fleet.Disposal })
	if !c.Roster.Configured() || len(c.Fleet.Rotations) > 0 {
		return c.Require("roster")
	}
	for day := from; day.Before(to); day = fleet.AddDays(day, 1) {
		if !slices.ContainsFunc(own, func(s fleet.Shift) bool { return s.Overlaps(day, fleet.AddDays(day, 1)) }) {
			return fmt.Errorf("the roster has no in-house or base shift on %s; extend it, and if a robot fetches it run `limobot import --roster`", day.Format("Mon 2 Jan 2006"))
		}
	}
	return nil
}

// NextWeek returns the start of the first planning week after at.
func NextWeek(c *config.Config, at time.Time) time.Time {
	from := fleet.AddDays(plan.DayOf(at), 1)
	for from.Weekday() != c.Plan.FirstWeekday() {
		from = fleet.AddDays(from, 1)
	}
	return from
}

// PlanWeek plans the week from the start of a planning day, as of at, and stores the plan.
func PlanWeek(ctx context.Context, db *store.Store, c *config.Config, from, at time.Time) (store.Plan, error) {
	until := fleet.AddDays(from, plan.Days)
	opts, err := Options(c, until.Sub(fleet.HourOf(at)))
	roster, rosterErr := Roster(ctx, db, c, fleet.AddDays(from, -plan.Days), until)
	if err = cmp.Or(err, rosterErr); err == nil {
		err = CheckOwnFleet(c, roster, from, until)
	}
	if err != nil {
		return store.Plan{}, err
	}
	shifts, supplyErr := Supply(ctx, db, c, roster, fleet.AddDays(from, -plan.Days), until)
	jobs, jobsErr := db.Jobs(ctx, at.Add(-forecast.LookBack), until)
	opts.Fits, err = StoredFits(ctx, db, c, at)
	if err = cmp.Or(err, supplyErr, jobsErr); err != nil {
		return store.Plan{}, err
	}
	result := forecast.Live(jobs, at, opts)
	if !result.Reliable {
		return store.Plan{}, fmt.Errorf("there is too little recent history to plan so far ahead (%d days); load older bookings with `limobot import`", result.HistoryDays)
	}
	made := store.Plan{MadeAt: at, Original: plan.ForWeek(from, result.HoursAt(c.PlanPercentileAt), shifts, Terms(ctx, c))}
	made.ID, err = db.AddPlan(ctx, made.Original, at)
	return made, err
}

// PlannedAt returns when the schedule plans the week that begins at from: its last time before then,
// or a week before if it has none in that week.
func PlannedAt(c *config.Config, from time.Time) time.Time {
	at := fleet.AddDays(from, -plan.Days)
	for next := c.Schedule.Plan.Next(at); !next.IsZero() && next.Before(from); next = c.Schedule.Plan.Next(next) {
		at = next
	}
	return at
}

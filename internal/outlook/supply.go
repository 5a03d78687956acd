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
	return storedRoster(ctx, db, from, to)
}

func storedRoster(ctx context.Context, db *store.Store, from, to time.Time) ([]fleet.Shift, error) {
	// From a day earlier, so that FillIn sees all of the first planning day.
	return db.Shifts(ctx, from.Add(-48*time.Hour), to.Add(24*time.Hour))
}

// Supply returns the shifts that touch [from, to): the roster, the approved plans on days when it
// has no disposal shift, and the fleets in the config, with what controllers have changed.
func Supply(ctx context.Context, db *store.Store, c *config.Config, roster []fleet.Shift, from, to time.Time) ([]fleet.Shift, error) {
	s, err := loadSupply(ctx, db, c, roster, from, to)
	return s.after(from, to), err
}

// supply is all that says which cars are on duty.
type supply struct {
	config  *config.Config
	roster  []fleet.Shift
	plans   []store.Plan
	ordered []fleet.Shift // the roster, with the approved plans
	changes []balance.Change
}

func loadSupply(ctx context.Context, db *store.Store, c *config.Config, roster []fleet.Shift, from, to time.Time) (supply, error) {
	plans, plansErr := db.Plans(ctx, fleet.AddDays(from, -plan.Days-2), to)
	recorded, changesErr := db.Changes(ctx, from)
	// Approved plans come last, so that the last plan of a day is the one that stands.
	slices.SortStableFunc(plans, func(a, b store.Plan) int { return a.ApprovedAt.Compare(b.ApprovedAt) })
	s := supply{config: c, roster: roster, plans: plans}
	s.ordered = plan.FillIn(roster, s.standing(func(p store.Plan) []plan.Order { return p.Approved }))
	for _, change := range recorded {
		s.changes = append(s.changes, change.Change)
	}
	return s, cmp.Or(plansErr, changesErr)
}

// standing returns each day's orders from the last plan for which ordersOf gives any list.
func (s supply) standing(ordersOf func(store.Plan) []plan.Order) (orders []plan.Order) {
	for _, p := range s.plans {
		if own := ordersOf(p); own != nil {
			orders = append(slices.DeleteFunc(orders, func(o plan.Order) bool { return p.Original.Holds(o.Start) }), own...)
		}
	}
	return orders
}

// before returns the shifts that touch [from, to), as they were ordered.
func (s supply) before(from, to time.Time) []fleet.Shift {
	return s.config.Fleet.Complete(s.ordered, from, to)
}

// after returns them with controllers' changes made.
func (s supply) after(from, to time.Time) []fleet.Shift {
	// Changes touch only disposal shifts, which are few beside the drivers' own.
	var own, hired []fleet.Shift
	for _, shift := range balance.Distinct(s.before(from, to)) {
		if shift.Fleet == fleet.Disposal {
			hired = append(hired, shift)
		} else {
			own = append(own, shift)
		}
	}
	for _, change := range s.changes {
		if balance.ShiftOf(change.Advice).Overlaps(from, to) {
			hired = balance.Apply(hired, change)
		}
	}
	return append(own, hired...)
}

// rostered reports whether the shifts of the day that holds t are known. One that only runs in from
// the night before does not make them so.
func (s supply) rostered(t time.Time) bool {
	day, next, f := fleet.DayOf(t), fleet.AtClock(t, 24*time.Hour), s.config.Fleet
	return len(f.Rotations) > 0 || f.BaseVehicles > 0 && !s.config.Roster.Configured() ||
		slices.ContainsFunc(s.roster, func(shift fleet.Shift) bool {
			return shift.Overlaps(day, next) && (!shift.Start.Before(day) || !shift.End.Before(next))
		})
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

// Package onduty says which cars a site has on duty. It brings the stored roster, the approved orders and the recorded
// changes to the supply calculation, and decides whether a new roster can be believed.
package onduty

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Account returns the account of the cars that are on duty in [from, to), from the store and the config.
func Account(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) (supply.Account, error) {
	s, err := Load(ctx, db, c, from, to)
	return s.Account(), err
}

// Sources returns what the account of [from, to) is worked out from.
func Sources(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) (supply.Sources, error) {
	s, err := Load(ctx, db, c, from, to)
	return s.Sources, err
}

// Records is all that says which cars are on duty in [from, to).
type Records struct {
	supply.Sources
	Config   *config.Config
	from, to time.Time
	Plans    []store.Plan // the unapproved first, and then in order of approval
}

func Load(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) (Records, error) {
	s := Records{Config: c, from: from, to: to}
	from, to = from.Add(-supply.Margin), to.Add(supply.Margin)
	s.Configured, s.Classes = c.Fleet.Shifts(from, to), c.Fleet.CarClasses()

	var err error
	if s.Roster, err = db.Shifts(ctx, from, to); err != nil {
		return s, err
	}
	if s.Edits, err = db.RosterEdits(ctx, from, to); err != nil {
		return s, err
	}
	if s.Plans, err = db.Plans(ctx, fleet.AddDays(from, -plan.Days-1), to); err != nil {
		return s, err
	}
	slices.SortStableFunc(s.Plans, func(a, b store.Plan) int {
		return cmp.Or(cmp.Compare(a.Revision, b.Revision), a.ApprovedAt.Compare(b.ApprovedAt))
	})
	for _, p := range s.Plans {
		if p.Approved != nil {
			s.Approvals = append(s.Approvals, supply.Approval{
				Plan: p.ID, Revision: p.Revision, From: p.Original.From, Until: p.Original.Until(),
				Shifts: fleet.Touching(plan.Shifts(p.Approved), from, to),
			})
		}
	}
	changes, err := db.Changes(ctx, from)
	for _, change := range changes {
		if supply.ShiftOf(change.Advice).Overlaps(from, to) {
			s.Changes = append(s.Changes, change.Change)
		}
	}
	return s, err
}

func (s Records) Account() supply.Account {
	return supply.Reconcile(s.Sources).Within(s.from, s.to)
}

// Rostered reports whether the shifts of the day that holds t are known. One that only runs in from
// the night before does not make them so.
func (s Records) Rostered(t time.Time) bool {
	stated := s.Config.Fleet
	if len(stated.Rotations) > 0 || stated.BaseVehicles > 0 && !s.Config.Roster.Configured() {
		return true
	}
	day, next := fleet.DayOf(t), fleet.AtClock(t, 24*time.Hour)
	return slices.ContainsFunc(s.Roster, func(shift fleet.Shift) bool {
		return shift.Overlaps(day, next) && (!shift.Start.Before(day) || !shift.End.Before(next))
	})
}

// Ordered reports whether the planning week that holds t has an approved order, or the roster has hired
// cars for it from t's day on.
func (s Records) Ordered(t time.Time) bool {
	day, end := plan.DayOf(t), settings.NextWeek(s.Config, t)
	approved := slices.ContainsFunc(s.Approvals, func(a supply.Approval) bool { return !t.Before(a.From) && t.Before(a.Until) })
	return approved || slices.ContainsFunc(s.Roster, func(shift fleet.Shift) bool {
		return shift.Fleet == fleet.Disposal && !shift.Start.Before(day) && shift.Start.Before(end)
	})
}

// CheckOwnFleet fails unless the roster's in-house or base shifts reach from the first day of
// [from, to) to the last. Without them, every car that is needed would be ordered.
func CheckOwnFleet(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) error {
	if !c.Roster.Configured() || len(c.Fleet.Rotations) > 0 {
		return c.Require("roster")
	}
	roster, err := db.Shifts(ctx, from, fleet.AddDays(to, 1))
	if err != nil {
		return err
	}
	own := slices.DeleteFunc(roster, func(s fleet.Shift) bool { return s.Fleet == fleet.Disposal })
	for day := from; day.Before(to); day = fleet.AddDays(day, 1) {
		// One that only runs in from the night before does not count.
		ofTheDay := func(s fleet.Shift) bool {
			return s.Overlaps(day, fleet.AddDays(day, 1)) && (!s.Start.Before(day) || s.End.Sub(day) > 12*time.Hour)
		}
		if !slices.ContainsFunc(own, ofTheDay) {
			return fault.Causef("the roster has no in-house or base shift on %s", day.Format("Mon 2 Jan 2006")).
				Curef("extend it, and if a robot fetches it run `limobot import --roster`")
		}
	}
	return nil
}

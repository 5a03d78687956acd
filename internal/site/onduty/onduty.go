// Package onduty says which cars a site has on duty. Start at Load, which reads the stored roster, the approved orders
// and the recorded changes for the supply calculation. JudgeRoster decides how much of a new roster to believe, and
// UsualOwnShifts fills in the days that have no roster.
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
)

// Records is all that the store and the config say about the cars on duty in a span of time. Only Load makes one.
type Records struct {
	supply.Sources
	// Plans has the unapproved plans first, and then the others in order of approval.
	Plans []store.Plan

	config   *config.Config
	from, to time.Time
}

// Load reads the records of [from, to), and of the days around it whose shifts are reconciled with its own.
// Beside an error, they hold the config's shifts and whatever had been read by then.
func Load(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) (Records, error) {
	r := Records{config: c, from: from, to: to}
	from, to = from.Add(-supply.Margin), to.Add(supply.Margin)
	r.Configured = c.Fleet.Shifts(from, to)
	r.Classes = c.Fleet.CarClasses()

	var err error
	if r.Roster, err = db.Roster.Shifts(ctx, from, to); err != nil {
		return r, err
	}
	if r.Edits, err = db.Roster.Edits(ctx, from, to); err != nil {
		return r, err
	}
	if r.Plans, err = loadPlans(ctx, db, from, to); err != nil {
		return r, err
	}
	r.Approvals = approvalsOf(r.Plans, from, to)
	r.Changes, err = loadChanges(ctx, db, from, to)
	return r, err
}

// LoadSources is Load for a caller that wants only the inputs of the supply calculation.
func LoadSources(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) (supply.Sources, error) {
	records, err := Load(ctx, db, c, from, to)
	return records.Sources, err
}

// LoadAccount is Load for a caller that wants only the result of the supply calculation: see Records.Account.
func LoadAccount(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) (supply.Account, error) {
	records, err := Load(ctx, db, c, from, to)
	return records.Account(), err
}

// loadPlans returns the plans that can have a shift in [from, to), in the order of Records.Plans.
func loadPlans(ctx context.Context, db *store.Store, from, to time.Time) ([]store.Plan, error) {
	earliestWeek := fleet.AddDays(from, -plan.Days-1) // a week's last shift can run into the day after it
	plans, err := db.Planning.Plans(ctx, earliestWeek, to)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(plans, func(a, b store.Plan) int {
		return cmp.Or(cmp.Compare(a.Revision, b.Revision), a.ApprovedAt.Compare(b.ApprovedAt))
	})
	return plans, nil
}

// approvalsOf returns the approved orders of some plans, each with only its shifts in [from, to).
func approvalsOf(plans []store.Plan, from, to time.Time) []supply.Approval {
	var approvals []supply.Approval
	for _, p := range plans {
		if p.Approved == nil {
			continue
		}
		approvals = append(approvals, supply.Approval{
			Plan:     p.ID,
			Revision: p.Revision,
			From:     p.Original.From,
			Until:    p.Original.Until(),
			Shifts:   fleet.Touching(plan.Shifts(p.Approved), from, to),
		})
	}
	return approvals
}

// loadChanges returns the recorded stand-downs and call-ins whose shifts overlap [from, to).
func loadChanges(ctx context.Context, db *store.Store, from, to time.Time) ([]supply.Change, error) {
	stored, err := db.Decisions.Changes(ctx, from)
	if err != nil {
		return nil, err
	}
	var changes []supply.Change
	for _, change := range stored {
		if supply.ShiftOf(change.Advice).Overlaps(from, to) {
			changes = append(changes, change.Change)
		}
	}
	return changes, nil
}

// Account reconciles the records into the cars that are on duty in the span that was loaded.
func (r Records) Account() supply.Account {
	return supply.Reconcile(r.Sources).Within(r.from, r.to)
}

// Rostered is IsRostered for the roster that was loaded.
func (r Records) Rostered(t time.Time) bool { return IsRostered(r.config, r.Roster, t) }

// IsRostered reports whether the shifts of the day that holds t are known, from the config or from a roster.
// A shift that only runs in from the night before does not make them known.
func IsRostered(c *config.Config, roster []fleet.Shift, t time.Time) bool {
	hasRotations := len(c.Fleet.Rotations) > 0
	hasOnlyBaseFleet := c.Fleet.BaseVehicles > 0 && !c.Roster.Configured()
	if hasRotations || hasOnlyBaseFleet {
		return true
	}
	day, nextDay := fleet.DayOf(t), fleet.DaysOn(t, 1)
	return slices.ContainsFunc(roster, func(shift fleet.Shift) bool {
		onlyRunsIn := shift.Start.Before(day) && shift.End.Before(nextDay)
		return shift.Overlaps(day, nextDay) && !onlyRunsIn
	})
}

// Ordered reports whether the planning week that holds t has an approved order, or the roster has hired
// cars for it from t's day on.
func (r Records) Ordered(t time.Time) bool {
	covers := func(approval supply.Approval) bool { return !t.Before(approval.From) && t.Before(approval.Until) }
	if slices.ContainsFunc(r.Approvals, covers) {
		return true
	}
	day, weekEnd := plan.DayOf(t), settings.NextWeek(r.config, t)
	return slices.ContainsFunc(r.Roster, func(shift fleet.Shift) bool {
		return shift.Fleet == fleet.Disposal && !shift.Start.Before(day) && shift.Start.Before(weekEnd)
	})
}

package decisions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

// Approval is an order set against the plan that it came from.
type Approval struct {
	ID            int64           `json:"id"`
	Approved      bool            `json:"approved"`
	PlannedHours  float64         `json:"planned_hours"`
	ApprovedHours float64         `json:"approved_hours"`
	Uncovered     int             `json:"uncovered"`
	Short         []plan.Shortage `json:"short"`
	Breaches      []string        `json:"breaches"`
	Orders        []plan.Order    `json:"orders"`
	// Stale means that changes to the roster or the events since the plan was made leave some hour shorter than
	// the plan's own figures say. By those, the order leaves PlannedUncovered.
	Stale            bool `json:"stale"`
	PlannedUncovered int  `json:"planned_uncovered"`
	// Unchecked says why more may be uncovered than is known.
	Unchecked []string `json:"unchecked,omitempty"`

	// Worse holds the gaps that make it Stale.
	Worse plan.Gaps `json:"-"`
}

// Weigh says what orders cost and leave uncovered, in place of a plan's own, by the plan's own figures.
func (d Desk) Weigh(p store.Plan, orders []plan.Order) (Approval, error) {
	return d.WeighAgainst(p, weekplan.CurrentWeek{Week: p.Original}, orders)
}

// WeighAgainst is Weigh by the roster and the events as they are now.
func (d Desk) WeighAgainst(p store.Plan, current weekplan.CurrentWeek, orders []plan.Order) (Approval, error) {
	week := p.Original
	for _, o := range orders {
		if !week.Holds(o.Start) {
			return Approval{}, fault.Causef("the order has a shift on %s, outside the week from %s", o.Start.Format("2 Jan 2006 15:04"), week.From.Format("2 Jan 2006 15:04")).
				Curef("correct its date")
		}
	}
	orders = slices.Clone(orders)
	classes := d.Config.Fleet.CarClasses()
	hasClass := func(o plan.Order) bool { return o.Class != "" }
	isNotDefault := func(o plan.Order) bool { return o.Class != "" && o.Class != classes.Default() }
	if len(classes) > 0 && len(orders) > 0 && !slices.ContainsFunc(orders, hasClass) && slices.ContainsFunc(week.Orders, isNotDefault) {
		return Approval{}, fault.Causef("no shift of the order has a class, though the plan has several").
			Curef("keep the column Class, and fill it in")
	}
	for i, o := range orders {
		var known bool
		if orders[i].Class, known = classes.Find(o.Class); !known {
			return Approval{}, fault.Causef("the shift of %s has the class %s, which is not in fleet.classes", o.Start.Format("2 Jan 15:04"), words.Quote(o.Class)).
				Curef("%s", words.Suggest(o.Class, classes.Names()))
		}
	}
	planned, actual := week.Since(current.CountsFrom), current.Since(current.CountsFrom)
	a := Approval{
		ID: p.ID, PlannedHours: plan.Cost(week.Orders), ApprovedHours: plan.Cost(orders),
		Uncovered: plan.Uncovered(actual.Short(orders)), PlannedUncovered: plan.Uncovered(planned.Short(orders)),
		Short:    actual.Shortages(orders, classes),
		Worse:    actual.Gaps(orders).Beyond(planned.Gaps(orders)),
		Breaches: append([]string{}, plan.Breaches(orders, d.Config.Disposal.Rules())...),
		Orders:   append([]plan.Order{}, orders...),
	}
	a.Stale = len(a.Worse) > 0
	for _, doubt := range current.Doubts {
		a.Unchecked = append(a.Unchecked, fmt.Sprintf("%s, so more may be uncovered: %v", doubt.What, doubt.Cause))
	}
	return a, nil
}

// Approve makes an order stand.
func (d Desk) Approve(ctx context.Context, p store.Plan, a *Approval) error {
	what := fmt.Sprintf("Approved %g car-hours for the week from %s, where %g were planned",
		a.ApprovedHours, p.Original.From.Format("Mon 2 Jan"), a.PlannedHours)
	if a.Stale {
		what += fmt.Sprintf(", with %s uncovered after later changes", words.Count(a.Uncovered, "car-hour"))
	}
	err := d.Store.Approve(ctx, p.ID, a.Orders, d.deed("%s", what))
	a.Approved = err == nil
	return err
}

// AddEvent enters an event or an adjustment, unless the same one is there already.
func (d Desk) AddEvent(ctx context.Context, e fleet.Event) error {
	events, err := d.Store.Events(ctx)
	what := view.Event(e)
	if err != nil || slices.ContainsFunc(events, func(old store.Event) bool {
		return old.RemovedAt.IsZero() && old.Start.Equal(e.Start) && view.Event(old.Event) == what
	}) {
		return err
	}
	return d.Store.AddEvent(ctx, e, d.deed("Added the event %s", what))
}

// RemoveEvent withdraws one.
func (d Desk) RemoveEvent(ctx context.Context, id int64) error {
	events, err := d.Store.Events(ctx)
	i := slices.IndexFunc(events, func(e store.Event) bool { return e.ID == id && e.RemovedAt.IsZero() })
	if i < 0 {
		return cmp.Or(err, errors.New("that event has been removed already"))
	}
	return d.Store.RemoveEvent(ctx, id, d.deed("Removed the event %s", view.Event(events[i].Event)))
}

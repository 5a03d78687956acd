package decisions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/plan"
	"github.com/limobot/limobot/internal/present"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/words"
)

// Approval is an order set against the plan that it came from.
type Approval struct {
	ID            int64        `json:"id"`
	Approved      bool         `json:"approved"`
	PlannedHours  float64      `json:"planned_hours"`
	ApprovedHours float64      `json:"approved_hours"`
	Uncovered     int          `json:"uncovered"`
	Short         []fleet.Hour `json:"short"`
	Breaches      []string     `json:"breaches"`
	Orders        []plan.Order `json:"orders"`
}

// Weigh says what orders cost and leave uncovered, in place of a plan's own.
func (d Desk) Weigh(p store.Plan, orders []plan.Order) (Approval, error) {
	week := p.Original
	for _, o := range orders {
		if !week.Holds(o.Start) {
			return Approval{}, fmt.Errorf("the order has a shift on %s, outside the week from %s; correct its date", o.Start.Format("2 Jan 2006 15:04"), week.From.Format("2 Jan 2006 15:04"))
		}
	}
	orders = slices.Clone(orders)
	classes := d.Config.Fleet.CarClasses()
	hasClass := func(o plan.Order) bool { return o.Class != "" }
	isNotDefault := func(o plan.Order) bool { return o.Class != "" && o.Class != classes.Default() }
	if len(classes) > 0 && len(orders) > 0 && !slices.ContainsFunc(orders, hasClass) && slices.ContainsFunc(week.Orders, isNotDefault) {
		return Approval{}, errors.New("no shift of the order has a class, though the plan has several; " +
			"keep the column Class, and fill it in")
	}
	for i, o := range orders {
		var known bool
		if orders[i].Class, known = classes.Find(o.Class); !known {
			return Approval{}, fmt.Errorf("the shift of %s has the class %s, which is not in fleet.classes; %s",
				o.Start.Format("2 Jan 15:04"), words.Quote(o.Class), words.Suggest(o.Class, classes.Names()))
		}
	}
	short := week.Short(orders)
	return Approval{
		ID: p.ID, PlannedHours: plan.Cost(week.Orders), ApprovedHours: plan.Cost(orders), Uncovered: plan.Uncovered(short),
		Short:    short,
		Breaches: append([]string{}, plan.Breaches(orders, d.Config.Disposal.Rules())...), Orders: append([]plan.Order{}, orders...),
	}, nil
}

// Approve makes an order stand.
func (d Desk) Approve(ctx context.Context, p store.Plan, a *Approval) error {
	err := d.Store.Approve(ctx, p.ID, a.Orders, d.deed("Approved %g car-hours for the week from %s, where %g were planned",
		a.ApprovedHours, p.Original.From.Format("Mon 2 Jan"), a.PlannedHours))
	a.Approved = err == nil
	return err
}

// AddEvent enters an event or an adjustment, unless the same one is there already.
func (d Desk) AddEvent(ctx context.Context, e fleet.Event) error {
	events, err := d.Store.Events(ctx)
	what := present.Event(e)
	if err != nil || slices.ContainsFunc(events, func(old store.Event) bool {
		return old.RemovedAt.IsZero() && old.Start.Equal(e.Start) && present.Event(old.Event) == what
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
	return d.Store.RemoveEvent(ctx, id, d.deed("Removed the event %s", present.Event(events[i].Event)))
}

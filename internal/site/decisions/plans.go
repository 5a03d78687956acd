package decisions

import (
	"context"
	"fmt"
	"slices"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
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

// ReviewOrder says what some orders would cost and leave uncovered in place of a plan's own. It goes by the roster and
// the events that the plan was made with.
func (d Desk) ReviewOrder(p store.Plan, orders []plan.Order) (Approval, error) {
	return d.ReviewOrderAgainst(p, weekplan.CurrentWeek{Week: p.Original}, orders)
}

// ReviewOrderAgainst is ReviewOrder by the roster and the events as they are now.
func (d Desk) ReviewOrderAgainst(p store.Plan, current weekplan.CurrentWeek, orders []plan.Order) (Approval, error) {
	week, classes := p.Original, d.Config.Fleet.CarClasses()
	if err := checkWithinWeek(orders, week); err != nil {
		return Approval{}, err
	}
	orders, err := withClassNames(orders, week, classes)
	if err != nil {
		return Approval{}, err
	}

	planned, actual := week.Since(current.CountsFrom), current.Since(current.CountsFrom)
	a := Approval{
		ID:               p.ID,
		PlannedHours:     plan.Cost(week.Orders),
		ApprovedHours:    plan.Cost(orders),
		Uncovered:        plan.Uncovered(actual.Short(orders)),
		PlannedUncovered: plan.Uncovered(planned.Short(orders)),
		Short:            actual.Shortages(orders, classes),
		Worse:            actual.Gaps(orders).Beyond(planned.Gaps(orders)),
		// These two are never nil, so that JSON has [] for none.
		Breaches: append([]string{}, plan.Breaches(orders, d.Config.Disposal.Rules())...),
		Orders:   append([]plan.Order{}, orders...),
	}
	a.Stale = len(a.Worse) > 0
	for _, doubt := range current.Doubts {
		a.Unchecked = append(a.Unchecked, fmt.Sprintf("%s, so more may be uncovered: %v", doubt.What, doubt.Cause))
	}
	return a, nil
}

func checkWithinWeek(orders []plan.Order, week plan.Week) error {
	const layout = "2 Jan 2006 15:04"
	for _, order := range orders {
		if !week.Holds(order.Start) {
			start, weekStart := order.Start.Format(layout), week.From.Format(layout)
			return fault.Causef("the order has a shift on %s, outside the week from %s", start, weekStart).
				Curef("correct its date")
		}
	}
	return nil
}

// withClassNames returns a copy of some orders for a week, with each class spelt as in the config. It fails if a class
// is unknown, or if the orders seem to have lost their classes.
func withClassNames(orders []plan.Order, week plan.Week, classes fleet.Classes) ([]plan.Order, error) {
	hasClass := func(o plan.Order) bool { return o.Class != "" }
	hasOtherClass := func(o plan.Order) bool { return o.Class != "" && o.Class != classes.Default() }
	planHasSeveral := len(classes) > 0 && slices.ContainsFunc(week.Orders, hasOtherClass)
	if planHasSeveral && len(orders) > 0 && !slices.ContainsFunc(orders, hasClass) {
		return nil, fault.Causef("no shift of the order has a class, though the plan has several").
			Curef("keep the column Class, and fill it in")
	}

	named := slices.Clone(orders)
	for i, order := range orders {
		class, known := classes.Find(order.Class)
		if !known {
			err := fmt.Errorf("the shift of %s has the class %s, which is not in fleet.classes",
				order.Start.Format("2 Jan 15:04"), words.Quote(order.Class))
			return nil, fault.WithCure(err, words.Suggest(order.Class, classes.Names()))
		}
		named[i].Class = class
	}
	return named, nil
}

// Approve stores an approval's orders as the plan's approved order, and sets a.Approved if that worked.
func (d Desk) Approve(ctx context.Context, p store.Plan, a *Approval) error {
	what := fmt.Sprintf("Approved %g car-hours for the week from %s, where %g were planned",
		a.ApprovedHours, p.Original.From.Format("Mon 2 Jan"), a.PlannedHours)
	if a.Stale {
		what += fmt.Sprintf(", with %s uncovered after later changes", words.Count(a.Uncovered, "car-hour"))
	}
	err := d.Store.Planning.Approve(ctx, p.ID, a.Orders, d.journalEntry(what))
	a.Approved = err == nil
	return err
}

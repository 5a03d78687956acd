package demo

import (
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
)

// orderEarlierWeeks has a planner order the cars for each week before limobot planned them.
func (h *History) orderEarlierWeeks(ctx context.Context) error {
	own := slices.DeleteFunc(slices.Clone(h.roster), isHired)
	for from := h.firstAdvisedWeek(); from.Before(h.firstPlannedWeek()); from = fleet.AddDays(from, plan.Days) {
		h.Now = settings.PlannedAt(h.Config, from)
		pastJobs := fleet.Between(h.jobs, fleet.AddDays(from, -7*plannerWeeks-1), from)
		ownThatWeek := fleet.Touching(own, from, fleet.AddDays(from, plan.Days))
		week := cautiousPlanner.order(ctx, h.Config, pastJobs, ownThatWeek, from)

		weekName := "the week from " + from.Format("Mon 2 Jan")
		planned := store.AuditEntry{At: h.Now, Who: h.Who, What: "Planned " + weekName + " by hand"}
		id, err := h.Store.Planning.AddPlan(ctx, week, nil, planned)
		if err != nil {
			return err
		}
		approved := store.AuditEntry{At: h.Now, Who: h.Who, What: "Approved the order for " + weekName}
		if err := h.Store.Planning.Approve(ctx, id, week.Orders, approved); err != nil {
			return err
		}
	}
	return nil
}

// planWeeks has limobot plan each week as of its Friday, and a manager edit and approve the order. Next week's plan is
// left for the visitor to approve.
func (h *History) planWeeks(ctx context.Context) error {
	from := h.firstPlannedWeek()
	for ; !from.After(h.At); from = fleet.AddDays(from, plan.Days) {
		h.Now = settings.PlannedAt(h.Config, from)
		made, err := weekplan.Make(ctx, h.Store, h.Config, from, h.Now, "limobot")
		if err != nil {
			return err
		}
		approval, err := h.ReviewOrder(made, h.editOrders(made.Original.Orders, from))
		if err != nil {
			return err
		}
		if err := h.Approve(ctx, made, &approval); err != nil {
			return err
		}
	}
	if !from.Before(fleet.AddDays(h.At, plan.Days)) { // this week has only just begun
		return nil
	}
	_, err := weekplan.Make(ctx, h.Store, h.Config, from, h.At, "limobot")
	return err
}

// editOrders returns a week's orders as a manager edits them: with one more car in one shift, and at a hotel with
// classes, a shift for a group on every other day.
func (h *History) editOrders(planned []plan.Order, weekStart time.Time) []plan.Order {
	orders := slices.Clone(planned)
	if len(orders) > 0 {
		orders[len(orders)*3/4].Vehicles++
	}
	if h.WithClasses {
		for day := 1; day < plan.Days; day += 2 {
			midday := fleet.AtClock(fleet.AddDays(weekStart, day), 13*time.Hour)
			if fleet.DayNumber(midday) != fleet.DayNumber(h.At) { // addOrdersToRoster adds today's group
				orders = append(orders, groupOrder(midday))
			}
		}
	}
	slices.SortStableFunc(orders, func(a, b plan.Order) int { return a.Start.Compare(b.Start) })
	return orders
}

// addOrdersToRoster puts the approved orders into the roster, car by car, from the day before yesterday on.
func (h *History) addOrdersToRoster(ctx context.Context) error {
	if !h.WithClasses {
		return nil
	}
	plans, err := h.Store.Planning.Plans(ctx, h.firstPlannedWeek(), h.At.Add(time.Second))
	if err != nil {
		return err
	}
	since := plan.DayOf(fleet.AddDays(h.At, -daysBackInExport))
	var orders []plan.Order
	for _, p := range plans {
		orders = append(orders, filter(p.Approved, func(o plan.Order) bool { return !o.Start.Before(since) })...)
	}
	orders = append(orders, groupOrder(h.At))
	h.roster = append(h.roster, namedRows(orders)...)
	return h.saveRoster(ctx, since)
}

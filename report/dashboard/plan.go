package dashboard

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/decisions"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/plan"
	"github.com/limobot/limobot/internal/present"
	"github.com/limobot/limobot/internal/store"
)

var planPage = page{Path: "/plan", Title: "Plan", template: "plan.html", read: readPlan}

var planForms = map[string]form{
	"/plan/mail":          {planPage, config.Controller, "mailed", mailOrder},
	"/plan/make":          {planPage, config.Manager, "planned", makePlan},
	"/plan/approve":       {planPage, config.Manager, "approved", approve},
	"/plan/events":        {planPage, config.Manager, "added", addEvent},
	"/plan/events/remove": {planPage, config.Manager, "removed", removeEvent},
}

func (s *Server) addPlanRoutes(routes *http.ServeMux) {
	routes.Handle("POST /plan", s.page(planPage))
	routes.Handle("GET /plan/order.xlsx", s.visit(sendOrder))
}

type planView struct {
	From, Before, After time.Time
	CanPlan, CanEdit    bool

	Plan     *store.Plan // the latest, if any
	Standing *store.Plan // an earlier one, whose approval still holds
	Cautions []string
	// Order is what the form holds, set against the plan. Checked means that it was just typed.
	Order   decisions.Approval
	Checked bool
	// ToVendor is nil unless an order is approved.
	ToVendor       *orderMessage
	Planned, Worth string
	Days           []orderDay
	Chart          *picture

	WhatIfs    []float64
	Percentile float64
	WhatIf     *table

	Events []store.Event // with no ID where they come from the config or its file
	Typed  url.Values    // what a refused event's form held
}

// week reads the week that was asked for, and its plans in the order in which they were made.
func (v *visit) week(ctx context.Context) (from time.Time, plans []store.Plan, err error) {
	if from, err = v.moment("week", outlook.NextWeek(v.Config, v.Now)); err != nil {
		return from, nil, err
	}
	from = fleet.AtClock(from, plan.DayStart)
	plans, err = v.Store.Plans(ctx, from, from.Add(time.Hour))
	return from, plans, err
}

func (v *visit) canPlan(from time.Time) bool {
	return !from.Before(fleet.HourOf(v.Now)) && from.Sub(v.Now) <= outlook.Furthest
}

// readPlan returns the page even beside a fault in what was typed, so that nothing typed is lost.
func readPlan(ctx context.Context, v *visit) (any, error) {
	from, plans, err := v.week(ctx)
	if err != nil {
		return nil, err
	}
	until := fleet.AddDays(from, plan.Days)
	p := &planView{From: from, Before: fleet.AddDays(from, -plan.Days), After: until, CanPlan: v.canPlan(from), CanEdit: until.After(v.Now), WhatIfs: outlook.WhatIfs}
	if v.r.URL.Path == "/plan/events" {
		p.Typed = v.r.PostForm
	}
	changedAt, err := p.listEvents(ctx, v)
	if len(plans) == 0 {
		return p, err
	}
	p.Plan = &plans[len(plans)-1]
	for i, earlier := range plans {
		if p.Plan.Approved == nil && earlier.Approved != nil {
			p.Standing = &plans[i]
		}
	}
	if changedAt.After(p.Plan.MadeAt) && p.CanPlan {
		p.Cautions = append(p.Cautions, "The week's events have changed since this plan was made. Plan it again to count them.")
	}
	p.Cautions = append(p.Cautions, present.PlanCautions(p.Plan.Original)...)
	if err != nil {
		return p, err
	}
	p.ToVendor, err = v.orderMessage(ctx, plans)
	return p, cmp.Or(err, p.weigh(v), p.whatIf(ctx, v))
}

// ordersOf returns a plan's orders as they stand.
func ordersOf(p store.Plan) []plan.Order {
	if p.Approved != nil {
		return p.Approved
	}
	return p.Original.Orders
}

func (p *planView) weigh(v *visit) (err error) {
	week, orders := p.Plan.Original, ordersOf(*p.Plan)
	if p.Days = orderDays(week, orders); v.r.PostForm.Has("day") {
		p.Days = typedDays(week, v.r.PostForm)
		var typed []plan.Order
		if typed, err = readOrders(p.Days); err == nil {
			orders, p.Checked = typed, true
		}
	}
	var weighErr error
	p.Order, weighErr = v.Weigh(*p.Plan, orders)
	p.Planned, p.Worth = present.Worth(v.Config, p.Order.PlannedHours), present.Worth(v.Config, p.Order.ApprovedHours)
	after := week.After(orders)
	hours := present.Table{Head: []string{"Hour", "Booked", "Forecast", "Need", "Supply", "Balance"}}
	for _, h := range after {
		booked, forecast := h.BesideNeed()
		hours.Add(h.Start.Format("Mon 15:04"), booked, present.Decimal(forecast, 0), h.Need, h.Supply, present.Balance(h.Balance))
	}
	p.Chart = v.chartWith("Forecast and cars", present.BalanceChart(after, nil), hours)
	return cmp.Or(err, weighErr)
}

func (v *visit) percentile() (float64, error) {
	return number("the percentile", v.text("percentile"), 50, 99.99, false)
}

func (p *planView) whatIf(ctx context.Context, v *visit) error {
	percentile, err := v.percentile()
	if p.Percentile = cmp.Or(percentile, v.Config.PlanPercentileAt(p.From)); percentile == 0 {
		return err
	}
	other, err := outlook.WhatIf(ctx, v.Store, v.Config, *p.Plan, percentile)
	if err != nil {
		return err
	}
	own := p.Plan.Original
	t := present.Table{Title: "What if", Head: []string{"Car-hours", "This plan", fmt.Sprintf("At %g", percentile)}, Notes: present.PlanCautions(other)}
	for i, day := range own.Days {
		t.Add(day.Start.Format("Mon 2 Jan"), day.Hours, other.Days[i].Hours)
	}
	t.Add("The week", present.Decimal(plan.Cost(own.Orders), 0), present.Decimal(plan.Cost(other.Orders), 0))
	if rate := v.Config.Disposal.HourlyRate; rate > 0 {
		t.Add("Cost", present.Money(v.Config, rate*plan.Cost(own.Orders), 0), present.Money(v.Config, rate*plan.Cost(other.Orders), 0))
	}
	t.Add("Short of that need", plan.Uncovered(other.Short(own.Orders)), plan.Uncovered(other.Short(other.Orders)))
	p.WhatIf = v.openTable(t)
	return nil
}

func makePlan(ctx context.Context, v *visit) error {
	from, _, err := v.week(ctx)
	percentile, percentileErr := v.percentile()
	if err = cmp.Or(err, percentileErr); err != nil || !v.canPlan(from) {
		return cmp.Or(err, errors.New("only a week that begins within the next 15 days can be planned; choose another"))
	}
	c := *v.Config
	c.Plan.Percentile = cmp.Or(percentile, c.Plan.Percentile)
	_, err = outlook.PlanWeek(ctx, v.Store, &c, from, v.Now, v.Who)
	return err
}

func approve(ctx context.Context, v *visit) error {
	_, plans, err := v.week(ctx)
	if err != nil || len(plans) == 0 {
		return cmp.Or(err, errors.New("that week has no plan; plan it first"))
	}
	latest := plans[len(plans)-1]
	switch {
	case latest.ID != v.id("plan") || max(latest.ApprovedAt.Unix(), 0) != v.id("approved"):
		return errors.New("nothing was approved, because the week was planned or approved again while you edited; your edits are kept below, so check them and approve again")
	case !latest.Original.Until().After(v.Now):
		return errors.New("that week is over, so its order cannot be changed")
	}
	orders, err := readOrders(typedDays(latest.Original, v.r.PostForm))
	if err != nil {
		return err
	}
	approval, err := v.Weigh(latest, orders)
	if err != nil {
		return err
	}
	return v.Approve(ctx, latest, &approval)
}

func sendOrder(ctx context.Context, v *visit) {
	from, plans, err := v.week(ctx)
	i := slices.IndexFunc(plans, func(p store.Plan) bool { return p.ID == v.id("plan") })
	var data []byte
	if i >= 0 {
		data, err = present.Order(v.Config, plans[i].ID, plans[i].Original, ordersOf(plans[i]))
	}
	if data == nil {
		v.show(ctx, planPage, cmp.Or(err, errors.New("that week has no such plan; use the link below")))
		return
	}
	v.sendFile("order-"+from.Format(time.DateOnly)+".xlsx", workbookType, data)
}

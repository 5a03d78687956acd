package dashboard

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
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
	Overview            view.Overview

	Plan     *store.Plan // the latest, if any
	Standing *store.Plan // an earlier one, whose approval still holds
	Current  weekplan.CurrentWeek
	// Cautions are about the plan, and Breaches about the order.
	Cautions, Breaches []string
	// Order is what the form holds, set against the week as it is now. Checked means that it was just typed.
	Order   decisions.Approval
	Checked bool
	// Seen names the shortage that the manager has been asked about. AsksAgain means that they have just been.
	Seen      string
	AsksAgain bool

	Worth string
	Days  []planDay
	Short *table
	// ToVendor is nil unless an order is approved.
	ToVendor *orderMessage
	WhatIf   planWhatIf

	Events []store.Event // with no ID where they come from the config or its file
	Typed  url.Values    // what a refused event's form held
}

// week reads the week that was asked for, and its plans in the order in which they were made.
func (v *visit) week(ctx context.Context) (from time.Time, plans []store.Plan, err error) {
	if from, err = v.moment("week", settings.NextWeek(v.Config, v.Now)); err != nil {
		return from, nil, err
	}
	from = fleet.AtClock(from, plan.DayStart)
	plans, err = v.Store.Plans(ctx, from, from.Add(time.Hour))
	return from, plans, err
}

func (v *visit) canPlan(from time.Time) bool {
	return !from.Before(fleet.HourOf(v.Now)) && from.Sub(v.Now) <= settings.FurthestPlan
}

// readPlan returns the page even beside a fault in what was typed, so that nothing typed is lost.
func readPlan(ctx context.Context, v *visit) (any, error) {
	from, plans, err := v.week(ctx)
	if err != nil {
		return nil, err
	}
	until := fleet.AddDays(from, plan.Days)
	p := &planView{
		From: from, Before: fleet.AddDays(from, -plan.Days), After: until,
		CanPlan: v.canPlan(from), CanEdit: until.After(v.Now),
	}
	if v.r.URL.Path == "/plan/events" {
		p.Typed = v.r.PostForm
	}
	if err := p.listEvents(ctx, v); err != nil {
		return nil, err
	}
	if len(plans) == 0 {
		p.Overview.Attention = p.unplanned()
		return p, nil
	}
	p.Plan = &plans[len(plans)-1]
	if p.Plan.Approved == nil {
		p.Standing = weekplan.Standing(plans)
	}
	if p.ToVendor, err = v.orderMessage(ctx, plans); err != nil {
		return nil, err
	}
	if err := p.bringUpToDate(ctx, v); err != nil {
		return nil, err
	}
	lastWeek, err := weekplan.OrderBefore(ctx, v.Store, v.Config, from)
	if err != nil {
		return nil, err
	}
	form, typingErr := p.weigh(v)
	p.describe(v, form, lastWeek)
	if err := p.compare(ctx, v); err != nil {
		return p, err
	}
	return p, typingErr
}

// bringUpToDate leaves a week that is over as it was planned.
func (p *planView) bringUpToDate(ctx context.Context, v *visit) (err error) {
	if !p.CanEdit {
		p.Current.Week = p.Plan.Original
		return nil
	}
	// An approval has read the roster's file, so the page that asks again must tell of the same doubts.
	if v.r.URL.Path == "/plan/approve" && v.user.may(config.Manager) {
		p.Current, err = weekplan.Refresh(ctx, v.Store, v.Config, *p.Plan, v.Now, &v.server.ahead.weeks)
	} else {
		p.Current, err = weekplan.Current(ctx, v.Store, v.Config, *p.Plan, v.Now, &v.server.ahead.weeks)
	}
	return err
}

// ordersOf returns a plan's orders as they stand.
func ordersOf(p store.Plan) []plan.Order {
	if p.Approved != nil {
		return p.Approved
	}
	return p.Original.Orders
}

// weigh returns the order's form. Where what was typed cannot be read, the figures are of the stored order.
func (p *planView) weigh(v *visit) ([]orderDay, error) {
	week, stored := p.Plan.Original, ordersOf(*p.Plan)
	form := orderDays(week, stored)
	var typingErr error
	if v.r.PostForm.Has("day") {
		form = typedDays(week, v.r.PostForm)
		if typingErr = p.weighTyped(v, form); typingErr == nil {
			return form, nil
		}
	}
	var err error
	if p.Order, err = v.WeighAgainst(*p.Plan, p.Current, stored); err != nil {
		// A class has left the config. The form must still show, since that is where it is corrected.
		short := p.Current.Shortages(stored, v.Config.Fleet.CarClasses())
		p.Order = decisions.Approval{Orders: stored, Short: short, Uncovered: plan.Uncovered(p.Current.Short(stored))}
		return form, err
	}
	return form, typingErr
}

func (p *planView) weighTyped(v *visit, form []orderDay) error {
	p.Seen = v.text("seen")
	orders, err := readOrders(form)
	if err != nil {
		return err
	}
	if p.Order, err = v.WeighAgainst(*p.Plan, p.Current, orders); err != nil {
		return err
	}
	p.Checked = true
	if v.r.URL.Path == "/plan/approve" && (p.Order.Stale || len(p.Current.Doubts) > 0) {
		p.Seen, p.AsksAgain = seenField(p.Order, p.Current), true
	}
	return nil
}

func makePlan(ctx context.Context, v *visit) error {
	from, _, err := v.week(ctx)
	if err != nil {
		return err
	}
	percentile, err := v.percentile()
	if err != nil {
		return err
	}
	if !v.canPlan(from) {
		return fault.Causef("only a week that begins within the next 15 days can be planned").
			Curef("choose another")
	}
	c := *v.Config
	c.Plan.Percentile = cmp.Or(percentile, c.Plan.Percentile)
	_, err = weekplan.Make(ctx, v.Store, &c, from, v.Now, v.Who)
	if errors.Is(err, weekplan.ErrShortHistory) {
		return fault.WithCure(weekplan.ErrShortHistory, "ask the admin to load older bookings")
	}
	return err
}

func sendOrder(ctx context.Context, v *visit) {
	from, plans, err := v.week(ctx)
	i := slices.IndexFunc(plans, func(p store.Plan) bool { return p.ID == v.id("plan") })
	var data []byte
	if i >= 0 {
		data, err = view.PlanWorkbook(v.Config, plans[i].ID, plans[i].Original, ordersOf(plans[i]))
	}
	if data == nil {
		v.show(ctx, planPage, cmp.Or(err, fault.Causef("that week has no such plan").Curef("use the link below")))
		return
	}
	v.sendFile("order-"+from.Format(time.DateOnly)+".xlsx", workbookType, data)
}

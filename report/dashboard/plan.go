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

const (
	approvePath  = "/plan/approve"
	addEventPath = "/plan/events"
)

var planForms = map[string]form{
	"/plan/mail":          controllerForm(planPage, "mailed", mailOrder),
	"/plan/make":          managerForm(planPage, "planned", makePlan),
	approvePath:           managerForm(planPage, "approved", approveOrder),
	addEventPath:          managerForm(planPage, "added", addEvent),
	"/plan/events/remove": managerForm(planPage, "removed", removeEvent),
}

func (s *Server) addPlanRoutes(routes *http.ServeMux) {
	routes.Handle("POST /plan", s.handlePage(planPage)) // shows the figures of an edited order, and changes nothing
	routes.Handle("GET /plan/order.xlsx", s.handle(func(ctx context.Context, v *visit) {
		if err := v.sendOrder(ctx); err != nil {
			v.show(ctx, planPage, err)
		}
	}))
}

type planView struct {
	// From is the start of the week, and Before and After are those of its neighbours.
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
	// Seen stands for the warning that the manager has been given. AsksAgain means that this page gives it.
	Seen      string
	AsksAgain bool

	Worth string
	Days  []planDay
	Short *pageTable
	// ToVendor is nil unless an order is approved.
	ToVendor *orderMessage
	WhatIf   planWhatIf

	Events []store.Event // with no ID where they come from the config or its file
	Typed  url.Values    // what a refused event's form held
}

// chosenWeek reads the week that was asked for, and its plans in the order in which they were made.
func (v *visit) chosenWeek(ctx context.Context) (from time.Time, plans []store.Plan, err error) {
	if from, err = v.timeField("week", settings.NextWeek(v.Config, v.Now)); err != nil {
		return from, nil, err
	}
	from = fleet.AtClock(from, plan.DayStart)
	plans, err = v.Store.Planning.Plans(ctx, from, from.Add(time.Hour))
	return from, plans, err
}

func (v *visit) canPlan(from time.Time) bool {
	return !from.Before(fleet.HourOf(v.Now)) && from.Sub(v.Now) <= settings.FurthestPlan
}

// readPlan returns the page even beside a mistake in what was typed, so that nothing typed is lost.
func readPlan(ctx context.Context, v *visit) (any, error) {
	from, plans, err := v.chosenWeek(ctx)
	if err != nil {
		return nil, err
	}
	until := fleet.AddDays(from, plan.Days)
	p := &planView{
		From: from, Before: fleet.AddDays(from, -plan.Days), After: until,
		CanPlan: v.canPlan(from), CanEdit: until.After(v.Now),
	}
	if v.r.URL.Path == addEventPath {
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
		p.Standing = weekplan.LastApproved(plans)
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

	form, mistake := p.evaluateOrder(v)
	p.describe(v, form, lastWeek)
	if err := p.addWhatIf(ctx, v); err != nil {
		return p, err
	}
	return p, mistake
}

// bringUpToDate finds the week's need and supply as they are now. A week that is over stays as it was planned.
func (p *planView) bringUpToDate(ctx context.Context, v *visit) (err error) {
	if !p.CanEdit {
		p.Current.Week = p.Plan.Original
		return nil
	}
	// An approval has read the roster's file, so the page that asks again must tell of the same doubts.
	if v.r.URL.Path == approvePath && v.user.may(config.Manager) {
		p.Current, err = weekplan.Refresh(ctx, v.Store, v.Config, *p.Plan, v.Now, &v.server.forecasts.weeks)
	} else {
		p.Current, err = weekplan.Current(ctx, v.Store, v.Config, *p.Plan, v.Now, &v.server.forecasts.weeks)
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

// evaluateOrder sets p.Order, and returns the rows of the order's form, even beside an error. Where nothing was typed,
// or what was typed cannot be read, the figures are of the stored order.
func (p *planView) evaluateOrder(v *visit) ([]orderDay, error) {
	week, stored := p.Plan.Original, ordersOf(*p.Plan)
	if !v.r.PostForm.Has("day") {
		return storedDays(week, stored), p.evaluateStored(v, stored)
	}

	form := typedDays(week, v.r.PostForm)
	mistake := p.evaluateTyped(v, form)
	if mistake == nil {
		return form, nil
	}
	if err := p.evaluateStored(v, stored); err != nil {
		return form, err
	}
	return form, mistake
}

func (p *planView) evaluateStored(v *visit, stored []plan.Order) (err error) {
	p.Order, err = v.ReviewOrderAgainst(*p.Plan, p.Current, stored)
	if err != nil {
		// A class has left the config. The form must still show, since that is where it is corrected.
		p.Order = decisions.Approval{
			Orders:    stored,
			Short:     p.Current.Shortages(stored, v.Config.Fleet.CarClasses()),
			Uncovered: plan.Uncovered(p.Current.Short(stored)),
		}
	}
	return err
}

func (p *planView) evaluateTyped(v *visit, form []orderDay) error {
	p.Seen = v.field("seen")
	orders, err := readOrders(form)
	if err != nil {
		return err
	}
	if p.Order, err = v.ReviewOrderAgainst(*p.Plan, p.Current, orders); err != nil {
		return err
	}
	p.Checked = true
	if v.r.URL.Path == approvePath && (p.Order.Stale || len(p.Current.Doubts) > 0) {
		p.Seen = encodeWarning(p.Order, p.Current)
		p.AsksAgain = true
	}
	return nil
}

func makePlan(ctx context.Context, v *visit) error {
	from, _, err := v.chosenWeek(ctx)
	if err != nil {
		return err
	}
	percentile, err := v.percentile()
	if err != nil {
		return err
	}
	if !v.canPlan(from) {
		return fault.Causef("only a week that begins within the next 15 days can be planned").Curef("choose another")
	}

	c := *v.Config // a copy, since the percentile is for this plan alone
	c.Plan.Percentile = cmp.Or(percentile, c.Plan.Percentile)
	_, err = weekplan.Make(ctx, v.Store, &c, from, v.Now, v.Who)
	if errors.Is(err, weekplan.ErrShortHistory) {
		return fault.WithCure(weekplan.ErrShortHistory, "ask the admin to load older bookings")
	}
	return err
}

// sendOrder answers with the workbook of one of a week's plans.
func (v *visit) sendOrder(ctx context.Context) error {
	from, plans, err := v.chosenWeek(ctx)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(plans, func(p store.Plan) bool { return p.ID == v.intField("plan") })
	if i < 0 {
		return fault.Causef("that week has no such plan").Curef("use the link below")
	}
	data, err := view.PlanWorkbook(v.Config, plans[i].ID, plans[i].Original, ordersOf(plans[i]))
	if err != nil {
		return err
	}
	v.sendFile("order-"+from.Format(time.DateOnly)+".xlsx", workbookType, data)
	return nil
}

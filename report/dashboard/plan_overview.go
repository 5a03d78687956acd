package dashboard

import (
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/view"
)

// describe fills in the words and the charts of p.Order.
func (p *planView) describe(v *visit, form []orderDay, lastWeek []plan.Order) {
	orders, rules := p.Order.Orders, v.Config.Disposal.Rules()
	p.Worth = view.Worth(v.Config, plan.Cost(orders))
	p.Cautions = p.cautions()
	for _, breach := range plan.FindBreaches(orders, rules) {
		p.Breaches = append(p.Breaches, view.Breach(breach, rules))
	}

	figures := view.WeekOrder{
		Orders: orders, LastWeek: plan.Cost(lastWeek), Uncovered: p.Order.Uncovered, Hours: p.Current.Before,
	}
	p.Overview = view.Overview{Attention: p.attention(), Cards: figures.Cards(v.Config)}
	p.Days = p.timeline(v, form, lastWeek)
	if len(p.Order.Short) > 0 {
		p.Short = v.addTable(view.Table{Title: "Short hours", Head: []string{"Hour", "Short by"}})
		for _, h := range p.Order.Short {
			p.Short.Add(h.Start.Format(view.DayAndTime), view.CarsLacking(h))
		}
	}
}

func (p *planView) cautions() []string {
	cautions := view.PlanCautions(p.Plan.Original)
	isFirstOrder := p.Plan.Approved == nil && p.Standing == nil
	rostered := p.Current.RosteredHours
	rosterDiffers := rostered > 0 && rostered != plan.Cost(p.Order.Orders)
	if isFirstOrder && p.CanEdit && rosterDiffers {
		cautions = append(cautions, "The roster already has "+view.Whole(rostered)+" hired car-hours for this week. "+
			"This order is meant to take their place, so once it is approved, tell the vendor and correct the roster.")
	}
	return cautions
}

func (p *planView) unplanned() view.Remark {
	if p.CanPlan {
		return view.Say("Not planned. A manager can plan this week now.")
	}
	return view.Say("Not planned. Only a week that begins within the next 15 days can be planned.")
}

// attention says what to do about the week.
func (p *planView) attention() view.Remark {
	uncovered := view.Uncovered(p.Order.Uncovered, p.Order.Short)
	isApproved := p.Plan.Approved != nil && !p.Checked
	cure := "Add cars below."
	if p.CanPlan {
		cure = "Add cars below, or plan it again."
	}

	switch {
	case !p.CanEdit:
		return view.Say("This week is over. The figures are those of its plan.")
	case p.Order.Stale:
		return view.BadNews("%s changed since this plan was made, so the order leaves %s. %s",
			p.whatChanged(), uncovered, cure)
	case p.Order.Uncovered > 0:
		return view.BadNews("The order leaves %s. Add cars below, or call them in on the day.", uncovered)
	case len(p.Current.Doubts) > 0:
		return view.BadNews("The order seems to cover every hour, but %s.", p.Current.Doubts[0].What)
	case len(p.Breaches) > 0:
		return view.BadNews("The order covers every hour, but breaks the vendor's rules. " +
			"Correct it, or ask them first.")
	case p.Current.EventsChanged && p.CanPlan:
		return view.Say("The events have changed, and the order still covers every hour. A new plan may cost less.")
	case !isApproved:
		return view.Say("The order covers every hour. It counts once a manager approves it.")
	case p.ToVendor.Mailed == nil && p.ToVendor.Replaces:
		return view.BadNews("The order covers every hour, but the vendor was mailed an earlier one. " +
			"Send them this one.")
	}
	return view.GoodNews("The order is approved, and covers every hour.")
}

// whatChanged begins a sentence on why a plan is stale.
func (p *planView) whatChanged() string {
	planned, current := p.Plan.Original.Since(p.Current.CountsFrom), p.Current.Since(p.Current.CountsFrom)
	hasFewerCars := false
	for i, h := range current.Before {
		if h.Supply < planned.Before[i].Supply {
			hasFewerCars = true
		}
	}
	switch {
	case !p.Current.EventsChanged:
		return "The roster has"
	case hasFewerCars:
		return "The roster and the events have"
	}
	return "The events have"
}

package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
)

// OrderFile is the name of the workbook that goes with a plan.
const OrderFile = "order.xlsx"

// planView is what the templates plan.html and plan.txt see.
type planView struct {
	frame
	Overview       view.Overview
	Lead, Cautions []string
	Days           []plannedDay
	// HowTo says where the plan is approved, and Approve is a button that leads there if the site has an address.
	HowTo   string
	Approve struct{ Text, URL string }
}

type plannedDay struct {
	Day    string
	Shifts []string
	Hours  int
	// LastWeek is the car-hours of the same day of the week before, if that had an order.
	LastWeek string
}

// RenderPlan makes the planners' email for the plan with that id, with the vendor's order attached.
func RenderPlan(c *config.Config, id int64, w plan.Week) (Document, error) {
	v := newPlanView(c, w)
	// A site's own template may fail and still leave a usable document.
	doc, templateErr := render(c.Templates, "plan", v.Subject, v)

	order, err := view.PlanWorkbook(c, id, w, w.Orders)
	if err != nil {
		return doc, err
	}
	doc.Files = map[string][]byte{OrderFile: order}
	if doc.Pictures["chart.png"], err = view.BalanceChart(w.After(w.Orders), nil).PNG(); err != nil {
		return doc, err
	}
	return doc, templateErr
}

func newPlanView(c *config.Config, w plan.Week) planView {
	worth := Worth(c, plan.Cost(w.Orders))
	v := planView{
		frame:    frame{Site: c.Site.Name, When: "week from " + w.From.Format("Mon 2 Jan"), Colour: slate},
		Overview: planOverview(c, w), Cautions: view.PlanCautions(w),
		HowTo: "Edit and approve the plan on the dashboard's Plan page.",
	}
	v.Headline = "Order " + worth
	v.Subject = fmt.Sprintf("Disposal plan: %s · %s, %s", worth, v.Site, v.When)
	if v.Overview.Attention.Tone == view.Bad {
		v.Colour = red
	}

	v.Approve.Text = v.HowTo
	if c.Serve.URL != "" {
		v.Approve.Text, v.Approve.URL = "Review and approve", c.Serve.URL+"/plan?week="+w.From.Format(time.DateOnly)
		v.HowTo = "Edit and approve the plan at " + v.Approve.URL
	}

	shifts := words.Count(len(w.Orders), "disposal shift")
	shortfall := words.Count(plan.Uncovered(w.Short(nil)), "car-hour")
	v.Lead = []string{fmt.Sprintf("%s, to cover a shortfall of %s.", shifts, shortfall), describeNeed(c, w)}
	v.Days = plannedDays(w)
	return v
}

func plannedDays(w plan.Week) (days []plannedDay) {
	for i, outcome := range w.Days {
		day := plannedDay{Day: outcome.Start.Format("Mon 2 Jan"), Hours: outcome.Hours}
		for _, o := range plan.OfDay(w.Orders, outcome.Start) {
			day.Shifts = append(day.Shifts, view.OrderLine(o))
		}
		if i < len(w.LastWeek) {
			day.LastWeek = view.CarHours(w.LastWeek[i])
		}
		days = append(days, day)
	}
	return days
}

func planOverview(c *config.Config, w plan.Week) view.Overview {
	order := view.WeekOrder{Orders: w.Orders, Uncovered: plan.Uncovered(w.Short(w.Orders)), Hours: w.Before}
	for _, hours := range w.LastWeek {
		order.LastWeek += hours
	}
	attention := view.Say("The order covers every hour. Approve it before %s.", w.From.Format(view.DayAndTime))
	if order.Uncovered > 0 {
		uncovered := view.Uncovered(order.Uncovered, w.Shortages(w.Orders, c.Fleet.CarClasses()))
		attention = view.BadNews("The order leaves %s. Ask the vendor for more.", uncovered)
	}
	return view.Overview{Attention: attention, Cards: order.Cards(c)}
}

// describeNeed says how high a plan's need gets, and what it counts.
func describeNeed(c *config.Config, w plan.Week) string {
	if len(w.Before) == 0 {
		return ""
	}
	peak := slices.MaxFunc(w.Before, func(a, b fleet.Hour) int { return a.Need - b.Need })
	text := fmt.Sprintf("The need is highest on %s, at %s. ",
		peak.Start.Format("Mon 15:04"), words.Count(peak.Need, "car"))
	switch {
	case w.Service != 0:
		return text + fmt.Sprintf("It counts cars out at once, own and hired, to serve %g%% of jobs. "+
			"On a busier day the hourly reports call in more.", w.Service)
	case c.Demand.Measure == string(demand.Peak):
		return text + "It counts cars out at once, own and hired, with a margin for a busy day."
	}
	return text + "It counts every job that touches an hour, with a margin, which is more than the cars out at once."
}

package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/demand"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/plan"
	"github.com/limobot/limobot/internal/present"
	"github.com/limobot/limobot/internal/words"
)

// OrderFile is the name of the workbook that goes with a plan.
const OrderFile = "order.xlsx"

type planView struct {
	frame
	Lead, Cautions []string
	Days           []plannedDay
	HowTo          string
}

type plannedDay struct {
	Day    string
	Shifts []string
	Hours  int
}

// RenderPlan makes the planners' email for the plan with that id, with the vendor's order attached.
func RenderPlan(c *config.Config, id int64, w plan.Week) (Document, error) {
	v := planView{
		frame: frame{Site: c.Site.Name, When: "week from " + w.From.Format("Mon 2 Jan"), Colour: slate},
		HowTo: "Edit and approve the plan on the dashboard's Plan page. Or edit " + OrderFile + ": `limobot plan approve " + OrderFile + " --dry-run` shows what the edits cost and leave uncovered, and without --dry-run it approves them.",
	}
	v.Headline = "Order " + Worth(c, plan.Cost(w.Orders))
	v.Subject = fmt.Sprintf("Disposal plan: %s · %s, %s", Worth(c, plan.Cost(w.Orders)), v.Site, v.When)
	after := w.After(w.Orders)
	shortfall := words.Count(plan.Uncovered(w.Short(nil)), "car-hour")
	v.Lead = []string{fmt.Sprintf("%s, to cover a shortfall of %s.", words.Count(len(w.Orders), "disposal shift"), shortfall)}
	v.Lead = append(v.Lead, planCounts(c, w))
	for _, outcome := range w.Days {
		day := plannedDay{Day: outcome.Start.Format("Mon 2 Jan"), Hours: outcome.Hours}
		for _, o := range w.Orders {
			if plan.DayOf(o.Start).Equal(outcome.Start) {
				hours := o.Start.Format("15:04") + "–" + o.End.Format("15:04")
				day.Shifts = append(day.Shifts, hours+": "+present.CarsOf(o.Vehicles, o.Class))
			}
		}
		if v.Days = append(v.Days, day); outcome.Obstacle != "" {
			v.Colour = red
		}
	}
	v.Cautions = present.PlanCautions(w)
	doc, err := render(c.Templates, "plan", v.Subject, v)
	chart, chartErr := present.BalanceChart(after, nil).PNG()
	order, orderErr := present.Order(c, id, w, w.Orders)
	doc.Pictures["chart.png"], doc.Files = chart, map[string][]byte{OrderFile: order}
	return doc, cmp.Or(chartErr, orderErr, err)
}

// planCounts says what a plan's need counts, and how high it gets.
func planCounts(c *config.Config, w plan.Week) string {
	if len(w.Before) == 0 {
		return ""
	}
	peak := slices.MaxFunc(w.Before, func(a, b fleet.Hour) int { return a.Need - b.Need })
	text := fmt.Sprintf("The need is highest on %s, at %s. ", peak.Start.Format("Mon 15:04"), words.Count(peak.Need, "car"))
	switch {
	case w.Service != 0:
		return text + fmt.Sprintf("It counts cars out at once, own and hired, to serve %g%% of jobs. "+
			"On a busier day the hourly reports call in more.", w.Service)
	case c.Demand.Measure == string(demand.Peak):
		return text + "It counts cars out at once, own and hired, at a percentile."
	}
	return text + "It counts every job that touches an hour, at a percentile, which is more than the cars out at once."
}

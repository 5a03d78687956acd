package dashboard

import (
	"cmp"
	"context"
	"fmt"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/view"
)

// planWhatIf sets the plan beside one for another share of hours.
type planWhatIf struct {
	Choices []coverChoice
	Chosen  coverChoice
	// Table is nil until a choice is made.
	Table *table
}

// coverChoice is a percentile in a manager's words.
type coverChoice struct {
	Percentile float64
	Words      string
}

func coverAt(percentile float64) coverChoice {
	outOf := 100 / (100 - percentile)
	return coverChoice{percentile, fmt.Sprintf("1 hour in %s", view.Whole(outOf))}
}

func (v *visit) percentile() (float64, error) {
	return number("the percentile", v.text("percentile"), 50, 99.99, false)
}

func (p *planView) compare(ctx context.Context, v *visit) error {
	for _, percentile := range weekplan.WhatIfs {
		p.WhatIf.Choices = append(p.WhatIf.Choices, coverAt(percentile))
	}
	percentile, err := v.percentile()
	if err != nil {
		return err
	}
	p.WhatIf.Chosen = coverAt(cmp.Or(percentile, v.Config.PlanPercentileAt(p.From)))
	if percentile == 0 {
		return nil
	}
	other, err := v.server.ahead.weeks.WhatIf(ctx, v.Store, v.Config, *p.Plan, p.Current.Week, percentile)
	if err != nil {
		return err
	}
	own := p.Plan.Original
	t := view.Table{
		Title: "The two plans", Head: []string{"Car-hours", "This plan", "Short " + p.WhatIf.Chosen.Words},
		Notes: view.PlanCautions(other),
	}
	for i, day := range own.Days {
		t.Add(day.Start.Format("Mon 2 Jan"), day.Hours, other.Days[i].Hours)
	}
	ownHours, otherHours := plan.Cost(own.Orders), plan.Cost(other.Orders)
	t.Add("The week", view.Whole(ownHours), view.Whole(otherHours))
	if rate := v.Config.Disposal.HourlyRate; rate > 0 {
		t.Add("Cost", view.Money(v.Config, rate*ownHours, 0), view.Money(v.Config, rate*otherHours, 0))
	}
	t.Add("Uncovered by that measure", plan.Uncovered(other.Short(own.Orders)), plan.Uncovered(other.Short(other.Orders)))
	p.WhatIf.Table = v.openTable(t)
	return nil
}

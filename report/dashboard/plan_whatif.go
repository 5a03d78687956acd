package dashboard

import (
	"cmp"
	"context"
	"fmt"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/view"
)

// planWhatIf sets the plan beside one that is made for another percentile.
type planWhatIf struct {
	Choices []coverChoice
	Chosen  coverChoice
	// Table is nil until a choice is made.
	Table *pageTable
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
	return parseNumber("the percentile", v.field("percentile"), 50, 99.99)
}

// addWhatIf offers the percentiles, and compares the plans if one of them was chosen.
func (p *planView) addWhatIf(ctx context.Context, v *visit) error {
	for _, percentile := range weekplan.WhatIfPercentiles {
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
	other, err := v.server.forecasts.weeks.WhatIf(ctx, v.Store, v.Config, *p.Plan, p.Current.Week, percentile)
	if err != nil {
		return err
	}
	p.WhatIf.Table = v.addOpenTable(comparePlans(v.Config, p.Plan.Original, other, p.WhatIf.Chosen))
	return nil
}

func comparePlans(c *config.Config, own, other plan.Week, choice coverChoice) view.Table {
	t := view.Table{
		Title: "The two plans", Head: []string{"Car-hours", "This plan", "Short " + choice.Words},
		Notes: view.PlanCautions(other),
	}
	for i, day := range own.Days {
		t.Add(day.Start.Format("Mon 2 Jan"), day.Hours, other.Days[i].Hours)
	}
	ownHours, otherHours := plan.Cost(own.Orders), plan.Cost(other.Orders)
	t.Add("The week", view.Whole(ownHours), view.Whole(otherHours))
	if rate := c.Disposal.HourlyRate; rate > 0 {
		t.Add("Cost", view.Money(c, rate*ownHours, 0), view.Money(c, rate*otherHours, 0))
	}
	uncovered := func(orders []plan.Order) int { return plan.Uncovered(other.Short(orders)) }
	t.Add("Uncovered by that measure", uncovered(own.Orders), uncovered(other.Orders))
	return t
}

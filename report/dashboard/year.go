package dashboard

import (
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/view"
)

type yearView struct {
	review
	Chart          *picture
	Budget, Months *table
}

func yearOf(t time.Time) time.Time { return monthsOn(t, 1-int(t.Month())) }

func readYear(ctx context.Context, v *visit) (any, error) {
	last, err := v.chosenDay(ctx, 1)
	if err != nil {
		return nil, err
	}
	first := yearOf(last)
	earlier := monthsOn(first, -12)
	now := span{first.Format("2006"), first, fleet.DaysOn(last, 1)}
	before := span{earlier.Format("2006"), earlier, sameDays(last, 12)}
	title := "The year " + now.name
	if now.to.Year() == first.Year() {
		title, before.name = now.name+" to date", before.name+" to date"
	}
	h, err := v.newHeading(ctx, title, now, before)
	if err != nil {
		return nil, err
	}
	h.Unit, h.Back, h.On = "Year", v.at(fleet.DaysOn(first, -1)), v.stepOn(monthsOn(first, 12), monthsOn(first, 24))
	book, err := v.book(ctx, before.from, now.to)
	if err != nil {
		return nil, err
	}

	subject := now.name
	if now.to.Year() == first.Year() {
		subject = "So far, " + now.name
	}
	s := v.scorecard(book, now, before)
	y := yearView{review: v.newReview(h, book, s, s.YearOverview(subject))}
	if !y.HasJobs {
		return y, nil
	}
	y.Savings.Open, y.Budget = false, v.againstBudget(s)
	if y.Misses != nil {
		y.Misses.Open = false
	}
	y.Chart, y.Months = v.monthByMonth(book, now, before)
	y.addWhatIsNotEntered(v, s)
	return y, nil
}

func (y *yearView) addWhatIsNotEntered(v *visit, s view.Scorecard) {
	add := func(gap, cure string) {
		y.Missing.Gaps, y.Missing.Cures = append(y.Missing.Gaps, gap), append(y.Missing.Cures, cure)
	}
	if lack := s.Now.Budget.Total.Lacks; lack != nil && s.Now.CostDays > 0 {
		add(lack.Why, lack.Cure)
	}
	costs := v.Config.Costs
	if len(costs.Vehicles) == 0 {
		add("The prices of the hotel's own cars have not been entered, so the costs have no depreciation.",
			"For depreciation, list the cars under costs.vehicles.")
	}
	if len(costs.Overheads) == 0 && costs.PerJob == 0 {
		add("No overheads or running costs, such as insurance and fuel, have been entered.",
			"For other costs, set costs.overheads and costs.per_job.")
	}
	if len(costs.EarlierRates) == 0 && s.Before.Costs.Total.Known() {
		add("Both years are priced at today's rates, so a change in prices does not show.",
			"If the rates were once different, list them under costs.earlier_rates.")
	}
}

func (v *visit) againstBudget(s view.Scorecard) *table {
	t := v.openTable(view.Table{
		Title: v.inCurrency("Against the budget"), Head: []string{"Cost", withDays(s.Now).Name, "Budget", withDays(s.Before).Name},
		Notes: []string{"Fixed costs are in-house drivers, base cars and overheads. Variable costs are disposal cars, " +
			"their fees, fuel and tolls. The budget is that of the same days."},
	})
	if year := v.Config.Budget[s.Now.Name]; s.Now.Budget.Total.Known() {
		t.Notes = append(t.Notes, "The whole year's budget is "+view.Money(v.Config, year.Whole(), 0)+".")
	}
	add := func(name string, part func(kpi.Costs) kpi.Figure) {
		t.Rows = append(t.Rows, wholes(name, part(s.Now.Costs), part(s.Now.Budget), part(s.Before.Costs)))
	}
	add("Fixed", func(c kpi.Costs) kpi.Figure { return c.Fixed })
	add("Variable", func(c kpi.Costs) kpi.Figure { return c.Variable })
	add("Depreciation", func(c kpi.Costs) kpi.Figure { return c.Depreciation })
	add("All costs", func(c kpi.Costs) kpi.Figure { return c.Total })
	return t
}

func (v *visit) monthByMonth(book *kpi.Book, now, before span) (*picture, *table) {
	monthsOf := func(year span) (months []period) {
		for from := year.from; from.Before(year.to); from = monthsOn(from, 1) {
			to := slices.MinFunc([]time.Time{monthsOn(from, 1), year.to}, time.Time.Compare)
			months = append(months, book.Period(from, to))
		}
		return months
	}
	months, earlier := monthsOf(now), monthsOf(before)
	names := chart.Names(months, func(p period) string {
		if p.To.Day() != 1 {
			return p.From.Format("Jan") + " 1–" + fleet.DaysOn(p.To, -1).Format("2")
		}
		return p.From.Format("Jan")
	})

	t := v.table(view.Table{
		Title: "Month by month",
		Head:  []string{"Month", "Jobs", "No car", "All costs", "Budget", "Standing", before.from.Format("2006"), "Per job"},
	})
	for i, p := range months {
		standing, tone := v.budgetStanding(p)
		t.Add(withDays(view.Column{Name: names[i], Period: p}).Name,
			view.Figure(p.Demand(), 0), view.Figure(p.Unserved, 0),
			view.Figure(p.Costs.Total, 0), view.Figure(p.Budget.Total, 0), standing,
			view.Figure(wholeCost(earlier[i]), 0), view.Figure(p.FullCostPerJob, 2))
		t.Links, t.Tones = append(t.Links, monthLink(fleet.DaysOn(p.To, -1))), append(t.Tones, tone)
	}
	if !slices.ContainsFunc(months, func(p period) bool { return p.Costs.Total.Known() }) {
		return nil, t
	}

	labels := chart.SpacedLabels(len(months), 6, func(i int) string { return months[i].From.Format("Jan") })
	c := withCosts(chart.Chart{Labels: labels, Positions: names}, months)
	yearBefore := chart.Line{
		Name: before.from.Format("2006"), Pen: chart.Solid(chart.Navy), Values: view.Series(earlier, wholeCost),
	}
	c.Lines = slices.Insert(c.Lines, 0, yearBefore)
	return v.chart(v.inCurrency("Cost by month"), c), t
}

// wholeCost is a period's cost, unless too many of its days are missing for it to stand beside another's.
func wholeCost(p period) kpi.Figure {
	if p.CostDays > 0 && p.IsSparse() {
		return kpi.Figure{Lacks: &kpi.Lack{Label: "no full month"}}
	}
	return p.Costs.Total
}

// budgetStanding is blank for a month that cannot be judged.
func (v *visit) budgetStanding(p period) (string, view.Tone) {
	if !p.Costs.Total.Known() || !p.Budget.Total.Known() || p.CostDays == 1 {
		return "", view.Neutral
	}
	standing, within := view.AgainstBudget(v.Config, p.Costs.Total.Value, p.Budget.Total.Value)
	switch {
	case !within:
		return standing, view.Bad
	case p.LacksShifts():
		return "shifts missing", view.Neutral
	}
	return standing, view.Neutral
}

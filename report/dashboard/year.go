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

var yearPage = page{Path: "/year", Title: "Year", template: "year.html", read: readYear}

type yearView struct {
	review
	Chart          *pageChart
	Budget, Months *pageTable
}

func readYear(ctx context.Context, v *visit) (any, error) {
	last, err := v.chosenDay(ctx, 1)
	if err != nil {
		return nil, err
	}
	first := yearStart(last)
	earlier := monthStart(first, -12)
	now := dateRange{first.Format("2006"), first, fleet.DaysOn(last, 1)}
	before := dateRange{earlier.Format("2006"), earlier, endOfSameDays(last, 12)}
	title, subject := "The year "+now.name, now.name
	if isUnfinished := now.to.Year() == first.Year(); isUnfinished {
		title = now.name + " to date"
		subject = "So far, " + now.name
		before.name += " to date"
	}

	h, err := v.newHeading(ctx, title, now, before)
	if err != nil {
		return nil, err
	}
	nextYear := v.urlForPeriod(monthStart(first, 12), monthStart(first, 24))
	h.setLinks("Year", v.urlForDay(fleet.DaysOn(first, -1)), nextYear)
	book, err := v.loadBook(ctx, before.from, now.to)
	if err != nil {
		return nil, err
	}

	s := v.scorecard(book, now, before)
	y := yearView{review: v.newReview(h, book, s, s.YearOverview(subject))}
	if !y.HasJobs {
		return y, nil
	}

	y.Budget = v.againstBudget(s)
	y.Savings.Open = false
	if y.Misses != nil {
		y.Misses.Open = false
	}
	y.Chart, y.Months = v.monthByMonth(book, now, before)
	y.addWhatIsNotEntered(v, s)
	return y, nil
}

func (y *yearView) addWhatIsNotEntered(v *visit, s view.Scorecard) {
	add := func(gap, cure string) {
		y.Missing.Gaps = append(y.Missing.Gaps, gap)
		y.Missing.Cures = append(y.Missing.Cures, cure)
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

func (v *visit) againstBudget(s view.Scorecard) *pageTable {
	const note = "Fixed costs are in-house drivers, base cars and overheads. Variable costs are disposal cars, " +
		"their fees, fuel and tolls. The budget is that of the same days."
	t := v.addOpenTable(view.Table{
		Title: v.inCurrency("Against the budget"),
		Head:  []string{"Cost", withDays(s.Now).Name, "Budget", withDays(s.Before).Name},
		Notes: []string{note},
	})
	if year := v.Config.Budget[s.Now.Name]; s.Now.Budget.Total.Known() {
		t.Notes = append(t.Notes, "The whole year's budget is "+view.Money(v.Config, year.Whole(), 0)+".")
	}
	add := func(name string, part func(kpi.Costs) kpi.Figure) {
		t.Rows = append(t.Rows, wholeNumberRow(name, part(s.Now.Costs), part(s.Now.Budget), part(s.Before.Costs)))
	}
	add("Fixed", func(c kpi.Costs) kpi.Figure { return c.Fixed })
	add("Variable", func(c kpi.Costs) kpi.Figure { return c.Variable })
	add("Depreciation", func(c kpi.Costs) kpi.Figure { return c.Depreciation })
	add("All costs", func(c kpi.Costs) kpi.Figure { return c.Total })
	return t
}

// monthByMonth sets each month beside that of the year before. The chart is nil if no month's cost is known.
func (v *visit) monthByMonth(book *kpi.Book, now, before dateRange) (*pageChart, *pageTable) {
	months, earlier := monthlyPeriods(book, now), monthlyPeriods(book, before)
	earlierYear := before.from.Format("2006")
	t := v.monthsTable(months, earlier, earlierYear)
	if !slices.ContainsFunc(months, func(p period) bool { return p.Costs.Total.Known() }) {
		return nil, t
	}

	labels := chart.SpacedLabels(len(months), 6, func(i int) string { return months[i].From.Format("Jan") })
	c := withCosts(chart.Chart{Labels: labels, Positions: chart.Names(months, monthName)}, months)
	earlierCosts := view.Series(earlier, comparableCost)
	yearBefore := chart.Line{Name: earlierYear, Pen: chart.Solid(chart.Navy), Values: earlierCosts}
	c.Lines = slices.Insert(c.Lines, 0, yearBefore)
	return v.addChart(v.inCurrency("Cost by month"), c), t
}

func monthlyPeriods(book *kpi.Book, year dateRange) (months []period) {
	for from := year.from; from.Before(year.to); from = monthStart(from, 1) {
		to := slices.MinFunc([]time.Time{monthStart(from, 1), year.to}, time.Time.Compare)
		months = append(months, book.Period(from, to))
	}
	return months
}

// monthName gives the days of a month that is not whole, as in "Mar 1–30".
func monthName(p period) string {
	if p.To.Day() != 1 {
		return p.From.Format("Jan") + " 1–" + fleet.DaysOn(p.To, -1).Format("2")
	}
	return p.From.Format("Jan")
}

func (v *visit) monthsTable(months, earlier []period, earlierYear string) *pageTable {
	t := v.addTable(view.Table{
		Title: "Month by month",
		Head:  []string{"Month", "Jobs", "No car", "All costs", "Budget", "Standing", earlierYear, "Per job"},
	})
	for i, p := range months {
		standing, tone := v.budgetStanding(p)
		t.Add(withDays(view.Column{Name: monthName(p), Period: p}).Name,
			view.Figure(p.Demand(), 0), view.Figure(p.Unserved, 0),
			view.Figure(p.Costs.Total, 0), view.Figure(p.Budget.Total, 0), standing,
			view.Figure(comparableCost(earlier[i]), 0), view.Figure(p.FullCostPerJob, 2))
		t.Links = append(t.Links, monthLink(fleet.DaysOn(p.To, -1)))
		t.Tones = append(t.Tones, tone)
	}
	return t
}

// comparableCost is a period's cost, unless too many of its days are missing for it to stand beside another's.
func comparableCost(p period) kpi.Figure {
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

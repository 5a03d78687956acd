package dashboard

import (
	"context"
	"slices"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/view"
)

type dayView struct {
	review
	Charts []*picture
}

func readDay(ctx context.Context, v *visit) (any, error) {
	day, err := v.chosenDay(ctx, 0)
	if err != nil {
		return nil, err
	}
	weekAgo := fleet.DaysOn(day, -7)
	now := span{day.Format("Mon 2 Jan"), day, fleet.DaysOn(day, 1)}
	before := span{weekAgo.Format("2 Jan"), weekAgo, fleet.DaysOn(weekAgo, 1)}
	h, err := v.newHeading(ctx, day.Format("Monday 2 January 2006"), now, before)
	if err != nil {
		return nil, err
	}
	h.Unit, h.Back, h.On = "Day", v.at(fleet.DaysOn(day, -1)), v.at(now.to)
	h.Scope = "Against " + before.dates()
	book, err := v.book(ctx, before.from, now.to)
	if err != nil {
		return nil, err
	}

	subject := "The day"
	if now.to.After(v.Now) {
		subject = "So far, the day"
	}
	s := v.scorecard(book, now, before)
	return dayView{v.newReview(h, book, s, s.Overview(subject)), v.dayCharts(book.Hours(now.from, now.to))}, nil
}

func (v *visit) dayCharts(hours []kpi.Hour) (charts []*picture) {
	jobs := view.Table{Head: []string{"Hour", "Pre-booked", "Ad hoc", "All jobs", "In-house", "Base", "Disposal"}}
	hired := view.Table{Head: []string{"Hour", "Planned", "Ordered", "On duty", "On a job"}}
	for _, h := range hours {
		clock := h.Start.Format("15:04")
		jobs.Rows = append(jobs.Rows, wholes(clock, h.Prebooked, h.AdHoc, h.Jobs, h.InHouse, h.Base, h.Disposal))
		hired.Rows = append(hired.Rows, append(wholes(clock, h.Planned, h.Edited, h.Disposal), view.Figure(h.DisposalUsed, 1)))
	}
	if hours[0].Jobs.Known() || hours[0].Base.Known() {
		shown := v.chartWith("Jobs against cars on duty", view.DayChart(hours), jobs)
		shown.Note = measureNote(v)
		charts = append(charts, shown)
	}
	if slices.ContainsFunc(hours, func(h kpi.Hour) bool { return h.Planned.Value+h.Edited.Value+h.Disposal.Value > 0 }) {
		charts = append(charts, v.chartWith("How disposal cars were used", view.DisposalChart(hours), hired))
	}
	if slices.ContainsFunc(hours, func(h kpi.Hour) bool { return h.Forecast.Known() }) {
		charts = append(charts, v.chart("Forecast against actual jobs", view.ForecastChart(hours)))
	}
	return charts
}

// wholes returns a table's row of figures that have no decimals.
func wholes(name string, counts ...kpi.Figure) []string {
	row := []string{name}
	for _, count := range counts {
		row = append(row, view.Figure(count, 0))
	}
	return row
}

func measureNote(v *visit) string {
	if v.Config.Demand.Measure == "peak" {
		return "An hour's jobs are the most that ran at one moment of it."
	}
	return "An hour's jobs are all that were running at some moment of it, so they can outnumber the cars."
}

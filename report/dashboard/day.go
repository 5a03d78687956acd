package dashboard

import (
	"context"
	"slices"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/view"
)

var dayPage = page{Path: "/day", Title: "Day", template: "day.html", read: readDay}

type dayView struct {
	review
	Charts []*pageChart
}

func readDay(ctx context.Context, v *visit) (any, error) {
	day, err := v.chosenDay(ctx, 0)
	if err != nil {
		return nil, err
	}
	weekAgo := fleet.DaysOn(day, -7)
	now := dateRange{day.Format("Mon 2 Jan"), day, fleet.DaysOn(day, 1)}
	before := dateRange{weekAgo.Format("2 Jan"), weekAgo, fleet.DaysOn(weekAgo, 1)}
	h, err := v.newHeading(ctx, day.Format("Monday 2 January 2006"), now, before)
	if err != nil {
		return nil, err
	}
	h.setLinks("Day", v.urlForDay(fleet.DaysOn(day, -1)), v.urlForDay(now.to))
	h.Scope = "Against " + before.dates()
	book, err := v.loadBook(ctx, before.from, now.to)
	if err != nil {
		return nil, err
	}

	subject := "The day"
	if now.to.After(v.Now) {
		subject = "So far, the day"
	}
	s := v.scorecard(book, now, before)
	charts := v.dayCharts(book.Hours(now.from, now.to))
	return dayView{review: v.newReview(h, book, s, s.Overview(subject)), Charts: charts}, nil
}

func (v *visit) dayCharts(hours []kpi.Hour) (charts []*pageChart) {
	jobs := view.Table{Head: []string{"Hour", "Pre-booked", "Ad hoc", "All jobs", "In-house", "Base", "Disposal"}}
	hired := view.Table{Head: []string{"Hour", "Planned", "Ordered", "On duty", "On a job"}}
	for _, h := range hours {
		clock := h.Start.Format("15:04")
		jobsRow := wholeNumberRow(clock, h.Prebooked, h.AdHoc, h.Jobs, h.InHouse, h.Base, h.Disposal)
		jobs.Rows = append(jobs.Rows, jobsRow)
		hiredRow := wholeNumberRow(clock, h.Planned, h.Edited, h.Disposal)
		hired.Rows = append(hired.Rows, append(hiredRow, view.Figure(h.DisposalUsed, 1)))
	}

	if hours[0].Jobs.Known() || hours[0].Base.Known() {
		shown := v.addChartWithTable("Jobs against cars on duty", view.DayChart(hours), jobs)
		shown.Note = measureNote(v)
		charts = append(charts, shown)
	}
	hasHiredCars := func(h kpi.Hour) bool { return h.Planned.Value+h.Edited.Value+h.Disposal.Value > 0 }
	if slices.ContainsFunc(hours, hasHiredCars) {
		charts = append(charts, v.addChartWithTable("How disposal cars were used", view.DisposalChart(hours), hired))
	}
	if slices.ContainsFunc(hours, func(h kpi.Hour) bool { return h.Forecast.Known() }) {
		charts = append(charts, v.addChart("Forecast against actual jobs", view.ForecastChart(hours)))
	}
	return charts
}

// wholeNumberRow returns a table's row of figures that have no decimals.
func wholeNumberRow(name string, counts ...kpi.Figure) []string {
	row := []string{name}
	for _, count := range counts {
		row = append(row, view.Figure(count, 0))
	}
	return row
}

// measureNote explains what a chart counts as an hour's jobs.
func measureNote(v *visit) string {
	if v.Config.Demand.Measure == "peak" {
		return "An hour's jobs are the most that ran at one moment of it."
	}
	return "An hour's jobs are all that were running at some moment of it, so they can outnumber the cars."
}

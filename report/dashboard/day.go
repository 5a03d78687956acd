package dashboard

import (
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/figures"
	"github.com/limobot/limobot/internal/present"
)

type dayView struct {
	dates
	Charts     []*picture
	Jobs, Cars present.Table
	Tables     []present.Table
	Gaps       []string
}

func readDay(ctx context.Context, v *visit) (any, error) {
	date, err := v.day(ctx, 0)
	if err != nil {
		return nil, err
	}
	book, err := v.book(ctx, date.Date, date)
	if err != nil {
		return nil, err
	}
	hours, column := book.Hours(date.Date), present.Column{Name: date.Date.Format("Mon 2 Jan"), Period: book.Period(date.Date, date.end())}
	d := dayView{
		dates: date, Tables: present.Periods(v.Config, column), Gaps: present.Gaps(column),
		Jobs: present.Table{Title: "Jobs and cars, by hour", Head: []string{"Hour", "Pre-booked", "Ad hoc", "All jobs", "In-house", "Base", "Disposal"}, Notes: []string{measureNote(v)}},
		Cars: present.Table{Title: "Disposal cars, by hour", Head: []string{"Hour", "Planned", "After edits", "Used"}, Notes: []string{"Used is what stayed on duty after stand-downs and activations."}},
	}
	for _, h := range hours {
		d.Jobs.Add(cells(h.Start, h.Prebooked, h.AdHoc, h.Jobs, h.InHouse, h.Base, h.Disposal)...)
		d.Cars.Add(cells(h.Start, h.Planned, h.Edited, h.Disposal)...)
	}
	if column.HasJobs || hours[0].Base.Lacks == nil {
		d.Charts = append(d.Charts, draw("Jobs against cars on duty", "Jobs as lines over each fleet's cars as bars. The table by hour has the same figures.", present.DayChart(hours)))
	}
	if slices.ContainsFunc(hours, func(h figures.Hour) bool { return h.Planned.Lacks == nil || h.Disposal.Lacks == nil }) {
		d.Charts = append(d.Charts, draw("Disposal cars planned and used", "Disposal cars as planned, after edits and as used. The table by hour has the same figures.", present.DisposalChart(hours)))
	}
	return d, nil
}

func cells(hour time.Time, counts ...figures.Figure) []any {
	row := []any{hour.Format("15:04")}
	for _, count := range counts {
		row = append(row, present.Figure(count, 0))
	}
	return row
}

func measureNote(v *visit) string {
	if v.Config.Demand.Measure == "peak" {
		return "An hour's jobs are the most that ran at one moment of it."
	}
	return "An hour's jobs are all that were running at some moment of it, so they can outnumber the cars."
}

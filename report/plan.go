package report

import (
	"cmp"
	"fmt"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/plan"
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
		HowTo: "To change the plan, edit " + OrderFile + ". `limobot plan approve " + OrderFile + " --dry-run` shows what the edits cost and leave uncovered, and without --dry-run it approves them.",
	}
	v.Headline = "Order " + Worth(c, plan.Cost(w.Orders))
	v.Subject = fmt.Sprintf("Disposal plan: %s · %s, %s", Worth(c, plan.Cost(w.Orders)), v.Site, v.When)
	after := w.After(w.Orders)
	v.Lead = []string{fmt.Sprintf("%s, to cover a shortfall of %s.", words.Count(len(w.Orders), "disposal shift"), words.Count(plan.Uncovered(w.Before), "car-hour"))}
	for _, outcome := range w.Days {
		day := plannedDay{Day: outcome.Start.Format("Mon 2 Jan"), Hours: outcome.Hours}
		for _, o := range w.Orders {
			if plan.DayOf(o.Start).Equal(outcome.Start) {
				day.Shifts = append(day.Shifts, fmt.Sprintf("%s–%s: %s", o.Start.Format("15:04"), o.End.Format("15:04"), words.Count(o.Vehicles, "car")))
			}
		}
		if v.Days = append(v.Days, day); outcome.Obstacle != "" {
			v.Colour, v.Cautions = red, append(v.Cautions, fmt.Sprintf("On %s, %s.", day.Day, outcome.Obstacle))
		} else if !outcome.Optimal {
			v.Cautions = append(v.Cautions, fmt.Sprintf("For %s the search ran out of time. A cheaper plan may exist, but none under %d car-hours.", day.Day, outcome.Bound))
		}
	}
	doc, err := render(c.Templates, "plan", v.Subject, v)
	chart, chartErr := drawChart(&Status{Hours: after, SupplyKnown: true})
	order, orderErr := orderWorkbook(c, id, w, after)
	doc.Pictures["chart.png"], doc.Files = chart, map[string][]byte{OrderFile: order}
	return doc, cmp.Or(chartErr, orderErr, err)
}

// orderWorkbook writes text only as text cells, which a spreadsheet never runs as formulas.
func orderWorkbook(c *config.Config, id int64, w plan.Week, after []fleet.Hour) ([]byte, error) {
	order := [][]any{
		{fmt.Sprintf("Plan %d: disposal cars for the week from %s", id, w.From.Format("Monday 2 January 2006"))},
		{c.Site.Name}, {},
		{"Date", "Start", "Hours", "Vehicles"},
	}
	for _, o := range w.Orders {
		order = append(order, []any{o.Start.Format(time.DateOnly), o.Start.Format("15:04"), o.End.Sub(o.Start).Hours(), o.Vehicles})
	}
	hours := [][]any{{"Hour", "Booked", "Forecast", "Need", "In-house", "Base", "Balance before", "Disposal", "Balance after"}}
	for i, h := range after {
		hours = append(hours, []any{h.Start.Format("Mon 2006-01-02 15:04"), h.Booked, h.Forecast, h.Need, h.InHouse, h.Base, w.Before[i].Balance, h.Disposal, h.Balance})
	}

	book := excelize.NewFile()
	defer book.Close()
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	_, sheetErr := book.NewSheet("By hour")
	err = cmp.Or(err, sheetErr, book.SetSheetName("Sheet1", "Order"))
	for sheet, rows := range map[string][][]any{"Order": order, "By hour": hours} {
		err = cmp.Or(err, book.SetColWidth(sheet, "A", "A", 22), book.SetColWidth(sheet, "B", "I", 15), book.SetRowStyle(sheet, 1, 1, bold))
		for i, row := range rows {
			err = cmp.Or(err, book.SetSheetRow(sheet, fmt.Sprint("A", i+1), &row))
		}
	}
	err = cmp.Or(err, book.SetRowStyle("Order", 4, 4, bold))
	data, writeErr := book.WriteToBuffer()
	return data.Bytes(), cmp.Or(err, writeErr)
}

package view

import (
	"fmt"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/format/workbook"
)

// VendorOrderWorkbook returns a workbook with only a plan's shifts, and none of the hotel's own figures.
func VendorOrderWorkbook(c *config.Config, planID int64, week plan.Week, orders []plan.Order) ([]byte, error) {
	return workbook.Write(orderSheet(c, planID, week, orders))
}

// PlanWorkbook returns the workbook that planners edit: a plan's shifts, and the figures of each hour.
func PlanWorkbook(c *config.Config, planID int64, week plan.Week, orders []plan.Order) ([]byte, error) {
	return workbook.Write(orderSheet(c, planID, week, orders), planHoursSheet(week, orders))
}

func orderSheet(c *config.Config, planID int64, week plan.Week, orders []plan.Order) workbook.Sheet {
	classes := c.Fleet.CarClasses()
	header := []any{"Date", "Start", "Hours", "Vehicles"}
	if len(classes) > 0 {
		header = append(header, "Class")
	}
	title := fmt.Sprintf("Plan %d: disposal cars for the week from %s",
		planID, week.From.Format("Monday 2 January 2006"))
	rows := [][]any{{title}, {c.Site.Name}, {}, header}
	headerRow := len(rows)

	for _, o := range orders {
		row := []any{o.Start.Format(time.DateOnly), o.Start.Format("15:04"), o.End.Sub(o.Start).Hours(), o.Vehicles}
		if len(classes) > 0 {
			row = append(row, classes.OfCar(o.Class))
		}
		rows = append(rows, row)
	}
	return workbook.Sheet{Name: "Order", Rows: rows, Header: headerRow}
}

func planHoursSheet(week plan.Week, orders []plan.Order) workbook.Sheet {
	rows := [][]any{
		{"Hour", "Booked", "Forecast", "Need", "In-house", "Base", "Balance before", "Disposal", "Balance after"},
	}
	for i, h := range week.After(orders) {
		booked, forecast := h.BesideNeed()
		rows = append(rows, []any{
			h.Start.Format(hourInWorkbook), booked, forecast, h.Need,
			h.InHouse, h.Base, week.Before[i].Balance, h.Disposal, h.Balance,
		})
	}
	return workbook.Sheet{Name: "By hour", Rows: rows, Header: 1}
}

// PlanCautions tells of the days that a plan cannot cover, or whose search ran out of time.
func PlanCautions(w plan.Week) (cautions []string) {
	for _, outcome := range w.Days {
		day := outcome.Start.Format("Mon 2 Jan")
		switch {
		case outcome.Obstacle != "":
			cautions = append(cautions, fmt.Sprintf("On %s, %s.", day, outcome.PlainObstacle()))
		case !outcome.Optimal:
			const format = "For %s the search ran out of time. A cheaper plan may exist, but none under %d car-hours."
			cautions = append(cautions, fmt.Sprintf(format, day, outcome.Bound))
		}
	}
	return cautions
}

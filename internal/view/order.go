package view

import (
	"fmt"
	"regexp"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/format/workbook"
)

// VendorOrder returns a workbook with only the shifts of the plan with that id, and none of the hotel's own figures.
func VendorOrder(c *config.Config, id int64, w plan.Week, orders []plan.Order) ([]byte, error) {
	return workbook.Write(orderSheet(c, id, w, orders))
}

func orderSheet(c *config.Config, id int64, w plan.Week, orders []plan.Order) workbook.Sheet {
	header, classes := []any{"Date", "Start", "Hours", "Vehicles"}, c.Fleet.CarClasses()
	if len(classes) > 0 {
		header = append(header, "Class")
	}
	rows := [][]any{
		{fmt.Sprintf("Plan %d: disposal cars for the week from %s", id, w.From.Format("Monday 2 January 2006"))},
		{c.Site.Name}, {}, header,
	}
	for _, o := range orders {
		date, start := o.Start.Format(time.DateOnly), o.Start.Format("15:04")
		row := []any{date, start, o.End.Sub(o.Start).Hours(), o.Vehicles, classes.OfCar(o.Class)}
		rows = append(rows, row[:len(header)])
	}
	return workbook.Sheet{Name: "Order", Rows: rows, Header: 4}
}

// Order returns the workbook that planners edit, for the plan with that id.
func Order(c *config.Config, id int64, w plan.Week, orders []plan.Order) ([]byte, error) {
	hours := [][]any{{"Hour", "Booked", "Forecast", "Need", "In-house", "Base", "Balance before", "Disposal", "Balance after"}}
	for i, h := range w.After(orders) {
		booked, forecast := h.BesideNeed()
		hours = append(hours, []any{h.Start.Format("Mon 2006-01-02 15:04"), booked, forecast, h.Need, h.InHouse, h.Base, w.Before[i].Balance, h.Disposal, h.Balance})
	}
	return workbook.Write(orderSheet(c, id, w, orders), workbook.Sheet{Name: "By hour", Rows: hours, Header: 1})
}

// configKeys matches the settings that an obstacle names for the admin.
var configKeys = regexp.MustCompile(` \((disposal|plan)\.[^)]*\)`)

// PlanCautions tells of the days that a plan cannot cover, or whose search ran out of time.
func PlanCautions(w plan.Week) (cautions []string) {
	for _, outcome := range w.Days {
		if day := outcome.Start.Format("Mon 2 Jan"); outcome.Obstacle != "" {
			cautions = append(cautions, fmt.Sprintf("On %s, %s.", day, configKeys.ReplaceAllString(outcome.Obstacle, "")))
		} else if !outcome.Optimal {
			cautions = append(cautions, fmt.Sprintf("For %s the search ran out of time. A cheaper plan may exist, but none under %d car-hours.", day, outcome.Bound))
		}
	}
	return cautions
}

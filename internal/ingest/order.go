package ingest

import (
	"errors"
	"regexp"
	"strconv"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/sys/fault"
)

var planTitle = regexp.MustCompile(`\bPlan (\d{1,9})\b`)

// ReadOrder reads the vendor's order as a manager has edited it, and the id of the plan that its
// title names. One bad row refuses it.
func ReadOrder(e table.Export, c *config.Config) (id int64, orders []plan.Order, err error) {
	source := config.Source{
		DateOrder: c.Bookings.DateOrder,
		Columns:   map[string][]string{"start": {"Date", "Start"}, "hours": {"Hours"}, "vehicles": {"Vehicles"}},
	}
	fields := []string{"start", "hours", "vehicles", "class"}
	s, err := openSheet(e, "bookings", source, c.Zone(), fields)
	if err != nil {
		return 0, nil, err
	}
	for _, title := range s.Titles() {
		if match := planTitle.FindStringSubmatch(title); match != nil {
			id, _ = strconv.ParseInt(match[1], 10, 64)
		}
	}
	if s.bind(fields) != nil || id == 0 {
		return 0, nil, fault.Causef("%s is not an order from `limobot plan`", s.Name).
			Curef("keep its title line and the columns Date, Start, Hours and Vehicles")
	}
	if err := s.surveyDates("start"); err != nil {
		return 0, nil, err
	}

	err = s.Each(func(row table.Row) error {
		order, err := s.readOrderRow(row)
		if lacksStart(err) && row.IsNote() {
			return nil
		}
		if err != nil {
			return s.rowError(row, err)
		}
		if order.Vehicles > 0 {
			orders = append(orders, order)
		}
		return nil
	})
	if err != nil {
		return 0, nil, err
	}
	return id, orders, nil
}

func (s *sheet) readOrderRow(row table.Row) (plan.Order, error) {
	start, _, err := s.readStart(row, s.columns["start"])
	if err != nil {
		return plan.Order{}, err
	}
	if s.cell(row, "vehicles") == "" {
		return plan.Order{}, errors.New("vehicles is blank (0 drops the shift)")
	}
	vehicles, err := s.readCount(row, "vehicles", 0, maxVehicles)
	if err != nil {
		return plan.Order{}, err
	}
	hours, err := table.Number(s.cell(row, "hours"))
	if err != nil || hours < 1 || hours > 24 {
		return plan.Order{}, s.fieldError(row, "hours", errors.New("is not a number from 1 to 24"))
	}

	end := start.Add(time.Duration(hours * float64(time.Hour)).Round(time.Minute))
	return plan.Order{Start: start, End: end, Vehicles: vehicles, Class: s.cell(row, "class")}, nil
}

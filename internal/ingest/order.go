package ingest

import (
	"cmp"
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
	source := config.Source{DateOrder: c.Bookings.DateOrder, Columns: map[string][]string{"start": {"Date", "Start"}, "hours": {"Hours"}, "vehicles": {"Vehicles"}}}
	fields := []string{"start", "hours", "vehicles", "class"}
	s, err := openSheet(e, "bookings", source, c.Zone(), headerScore(source, fields))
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
		start, _, err := s.start(row, s.columns["start"])
		if err != nil && row.IsNote() {
			return nil
		}
		vehicles, countErr := s.count(row, "vehicles", 0, 10_000)
		hours, hoursErr := table.Number(s.cell(row, "hours"))
		if hoursErr != nil || hours < 1 || hours > 24 {
			hoursErr = cellError(row, "hours", s.columns["hours"], errors.New("is not a number from 1 to 24"))
		}
		if s.cell(row, "vehicles") == "" {
			countErr = errors.New("vehicles is blank (0 drops the shift)")
		}
		if err := cmp.Or(err, countErr, hoursErr); err != nil {
			return s.refuse(row, err)
		}
		if vehicles > 0 {
			end := start.Add(time.Duration(hours * float64(time.Hour)).Round(time.Minute))
			orders = append(orders, plan.Order{Start: start, End: end, Vehicles: vehicles, Class: s.cell(row, "class")})
		}
		return nil
	})
	return id, orders, err
}

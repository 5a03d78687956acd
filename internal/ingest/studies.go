package ingest

import (
	"cmp"
	"errors"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
)

// Want is a number of drivers with a skill who are wanted over [Start, End).
type Want struct {
	Start, End time.Time
	Skill      string
	Drivers    int
}

// ReadWants reads demand for a roster. A row with no end is for one hour. One bad row refuses the table.
func ReadWants(e table.Export, c *config.Config) ([]Want, error) {
	s, err := openPlannersTable(e, c, []string{"start", "end", "skill", "drivers"}, "start", "drivers")
	if err != nil {
		return nil, err
	}
	if err := s.surveyDates("start", "end"); err != nil {
		return nil, err
	}

	var wants []Want
	err = s.Each(func(row table.Row) error {
		want, err := s.readWant(row)
		if err != nil && row.IsNote() {
			return nil
		}
		if err != nil {
			return s.rowError(row, err)
		}
		wants = append(wants, want)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return wants, nil
}

func (s *sheet) readWant(row table.Row) (Want, error) {
	start, _, err := s.readStart(row, s.columns["start"])
	if err != nil {
		return Want{}, err
	}
	drivers, err := s.readRequiredCount(row, "drivers", maxVehicles)
	if err != nil {
		return Want{}, err
	}
	end, err := s.readEnd(row, s.columns["end"], start)
	switch {
	case errors.Is(err, errBlank):
		end = start.Add(time.Hour)
	case err != nil:
		return Want{}, s.fieldError(row, "end", err)
	case !end.After(start):
		return Want{}, s.fieldError(row, "end", errNotAfterStart)
	}
	return Want{Start: start, End: end, Skill: nameText(row, s.columns["skill"]), Drivers: drivers}, nil
}

// daysPerPeriod is keyed by the name of the column that labels the periods.
var daysPerPeriod = map[string]float64{"day": 1, "week": 7, "month": 365.25 / 12, "quarter": 365.25 / 4}

// ReadTotals reads a table with a row for each period, oldest first, into two series: pre-booked jobs and ad hoc
// jobs. It also returns the days in a period, where a column's name says, and else 0.
func ReadTotals(e table.Export, c *config.Config) (series [][]float64, days float64, err error) {
	fields := []string{"prebooked", "ad_hoc"}
	s, err := openPlannersTable(e, c, fields, fields...)
	if err != nil {
		return nil, 0, err
	}
	for _, name := range s.Header {
		days = cmp.Or(days, daysPerPeriod[fleet.Fold(name)])
	}

	series = make([][]float64, len(fields))
	err = s.Each(func(row table.Row) error {
		if row.IsNote() {
			return nil // a total has numbers too
		}
		for i, field := range fields {
			jobs, err := s.readRequiredCount(row, field, 1e8)
			if err != nil {
				return s.rowError(row, err)
			}
			series[i] = append(series[i], float64(jobs))
		}
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	return series, days, nil
}

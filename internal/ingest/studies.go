package ingest

import (
	"cmp"
	"errors"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// openPlain opens a table that planners make for limobot, whose columns are named like its fields.
func openPlain(e table.Export, c *config.Config, fields []string, required ...string) (*sheet, error) {
	source := config.Source{DateOrder: c.Bookings.DateOrder}
	s, err := openSheet(e, "bookings", source, c.Zone(), headerScore(source, fields))
	if err == nil && s.bind(fields, required...) != nil {
		err = fault.Causef("%s:%d: it needs one column each called %s", s.Name, s.HeaderLine, words.And(required)).
			Curef("head the columns %s", words.And(fields))
	}
	return s, err
}

// eachStrictly reads every row. One bad row refuses the table, unless it is a total or a footer.
func (s *sheet) eachStrictly(read func(table.Row) error) error {
	return s.Each(func(row table.Row) error {
		if err := read(row); err != nil && !row.IsNote() {
			return s.refuse(row, err)
		}
		return nil
	})
}

// required is count for a cell that may not be blank.
func (s *sheet) required(row table.Row, field string, most float64) (int, error) {
	if s.cell(row, field) == "" {
		return 0, cellError(row, field, s.columns[field], errBlank)
	}
	return s.count(row, field, 0, most)
}

// Want is drivers of a skill who are wanted over [Start, End).
type Want struct {
	Start, End time.Time
	Skill      string
	Drivers    int
}

// ReadWants reads demand for a roster. A row with no end is for one hour.
func ReadWants(e table.Export, c *config.Config) (wants []Want, err error) {
	s, err := openPlain(e, c, []string{"start", "end", "skill", "drivers"}, "start", "drivers")
	if err == nil {
		err = s.surveyDates("start", "end")
	}
	if err != nil {
		return nil, err
	}
	err = s.eachStrictly(func(row table.Row) error {
		start, _, err := s.start(row, s.columns["start"])
		drivers, countErr := s.required(row, "drivers", 10_000)
		if err = cmp.Or(err, countErr); err != nil {
			return err
		}
		end, err := s.end(row, s.columns["end"], start)
		switch {
		case errors.Is(err, errBlank):
			end = start.Add(time.Hour)
		case err != nil || !end.After(start):
			return cellError(row, "end", s.columns["end"], cmp.Or(err, errors.New("is not after the start")))
		}
		wants = append(wants, Want{start, end, label(row, s.columns["skill"]), drivers})
		return nil
	})
	return wants, err
}

// ReadTotals reads pre-booked and ad hoc jobs, a row for each period with the oldest first. It also
// returns the days in a period, where a column's name says, and else 0.
func ReadTotals(e table.Export, c *config.Config) (series [][]float64, days float64, err error) {
	fields := []string{"prebooked", "ad_hoc"}
	s, err := openPlain(e, c, fields, fields...)
	if err != nil {
		return nil, 0, err
	}
	for _, name := range s.Header {
		days = cmp.Or(days, map[string]float64{"day": 1, "week": 7, "month": 365.25 / 12, "quarter": 365.25 / 4}[fleet.Fold(name)])
	}
	series = make([][]float64, len(fields))
	err = s.eachStrictly(func(row table.Row) error {
		if row.IsNote() {
			return nil // a total has numbers too
		}
		for i, field := range fields {
			jobs, err := s.required(row, field, 1e8)
			if err != nil {
				return err
			}
			series[i] = append(series[i], float64(jobs))
		}
		return nil
	})
	return series, days, err
}

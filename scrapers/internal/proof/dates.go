package proof

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// DateRange is the first and last day that a recipe has given to the application. A zero end was not given.
type DateRange struct{ From, To time.Time }

// IsZero reports whether neither end was given.
func (r DateRange) IsZero() bool { return r.From.IsZero() && r.To.IsZero() }

const (
	// maxStrayShare of the rows may lie outside the days asked for, as long hires that began earlier do.
	maxStrayShare = 0.1
	// busyDayRows is so many rows on one day that the days on either side are not likely to have none.
	busyDayRows = 20
	// dayMargin is how many days the rows may reach past the range, or fall short of it.
	dayMargin = 1
	// weekMargin is how many days a roster of whole weeks may reach past the range.
	weekMargin = 6
)

// wrongDatesCure is the cure for rows of the wrong dates.
const wrongDatesCure = "check that the recipe's dates are in the application's format and that a step applies them " +
	"(see it with recipe run --film), or set check_dates: false if the table is not meant to keep to them"

// dateColumn is one way to read the dates of a column, as day numbers in order.
type dateColumn struct {
	name string
	days []int
}

// Check compares a table with the days that were asked for. It does not know which column the
// application filters by, nor the order of day and month, so any reading that fits will do.
func (r DateRange) Check(proofs *List, sheet Sheet) error {
	if r.IsZero() {
		return nil
	}
	columns := r.dateColumns(sheet)
	for _, column := range columns {
		if r.fits(column.days) {
			r.addProof(proofs, column)
			return nil
		}
	}
	// A grid with the days of a month for its header may have other dates, such as when licences expire.
	if len(columns) == 0 || slices.ContainsFunc(sheet.Header, dayOfMonth.MatchString) {
		proofs.Unproved("the table has no dates to check against %s", r)
		return nil
	}
	nearest := slices.MaxFunc(columns, func(x, y dateColumn) int {
		return r.countWithin(x.days, 0) - r.countWithin(y.days, 0)
	})
	cause := fmt.Errorf("the recipe asked for %s, but %s runs %s", r, nearest.name, describeDays(nearest.days))
	return fault.WithCure(cause, wrongDatesCure)
}

// addProof counts the dates as proved only if the rows reach both ends. Days with no rows may be quiet ones.
func (r DateRange) addProof(proofs *List, column dateColumn) {
	startsLate := !r.From.IsZero() && column.days[0] > fleet.DayNumber(r.From)+dayMargin
	endsEarly := !r.To.IsZero() && column.days[len(column.days)-1] < fleet.DayNumber(r.To)-dayMargin
	if startsLate || endsEarly {
		proofs.Unproved("the recipe asked for %s, and %s runs only %s", r, column.name, describeDays(column.days))
		return
	}
	proofs.Proved("%s runs %s, and the recipe asked for %s", column.name, describeDays(column.days), r)
}

// Excludes reports whether a table, which may be one page of many, has dates and none that was asked for.
func (r DateRange) Excludes(header []string, rows [][]string) bool {
	if r.IsZero() {
		return false
	}
	columns := r.dateColumns(Sheet{Header: header, Rows: rows})
	inRange := func(column dateColumn) bool { return r.mostlyWithin(column.days, dayMargin) }
	return len(columns) > 0 && !slices.ContainsFunc(columns, inRange)
}

// fits reports whether days, which are in order, can be the application's answer to r.
func (r DateRange) fits(days []int) bool {
	first, last := days[0], days[len(days)-1]
	from, to := fleet.DayNumber(r.From), fleet.DayNumber(r.To)
	hasBothEnds := !r.From.IsZero() && !r.To.IsZero()
	isOneBusyDay := first == last && len(days) >= busyDayRows
	if hasBothEnds && isOneBusyDay && first > from && first < to {
		return false // the application is still showing one day, as it does by default
	}
	if r.mostlyWithin(days, dayMargin) {
		return true
	}
	coversRange := (r.From.IsZero() || first <= from) && (r.To.IsZero() || last >= to)
	return coversRange && r.mostlyWithin(days, weekMargin)
}

// mostlyWithin reports whether some day is in the range, and few are more than margin days outside it.
func (r DateRange) mostlyWithin(days []int, margin int) bool {
	strays := len(days) - r.countWithin(days, margin)
	return r.countWithin(days, 0) > 0 && strays <= max(1, int(maxStrayShare*float64(len(days))))
}

// countWithin counts the days that were asked for, or are at most margin days from those.
func (r DateRange) countWithin(days []int, margin int) (count int) {
	for _, day := range days {
		early := !r.From.IsZero() && day < fleet.DayNumber(r.From)-margin
		late := !r.To.IsZero() && day > fleet.DayNumber(r.To)+margin
		if !early && !late {
			count++
		}
	}
	return count
}

// dateColumns returns each reading of each column that is mostly dates, and of the dates in the
// header, where a grid has them.
func (r DateRange) dateColumns(sheet Sheet) []dateColumn {
	columns := r.readingsOf("its header", sheet.Header, sheet.IsWorkbook)
	for i, name := range sheet.Header {
		var cells []string
		for _, row := range sheet.Rows {
			if i < len(row) && row[i] != "" {
				cells = append(cells, row[i])
			}
		}
		for _, column := range r.readingsOf("the column "+words.Quote(name), cells, sheet.IsWorkbook) {
			if 2*len(column.days) > len(cells) {
				columns = append(columns, column)
			}
		}
	}
	return columns
}

var (
	dayOfMonth  = regexp.MustCompile(`^(\pL{1,3} )?[12]\d( \pL{1,3})?$`)
	bareNumber  = regexp.MustCompile(`^[\d.,]+$`)
	numericDate = regexp.MustCompile(`^(20\d{6}|\d+\.\d+\.\d+)$`)
	dayCount    = regexp.MustCompile(`^[45]\d{4}(\.\d+)?$`)
)

// mayBeDate lets a number be a date only as 20260331, as 31.03.2026, or as a workbook's count of days.
func mayBeDate(cell string, inWorkbook bool) bool {
	if !bareNumber.MatchString(cell) {
		return strings.ContainsAny(cell, "0123456789")
	}
	return numericDate.MatchString(cell) || inWorkbook && dayCount.MatchString(cell)
}

// readingsOf reads the dates among cells in each order of day, month and year that gives any.
func (r DateRange) readingsOf(name string, cells []string, inWorkbook bool) (columns []dateColumn) {
	const sample = 50 // cells with no date among them, after which a column is given up
	near := r.From
	if near.IsZero() {
		near = r.To
	}
	var stamps []timeparse.Stamp
	for i, cell := range cells {
		if i == sample && len(stamps) == 0 {
			break
		}
		if !mayBeDate(cell, inWorkbook) {
			continue
		}
		if stamp, err := timeparse.Parse(cell); err == nil && stamp.HasDate() {
			stamps = append(stamps, stamp)
		}
	}
	for _, order := range []timeparse.DateOrder{timeparse.DMY, timeparse.MDY, timeparse.YMD} {
		reader := timeparse.Reader{Zone: near.Location(), Order: order, Near: near}
		column := dateColumn{name: name}
		for _, stamp := range stamps {
			if moment, _, err := reader.Moments(stamp); err == nil {
				column.days = append(column.days, fleet.DayNumber(moment))
			}
		}
		slices.Sort(column.days)
		if len(column.days) > 0 {
			columns = append(columns, column)
		}
	}
	return columns
}

const dayLayout = "2 Jan 2006"

func (r DateRange) String() string {
	switch {
	case r.To.IsZero():
		return "the days from " + r.From.Format(dayLayout)
	case r.From.IsZero():
		return "the days up to " + r.To.Format(dayLayout)
	}
	return r.From.Format(dayLayout) + " to " + r.To.Format(dayLayout)
}

func describeDays(days []int) string {
	day := func(number int) string { return time.Unix(int64(number)*24*60*60, 0).UTC().Format(dayLayout) }
	return "from " + day(days[0]) + " to " + day(days[len(days)-1])
}

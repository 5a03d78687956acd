package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// leaveTable is a table of leave, whose columns may be called anything. A sheet may have several, one under the other.
type leaveTable struct {
	*rosterSheet
	header         []string          // the last that was met, as headingWords writes it
	drivers        map[string]string // the roster's, by personKey
	previousDriver string            // of the row before
}

// These match the names of a leave table's columns.
var (
	dateNames = anyOf(`from start first date dates to end until last period when`)
	// paperworkNames head the columns whose dates and names are not those of the leave itself.
	paperworkNames = anyOf(`request\pL* appl\pL+ approv\pL+ submit\pL* creat\pL+ updat\pL+ modif\pL+ entered join\pL*
		hired? birth dob expir\pL+ valid\pL* issued completed licen[cs]e as-at as-of manager supervisor cover\pL*
		relief replac\pL+ by`)
	firstDayNames    = anyOf(`from start first`)
	lastDayNames     = anyOf(`to end until last return\pL*`)
	lengthInDays     = regexp.MustCompile(`^(?:(?:no|number) of |total |leave )?days(?: taken)?$|^duration`)
	leaveStatusNames = anyOf(`status state approval approved decision outcome`)
	leaveHeadings    = anyOf(`(?:leave|absence|vacation|time-off)-(?:from|start|date|type|reason)`)
)

// readLeaveRows reads rows that each name a driver and some dates.
func (s *rosterSheet) readLeaveRows(rows []table.Row) error {
	if len(rows) == 0 {
		return nil
	}
	t := &leaveTable{rosterSheet: s, drivers: s.roster.knownDrivers()}

	type leaveRow struct {
		row    table.Row
		header []string
	}
	var found []leaveRow
	for _, row := range rows {
		if t.takeHeader(row.Cells()) || t.reasonIn(row) == "" {
			continue
		}
		found = append(found, leaveRow{row, t.header})
		s.observeDates(row, t.dateColumns(row))
	}
	var err error
	if s.dates.Order, err = s.survey.Order(s.knownDateOrder(), "roster.date_order"); err != nil {
		return fmt.Errorf("%s, in %s: %w", s.Name, words.Quote(s.Sheet), err)
	}

	for _, leave := range found {
		t.header = leave.header
		if err := t.readRow(leave.row); err != nil {
			return err
		}
	}
	return nil
}

// takeHeader takes a row that names columns, and reports whether it is one.
func (t *leaveTable) takeHeader(cells []string) bool {
	if countFilled(cells) < 2 || slices.ContainsFunc(cells, hasDigit) || slices.ContainsFunc(cells, t.isDriver) {
		return false
	}
	var names []string
	for _, cell := range cells {
		names = append(names, headingWords(cell))
	}
	if !slices.ContainsFunc(names, dateNames.MatchString) && !slices.ContainsFunc(names, driverNames.MatchString) {
		return false
	}

	t.header = names
	if t.leaveHeading == "" && slices.ContainsFunc(names, leaveHeadings.MatchString) {
		t.leaveHeading = "leave"
	}
	return true
}

func (t *leaveTable) isDriver(name string) bool { return t.drivers[personKey(name)] != "" }

func (t *leaveTable) heading(column int) string {
	if column >= len(t.header) {
		return ""
	}
	return t.header[column]
}

// isPaperwork reports whether a column is about the application for leave, and not the leave itself.
func (t *leaveTable) isPaperwork(column int) bool {
	name := t.heading(column)
	isEdge := strings.HasSuffix(name, " from") || strings.HasSuffix(name, " to") // as in "Approved from"
	return paperworkNames.MatchString(name) && !isEdge
}

// reasonIn returns the words that make a row one of leave, or "". Leave that was refused or withdrawn is none.
func (t *leaveTable) reasonIn(row table.Row) string {
	listsCancellations := cancelWords.MatchString(plainWords(t.leaveHeading))
	reason := t.leaveHeading
	for column, cell := range row.Cells() {
		mayBeStatus := t.header == nil || leaveStatusNames.MatchString(t.heading(column))
		switch v := t.lexicon.otherVerdict(cell); {
		case v == working || t.isDriver(cell):
		case v == cancelled && mayBeStatus && !listsCancellations:
			return ""
		case v.isDriverAway():
			reason = cell
		}
	}
	return reason
}

// dateColumns returns the columns in which a row has one date of its leave.
func (t *leaveTable) dateColumns(row table.Row) (columns []int) {
	for column := range min(row.Width(), table.MaxColumns) {
		text := row.Cell(column)
		if !isDate(text) || dayRange.MatchString(text) || t.isPaperwork(column) {
			continue
		}
		// A number could be a workbook's date or a staff number, so its heading must say which.
		if !plainNumber.MatchString(text) || dateNames.MatchString(t.heading(column)) {
			columns = append(columns, column)
		}
	}
	return columns
}

// driverIn returns the name in a row: a driver's of the roster, in one cell or two, or else the likeliest text.
func (t *leaveTable) driverIn(row table.Row) string {
	for column := range row.Width() {
		for _, text := range []string{row.Cell(column) + " " + row.Cell(column+1), row.Cell(column)} {
			if driver := t.drivers[personKey(text)]; driver != "" && !t.isPaperwork(column) {
				return driver
			}
		}
	}
	for column, heading := range t.header {
		if driverNames.MatchString(heading) && !t.isPaperwork(column) {
			return row.Cell(column)
		}
	}
	for _, cell := range row.Cells() {
		if cell != "" && !hasDigit(cell) && t.lexicon.otherVerdict(cell) == working {
			return cell
		}
	}
	return ""
}

// readRow takes one row of leave. Dates that cannot be read refuse the roster, if the leave may be a driver's.
func (t *leaveTable) readRow(row table.Row) error {
	driver := t.driverIn(row)
	during, err := t.spanIn(row)
	if err == nil {
		driver = cmp.Or(driver, t.previousDriver) // a further period may stand under a name that is given once
		t.previousDriver = driver
		t.addLeave(row, driver, t.reasonIn(row), during)
		return nil
	}
	t.previousDriver = driver

	tableHasNoDates := t.header != nil && !slices.ContainsFunc(t.header, dateNames.MatchString)
	if errors.Is(err, errNoDays) && (t.leaveHeading == "" || onlyText(row) != "" || tableHasNoDates) {
		return nil // the row is of some other table, or the driver has no leave
	}
	if len(driversMeant(personKey(driver), t.drivers)) == 0 {
		return nil
	}
	return fault.Causef("%s: the leave of %s %w", t.placeOf(row).in(t.Name), words.Quote(driver), err).
		Curef("give its first and last day, each in a cell of its own")
}

var errNoDays = errors.New("has no days")

// spanIn returns the time from a row's first day of leave to its last.
func (t *leaveTable) spanIn(row table.Row) (span, error) {
	spans, err := t.spansIn(row)
	if err != nil {
		return span{}, err
	}
	if len(spans) == 0 {
		return span{}, errNoDays
	}
	during := spans[0]
	for _, other := range spans[1:] {
		during = during.union(other)
	}
	if len(spans) == 1 {
		during.to = latest(during.to, t.endWithoutDate(row, during.from))
	}
	return during, nil
}

// spansIn returns the day or the period in each of a row's cells that has one.
func (t *leaveTable) spansIn(row table.Row) (spans []span, err error) {
	dateColumns := t.dateColumns(row)
	for column := range row.Width() {
		text, heading := row.Cell(column), t.heading(column)
		if text == "" || t.isPaperwork(column) {
			continue
		}
		if slices.Contains(dateColumns, column) {
			day, err := t.dayAt(row, column)
			if err != nil {
				return nil, err
			}
			spans = append(spans, day)
			continue
		}

		isHeadedAsDate := dateNames.MatchString(heading)
		if period, ok := t.daysInText(text); ok && (isHeadedAsDate || len(dateColumns) == 0) {
			spans = append(spans, period)
			continue
		}
		// "First name" and "Start time" are headed like dates too.
		isNameOrTime := driverNames.MatchString(heading) || strings.Contains(heading, "time") || isClock(text)
		if isHeadedAsDate && !isNameOrTime {
			return nil, fmt.Errorf("has %s for a date", words.Quote(text))
		}
	}
	return spans, nil
}

// dayAt returns the day in a column, or the moment if it has a time of day there or in the next column.
func (t *leaveTable) dayAt(row table.Row, column int) (span, error) {
	columns := []int{column}
	if strings.Contains(t.heading(column+1), "time") && strings.Contains(row.Cell(column+1), ":") {
		columns = append(columns, column+1)
	}
	moment, hasClock, err := t.readMoment(row, columns)
	if err != nil {
		return span{}, fmt.Errorf("has %s, which %w", words.Quote(joinedText(row, columns)), err)
	}
	if hasClock {
		return span{moment, moment}, nil
	}
	return wholeDay(moment), nil
}

// endWithoutDate ends leave that has one date: after its number of days, or else with that day. If its last
// day is left blank, nobody knows when it ends, so it lasts a year.
func (t *leaveTable) endWithoutDate(row table.Row, from time.Time) time.Time {
	const year = 366 // days
	if column := slices.IndexFunc(t.header, lengthInDays.MatchString); column >= 0 {
		if days, err := table.Number(strings.TrimRight(row.Cell(column), "days ")); err == nil && days > 0 {
			return fleet.AddDays(fleet.DayOf(from), int(math.Ceil(min(days, year))))
		}
	}
	lastDay := slices.IndexFunc(t.header, lastDayNames.MatchString)
	if lastDay >= 0 && row.Cell(lastDay) == "" && slices.ContainsFunc(t.header, firstDayNames.MatchString) {
		t.roster.doubts.openEndedLeave.add(t.placeOf(row), from.Format("from 2 Jan"))
		return fleet.AddDays(fleet.DayOf(from), year)
	}
	return nextMidnight(from)
}

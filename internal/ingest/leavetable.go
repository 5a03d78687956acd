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
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// leaveTable is a table of leave, whose columns may be called anything.
type leaveTable struct {
	*rosterSheet
	header  []string          // the last that was met, as headingWords writes it
	drivers map[string]string // the roster's, by personKey
	last    string            // the driver of the row before
}

var (
	dateNames = anyOf(`from start first date dates to end until last period when`)
	// paperwork names the columns whose dates and names are not those of the leave itself.
	paperwork = anyOf(
		`request\pL* appl\pL+ approv\pL+ submit\pL* creat\pL+ updat\pL+ modif\pL+ entered join\pL* hired? birth dob
		expir\pL+ valid\pL* issued completed licen[cs]e as-at as-of manager supervisor cover\pL* relief replac\pL+ by`,
	)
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
	var taken []table.Row
	var headers [][]string
	for _, row := range rows {
		if t.takeHeader(row.Cells()) || t.reasonIn(row) == "" {
			continue
		}
		taken, headers = append(taken, row), append(headers, t.header)
		s.observe(row, t.dateColumns(row))
	}
	// A few dates seldom show their order, but those of the shifts may.
	order := cmp.Or(timeparse.Order(s.source.DateOrder), s.roster.OrderToSet())
	var err error
	if s.dates.Order, err = s.survey.Order(order, "roster.date_order"); err != nil {
		return fmt.Errorf("%s, in %s: %w", s.Name, words.Quote(s.Sheet), err)
	}
	for i, row := range taken {
		t.header = headers[i]
		if err := t.take(row); err != nil {
			return err
		}
	}
	return nil
}

// takeHeader takes a row that names columns, and reports whether it is one.
func (t *leaveTable) takeHeader(cells []string) bool {
	var names []string
	for _, cell := range cells {
		names = append(names, headingWords(cell))
	}
	hasDigits := strings.ContainsAny(strings.Join(cells, ""), digits)
	namesColumns := slices.ContainsFunc(names, dateNames.MatchString) ||
		slices.ContainsFunc(names, driverNames.MatchString)
	if hasDigits || filled(cells) < 2 || !namesColumns || slices.ContainsFunc(cells, t.isDriver) {
		return false
	}
	t.header = names
	if t.away == "" && slices.ContainsFunc(names, leaveHeadings.MatchString) {
		t.away = "leave"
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

func (t *leaveTable) isPaperwork(column int) bool {
	name := t.heading(column)
	isEdge := strings.HasSuffix(name, " from") || strings.HasSuffix(name, " to") // as in "Approved from"
	return paperwork.MatchString(name) && !isEdge
}

// reasonIn returns the words that make a row one of leave, or "". Leave that was refused or withdrawn is none.
func (t *leaveTable) reasonIn(row table.Row) string {
	reason := t.away
	for column, cell := range row.Cells() {
		mayBeStatus := t.header == nil || leaveStatusNames.MatchString(t.heading(column))
		switch v := t.words.aside(cell); {
		case v == working || t.isDriver(cell):
		case v == cancelled && mayBeStatus && !cancelWords.MatchString(plainWords(t.away)):
			return ""
		case v >= resting:
			reason = cell
		}
	}
	return reason
}

// dateColumns returns the columns in which a row has a date.
func (t *leaveTable) dateColumns(row table.Row) (columns []int) {
	for column := range min(row.Width(), table.MaxColumns) {
		text := row.Cell(column)
		stamp, err := timeparse.Parse(text)
		isDate := err == nil && stamp.HasDate() && !dayRange.MatchString(text)
		if isDate && (!figure.MatchString(text) || dateNames.MatchString(t.heading(column))) && !t.isPaperwork(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// driverIn returns the name in a row: a driver's of the roster, in one cell or two, or else the likeliest.
func (t *leaveTable) driverIn(row table.Row) (name string, known bool) {
	for column := range row.Width() {
		for _, text := range []string{row.Cell(column) + " " + row.Cell(column+1), row.Cell(column)} {
			if driver := t.drivers[personKey(text)]; driver != "" && !t.isPaperwork(column) {
				return driver, true
			}
		}
	}
	for column, heading := range t.header {
		if driverNames.MatchString(heading) && !t.isPaperwork(column) {
			return row.Cell(column), false
		}
	}
	for _, cell := range row.Cells() {
		if !strings.ContainsAny(cell, digits) && cell != "" && t.words.aside(cell) == working {
			return cell, false
		}
	}
	return "", false
}

func (t *leaveTable) take(row table.Row) error {
	driver, known := t.driverIn(row)
	during, err := t.spanIn(row)
	if driver == "" && err == nil { // a further period, under a name that is given once
		driver = t.last
	}
	t.last = driver
	hasNoDates := t.header != nil && !slices.ContainsFunc(t.header, dateNames.MatchString)
	switch {
	case errors.Is(err, errNoDays) && (t.away == "" || onlyText(row) != "" || hasNoDates):
		return nil // the row is of some other table, or the driver has no leave
	case err != nil && (known || len(driversMeant(personKey(driver), t.drivers)) > 0):
		return fault.Causef("%s: the leave of %s %w", t.placeOf(row).in(t.Name), words.Quote(driver), err).
			Curef("give its first and last day, each in a cell of its own")
	case err == nil:
		t.noteAbsence(
			row,
			entry{Shift: fleet.Shift{Driver: driver}, verdict: onLeave, words: t.reasonIn(row)},
			during,
			false,
		)
	}
	return nil
}

var errNoDays = errors.New("has no days")

// spanIn returns the time from a row's first day of leave to its last.
func (t *leaveTable) spanIn(row table.Row) (during span, err error) {
	var spans []span
	dates := t.dateColumns(row)
	for column := range row.Width() {
		text, name := row.Cell(column), t.heading(column)
		if text == "" || t.isPaperwork(column) {
			continue
		}
		if slices.Contains(dates, column) {
			s, err := t.dayAt(row, column)
			if err != nil {
				return during, err
			}
			spans = append(spans, s)
		} else if s, ok := t.daysInText(text); ok && (dateNames.MatchString(name) || len(dates) == 0) {
			spans = append(spans, s)
		} else if dateNames.MatchString(name) && !driverNames.MatchString(name) && !isClock(text) && !strings.Contains(name, "time") {
			return during, fmt.Errorf("has %s for a date", words.Quote(text))
		}
	}
	if len(spans) == 0 {
		return during, errNoDays
	}
	during = spans[0]
	for _, s := range spans {
		during = span{earliest(during.from, s.from), latest(during.to, s.to)}
	}
	if len(spans) == 1 {
		during.to = latest(during.to, t.endWithoutDate(row, during.from))
	}
	return during, nil
}

// dayAt returns the day in a column, or the moment if it has a time of day there or in the next column.
func (t *leaveTable) dayAt(row table.Row, column int) (span, error) {
	columns := []int{column}
	if strings.Contains(t.heading(column+1), "time") && strings.Contains(row.Cell(column+1), ":") {
		columns = append(columns, column+1)
	}
	moment, hasClock, err := t.moment(row, columns)
	if err != nil {
		return span{}, fmt.Errorf("has %s, which %w", words.Quote(join(row, columns)), err)
	}
	if hasClock {
		return span{moment, moment}, nil
	}
	return wholeDay(moment), nil
}

// endWithoutDate ends leave that has one date: after its number of days, or else with that day. If its last
// day is left blank, nobody knows when it ends.
func (t *leaveTable) endWithoutDate(row table.Row, from time.Time) time.Time {
	const year = 366
	if column := slices.IndexFunc(t.header, lengthInDays.MatchString); column >= 0 {
		if days, err := table.Number(strings.TrimRight(row.Cell(column), "days ")); err == nil && days > 0 {
			return fleet.AddDays(fleet.DayOf(from), int(math.Ceil(min(days, year))))
		}
	}
	last := slices.IndexFunc(t.header, lastDayNames.MatchString)
	if last >= 0 && row.Cell(last) == "" && slices.ContainsFunc(t.header, firstDayNames.MatchString) {
		t.roster.endless.add(t.placeOf(row), from.Format("from 2 Jan"))
		return fleet.AddDays(fleet.DayOf(from), year)
	}
	return wholeDay(from).to
}

const (
	monthPattern = `(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\pL*`
	yearPattern  = `(?:,? 20\d\d)?`
)

var (
	// dayRange matches "27-29 Dec", "21, 28, 30 Dec" and "Dec 27-29". Its groups have the first and the last day.
	dayRange = regexp.MustCompile(
		`(?i)(?:^|\s)(\d\d?)(?:\s*(?:-|–|,|to|&|and)\s*(\d\d?))+\s+(` + monthPattern + `)(` + yearPattern + `)|` +
			`(` + monthPattern + `) (\d\d?)(?:\s*(?:-|–|,|to|&|and)\s*(\d\d?)\b)+(` + yearPattern + `)`,
	)
	dayInText = regexp.MustCompile(`(?i)\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{2,4}|\d\d?/\d\d?|` +
		`\d\d?(?:st|nd|rd|th)? ` + monthPattern + yearPattern + `|` + monthPattern + ` \d\d?\b` + yearPattern)
)

// daysInText returns the time from the first date in running text to the last.
func (s *rosterSheet) daysInText(text string) (during span, ok bool) {
	text = dayRange.ReplaceAllString(text, " $1$6 $3$5$4$8, $2$7 $3$5$4$8")
	for i, date := range dayInText.FindAllString(text, 20) {
		stamp, err := timeparse.Parse(date)
		if err != nil {
			return during, false
		}
		var survey timeparse.Survey
		survey.Add(stamp, 0, date)
		reader := s.dates
		if reader.Order, err = survey.Order(cmp.Or(timeparse.Order(s.source.DateOrder), s.roster.OrderToSet()), ""); err != nil {
			return during, false
		}
		day, _, err := reader.Moments(stamp)
		if err != nil {
			return during, false
		}
		if i == 0 {
			during.from = day
		}
		during, ok = span{earliest(during.from, day), latest(during.to, wholeDay(day).to)}, true
	}
	return during, ok
}

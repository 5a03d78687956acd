package ingest

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// The functions here give a date to each column of a grid's heading. Their errors follow the heading's place.

// gridDay is one day of a grid, with its columns.
type gridDay struct {
	date    time.Time
	columns []int
	roles   []role // of each column
}

// takeYearFrom lets the first of titles that names a year date the headings that have none.
func (s *rosterSheet) takeYearFrom(titles []string) {
	for _, title := range titles {
		year, err := strconv.Atoi(yearInTitle.FindString(title))
		if err != nil || printDate.MatchString(plainWords(title)) {
			continue
		}
		if months := s.monthsIn(title); months != nil {
			s.dates.Near = months[0]
		} else if (s.dates.Near.Sub(time.Date(year, time.July, 2, 0, 0, 0, 0, time.UTC))).Abs() > 270*24*time.Hour {
			s.dates.Near = time.Date(year, time.July, 2, 0, 0, 0, 0, time.UTC)
		}
		return
	}
}

// datedDays reads a heading of dates.
func (s *rosterSheet) datedDays(cells []string) (days []gridDay, err error) {
	for column, cell := range cells {
		stamp, note, ok := dateHeading(cell)
		if !ok {
			continue
		}
		date, _, err := s.dates.Moments(stamp)
		if err != nil {
			return nil, fault.Causef("the heading %s %w", words.Quote(cell), err).Curef("correct it")
		}
		r := roleOf(note)
		if r == asideRole {
			r = dutyRole
		}
		if last := len(days) - 1; last >= 0 && days[last].date.Equal(date) {
			days[last].columns, days[last].roles = append(days[last].columns, column), append(days[last].roles, r)
		} else {
			days = append(days, gridDay{date, []int{column}, []role{r}})
		}
	}
	return days, nil
}

var (
	numberedMonth = regexp.MustCompile(`\b(20\d\d)\s*[-/.年]\s*(\d\d?)(?:\D|$)|^(\d\d?)[-/.](20\d\d)$`)
	yearInTitle   = regexp.MustCompile(`\b20\d\d\b`)
	shortYear     = regexp.MustCompile(`(?:^|\s)\pL{3,9}[-' ]+(\d\d)$`)
	printDate     = anyOf(`printed generated exported updated issued as-of by`)
)

// monthsIn returns the first day of each month that a title names.
func (s *rosterSheet) monthsIn(title string) (months []time.Time) {
	if printDate.MatchString(plainWords(title)) {
		return nil
	}
	first := func(year, month int) time.Time {
		return fleet.DayOf(time.Date(year, time.Month(month), 1, 12, 0, 0, 0, s.dates.Zone))
	}
	for _, match := range numberedMonth.FindAllStringSubmatch(title, -1) {
		year, _ := strconv.Atoi(match[1] + match[4])
		if month, _ := strconv.Atoi(match[2] + match[3]); month >= 1 && month <= 12 {
			months = append(months, first(year, month))
		}
	}
	var years []int
	for _, text := range yearInTitle.FindAllString(title, -1) {
		year, _ := strconv.Atoi(text)
		years = append(years, year)
	}
	if match := shortYear.FindStringSubmatch(title); match != nil && years == nil {
		if year, _ := strconv.Atoi("20" + match[1]); year >= s.dates.Near.Year()-2 && year <= s.dates.Near.Year()+1 {
			years = append(years, year)
		}
	}
	for _, word := range strings.FieldsFunc(title, func(r rune) bool { return !unicode.IsLetter(r) }) {
		month, ok := timeparse.Month(word)
		switch {
		case !ok || slices.Contains([]string{"out", "set", "ago", "mac"}, strings.ToLower(word)) && years == nil:
		case years == nil:
			months = append(months, first(s.dates.NearestYear(int(month), 15), int(month)))
		default:
			months = append(months, first(years[min(len(months), len(years)-1)], int(month)))
		}
	}
	return months
}

// numberedDates reads a heading of days' numbers. The month is in the nearest titles that name one, or
// else follows from the block before. weekdays is the row beside the heading that names them, or nil.
func (s *rosterSheet) numberedDates(cells, weekdays []string, titles [][]string, before []gridDay) ([]gridDay, error) {
	columns := numberedDays(cells)
	var months []time.Time
	for _, needsYear := range []bool{true, false} { // a month with its year is surer than a May, who may be a person
		for i := 0; i < len(titles) && months == nil; i++ {
			if needsYear && !yearInTitle.MatchString(strings.Join(titles[i], " ")) {
				continue
			}
			for _, title := range titles[i] {
				months = append(months, s.monthsIn(title)...)
			}
		}
	}
	if months == nil && before != nil {
		first, _, _ := dayNumber(cells[columns[0]])
		month := fleet.AddDays(before[0].date, 1-before[0].date.Day())
		if first < before[0].date.Day() {
			month = month.AddDate(0, 1, 0)
		}
		if days := numberFrom(month, cells, columns); days != nil && fitsWeekdays(days, cells, weekdays) {
			return days, nil
		}
	}
	if months == nil {
		months = s.monthsIn(s.Sheet)
	}
	if months == nil {
		return nil, fault.Causef("this is a grid, but its headings do not say the month").
			Curef("put it in a line above them, such as March 2026, or head each column with a date")
	}

	var readings [][]gridDay
	for _, month := range months {
		for _, begins := range []time.Time{month, month.AddDate(0, -1, 0)} {
			days := numberFrom(begins, cells, columns)
			isNew := days != nil &&
				!slices.ContainsFunc(readings, func(other []gridDay) bool { return other[0].date.Equal(days[0].date) })
			if isNew && daysIn(days, month) > 0 && fitsWeekdays(days, cells, weekdays) {
				readings = append(readings, days)
			}
		}
	}
	if len(readings) > 1 {
		const wholeMonth = 28
		readings = slices.DeleteFunc(readings, func(days []gridDay) bool {
			if len(months) == 1 {
				return daysIn(days, months[0]) < wholeMonth
			}
			return slices.ContainsFunc(months, func(month time.Time) bool { return daysIn(days, month) == 0 })
		})
		if len(readings) != 1 {
			return nil, fault.Causef("the days may be in either of two months").
				Curef("name the weekdays, or head each column with a date")
		}
	}
	if len(readings) == 0 {
		return nil, fault.Causef("the days or their weekdays are not those of %s", months[0].Format("January 2006")).
			Curef("correct the month above them")
	}
	return readings[0], nil
}

// numberFrom dates numbered days that begin in a month. It returns nil if the month has no such days.
func numberFrom(month time.Time, cells []string, columns []int) (days []gridDay) {
	last := 0
	for _, column := range columns {
		n, _, _ := dayNumber(cells[column])
		if n < last {
			month = month.AddDate(0, 1, 0)
		}
		date := fleet.AddDays(month, n-1)
		if date.Month() != month.Month() {
			if last >= 28 {
				continue // a form with 31 columns, in a shorter month
			}
			return nil
		}
		if n < last && n == 1 && len(days) > 0 && !days[len(days)-1].date.Equal(fleet.AddDays(date, -1)) &&
			date.Weekday() != time.Monday {
			return nil
		}
		days, last = append(days, gridDay{date, []int{column}, []role{dutyRole}}), n
	}
	return days
}

func daysIn(days []gridDay, month time.Time) (n int) {
	for _, day := range days {
		if day.date.Month() == month.Month() && day.date.Year() == month.Year() {
			n++
		}
	}
	return n
}

// fitsWeekdays reports whether the English weekdays in a heading, or in the row beside it, are those of days.
func fitsWeekdays(days []gridDay, cells, beside []string) bool {
	var named []string
	for _, day := range days {
		_, name, _ := dayNumber(cells[day.columns[0]])
		if name == "" && day.columns[0] < len(beside) {
			name = beside[day.columns[0]]
		}
		if _, ok := timeparse.Weekday(name); !ok && !isInitial(name) {
			return true // there are none, or they are in another language
		}
		named = append(named, strings.ToLower(name[:min(2, len(name))]))
	}
	for i, day := range days {
		if !strings.HasPrefix(strings.ToLower(day.date.Weekday().String()), named[i]) {
			return false
		}
	}
	return true
}

var dateInTitle = regexp.MustCompile(
	`(?i)\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{2,4}|\d\d?(?:st|nd|rd|th)?[ -]\pL{3,9}(?:[ -]+\d{4})?|\pL{3,9} \d\d?\b(?:st|nd|rd|th)?(?:,? \d{4})?`,
)

var errNoWeek = errors.New("this is a grid, but its headings do not say the week")

// weekDates reads a heading of weekdays, under a title that dates the first of them or the last.
func (s *rosterSheet) weekDates(cells []string, titles [][]string) (days []gridDay, err error) {
	columns := namedDays(cells)
	firstDay, _ := timeparse.Weekday(cells[columns[0]])
	for _, title := range slices.Concat(slices.Concat(titles...), []string{s.Sheet}) {
		start, found := s.weekStart(title, firstDay, len(columns))
		if !found || printDate.MatchString(plainWords(title)) {
			continue
		}
		for i, column := range columns {
			days = append(days, gridDay{fleet.AddDays(start, i), []int{column}, []role{dutyRole}})
		}
		return days, nil
	}
	return nil, fault.Causef("%w", errNoWeek).
		Curef("put the date of its %s in a line above them, such as Week of 2026-03-09, or head each column with a date", firstDay)
}

// weekStart finds in a title the date of the first or the last of some days, and returns the first.
func (s *rosterSheet) weekStart(title string, firstDay time.Weekday, days int) (start time.Time, found bool) {
	for at := range len(title) {
		if at > 0 && title[at-1] != ' ' && title[at-1] != ':' && title[at-1] != '(' {
			continue
		}
		text := dateInTitle.FindString(title[at:])
		stamp, err := timeparse.Parse(text)
		if err != nil || !strings.HasPrefix(title[at:], text) {
			continue
		}
		var starts []time.Time
		for _, order := range []timeparse.Order{timeparse.DMY, timeparse.MDY} {
			reader := s.dates
			if reader.Order = timeparse.Order(s.source.DateOrder); reader.Order == "" {
				reader.Order = order
			}
			date, _, err := reader.Moments(stamp)
			for _, first := range []time.Time{date, fleet.AddDays(date, 1-days)} {
				if err == nil && first.Weekday() == firstDay && !slices.ContainsFunc(starts, first.Equal) {
					starts = append(starts, first)
				}
			}
		}
		if len(starts) == 1 {
			return starts[0], true
		}
	}
	return start, false
}

// widen gives each day the columns up to the next day's that have no heading of their own, and the roles
// that a subheading gives them. The last day is as wide as the one before.
func widen(days []gridDay, heading table.Row, subheading []string) {
	for i := range days {
		day := &days[i]
		end := day.columns[0] + 1
		if i+1 < len(days) {
			end = days[i+1].columns[0]
		} else if i > 0 {
			end = day.columns[0] + len(days[i-1].columns)
		}
		for column := day.columns[len(day.columns)-1] + 1; column < end && heading.Cell(column) == ""; column++ {
			day.columns, day.roles = append(day.columns, column), append(day.roles, dutyRole)
		}
		for j, column := range day.columns {
			if column < len(subheading) && subheading[column] != "" && len(day.columns) > 1 {
				day.roles[j] = roleOf(subheading[column])
			}
		}
	}
}

// text returns what a row says of the day, as if it were in one cell.
func (d gridDay) text(row table.Row, l lexicon) string {
	var parts []string
	start := ""
	for i, column := range d.columns {
		cell := row.Cell(row.Origin(column))
		isPair := len(d.columns) > 1 && d.roles[i] == dutyRole && isClock(cell)
		switch r := d.roles[i]; {
		case cell == "", i > 0 && row.Origin(column) != column:
		case r == breakRole:
			if !isNo(cell) && cell != "00:00" {
				parts = append(parts, "break "+cell)
			}
		case r == asideRole, r == hoursRole && row.Origin(column) == column:
			if l.described(cell) != working {
				parts = append(parts, cell)
			}
		case start != "" && (r == endRole || isPair) && isClock(cell):
			if strings.Trim(start+cell, "0:.") != "" { // two zeros are a day without work
				parts = append(parts, start+"-"+cell)
			}
			start = ""
		case (r == startRole || isPair) && isClock(cell) && start == "":
			start = cell
		case !slices.Contains(parts, cell):
			parts = append(parts, cell)
		}
	}
	if start != "" {
		parts = append(parts, start)
	}
	return strings.Join(parts, ", ")
}

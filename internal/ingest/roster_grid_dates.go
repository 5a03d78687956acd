package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// dateBlocks settles the order of day and month in all the headings, and then gives each block its days.
func (s *rosterSheet) dateBlocks(blocks []*gridBlock) error {
	for _, b := range blocks {
		for _, cell := range b.heading.Cells() {
			if stamp, _, ok := parseDateHeading(cell); ok {
				s.survey.Add(stamp, b.heading.Line, cell)
			}
		}
	}
	if err := s.settleDateOrder(); err != nil {
		return err
	}

	var previous []gridDay
	for _, b := range blocks {
		days, err := s.dateBlock(b, previous)
		if err != nil {
			return fmt.Errorf("%s: %w", s.placeOf(b.heading).in(s.Name), err)
		}
		widenDays(days, b.heading, b.subheading)
		b.days = days
		previous = days
	}
	return nil
}

// dateBlock reads a block's heading in whichever of the three ways it is written. previous is the block before's.
func (s *rosterSheet) dateBlock(b *gridBlock, previous []gridDay) ([]gridDay, error) {
	cells := b.heading.Cells()
	titles := append(slices.Concat(b.titles...), s.Sheet)
	hasDates := isDayRun(cells, 2)
	switch {
	case !hasDates && numberedDays(cells) != nil:
		return s.daysFromNumbers(b, previous)
	case !hasDates && namedDays(cells) != nil:
		return s.daysFromWeekdays(cells, titles)
	}
	s.takeYearFrom(titles)
	return s.daysFromDates(cells)
}

var (
	// numberedMonth matches 2026-03, with groups 1 and 2, and 03/2026, with groups 3 and 4.
	numberedMonth = regexp.MustCompile(`\b(20\d\d)\s*[-/.年]\s*(\d\d?)(?:\D|$)|^(\d\d?)[-/.](20\d\d)$`)
	yearInTitle   = regexp.MustCompile(`\b20\d\d\b`)
	// shortYear ends a title such as "Mar 26".
	shortYear   = regexp.MustCompile(`(?:^|\s)\pL{3,9}[-' ]+(\d\d)$`)
	dateInTitle = regexp.MustCompile(`(?i)\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{2,4}|` +
		`\d\d?(?:st|nd|rd|th)?[ -]\pL{3,9}(?:[ -]+\d{4})?|\pL{3,9} \d\d?\b(?:st|nd|rd|th)?(?:,? \d{4})?`)
	printWords = anyOf(`printed generated exported updated issued as-of by`)
	// wordsLikeMonths are months in some language, and ordinary words too.
	wordsLikeMonths = wordSet("out set ago mac")
)

// isPrintDate reports whether a title says when the roster was made, and not which days it is for.
func isPrintDate(title string) bool { return printWords.MatchString(plainWords(title)) }

// takeYearFrom lets the first of titles that names a year date the headings that have none.
func (s *rosterSheet) takeYearFrom(titles []string) {
	// Within this of the year's middle, now is the better guide, as for a roster that runs over New Year.
	const nearEnough = 270 * 24 * time.Hour
	for _, title := range titles {
		year, err := strconv.Atoi(yearInTitle.FindString(title))
		if err != nil || isPrintDate(title) {
			continue
		}
		midYear := time.Date(year, time.July, 2, 0, 0, 0, 0, time.UTC)
		if months := s.monthsIn(title); months != nil {
			s.dates.Near = months[0]
		} else if s.dates.Near.Sub(midYear).Abs() > nearEnough {
			s.dates.Near = midYear
		}
		return
	}
}

// daysFromDates reads a heading of dates. A date may head several columns, as in "3 Mar In" and "3 Mar Out".
func (s *rosterSheet) daysFromDates(cells []string) (days []gridDay, err error) {
	for column, cell := range cells {
		stamp, note, ok := parseDateHeading(cell)
		if !ok {
			continue
		}
		date, _, err := s.dates.Moments(stamp)
		if err != nil {
			return nil, fault.Causef("the heading %s %w", words.Quote(cell), err).Curef("correct it")
		}
		role := roleOf(note)
		if role == otherRole {
			role = dutyRole
		}
		if len(days) == 0 || !days[len(days)-1].date.Equal(date) {
			days = append(days, gridDay{date: date})
		}
		days[len(days)-1].addColumn(column, role)
	}
	return days, nil
}

// daysFromNumbers reads a heading of days' numbers. The month is in the nearest titles that name one, or else
// follows from the previous block, or else is in the sheet's name.
func (s *rosterSheet) daysFromNumbers(b *gridBlock, previous []gridDay) ([]gridDay, error) {
	heading := numberedHeading{cells: b.heading.Cells(), weekdays: b.weekdays}
	heading.columns = numberedDays(heading.cells)

	months := s.monthsInTitles(b.titles)
	if months == nil && previous != nil {
		if days := heading.daysAfter(previous[0].date); days != nil {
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
	return heading.daysInMonths(months)
}

// monthsInTitles returns the months of the nearest line that names any. A line with a year goes first, since a bare
// May could be a person.
func (s *rosterSheet) monthsInTitles(lines [][]string) (months []time.Time) {
	for _, needsYear := range []bool{true, false} {
		for _, line := range lines {
			if needsYear && !yearInTitle.MatchString(strings.Join(line, " ")) {
				continue
			}
			for _, title := range line {
				months = append(months, s.monthsIn(title)...)
			}
			if months != nil {
				return months
			}
		}
	}
	return nil
}

// monthsIn returns the first day of each month that a title names.
func (s *rosterSheet) monthsIn(title string) (months []time.Time) {
	if isPrintDate(title) {
		return nil
	}
	add := func(year int, month time.Month) {
		months = append(months, fleet.DayOf(time.Date(year, month, 1, 12, 0, 0, 0, s.dates.Zone)))
	}
	for _, match := range numberedMonth.FindAllStringSubmatch(title, -1) {
		year, _ := strconv.Atoi(match[1] + match[4]) // one of the two is blank
		month, _ := strconv.Atoi(match[2] + match[3])
		if month >= 1 && month <= 12 {
			add(year, time.Month(month))
		}
	}

	years := s.yearsIn(title)
	for _, word := range strings.FieldsFunc(title, func(r rune) bool { return !unicode.IsLetter(r) }) {
		month, isMonth := timeparse.Month(word)
		switch {
		case !isMonth:
		case years != nil: // the first month has the first year, and so on
			add(years[min(len(months), len(years)-1)], month)
		case !wordsLikeMonths[strings.ToLower(word)]:
			add(s.dates.NearestYear(int(month), 15), month)
		}
	}
	return months
}

// yearsIn returns the years that a title names. Two digits count only if they are a year close to now.
func (s *rosterSheet) yearsIn(title string) (years []int) {
	for _, text := range yearInTitle.FindAllString(title, -1) {
		year, _ := strconv.Atoi(text)
		years = append(years, year)
	}
	if match := shortYear.FindStringSubmatch(title); match != nil && years == nil {
		year, _ := strconv.Atoi("20" + match[1])
		if now := s.dates.Near.Year(); year >= now-2 && year <= now+1 {
			return []int{year}
		}
	}
	return years
}

// numberedHeading is a heading that gives its days only by their numbers, and perhaps their weekdays.
type numberedHeading struct {
	cells    []string
	columns  []int    // of the days
	weekdays []string // the row beside the heading that names them, or nil
}

const shortestMonth = 28 // days

// daysAfter dates the heading as the next after one that began on previous. It returns nil if that does not fit.
func (h numberedHeading) daysAfter(previous time.Time) []gridDay {
	month := fleet.AddDays(previous, 1-previous.Day())
	if first, _, _ := parseDayNumber(h.cells[h.columns[0]]); first < previous.Day() {
		month = month.AddDate(0, 1, 0)
	}
	return h.daysFrom(month)
}

// daysInMonths dates the heading by the months of its title. It may begin in one of them, or in the month before.
func (h numberedHeading) daysInMonths(months []time.Time) ([]gridDay, error) {
	var readings [][]gridDay
	for _, month := range months {
		for _, begins := range []time.Time{month, month.AddDate(0, -1, 0)} {
			days := h.daysFrom(begins)
			isSame := func(other []gridDay) bool { return other[0].date.Equal(days[0].date) }
			if countDaysIn(days, month) > 0 && !slices.ContainsFunc(readings, isSame) {
				readings = append(readings, days)
			}
		}
	}
	if len(readings) == 0 {
		return nil, fault.Causef("the days or their weekdays are not those of %s", months[0].Format("January 2006")).
			Curef("correct the month above them")
	}

	if len(readings) > 1 {
		readings = slices.DeleteFunc(readings, func(days []gridDay) bool { return !coversMonths(days, months) })
	}
	if len(readings) != 1 {
		return nil, fault.Causef("the days may be in either of two months").
			Curef("name the weekdays, or head each column with a date")
	}
	return readings[0], nil
}

// coversMonths reports whether days fill the one month that a title names, or touch each of its several.
func coversMonths(days []gridDay, months []time.Time) bool {
	if len(months) == 1 {
		return countDaysIn(days, months[0]) >= shortestMonth
	}
	return !slices.ContainsFunc(months, func(month time.Time) bool { return countDaysIn(days, month) == 0 })
}

func countDaysIn(days []gridDay, month time.Time) (n int) {
	for _, day := range days {
		if day.date.Month() == month.Month() && day.date.Year() == month.Year() {
			n++
		}
	}
	return n
}

// daysFrom dates the heading as beginning in a month. It returns nil if the numbers or the weekdays do not fit.
func (h numberedHeading) daysFrom(month time.Time) (days []gridDay) {
	last := 0
	for _, column := range h.columns {
		n, _, _ := parseDayNumber(h.cells[column])
		if n < last {
			month = month.AddDate(0, 1, 0)
		}
		date := fleet.AddDays(month, n-1)
		if date.Month() != month.Month() {
			if last >= shortestMonth {
				continue // a form with 31 columns, in a shorter month
			}
			return nil
		}
		// The 1st must follow the last day of the month before, unless a weekend lies between.
		if n == 1 && n < last {
			followsOn := days[len(days)-1].date.Equal(fleet.AddDays(date, -1))
			if !followsOn && date.Weekday() != time.Monday {
				return nil
			}
		}
		days = append(days, oneColumnDay(date, column))
		last = n
	}
	if !h.fitsWeekdays(days) {
		return nil
	}
	return days
}

// fitsWeekdays reports whether the English weekdays in the heading, or in the row beside it, are those of days.
func (h numberedHeading) fitsWeekdays(days []gridDay) bool {
	fits := true
	for _, day := range days {
		column := day.firstColumn()
		_, name, _ := parseDayNumber(h.cells[column])
		if name == "" && column < len(h.weekdays) {
			name = h.weekdays[column]
		}
		if !isWeekdayName(name) {
			return true // there are none, or they are in another language
		}
		beginning := strings.ToLower(name[:min(2, len(name))])
		if !strings.HasPrefix(strings.ToLower(day.date.Weekday().String()), beginning) {
			fits = false
		}
	}
	return fits
}

var errNoWeek = errors.New("this is a grid, but its headings do not say the week")

// daysFromWeekdays reads a heading of weekdays, under a title that dates the first of them or the last.
func (s *rosterSheet) daysFromWeekdays(cells, titles []string) (days []gridDay, err error) {
	columns := namedDays(cells)
	firstDay, _ := timeparse.Weekday(cells[columns[0]])
	for _, title := range titles {
		start, found := s.weekStart(title, firstDay, len(columns))
		if !found || isPrintDate(title) {
			continue
		}
		for i, column := range columns {
			days = append(days, oneColumnDay(fleet.AddDays(start, i), column))
		}
		return days, nil
	}
	cure := fmt.Sprintf("put the date of its %s in a line above them, such as Week of 2026-03-09, "+
		"or head each column with a date", firstDay)
	return nil, fault.WithCure(errNoWeek, cure)
}

// weekStart finds in a title the date of the first or the last of so many days, and returns the first.
func (s *rosterSheet) weekStart(title string, firstDay time.Weekday, days int) (start time.Time, found bool) {
	for at := range len(title) {
		beginsWord := at == 0 || strings.IndexByte(" :(", title[at-1]) >= 0
		if !beginsWord {
			continue
		}
		text := dateInTitle.FindString(title[at:])
		stamp, err := timeparse.Parse(text)
		if err != nil || !strings.HasPrefix(title[at:], text) {
			continue
		}
		if starts := s.possibleStarts(stamp, firstDay, days); len(starts) == 1 {
			return starts[0], true
		}
	}
	return time.Time{}, false
}

// possibleStarts returns each date on firstDay that begins so many days of which stamp is the first or the last.
func (s *rosterSheet) possibleStarts(stamp timeparse.Stamp, firstDay time.Weekday, days int) (starts []time.Time) {
	for _, order := range []timeparse.DateOrder{timeparse.DMY, timeparse.MDY} {
		reader := s.dates
		reader.Order = cmp.Or(timeparse.DateOrder(s.source.DateOrder), order)
		date, _, err := reader.Moments(stamp)
		if err != nil {
			continue
		}
		for _, start := range []time.Time{date, fleet.AddDays(date, 1-days)} {
			if start.Weekday() == firstDay && !slices.ContainsFunc(starts, start.Equal) {
				starts = append(starts, start)
			}
		}
	}
	return starts
}

package ingest

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// This file recognises the row that heads a grid's days: by dates, by the days' numbers, or by the names of weekdays.

// The scores of a grid's heading. The first two outrank any match of columns' names.
const (
	fullHeading    = 100 // three days or more, by date or by number
	weekdayHeading = 99
	twoDayHeading  = 2
	weakHeading    = 1 // its dates may be a title's "from" and "to", or those of some leave
)

// gridScore rates a row as the header of a grid.
func gridScore(cells []string) int {
	isNumbered := numberedDays(cells) != nil
	dates := map[string]bool{}
	others := 0
	for _, cell := range cells {
		if isDateHeading(cell) {
			dates[cell] = true
		} else if _, err := timeparse.Parse(cell); err == nil && !isNumbered {
			return 0 // times or counts: a row of data
		} else if cell != "" {
			others++
		}
	}

	switch {
	case len(dates) >= 3 && isDayRun(cells, 3):
		return fullHeading
	case len(dates) < 2 && isNumbered && !isTotalLabel(cells[0]):
		return fullHeading
	case namedDays(cells) != nil:
		return weekdayHeading
	case len(dates) < 2 || others > len(dates)+2:
		return 0
	case isDayRun(cells, 2) && !slices.ContainsFunc(cells, saysNotWorked):
		return twoDayHeading
	}
	return weakHeading
}

// headsGrid reports whether cells name two days or more, as a grid's heading does.
func headsGrid(cells []string) bool { return gridScore(cells) >= twoDayHeading }

// saysNotWorked goes by the usual words alone, since a heading is looked for before the config's are known.
func saysNotWorked(cell string) bool { return lexicon{}.otherVerdict(cell) != working }

func isDateHeading(cell string) bool {
	_, _, ok := parseDateHeading(cell)
	return ok
}

// parseDateHeading reads a cell that names a day and no time in it, with any note after it such as "(PH)".
// "8-20" and "8/20" would both pass for dates, but the first is a shift.
func parseDateHeading(cell string) (stamp timeparse.Stamp, note string, ok bool) {
	const longestHeading, shortestFullDate = 60, len("20-08-13")
	if len(cell) > longestHeading || !hasDigit(cell) {
		return stamp, "", false
	}
	if _, _, err := timeparse.Range(cell); err == nil {
		return stamp, "", false
	}

	// Drop words from the end until the rest is a date.
	date := cell
	stamp, err := timeparse.Parse(date)
	for err != nil {
		cut := strings.LastIndexAny(date, " \n([")
		if cut <= 0 || strings.Contains(date[cut:], ":") {
			return stamp, "", false
		}
		date = date[:cut]
		stamp, err = timeparse.Parse(date)
	}

	isShiftWithNote := date != cell && len(date) < shortestFullDate && rangeInText.MatchString(date) // "8-20 Airport"
	note = strings.Trim(cell[len(date):], " \n-–,()[]")
	return stamp, note, stamp.IsDay() && !isShiftWithNote
}

// isDayRun reports whether a row has at least so many dates, and most follow the one before by a day.
func isDayRun(cells []string, least int) bool {
	for _, order := range []timeparse.DateOrder{timeparse.DMY, timeparse.MDY, timeparse.YMD} {
		days := dayNumbersIn(cells, order)
		steps := 0
		for i := 1; i < len(days); i++ {
			if days[i] == days[i-1]+1 {
				steps++
			}
		}
		if len(days) >= least && steps >= least-1 && 2*steps >= len(days)-1 {
			return true
		}
	}
	return false
}

// dayNumbersIn returns the fleet.DayNumber of each date in a heading, once for a date that heads several columns.
func dayNumbersIn(cells []string, order timeparse.DateOrder) (days []int) {
	// The year is not known yet, so weekdays are not checked, and a leap year lets 29 February pass.
	reader := timeparse.Reader{Zone: time.UTC, Order: order, Near: time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)}
	for _, cell := range cells {
		if stamp, _, ok := parseDateHeading(cell); ok {
			if day, _, err := reader.Moments(stamp.WithoutWeekday()); err == nil {
				days = append(days, fleet.DayNumber(day))
			}
		}
	}
	return slices.Compact(days)
}

// dayNumberCell has as its groups a word before the number, the number, and a word after it.
var dayNumberCell = regexp.MustCompile(
	`^(?:(\pL{1,9})\.?,?\s*)??(\d{1,2})(?:st|nd|rd|th|\.|日)?(?:\s*\(?(\pL{1,9})\.?\)?)?(?:\s*\(.*\)|\*)?$`)

// parseDayNumber reads a heading such as 13, "FR 13" or "13th Fri". Its weekday may be blank.
func parseDayNumber(cell string) (n int, weekday string, ok bool) {
	match := dayNumberCell.FindStringSubmatch(cell)
	if match == nil {
		return 0, "", false
	}
	before, after := match[1], match[3]
	n, _ = strconv.Atoi(match[2])
	// A word before the number must be a weekday, as "Car 13" is no day. Two letters may be one in any language.
	hasOtherWord := before != "" && !isWeekdayName(before) && utf8.RuneCountInString(before) != 2
	return n, cmp.Or(before, after), n >= 1 && n <= 31 && !hasOtherWord
}

// numberedDays returns the columns of a row that numbers at least three days in a row, or nil.
func numberedDays(cells []string) (columns []int) {
	const overWeekend = 3 // days from Friday to Monday
	last := 0
	for column, cell := range cells {
		n, _, ok := parseDayNumber(cell)
		if !ok {
			continue
		}
		skipsWeekend := len(columns) >= 5 && n > last && n <= last+overWeekend
		beginsMonth := last >= 26 && n <= overWeekend
		if len(columns) > 0 && n != last+1 && !skipsWeekend && !beginsMonth {
			return nil
		}
		columns = append(columns, column)
		last = n
	}
	if len(columns) < 3 {
		return nil
	}
	if between := cells[columns[0]:columns[len(columns)-1]]; countFilled(between) > len(columns) {
		return nil // other things stand among the numbers
	}
	return columns
}

// namedDays returns the columns of a row that names at least five weekdays in their order, or nil.
func namedDays(cells []string) (columns []int) {
	var last time.Weekday
	for column, cell := range cells {
		day, ok := timeparse.Weekday(cell)
		if !ok {
			continue
		}
		if len(columns) > 0 && day != (last+1)%7 {
			return nil
		}
		columns = append(columns, column)
		last = day
	}
	if len(columns) < 5 {
		return nil
	}
	return columns
}

// isWeekdayName reports whether text is an English weekday, its beginning, or its first letter as a capital.
func isWeekdayName(text string) bool {
	_, ok := timeparse.Weekday(text)
	return ok || len(text) == 1 && strings.ContainsAny(text, "MTWFS")
}

// isWeekdayRow reports whether a row mostly names weekdays.
func isWeekdayRow(cells []string) bool {
	names, others := 0, 0
	letters := ""
	for _, cell := range cells {
		if isWeekdayName(cell) {
			names++
		} else if cell != "" {
			others++
		}
		if len(cell) == 1 {
			letters += cell
		}
	}
	if names < 2 || others >= names {
		return false
	}
	// Single letters may be a driver's codes, unless there are enough of them in the week's order.
	return len(letters) < 2 || names >= 4 && strings.Contains(strings.Repeat("MTWTFSS", 10), letters)
}

package ingest

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// The functions here recognise the row that heads a grid's days: by dates, by the days' numbers, or by
// the names of weekdays.

// dateHeading reads a cell that names a day and no time in it, with any note after it such as "(PH)".
// "8-20" and "8/20" would both pass for dates, but the first is a shift.
func dateHeading(cell string) (stamp timeparse.Stamp, note string, ok bool) {
	if len(cell) > 60 || !strings.ContainsAny(cell, digits) {
		return stamp, "", false
	}
	if _, _, err := timeparse.Range(cell); err == nil {
		return stamp, "", false
	}
	for date := cell; ; {
		stamp, err := timeparse.Parse(date)
		if err == nil {
			return stamp, strings.Trim(
					cell[len(date):],
					" \n-–,()[]",
				), stamp.IsDay() &&
					(date == cell || !rangeInText.MatchString(date) || len(date) >= 8)
		}
		cut := strings.LastIndexAny(date, " \n([")
		if cut <= 0 || strings.Contains(date[cut:], ":") {
			return stamp, "", false
		}
		date = date[:cut]
	}
}

var dayNumberCell = regexp.MustCompile(
	`^(?:(\pL{1,9})\.?,?\s*)??(\d{1,2})(?:st|nd|rd|th|\.|日)?(?:\s*\(?(\pL{1,9})\.?\)?)?(?:\s*\(.*\)|\*)?$`,
)

// dayNumber reads a heading such as 13, "FR 13" or "13th Fri". Its weekday may be blank.
func dayNumber(cell string) (n int, weekday string, ok bool) {
	match := dayNumberCell.FindStringSubmatch(cell)
	if match == nil {
		return 0, "", false
	}
	n, _ = strconv.Atoi(match[2])
	weekday = match[1] + match[3]
	if match[1] != "" {
		weekday = match[1]
	}
	_, isWeekday := timeparse.Weekday(weekday)
	return n, weekday, n >= 1 && n <= 31 &&
		(isInitial(weekday) || isWeekday || match[1] == "" || len([]rune(weekday)) == 2)
}

// isInitial reports whether text is the first letter of a weekday.
func isInitial(text string) bool { return len(text) == 1 && strings.ContainsAny(text, "MTWFS") }

// numberedDays returns the columns of a row that numbers at least three days in a row, or nil.
func numberedDays(cells []string) (columns []int) {
	last := 0
	for column, cell := range cells {
		n, _, ok := dayNumber(cell)
		if !ok {
			continue
		}
		const weekend = 3
		follows := n == last+1 || n > last && n <= last+weekend && len(columns) >= 5 || last >= 26 && n <= weekend
		if len(columns) > 0 && !follows {
			return nil
		}
		columns, last = append(columns, column), n
	}
	if len(columns) < 3 || filled(cells[columns[0]:columns[len(columns)-1]]) > len(columns) {
		return nil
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
		columns, last = append(columns, column), day
	}
	if len(columns) < 5 {
		return nil
	}
	return columns
}

// isDayRun reports whether a row has at least so many dates, and most follow the one before by a day.
func isDayRun(cells []string, least int) bool {
	for _, order := range []timeparse.Order{timeparse.DMY, timeparse.MDY, timeparse.YMD} {
		reader := timeparse.Reader{Zone: time.UTC, Order: order, Near: time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)}
		var days []int
		for _, cell := range cells {
			if stamp, _, ok := dateHeading(cell); ok {
				if day, _, err := reader.Moments(stamp.WithoutWeekday()); err == nil {
					days = append(days, fleet.DayNumber(day))
				}
			}
		}
		days = slices.Compact(days)
		steps := 0
		for i := 1; i < len(days); i++ {
			if days[i] == days[i-1]+1 {
				steps++
			}
		}
		if len(days) >= least && 2*steps >= len(days)-1 && steps >= least-1 {
			return true
		}
	}
	return false
}

// The scores of a grid's heading. The first two outrank any match of columns' names.
const (
	fullHeading    = 100 // three days or more, by date or by number
	weekdayHeading = 99
	twoDayHeading  = 2
	weakHeading    = 1 // its dates may be a title's "from" and "to", or those of some leave
)

// gridScore rates a row as the header of a grid.
func gridScore(cells []string) int {
	days, others, numbered := map[string]bool{}, 0, numberedDays(cells) != nil
	for _, cell := range cells {
		if _, _, ok := dateHeading(cell); ok {
			days[cell] = true
		} else if _, err := timeparse.Parse(cell); err == nil && !numbered {
			return 0 // times or counts: a row of data
		} else if cell != "" {
			others++
		}
	}
	switch {
	case len(days) >= 3 && isDayRun(cells, 3), len(days) < 2 && numbered && !isTotal(cells[0]):
		return fullHeading
	case namedDays(cells) != nil:
		return weekdayHeading
	case len(days) < 2 || others > len(days)+2:
		return 0
	case isDayRun(cells, 2) && !slices.ContainsFunc(cells, isAway):
		return twoDayHeading
	}
	return weakHeading
}

func isAway(cell string) bool { return lexicon{}.aside(cell) != working }

// role is what one of a day's several columns holds.
type role int

const (
	dutyRole role = iota
	startRole
	endRole
	breakRole
	hoursRole
	asideRole
)

var roleNames = map[role]*regexp.Regexp{
	startRole: regexp.MustCompile(
		`^(?:time |clock |sign |shift )?(?:in|on|start|starts|from|begin)(?: time)?(?: \d)?$|^上班$`,
	),
	endRole: regexp.MustCompile(
		`^(?:time |clock |sign |shift )?(?:out|off|end|ends|to|until|finish|stop)(?: time)?(?: \d)?$|^下班$`,
	),
	breakRole: breakNames,
	hoursRole: regexp.MustCompile(`^(?:total |paid )?(?:hours|hrs|h|total|ot)$`),
	dutyRole:  regexp.MustCompile(`^(?:shift|duty|code|times?|am|pm|day|night|morning|afternoon|evening)(?: \d)?$`),
}

func roleOf(name string) role {
	for r := dutyRole; r < asideRole; r++ {
		if roleNames[r].MatchString(plainWords(name)) {
			return r
		}
	}
	return asideRole
}

// isSubheading reports whether a row heads the start and the end of each of several days.
func isSubheading(cells []string) bool {
	count := map[role]int{}
	for _, cell := range cells {
		count[roleOf(cell)]++
	}
	names := map[string]bool{}
	for _, cell := range cells {
		names[fleet.Fold(cell)] = true
	}
	return count[startRole] >= 2 && count[endRole] >= 2 && len(names) < filled(cells) &&
		!slices.ContainsFunc(cells, isDateName)
}

func isDateName(cell string) bool { return strings.Contains(strings.ToLower(cell), "date") }

// headsGrid reports whether cells name two days or more, as a grid's heading does.
func headsGrid(cells []string) bool { return gridScore(cells) >= twoDayHeading }

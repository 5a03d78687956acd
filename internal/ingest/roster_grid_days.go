package ingest

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
)

// gridDay is one day of a grid, with its columns.
type gridDay struct {
	date    time.Time
	columns []int
	roles   []columnRole // of each column
}

func oneColumnDay(date time.Time, column int) gridDay {
	return gridDay{date: date, columns: []int{column}, roles: []columnRole{dutyRole}}
}

func (d *gridDay) addColumn(column int, role columnRole) {
	d.columns = append(d.columns, column)
	d.roles = append(d.roles, role)
}

func (d *gridDay) firstColumn() int { return d.columns[0] }

// columnRole is what one of a day's several columns holds.
type columnRole int

const (
	dutyRole columnRole = iota // times or a code, as in a day of one column
	startRole
	endRole
	breakRole
	hoursRole
	otherRole
)

var roleNames = map[columnRole]*regexp.Regexp{
	startRole: regexp.MustCompile(
		`^(?:time |clock |sign |shift )?(?:in|on|start|starts|from|begin)(?: time)?(?: \d)?$|^上班$`),
	endRole: regexp.MustCompile(
		`^(?:time |clock |sign |shift )?(?:out|off|end|ends|to|until|finish|stop)(?: time)?(?: \d)?$|^下班$`),
	breakRole: breakNames,
	hoursRole: regexp.MustCompile(`^(?:total |paid )?(?:hours|hrs|h|total|ot)$`),
	dutyRole:  regexp.MustCompile(`^(?:shift|duty|code|times?|am|pm|day|night|morning|afternoon|evening)(?: \d)?$`),
}

func roleOf(name string) columnRole {
	plain := plainWords(name)
	for role := dutyRole; role < otherRole; role++ {
		if roleNames[role].MatchString(plain) {
			return role
		}
	}
	return otherRole
}

// isSubheading reports whether a row heads the start and the end of each of several days. A list's header may have
// two starts and two ends too, but it repeats no name, or it has a date among them.
func isSubheading(cells []string) bool {
	count := map[columnRole]int{}
	names := map[string]bool{}
	for _, cell := range cells {
		if strings.Contains(strings.ToLower(cell), "date") {
			return false
		}
		count[roleOf(cell)]++
		names[fleet.Fold(cell)] = true
	}
	return count[startRole] >= 2 && count[endRole] >= 2 && len(names) < countFilled(cells)
}

// widenDays gives each day the columns up to the next day's that have no heading of their own, and the roles
// that a subheading gives them. The last day is as wide as the one before.
func widenDays(days []gridDay, heading table.Row, subheading []string) {
	for i := range days {
		day := &days[i]
		end := day.firstColumn() + 1
		if i+1 < len(days) {
			end = days[i+1].firstColumn()
		} else if i > 0 {
			end = day.firstColumn() + len(days[i-1].columns)
		}
		for column := day.columns[len(day.columns)-1] + 1; column < end && heading.Cell(column) == ""; column++ {
			day.addColumn(column, dutyRole)
		}

		for j, column := range day.columns {
			if len(day.columns) > 1 && column < len(subheading) && subheading[column] != "" {
				day.roles[j] = roleOf(subheading[column])
			}
		}
	}
}

// text returns what a row says of the day, as if it were in one cell: "08:00", "17:00" and "30" under Start, Finish
// and Break become "08:00-17:00, break 30".
func (d *gridDay) text(row table.Row, l lexicon) string {
	var parts []string
	start := "" // a time that waits for its end
	for i, column := range d.columns {
		role := d.roles[i]
		cell := row.Cell(row.Origin(column))
		isMerged := row.Origin(column) != column // with the cell to its left
		// With no subheading, two times side by side are a start and an end.
		mayBeEither := len(d.columns) > 1 && role == dutyRole

		switch {
		case cell == "", i > 0 && isMerged:
		case role == breakRole:
			if !isNo(cell) && cell != "00:00" {
				parts = append(parts, "break "+cell)
			}
		case role == otherRole, role == hoursRole && !isMerged:
			if l.descriptionVerdict(cell) != working {
				parts = append(parts, cell)
			}
		case start != "" && (role == endRole || mayBeEither) && isClock(cell):
			if strings.Trim(start+cell, "0:.") != "" { // two zeros are a day without work
				parts = append(parts, start+"-"+cell)
			}
			start = ""
		case start == "" && (role == startRole || mayBeEither) && isClock(cell):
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

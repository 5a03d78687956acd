package ingest

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/timeparse"
)

// This file works out which columns together give a time, and which time that is.

// timeKind is what a column's name says of the time in it.
type timeKind int

const (
	plainTime  timeKind = iota // such as Date, Time or When
	startTime                  // the pickup
	endTime                    // the drop-off
	bookedTime                 // when the booking was made
	returnTime                 // the pickup for the way back
	travelTime                 // an arrival or a departure, which may be the guest's and not the car's
	otherTime                  // of a flight, a payment or an edit
)

// timeKindNames are tried in this order.
var timeKindNames = []struct {
	kind  timeKind
	names *regexp.Regexp
}{
	{otherTime, anyOf(`flights? flt eta etd sta std train landing pay paid payments? invoiced? billing billed charged
		settled due cancel\pL* modified updated changed edited birth dob check-in check-out stay expir\pL+ printed
		dispatched assigned accepted confirmed call-back break lunch meal`)},
	{returnTime, anyOf(`return\pL* ret rtn back 返程 回程`)},
	{endTime, anyOf(`end\pL* stop\pL* drop\pL* do d-o finish\pL* until complet\pL+ out`)},
	{startTime, anyOf(`start\pL* pick\pL* pu p-u from begin\pL* collect\pL* schedul\pL+ booked-for in abhol\pL+
		recogida \pL*(?:用车|用車|出发|出發|上车|上車)\pL*`)},
	{endTime, anyOf(`to`)},
	{bookedTime, anyOf(`book\pL* bkg creat\pL+ request\pL* order\pL* reserv\pL+ entered made placed received gebucht
		buchung\pL* \pL*(?:下单|预订|預訂)\pL*`)},
	{travelTime, anyOf(`arr\pL* dep departs? departure`)},
}

func timeKindOf(name string) timeKind {
	plain := headingWords(name)
	for _, candidate := range timeKindNames {
		if candidate.names.MatchString(plain) {
			return candidate.kind
		}
	}
	return plainTime
}

// timeColumns is the columns that together give a time: one, or a date and a time, perhaps with AM and PM.
type timeColumns struct {
	columns []*columnProfile
	kind    timeKind
}

func (g timeColumns) isDated() bool { return g.columns[0].isDate() }

func (g timeColumns) hasClock() bool {
	return len(g.columns) > 1 || g.columns[0].clocks > 0 || !g.isDated()
}

func (g timeColumns) isSame(other timeColumns) bool { return g.columns[0] == other.columns[0] }

func (g timeColumns) names() (names []string) {
	for _, column := range g.columns {
		names = append(names, column.name)
	}
	return names
}

// mixedPairs are the kinds of a date's column and of a time's that may belong together, the likeliest first.
var mixedPairs = []struct{ date, clock timeKind }{
	{plainTime, startTime}, {startTime, plainTime}, {plainTime, plainTime},
	{travelTime, startTime}, {bookedTime, startTime},
	{returnTime, plainTime}, {endTime, plainTime}, {bookedTime, plainTime}, {travelTime, plainTime},
	{plainTime, travelTime}, {plainTime, bookedTime}, {startTime, travelTime}, {plainTime, otherTime},
}

// groupTimeColumns pairs each column of bare dates with the column of times that it belongs to. Any other column of
// dates or times is a group of its own.
func groupTimeColumns(columns []*columnProfile) (groups []timeColumns) {
	paired := map[*columnProfile]bool{}
	pairWhere := func(fits func(date, clock timeKind) bool) {
		for i, date := range columns {
			if paired[date] || !date.isDate() || date.clocks > 0 {
				continue
			}
			for _, clock := range slices.Concat(columns[i+1:], columns[:i]) { // those to its right first
				if !paired[clock] && clock.isClock() && fits(date.kind, clock.kind) {
					paired[date], paired[clock] = true, true
					groups = append(groups, pairColumns(date, clock, columns))
					break
				}
			}
		}
	}

	pairWhere(func(date, clock timeKind) bool { return date == clock && date != plainTime })
	for _, pair := range mixedPairs {
		pairWhere(func(date, clock timeKind) bool { return date == pair.date && clock == pair.clock })
	}
	for _, column := range columns {
		if !paired[column] && (column.isDate() || column.isClock()) {
			groups = append(groups, timeColumns{withAMPM([]*columnProfile{column}, columns), column.kind})
		}
	}
	return groups
}

func pairColumns(date, clock *columnProfile, all []*columnProfile) timeColumns {
	kind := date.kind
	if kind == plainTime || clock.kind == startTime {
		kind = clock.kind
	}
	return timeColumns{withAMPM([]*columnProfile{date, clock}, all), kind}
}

// withAMPM adds to chosen the column that follows them, if it says AM or PM.
func withAMPM(chosen, columns []*columnProfile) []*columnProfile {
	next := slices.Index(columns, chosen[len(chosen)-1]) + 1
	if next < len(columns) && columns[next].mostly(columns[next].amPM) {
		return append(chosen, columns[next])
	}
	return chosen
}

// stampAt reads the time in one of the sampled rows.
func (g timeColumns) stampAt(row int) (timeparse.Stamp, error) {
	text := ""
	for _, column := range g.columns {
		text += " " + column.cells[row]
	}
	return timeparse.Parse(strings.TrimSpace(text))
}

// roundShare is the share of times that are a multiple of five minutes. People book such times, and a program that
// records when something happened seldom does.
func (g timeColumns) roundShare() float64 {
	var round, all float64
	for row := range g.columns[0].cells {
		stamp, err := g.stampAt(row)
		if err != nil || !stamp.HasClock() {
			continue
		}
		all++
		if stamp.Clock()%(5*time.Minute) == 0 {
			round++
		}
	}
	return round / max(all, 1)
}

// mostlyWithin reports whether, in either order of day and month, 70% of the rows have g between least and most
// after start. It is true where the two cannot be compared.
func (g timeColumns) mostlyWithin(start timeColumns, least, most time.Duration) bool {
	for _, order := range []timeparse.DateOrder{timeparse.DMY, timeparse.MDY} {
		reader := timeparse.Reader{Zone: time.UTC, Order: order}
		within, all := 0, 0
		for row := range g.columns[0].cells {
			stamp, err := g.stampAt(row)
			if err != nil || !stamp.HasDate() {
				continue
			}
			startStamp, err := start.stampAt(row)
			if err != nil {
				continue
			}
			all++
			if gap, ok := timeBetween(startStamp, stamp, reader); ok && gap >= least && gap <= most {
				within++
			}
		}
		if 10*within >= 7*all {
			return true
		}
	}
	return false
}

func timeBetween(from, to timeparse.Stamp, reader timeparse.Reader) (gap time.Duration, ok bool) {
	fromTime, _, err := reader.Moments(from)
	if err != nil {
		return 0, false
	}
	toTime, _, err := reader.Moments(to)
	if err != nil {
		return 0, false
	}
	return toTime.Sub(fromTime), true
}

// startScores rate each kind of time as the start. Round times add up to 1, so they only decide within a kind.
var startScores = map[timeKind]float64{
	startTime:  12,
	plainTime:  10,
	travelTime: 8,
	bookedTime: 6,
	endTime:    2,
	returnTime: 2,
}

// chooseStart chooses the time at which rows begin. Its name decides, and between like names its values.
func chooseStart(groups []timeColumns) (best timeColumns, found bool) {
	const (
		clockBonus = 3
		margin     = 0.2 // by which a later group must beat an earlier one
	)
	highest := -1.0
	for _, group := range groups {
		first := group.columns[0]
		score := startScores[group.kind] + group.roundShare()*float64(first.filled)/float64(len(first.cells))
		if group.hasClock() {
			score += clockBonus
		}
		if group.isDated() && score > highest+margin {
			best, found = group, true
			highest = score
		}
	}
	return best, found
}

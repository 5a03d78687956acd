package ingest

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/timeparse"
)

// The functions here work out which columns together give a time, and which time that is.

// meaning is what a column's name says of the time in it.
type meaning int

const (
	plainTime  meaning = iota // such as Date, Time or When
	startTime                 // the pickup
	endTime                   // the drop-off
	bookedTime                // when the booking was made
	returnTime                // the pickup for the way back
	travelTime                // an arrival or a departure, which may be the guest's and not the car's
	otherTime                 // of a flight, a payment or an edit
)

// meanings are tried in this order.
var meanings = []struct {
	meaning meaning
	words   *regexp.Regexp
}{
	{
		otherTime,
		anyOf(
			`flights? flt eta etd sta std train landing pay paid payments? invoiced? billing billed charged settled due cancel\pL*
		modified updated changed edited birth dob check-in check-out stay expir\pL+ printed dispatched assigned accepted confirmed call-back break lunch meal`,
		),
	},
	{returnTime, anyOf(`return\pL* ret rtn back 返程 回程`)},
	{endTime, anyOf(`end\pL* stop\pL* drop\pL* do d-o finish\pL* until complet\pL+ out`)},
	{
		startTime,
		anyOf(
			`start\pL* pick\pL* pu p-u from begin\pL* collect\pL* schedul\pL+ booked-for in abhol\pL+ recogida \pL*(?:用车|用車|出发|出發|上车|上車)\pL*`,
		),
	},
	{endTime, anyOf(`to`)},
	{
		bookedTime,
		anyOf(
			`book\pL* bkg creat\pL+ request\pL* order\pL* reserv\pL+ entered made placed received gebucht buchung\pL* \pL*(?:下单|预订|預訂)\pL*`,
		),
	},
	{travelTime, anyOf(`arr\pL* dep departs? departure`)},
}

func meaningOf(name string) meaning {
	words := headingWords(name)
	for _, m := range meanings {
		if m.words.MatchString(words) {
			return m.meaning
		}
	}
	return plainTime
}

// moment is the columns that together give a time: one, or a date and a time, perhaps with AM and PM.
type moment struct {
	columns []*column
	meaning meaning
}

func (m moment) isDated() bool  { return m.columns[0].isDate() }
func (m moment) hasClock() bool { return len(m.columns) > 1 || m.columns[0].clocks > 0 || !m.isDated() }

func (m moment) names() (names []string) {
	for _, c := range m.columns {
		names = append(names, c.name)
	}
	return names
}

// momentsOf pairs each column of bare dates with the column of times that it belongs to.
func momentsOf(columns []*column) (moments []moment) {
	taken := map[*column]bool{}
	pair := func(fits func(date, clock *column) bool) {
		for i, date := range columns {
			if taken[date] || !date.isDate() || date.clocks > 0 {
				continue
			}
			for _, clock := range slices.Concat(columns[i+1:], columns[:i]) {
				if !taken[clock] && clock.isClock() && fits(date, clock) {
					taken[date], taken[clock] = true, true
					m := moment{withHalf([]*column{date, clock}, columns), date.meaning}
					if m.meaning == plainTime || clock.meaning == startTime {
						m.meaning = clock.meaning
					}
					moments = append(moments, m)
					break
				}
			}
		}
	}
	pair(func(date, clock *column) bool { return date.meaning == clock.meaning && date.meaning != plainTime })
	for _, pairing := range [][2]meaning{
		{plainTime, startTime}, {startTime, plainTime}, {plainTime, plainTime}, {travelTime, startTime}, {bookedTime, startTime},
		{returnTime, plainTime}, {endTime, plainTime}, {bookedTime, plainTime}, {travelTime, plainTime}, {plainTime, travelTime},
		{plainTime, bookedTime}, {startTime, travelTime}, {plainTime, otherTime},
	} {
		pair(func(date, clock *column) bool { return date.meaning == pairing[0] && clock.meaning == pairing[1] })
	}
	for _, c := range columns {
		if !taken[c] && (c.isDate() || c.isClock()) {
			moments = append(moments, moment{withHalf([]*column{c}, columns), c.meaning})
		}
	}
	return moments
}

// withHalf adds the next column, if it says AM or PM.
func withHalf(chosen, columns []*column) []*column {
	next := slices.Index(columns, chosen[len(chosen)-1]) + 1
	if next < len(columns) && columns[next].mostly(columns[next].halves) {
		return append(chosen, columns[next])
	}
	return chosen
}

// stampAt reads the moment in one of the sampled rows.
func (m moment) stampAt(row int) (timeparse.Stamp, error) {
	text := ""
	for _, c := range m.columns {
		text += " " + c.cells[row]
	}
	return timeparse.Parse(strings.TrimSpace(text))
}

// roundShare is the share of times that are whole five minutes, as people book them and clocks do not record them.
func (m moment) roundShare() float64 {
	round, all := 0.0, 0.0
	for row := range m.columns[0].cells {
		if stamp, err := m.stampAt(row); err == nil && stamp.HasClock() {
			if all++; stamp.Clock()%(5*time.Minute) == 0 {
				round++
			}
		}
	}
	return round / max(all, 1)
}

// mostlyWithin reports whether, in either order of day and month, most rows have m between least and most
// after another moment. It is true where they cannot be compared.
func (m moment) mostlyWithin(other moment, least, most time.Duration) bool {
	for _, order := range []timeparse.Order{timeparse.DMY, timeparse.MDY} {
		reader := timeparse.Reader{Zone: time.UTC, Order: order}
		within, all := 0, 0
		for row := range m.columns[0].cells {
			a, aErr := m.stampAt(row)
			b, bErr := other.stampAt(row)
			if aErr != nil || bErr != nil || !a.HasDate() {
				continue
			}
			this, _, aErr := reader.Moments(a)
			that, _, bErr := reader.Moments(b)
			if all++; aErr == nil && bErr == nil && this.Sub(that) >= least && this.Sub(that) <= most {
				within++
			}
		}
		if 10*within >= 7*all {
			return true
		}
	}
	return false
}

// startOf chooses the moment at which rows begin. Its name decides, and between like names its values.
func startOf(moments []moment) (best moment, found bool) {
	byMeaning := map[meaning]float64{
		startTime:  12,
		plainTime:  10,
		travelTime: 8,
		bookedTime: 6,
		endTime:    2,
		returnTime: 2,
	}
	highest := -1.0
	for _, m := range moments {
		score := byMeaning[m.meaning] + m.roundShare()*float64(m.columns[0].filled)/float64(len(m.columns[0].cells))
		if m.hasClock() {
			score += 3
		}
		if m.isDated() && score > highest+0.2 {
			best, highest, found = m, score, true
		}
	}
	return best, found
}

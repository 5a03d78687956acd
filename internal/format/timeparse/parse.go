// Package timeparse reads dates, times and lengths of time as people and programs spell them.
//
// Reading has two stages, because one cell cannot say whether 03/04 is March or April. Parse takes
// a cell apart, a Survey looks at all of them, and a Reader then turns each into a moment.
package timeparse

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
)

var (
	errUnreadable = errors.New("is not a date or time")
	errTwoTimes   = fault.Causef("holds two times").Curef("give each a row of its own")
	errClock      = errors.New("is not a time of day")
)

// layout says what is known of the order of a date's parts.
type layout uint8

const (
	noDate    layout = iota
	yearFirst        // year, month, day
	named            // day, month, year, with the month in words
	numeric          // three numbers in an order that the column decides
	serial           // days since a spreadsheet's epoch
)

// Stamp is a cell taken apart. It may hold a date, a time of day, or both.
type Stamp struct {
	layout    layout
	parts     [3]int
	shortYear bool
	noYear    bool
	weekday   int // 1 + time.Weekday, or 0 where none is named

	clock    time.Duration
	hasClock bool
	// bare is a small number, such as 930 or 0.25, that is a time only in the light of its column.
	bare string

	zone      string
	offset    time.Duration
	hasOffset bool
	// maybeRange marks 10:00-11:00, whose "offset" is more likely an end time.
	maybeRange bool
	// nextDay is set by a mark such as "+1". After a date and time, that may be an offset instead.
	nextDay, maybeOffset bool
}

// HasDate reports whether the stamp names a day.
func (s Stamp) HasDate() bool { return s.layout != noDate }

// IsDay reports whether the stamp names a day and no time in it but midnight.
func (s Stamp) IsDay() bool { return s.HasDate() && s.clock == 0 }

// HasZone reports whether the stamp gives an offset or a zone.
func (s Stamp) HasZone() bool { return s.hasOffset || s.zone != "" }

// Morning reports whether the stamp's time is before noon.
func (s Stamp) Morning() bool { return s.hasClock && s.clock < 12*time.Hour }

// NextDay reports whether the stamp's time is marked as being on the day after its date.
func (s Stamp) NextDay() bool { return s.nextDay }

// WithoutWeekday returns s as if it named no weekday.
func (s Stamp) WithoutWeekday() Stamp {
	s.weekday = 0
	return s
}

// Clock returns the time of day, as time since midnight.
func (s Stamp) Clock() time.Duration { return s.clock }

// HasClock reports whether the stamp names a time of day.
func (s Stamp) HasClock() bool { return s.hasClock }

// Join adds the next column's stamp to s. The date comes from the first that has one and the time
// from the last, since programs pad a date with 00:00 and a time with some year zero.
func (s Stamp) Join(next Stamp) Stamp {
	if !s.HasDate() {
		s, next = next, s
	}
	if next.hasClock {
		s.clock, s.hasClock, s.nextDay = next.clock, true, next.nextDay
		if next.HasZone() {
			s.zone, s.offset, s.hasOffset, s.maybeRange = next.zone, next.offset, next.hasOffset, next.maybeRange
		}
	}
	return s
}

// Parse takes text apart. Its errors read well after the quoted text.
func Parse(text string) (Stamp, error) {
	text, nextDay := cutNextDay(fromAsian(text))
	s, err := parse(text)
	if err != nil || !nextDay {
		return s, err
	}
	if s, err = (Numbers{dotted: true, military: len(s.bare) > 2}).Resolve(s); err != nil || !s.hasClock {
		return Stamp{}, errUnreadable
	}
	s.nextDay, s.maybeOffset = true, s.HasDate() && strings.Contains(text, ":")
	return s, nil
}

func parse(text string) (Stamp, error) {
	if whole, fraction, ok := splitNumber(text); ok {
		return parseNumber(text, whole, fraction)
	}
	var buffer [maxTokens]token
	tokens, ok := tokenize(text, buffer[:0])
	if !ok {
		return Stamp{}, errUnreadable
	}
	var p parser
	for len(tokens) > 0 {
		used, err := p.step(tokens)
		if err != nil {
			return Stamp{}, err
		}
		tokens = tokens[used:]
	}
	return p.finish()
}

func splitNumber(text string) (whole, fraction string, ok bool) {
	mark := -1
	for i := range len(text) {
		switch c := text[i]; {
		case (c == '.' || c == ',') && mark < 0:
			mark = i
		case c == 'E' && mark > 0 && strings.HasPrefix(text[i:], "E-"): // as workbooks store 00:05
			if f, err := strconv.ParseFloat(text, 64); err == nil && f < 1 {
				return "0", strconv.FormatFloat(f, 'f', 12, 64)[2:], true
			}
			return "", "", false
		case c < '0' || c > '9':
			return "", "", false
		}
	}
	if mark < 0 {
		return text, "", text != ""
	}
	return text[:mark], text[mark+1:], mark > 0
}

func parseNumber(text, whole, fraction string) (Stamp, error) {
	n, err := strconv.ParseInt(whole, 10, 64)
	switch {
	case err != nil:
		return Stamp{}, errUnreadable
	case len(whole) <= 4:
		if fraction != "" {
			text = whole + "." + fraction
		}
		return Stamp{bare: text}, nil
	case len(whole) == 5:
		part, _ := strconv.ParseFloat("0."+fraction, 64)
		return Stamp{layout: serial, parts: [3]int{int(n)}, clock: DayFraction(part), hasClock: part > 0}, nil
	case len(whole) == 10 && whole[0] == '1', len(whole) == 13:
		if len(whole) == 13 {
			n /= 1000
		}
		t := time.Unix(n, 0).UTC()
		return Stamp{
			layout: yearFirst, parts: [3]int{t.Year(), int(t.Month()), t.Day()},
			clock: time.Duration(n%86400) * time.Second, hasClock: true, hasOffset: true,
		}, nil
	}
	var p parser
	if fraction != "" || !p.compact(whole) {
		return Stamp{}, errUnreadable
	}
	return p.finish()
}

// DayFraction turns a spreadsheet's time into a clock. Saved with few decimals, 10:00 comes back
// as 09:59:59.7 or worse, so times within five seconds of a minute are that minute.
func DayFraction(part float64) time.Duration {
	d := time.Duration(math.Round(part*86400)) * time.Second
	if minute := d.Round(time.Minute); (d - minute).Abs() <= 5*time.Second {
		return minute
	}
	return d
}

type parser struct {
	Stamp
	numbers [3]int
	digits  [3]int
	count   int
	month   int
	iso     bool // a T stood between date and time
}

func (p *parser) dateComplete() bool { return p.count == 3 || p.count == 2 && p.month > 0 }

// step reads the next part of the text and returns how many tokens it took.
func (p *parser) step(tokens []token) (int, error) {
	t := tokens[0]
	switch {
	case !t.number:
		return p.word(tokens)
	case !p.hasClock && (p.dateComplete() || startsClock(tokens)):
		return p.readClock(tokens)
	case startsClock(tokens) && tokens[1].mark == ':':
		return 0, errTwoTimes
	case p.count == 0 && len(t.text) >= 8 && p.compact(t.text):
		return 1, nil
	case p.dateComplete() || len(t.text) > 4:
		return 0, errUnreadable
	}
	p.numbers[p.count], p.digits[p.count] = t.value, len(t.text)
	p.count++
	return 1, nil
}

func (p *parser) word(tokens []token) (int, error) {
	t := tokens[0]
	lower := strings.ToLower(t.text)
	if month := months[lower]; month > 0 && p.month == 0 {
		p.month = month
		return 1, nil
	}
	switch lower {
	case "t":
		p.iso = true
		return 1, nil
	case "at", "on", "of", "de", "st", "nd", "rd", "th", "hrs", "hr", "hours", "h", "uhr", "年", "月", "日":
		return 1, nil
	case "noon", "midnight":
		if lower == "noon" {
			p.clock = 12 * time.Hour
		}
		p.hasClock = true
		return 1, nil
	}
	if day, ok := Weekday(lower); ok {
		p.weekday = int(day) + 1
		return 1, nil
	}
	if !p.hasClock || p.zone != "" || len(t.text) > 5 {
		return 0, errUnreadable
	}
	p.zone = strings.ToUpper(t.text)
	used, err := p.readOffset(tokens[1:])
	return 1 + used, err
}

// compact reads 20130820, with or without 1030 or 103000 after it.
func (p *parser) compact(digits string) bool {
	if len(digits) != 8 && len(digits) != 12 && len(digits) != 14 || digits[:2] != "19" && digits[:2] != "20" {
		return false
	}
	number := func(from, to int) int {
		n, _ := strconv.Atoi(digits[min(from, len(digits)):min(to, len(digits))])
		return n
	}
	p.numbers, p.digits, p.count = [3]int{number(0, 4), number(4, 6), number(6, 8)}, [3]int{4, 2, 2}, 3
	return len(digits) == 8 || p.setClock(number(8, 10), number(10, 12), number(12, 14), "") == nil
}

func (p *parser) finish() (Stamp, error) {
	n, digits := p.numbers, p.digits
	switch {
	case p.month > 0 && p.count == 2 && digits[0] == 4:
		p.layout, p.parts = yearFirst, [3]int{n[0], p.month, n[1]}
	case p.month > 0 && (p.count == 2 || p.count == 1 && digits[0] <= 2):
		p.layout, p.parts = named, [3]int{n[0], p.month, n[1]}
		p.noYear, p.shortYear = p.count == 1, digits[1] <= 2
	case p.month == 0 && p.count == 3 && digits[0] == 4:
		p.layout, p.parts = yearFirst, n
	case p.month == 0 && p.count >= 2 && digits[0] <= 2 && digits[1] <= 2:
		p.layout, p.parts = numeric, n
		p.noYear, p.shortYear = p.count == 2, digits[2] <= 2
	case p.month > 0 || p.count > 0 || !p.hasClock:
		return Stamp{}, errUnreadable
	}
	return p.Stamp, nil
}

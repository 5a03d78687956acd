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

// Parse takes text apart. Its errors read well after the quoted text.
func Parse(text string) (Stamp, error) {
	text, isNextDay := cutNextDay(rewriteAsian(text))
	s, err := parse(text)
	if err != nil || !isNextDay {
		return s, err
	}

	// Only a time of day can be marked as on the next day.
	s, err = resolveAsTyped(s)
	if err != nil || !s.hasClock {
		return Stamp{}, errUnreadable
	}
	s.nextDay = true
	s.maybeOffset = s.HasDate() && strings.Contains(text, ":")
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
		used, err := p.readNext(tokens)
		if err != nil {
			return Stamp{}, err
		}
		tokens = tokens[used:]
	}
	return p.finish()
}

// splitNumber cuts text at its decimal point or comma. It reports false if text is more than a number.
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

// The number of digits tells what kind of time a plain number is.
const (
	maxBareDigits    = 4 // a time of day, such as 930
	serialDigits     = 5 // a spreadsheet's count of days
	unixSecondDigits = 10
	unixMilliDigits  = 13
)

const secondsPerDay = 24 * 60 * 60

// parseNumber reads text that splitNumber has cut into whole and fraction.
func parseNumber(text, whole, fraction string) (Stamp, error) {
	n, err := strconv.ParseInt(whole, 10, 64)
	if err != nil {
		return Stamp{}, errUnreadable
	}
	switch {
	case len(whole) <= maxBareDigits:
		if fraction != "" {
			text = whole + "." + fraction
		}
		return Stamp{bareNumber: text}, nil
	case len(whole) == serialDigits:
		part, _ := strconv.ParseFloat("0."+fraction, 64)
		return Stamp{layout: serial, parts: [3]int{int(n)}, clock: DayFraction(part), hasClock: part > 0}, nil
	case len(whole) == unixSecondDigits && whole[0] == '1':
		return unixStamp(n), nil
	case len(whole) == unixMilliDigits:
		return unixStamp(n / 1000), nil
	}
	var p parser
	if fraction != "" || !p.readCompact(whole) {
		return Stamp{}, errUnreadable
	}
	return p.finish()
}

func unixStamp(seconds int64) Stamp {
	clock := time.Duration(seconds%secondsPerDay) * time.Second
	return Stamp{clock: clock, hasClock: true, hasOffset: true}.On(time.Unix(seconds, 0).UTC())
}

// DayFraction turns a spreadsheet's time into a clock. Saved with few decimals, 10:00 comes back
// as 09:59:59.7 or worse, so times within five seconds of a minute are that minute.
func DayFraction(part float64) time.Duration {
	clock := time.Duration(math.Round(part*secondsPerDay)) * time.Second
	if minute := clock.Round(time.Minute); (clock - minute).Abs() <= 5*time.Second {
		return minute
	}
	return clock
}

// parser builds a Stamp from tokens. Each of its read methods returns how many tokens it used.
type parser struct {
	Stamp
	numbers [3]int // of the date, as they were written
	digits  [3]int // how many each of those had
	count   int    // of the numbers so far
	month   int    // if it was written in words
	sawT    bool   // a T stood between date and time, as in ISO 8601
}

func (p *parser) isDateComplete() bool { return p.count == 3 || p.count == 2 && p.month > 0 }

// readNext reads a word, a time of day, or one of the date's numbers.
func (p *parser) readNext(tokens []token) (int, error) {
	t := tokens[0]
	switch {
	case !t.isNumber:
		return p.readWord(tokens)
	case !p.hasClock && (p.isDateComplete() || startsClock(tokens)):
		return p.readClock(tokens)
	case startsClock(tokens) && tokens[1].separator == ':':
		return 0, errTwoTimes
	case p.count == 0 && len(t.text) >= 8 && p.readCompact(t.text):
		return 1, nil
	case p.isDateComplete() || len(t.text) > 4:
		return 0, errUnreadable
	}
	p.numbers[p.count], p.digits[p.count] = t.value, len(t.text)
	p.count++
	return 1, nil
}

// readWord reads a month, a weekday, a zone, or a filler such as "at".
func (p *parser) readWord(tokens []token) (int, error) {
	t := tokens[0]
	lower := strings.ToLower(t.text)
	if month := months[lower]; month > 0 && p.month == 0 {
		p.month = month
		return 1, nil
	}
	switch lower {
	case "t":
		p.sawT = true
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

// readCompact reads 20130820, with or without 1030 or 103000 after it, and reports whether it could.
func (p *parser) readCompact(digits string) bool {
	const dateOnly, withMinutes, withSeconds = 8, 12, 14
	if len(digits) != dateOnly && len(digits) != withMinutes && len(digits) != withSeconds {
		return false
	}
	if century := digits[:2]; century != "19" && century != "20" {
		return false
	}

	number := func(from, to int) int {
		n, _ := strconv.Atoi(digits[min(from, len(digits)):min(to, len(digits))])
		return n
	}
	p.numbers = [3]int{number(0, 4), number(4, 6), number(6, 8)}
	p.digits = [3]int{4, 2, 2}
	p.count = 3
	if len(digits) == dateOnly {
		return true
	}
	return p.setClock(number(8, 10), number(10, 12), number(12, 14), noHalf) == nil
}

// finish works out the date's layout from the numbers that were read.
func (p *parser) finish() (Stamp, error) {
	n, digits := p.numbers, p.digits
	hasMonthName := p.month > 0
	switch {
	case hasMonthName && p.count == 2 && digits[0] == 4: // 2013-Aug-20
		p.layout, p.parts = yearFirst, [3]int{n[0], p.month, n[1]}
	case hasMonthName && (p.count == 2 || p.count == 1 && digits[0] <= 2): // 20 Aug 2013, or Aug 20
		p.layout, p.parts = monthInWords, [3]int{n[0], p.month, n[1]}
		p.noYear = p.count == 1
		p.shortYear = digits[1] <= 2
	case !hasMonthName && p.count == 3 && digits[0] == 4: // 2013-08-20
		p.layout, p.parts = yearFirst, n
	case !hasMonthName && p.count >= 2 && digits[0] <= 2 && digits[1] <= 2: // 20/08/2013, or 8/20
		p.layout, p.parts = numeric, n
		p.noYear = p.count == 2
		p.shortYear = digits[2] <= 2
	case hasMonthName || p.count > 0 || !p.hasClock:
		return Stamp{}, errUnreadable
	}
	return p.Stamp, nil
}

package timeparse

import (
	"strings"
	"time"
)

// Clock reads one time of day as a person types it: 05:00, 5, 0500, 5.30, 5am or 24:00.
func Clock(text string) (time.Duration, error) {
	s, err := Parse(strings.TrimSpace(text))
	if err != nil || s.HasDate() || s.HasZone() {
		return 0, errClock
	}
	if s.nextDay && s.clock == 0 {
		return oneDay, nil
	}
	s, err = resolveAsTyped(s)
	return s.clock, err
}

// startsClock reports whether tokens open with a time of day even though no date came first.
func startsClock(tokens []token) bool {
	if len(tokens) < 2 {
		return false
	}
	next := tokens[1]
	if next.isNumber && next.separator == '.' && len(tokens) > 2 {
		next = tokens[2] // 10.30 pm
	}
	if next.isNumber {
		return len(tokens[0].text) <= 2 && tokens[1].separator == ':'
	}
	return next.is("am", "pm", "a", "p", "h", "hr", "hrs", "hours", "uhr", "noon", "midnight")
}

// dayHalf is what a time says of AM and PM.
type dayHalf int

const (
	noHalf dayHalf = iota
	am
	pm
)

// clockDigits is the numbers of a time of day.
type clockDigits struct {
	values [3]int // hour, minute and second
	count  int    // how many of them were written
}

// readClock reads a time of day, with the AM or PM and the offset after it.
func (p *parser) readClock(tokens []token) (int, error) {
	clock, used, err := readClockDigits(tokens)
	if err != nil {
		return 0, err
	}
	if clock.count == 1 && used == len(tokens) {
		return 0, errClock // an hour needs minutes, or a word such as "pm"
	}
	half, halfTokens := readDayHalf(tokens[used:])
	used += halfTokens

	hour, minute, second := clock.values[0], clock.values[1], clock.values[2]
	hasSeconds := clock.count == 3
	if hasSeconds {
		hour = p.wrapPastMidnight(hour)
	}
	if err := p.setClock(hour, minute, second, half); err != nil {
		return 0, err
	}

	if used < len(tokens) && tokens[used].separator == '-' && !tokens[used].afterSpace {
		p.maybeRange = !hasSeconds && !p.sawT
	}
	offsetTokens, err := p.readOffset(tokens[used:])
	return used + offsetTokens, err
}

// readClockDigits reads 14:05:30, 14.05, 14h05, 1405, 140530 or 14, and skips any parts of a second.
func readClockDigits(tokens []token) (clock clockDigits, used int, err error) {
	isNumberAfter := func(separators string) bool {
		return used < len(tokens) && tokens[used].isNumber && strings.ContainsRune(separators, tokens[used].separator)
	}
	first := tokens[0].value
	used = 1
	switch len(tokens[0].text) {
	case 1, 2:
		clock = clockDigits{[3]int{first}, 1}
		if len(tokens) > 2 && tokens[1].is("h") && tokens[2].isNumber && !tokens[2].afterSpace {
			clock = clockDigits{[3]int{first, tokens[2].value}, 2}
			used = 3
		}
		for clock.count < 3 && isNumberAfter(":.") {
			// One digit may be a line cut short: 10:3 for 10:35.
			if len(tokens[used].text) != 2 {
				return clockDigits{}, 0, errClock
			}
			clock.values[clock.count] = tokens[used].value
			clock.count++
			used++
		}
	case 3, 4:
		clock = clockDigits{[3]int{first / 100, first % 100}, 2}
	case 6:
		clock = clockDigits{[3]int{first / 10000, first / 100 % 100, first % 100}, 3}
	default:
		return clockDigits{}, 0, errClock
	}
	if clock.count == 3 && isNumberAfter(".,:") {
		used++
	}
	return clock, used, nil
}

// readDayHalf reads "am", "p.m.", "noon" or the like, where tokens open with such a word.
func readDayHalf(tokens []token) (half dayHalf, used int) {
	switch {
	case len(tokens) == 0:
		return noHalf, 0
	case tokens[0].is("noon"):
		return pm, 1
	case tokens[0].is("midnight"):
		return am, 1
	case tokens[0].is("am", "a"):
		half = am
	case tokens[0].is("pm", "p"):
		half = pm
	default:
		return noHalf, 0
	}
	if len(tokens) > 1 && tokens[1].is("m") {
		return half, 2
	}
	return half, 1
}

// wrapPastMidnight reads the hour of 25:30:00, which is how spreadsheets write the small hours of a late shift.
func (p *parser) wrapPastMidnight(hour int) int {
	if p.count > 0 || hour < 24 || hour >= 48 {
		return hour
	}
	p.nextDay = true
	return hour - 24
}

func (p *parser) setClock(hour, minute, second int, half dayHalf) error {
	switch {
	case half == am && hour > 12:
		return errClock
	case half == am:
		hour %= 12
	case half == pm && hour < 12:
		hour += 12
	}
	p.clock = time.Duration(hour*3600+minute*60+second) * time.Second
	p.hasClock = true
	if hour > 24 || minute > 59 || second > 60 || p.clock > oneDay {
		return errClock
	}
	return nil
}

// readOffset reads +05:30, +0530 or +8 where tokens open with one.
func (p *parser) readOffset(tokens []token) (int, error) {
	if len(tokens) == 0 || !tokens[0].isSigned() {
		return 0, nil
	}
	hours, minutes := tokens[0].value, 0
	used := 1
	if len(tokens[0].text) > 2 {
		hours, minutes = hours/100, hours%100
	} else if len(tokens) > 1 && tokens[1].isNumber && tokens[1].separator == ':' {
		minutes = tokens[1].value
		used = 2
	}
	// Every zone is a whole number of quarter hours from UTC, and none is more than 14 hours away.
	if hours > 14 || minutes%15 != 0 || minutes > 45 {
		return 0, errUnreadable
	}

	p.offset = time.Duration(hours*60+minutes) * time.Minute
	p.hasOffset = true
	if tokens[0].separator != '+' {
		p.offset = -p.offset
	}
	if used < len(tokens) && (tokens[used].separator == '(' || tokens[used].separator == '[') {
		used = len(tokens) // the zone's name, which the offset has settled
	}
	return used, nil
}

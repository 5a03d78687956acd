package timeparse

import (
	"errors"
	"regexp"
	"strings"
	"time"
)

// startsClock reports whether tokens open with a time of day even though no date came first.
func startsClock(tokens []token) bool {
	if len(tokens) < 2 {
		return false
	}
	next := tokens[1]
	if next.number && next.mark == '.' && len(tokens) > 2 {
		next = tokens[2] // 10.30 pm
	}
	if next.number {
		return len(tokens[0].text) <= 2 && tokens[1].mark == ':'
	}
	return next.is("am", "pm", "a", "p", "h", "hr", "hrs", "hours", "uhr", "noon", "midnight")
}

// readClock reads a time of day, with the AM or PM and the offset after it.
func (p *parser) readClock(tokens []token) (int, error) {
	var hms [3]int
	first, used, fields := tokens[0], 1, 1
	switch len(first.text) {
	case 1, 2:
		hms[0] = first.value
		if len(tokens) > 2 && tokens[1].is("h") && tokens[2].number && !tokens[2].spaced {
			hms[1], used, fields = tokens[2].value, 3, 2
		}
		for ; fields < 3 && used < len(tokens) && tokens[used].number && strings.ContainsRune(":.", tokens[used].mark); used++ {
			// One digit may be a line cut short: 10:3 for 10:35.
			if len(tokens[used].text) != 2 {
				return 0, errClock
			}
			hms[fields] = tokens[used].value
			fields++
		}
	case 3, 4:
		hms, fields = [3]int{first.value / 100, first.value % 100}, 2
	case 6:
		hms, fields = [3]int{first.value / 10000, first.value / 100 % 100, first.value % 100}, 3
	default:
		return 0, errClock
	}
	if fields == 3 && used < len(tokens) && tokens[used].number && strings.ContainsRune(".,:", tokens[used].mark) {
		used++ // parts of a second
	}

	half := ""
	switch rest := tokens[used:]; {
	case len(rest) == 0:
		if fields == 1 {
			return 0, errClock
		}
	case rest[0].is("am", "pm", "a", "p"):
		half = strings.ToLower(rest[0].text[:1])
		if used++; len(rest) > 1 && rest[1].is("m") {
			used++
		}
	case rest[0].is("noon"):
		half, used = "p", used+1
	case rest[0].is("midnight"):
		half, used = "a", used+1
	}
	if fields == 3 {
		hms[0] = p.pastMidnight(hms[0])
	}
	if err := p.setClock(hms[0], hms[1], hms[2], half); err != nil {
		return 0, err
	}
	if used < len(tokens) && tokens[used].mark == '-' && !tokens[used].spaced {
		p.maybeRange = fields < 3 && !p.iso
	}
	offset, err := p.readOffset(tokens[used:])
	return used + offset, err
}

// pastMidnight reads the hour of 25:30:00, which is how spreadsheets write the small hours of a late shift.
func (p *parser) pastMidnight(hour int) int {
	if p.count > 0 || hour < 24 || hour >= 48 {
		return hour
	}
	p.nextDay = true
	return hour - 24
}

func (p *parser) setClock(hour, minute, second int, half string) error {
	switch {
	case half == "a" && hour > 12:
		return errClock
	case half == "a":
		hour %= 12
	case half == "p" && hour < 12:
		hour += 12
	}
	p.clock, p.hasClock = time.Duration(hour*3600+minute*60+second)*time.Second, true
	if hour > 24 || minute > 59 || second > 60 || p.clock > 24*time.Hour {
		return errClock
	}
	return nil
}

// readOffset reads +05:30, +0530 or +8 where tokens open with one.
func (p *parser) readOffset(tokens []token) (int, error) {
	if len(tokens) == 0 || !tokens[0].signed() {
		return 0, nil
	}
	hours, minutes, used := tokens[0].value, 0, 1
	if len(tokens[0].text) > 2 {
		hours, minutes = hours/100, hours%100
	} else if len(tokens) > 1 && tokens[1].number && tokens[1].mark == ':' {
		minutes, used = tokens[1].value, 2
	}
	if hours > 14 || minutes%15 != 0 || minutes > 45 {
		return 0, errUnreadable
	}
	p.offset, p.hasOffset = time.Duration(hours*60+minutes)*time.Minute, true
	if tokens[0].mark != '+' {
		p.offset = -p.offset
	}
	if used < len(tokens) && (tokens[used].mark == '(' || tokens[used].mark == '[') {
		used = len(tokens) // the zone's name, which the offset has settled
	}
	return used, nil
}

// Clock reads one time of day as a person types it: 05:00, 5, 0500, 5.30, 5am or 24:00.
func Clock(text string) (time.Duration, error) {
	s, err := Parse(strings.TrimSpace(text))
	if err != nil || s.HasDate() || s.HasZone() {
		return 0, errClock
	}
	if s.nextDay && s.clock == 0 {
		return 24 * time.Hour, nil
	}
	s, err = Numbers{dotted: true, military: len(s.bare) > 2}.Resolve(s)
	return s.clock, err
}

var rangeMark = regexp.MustCompile(`(?i)\s*(?:-|–|—|~|\.\.|\bto\b|\buntil\b)\s*`)

// Range reads two times of day, such as 8:00-20:00 or 9pm to 9am. An end that is not after the
// start is on the next day, so it comes back as more than 24 hours.
func Range(text string) (from, to time.Duration, err error) {
	ends := rangeMark.Split(strings.TrimSpace(text), -1)
	if len(ends) != 2 {
		return 0, 0, errRange
	}
	from, fromErr := Clock(ends[0])
	to, toErr := Clock(ends[1])
	if fromErr != nil || toErr != nil {
		return 0, 0, errRange
	}
	// In 5-10pm the "pm" speaks for both ends.
	const noon = 12 * time.Hour
	if hasHalf(ends[1]) && !hasHalf(ends[0]) && ends[0][0] != '0' && from < noon && from+noon < to {
		from += noon
	}
	if from %= 24 * time.Hour; to <= from {
		to += 24 * time.Hour
	}
	return from, to, nil
}

var errRange = errors.New("is not a range of times such as 08:00-20:00")

func hasHalf(clock string) bool { return strings.ContainsAny(clock, "apAP") }

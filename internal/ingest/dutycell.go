package ingest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/sys/fault"
)

// dutyCell is what one cell says of a driver's day, such as "08:00-17:00 Airport (1h break)".
type dutyCell struct {
	times   []timeparse.Times
	coded   bool // the times are a code's, and so beyond doubt
	breaks  breakTimes
	verdict verdict
	words   string   // that gave the verdict
	tags    []string // that were taken for posts
}

// breakTimes is the breaks in a shift: at stated times, or of a length whose time is not stated.
type breakTimes struct {
	times  []timeparse.Times
	length time.Duration
}

func (p breakTimes) isZero() bool { return len(p.times) == 0 && p.length == 0 }

const (
	clockPattern  = `(?:\d{3,4}|\d{1,2}(?:[:.h]\d\d){0,2})(?:\s?(?:[ap]\.m\.|[ap]m?\b|hrs\b|h\b))?`
	rangePattern  = `\b` + clockPattern + `\s*(?:-|–|—|~|\bto\b|\buntil\b)\s*` + clockPattern
	lengthPattern = `(?:\d{1,2}\s?h\s?\d\d\b|\d{1,3}(?:[.,]\d+)?\s?(?:hours?|hrs?|h|minutes?|mins?|m)\b|[0-2]:\d\d)`
	breakPattern  = `(?:(?:unpaid|paid|meal|lunch)\s)?(?:break|brk|lunch|meal|pause)\b`
)

var (
	rangeInText = regexp.MustCompile(`(?i)` + rangePattern)
	// breaksInText have the break's times or length as their group, and are tried in this order.
	breaksInText = []*regexp.Regexp{
		regexp.MustCompile(`(?i)\b` + breakPattern + `[\s:(]*(` + rangePattern + `)`),
		regexp.MustCompile(`(?i)(?:^|[\s(\[,;])(` + lengthPattern + `)\s*` + breakPattern),
		regexp.MustCompile(`(?i)\b` + breakPattern + `[\s:(]*(` + lengthPattern + `|\d{1,3}\b)`),
		regexp.MustCompile(`(?i)[(\[,;\n]\s*(` + rangePattern + `)\s*` + breakPattern),
	}
	// repeatsTimes says nothing that the times do not: "+1", "(8h)" and "no break".
	repeatsTimes = regexp.MustCompile(`(?i)\+\s?1\b|\bno break\b|\b\d{1,2}(?:[.,]\d+)?\s?(?:hours|hrs?|h)\b`)
)

var errNoDuty = fault.Causef("is neither times such as 08:00-20:00 nor a known code").
	Curef("add it to roster.codes")

// duty reads a cell that should say when a driver works.
func (l lexicon) duty(text string) (dutyCell, error) {
	read := once(l.duties, text, func(text string) (read readDuty) {
		read.cell, read.err = l.parseDuty(text)
		read.cell.breaks.times = slices.Clip(read.cell.breaks.times) // so that adding to it makes a copy
		return read
	})
	return read.cell, read.err
}

type readDuty struct {
	cell dutyCell
	err  error
}

func (l lexicon) parseDuty(text string) (dutyCell, error) {
	if times, found := l.codes[fleet.Fold(text)]; found && len(times) > 0 && !strings.Contains(text, "?") {
		return dutyCell{times: times, coded: true}, nil
	}
	if v, found := l.declared(text); found && v != working {
		return dutyCell{verdict: v, words: text}, nil
	}
	if isRest(text) && !strings.ContainsAny(text, digits) && len(l.codes[fleet.Fold(text)]) == 0 && len(text) <= 3 {
		return dutyCell{verdict: resting, words: text}, nil // D/O is no shift D
	}
	var cell dutyCell
	if times, err := timeparse.Duty(text); err == nil && len(times) > 0 && !strings.Contains(text, "?") {
		cell.takeOuter(times)
		return cell, checkBareHours(text)
	}
	if stamp, err := timeparse.Parse(text); err == nil && stamp.IsDay() && !strings.Contains(text, "?") {
		return dutyCell{}, fault.Causef("is a date, as a spreadsheet makes of a shift typed like 8-20").
			Curef("format the cells as text, or type 08:00-20:00")
	}

	rest, err := cell.takeBreaks(text)
	if err != nil {
		return cell, err
	}
	if rest, err = cell.takeTimes(rest); err != nil {
		return cell, err
	}
	if len(cell.times) == 0 {
		rest = cell.takeCodes(rest, l)
	}
	cell.words = strings.Trim(repeatsTimes.ReplaceAllString(rest, " "), " \n,;/&+–()[]*•")
	cell.verdict = l.note(cell.words)
	if bare, tags := l.withoutTags(cell.words); cell.verdict == unknown && l.note(bare) == working {
		cell.verdict, cell.tags = working, tags
	}
	if len(cell.times) == 0 && cell.verdict <= unknown {
		return cell, errNoDuty
	}
	return cell, nil
}

// takeBreaks returns text without its breaks.
func (c *dutyCell) takeBreaks(text string) (rest string, err error) {
	for _, pattern := range breaksInText {
		for _, match := range pattern.FindAllStringSubmatch(text, 5) {
			if err := c.breaks.add(match[1]); err != nil {
				return "", fmt.Errorf("has a break that %w", err)
			}
			text = strings.Replace(text, match[0], " ", 1)
		}
	}
	return text, nil
}

// takeTimes returns text without its ranges of times.
func (c *dutyCell) takeTimes(text string) (rest string, err error) {
	var times []timeparse.Times
	for _, part := range rangeInText.FindAllString(text, 6) {
		from, to, err := timeparse.Range(part)
		if err != nil {
			continue // it stays in the note
		}
		if len(times) == 0 {
			if err := checkBareHours(part); err != nil {
				return "", err
			}
		}
		times = append(times, timeparse.Following(times, timeparse.Times{From: from, To: to}, part))
		text = strings.Replace(text, part, " ", 1)
	}
	c.takeOuter(times)
	return text, nil
}

// takeOuter takes ranges as the times of duty. One that lies inside the first, as in "8-20 (12-13)", is a break.
func (c *dutyCell) takeOuter(times []timeparse.Times) {
	for i, t := range times {
		if i > 0 && t.From > times[0].From && t.To < times[0].To {
			c.breaks.times = append(c.breaks.times, t)
		} else {
			c.times = append(c.times, t)
		}
	}
}

// takeCodes returns text without the codes of shifts with which it opens, as in "D (Airport)" and "E/L".
func (c *dutyCell) takeCodes(text string, l lexicon) (rest string) {
	joined := true
	for _, word := range wordsOf(text) {
		times := l.codes[fleet.Fold(word)]
		if len(times) == 0 || !joined {
			break
		}
		c.times, c.coded = append(c.times, times...), true
		_, text, _ = strings.Cut(text, word)
		joined = strings.HasPrefix(strings.TrimSpace(text), "+") // "D/N" may as well mean one or the other
	}
	if next := wordsOf(text); len(next) > 0 && len(l.codes[fleet.Fold(next[0])]) > 0 {
		return text + "?"
	}
	return text
}

var smallHours = regexp.MustCompile(`^[1-4]\s*[-–]\s*(?:\d|1[01])$`)

// checkBareHours refuses 2-10, which is more likely the afternoon than the small hours.
func checkBareHours(text string) error {
	if smallHours.MatchString(text) {
		return errors.New(
			"may be in the night or the afternoon (write times on the 24-hour clock, such as 02:00 or 14:00)",
		)
	}
	return nil
}

const longestBreak = 6 * time.Hour

// add reads a break's times, or its length. A bare number is hours up to 4, and minutes above that.
func (p *breakTimes) add(text string) error {
	if isNo(text) || text == "" {
		return nil
	}
	if text == "00:00-00:00" {
		return nil
	}
	if times, err := timeparse.Duty(text); err == nil && len(times) > 0 {
		for _, t := range times {
			if t.To-t.From > 12*time.Hour {
				t.To -= 12 * time.Hour // as in 12-1
			}
			p.times = append(p.times, t)
		}
		return nil
	}
	length, err := timeparse.Duration(text)
	if n, notNumber := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); notNumber == nil && n >= 0 &&
		n < 1000 {
		length, err = time.Duration(n*float64(time.Minute)), nil
		if n <= 4 {
			length = bareHours(text, n)
		}
	}
	if clock, notClock := timeparse.Clock(text); notClock == nil && length > longestBreak && strings.Contains(text, ":") {
		p.times = append(p.times, timeparse.Times{From: clock, To: clock + time.Hour}) // it gives only the break's start
		return nil
	}
	if err != nil || length > longestBreak {
		return errors.New("is neither times such as 12:00-13:00 nor a length such as 30m")
	}
	p.length += length.Round(time.Minute)
	return nil
}

// addColumns reads the breaks in some columns. Two times of day side by side are a break's start and end.
func (p *breakTimes) addColumns(row table.Row, columns []int) error {
	var cells []string
	for _, column := range columns {
		cells = append(cells, row.Cell(column))
	}
	for i := 0; i < len(cells); i++ {
		text := cells[i]
		if i+1 < len(cells) && isClock(text) && isClock(cells[i+1]) && !isBreakLength(text) {
			text += "-" + cells[i+1]
			i++
		}
		if err := p.add(text); err != nil {
			return err
		}
	}
	return nil
}

// isBreakLength reports whether text is a number of one or two digits, as 30 is and 12:00 is not.
func isBreakLength(text string) bool { return len(text) <= 2 }

var hoursPointMinutes = regexp.MustCompile(`^(\d+)[.,](10|15|20|30|40|45)$`)

// bareHours reads a number of hours. People write an hour and a half as 1.30 too, and that reading is the longer.
func bareHours(text string, n float64) time.Duration {
	if length, err := timeparse.Duration(hoursPointMinutes.ReplaceAllString(text, "$1:$2")); err == nil {
		return length
	}
	return time.Duration(min(n, 1e6) * float64(time.Hour)).Round(time.Second)
}

func isClock(text string) bool {
	_, err := timeparse.Clock(text)
	return err == nil
}

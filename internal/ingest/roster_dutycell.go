package ingest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/sys/fault"
)

// dutyCell is what one cell says of a driver's day, such as "08:00-17:00 Airport (1h break)".
type dutyCell struct {
	times    []timeparse.Times
	fromCode bool // the times are a code's, and so beyond doubt
	breaks   shiftBreaks
	verdict  verdict
	reason   string   // the words that gave the verdict
	postTags []string // capitals that were taken for posts
}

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

var errUnknownDuty = fault.Causef("is neither times such as 08:00-20:00 nor a known code").
	Curef("add it to roster.codes")

type dutyResult struct {
	cell dutyCell
	err  error
}

// readDuty reads a cell that should say when a driver works. Beside an error it returns what it could read, such as
// a break or a verdict with no times.
func (l lexicon) readDuty(text string) (dutyCell, error) {
	result := memoize(l.duties, text, func(text string) dutyResult {
		cell, err := l.parseDuty(text)
		cell.breaks.times = slices.Clip(cell.breaks.times) // so that adding to it leaves the cached one alone
		return dutyResult{cell, err}
	})
	return result.cell, result.err
}

// parseDuty tries the cell as one code or as nothing but times, and otherwise takes it apart.
func (l lexicon) parseDuty(text string) (dutyCell, error) {
	isQueried := strings.Contains(text, "?")
	codeTimes := l.timesOf(text)
	if len(codeTimes) > 0 && !isQueried {
		return dutyCell{times: codeTimes, fromCode: true}, nil
	}
	if v, found := l.configured(text); found && v != working {
		return dutyCell{verdict: v, reason: text}, nil
	}
	if len(text) <= longestUsualCode && isRest(text) && !hasDigit(text) && len(codeTimes) == 0 {
		return dutyCell{verdict: resting, reason: text}, nil // D/O is no shift D
	}
	if isQueried {
		return l.parseMixedDuty(text)
	}

	if times, err := timeparse.Duty(text); err == nil && len(times) > 0 {
		var cell dutyCell
		cell.addRanges(times)
		return cell, checkBareHours(text)
	}
	if stamp, err := timeparse.Parse(text); err == nil && stamp.IsDay() {
		return dutyCell{}, fault.Causef("is a date, as a spreadsheet makes of a shift typed like 8-20").
			Curef("format the cells as text, or type 08:00-20:00")
	}
	return l.parseMixedDuty(text)
}

// parseMixedDuty takes the breaks and the times or codes out of a cell, and judges what is left as a note.
func (l lexicon) parseMixedDuty(text string) (cell dutyCell, err error) {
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

	cell.reason = strings.Trim(repeatsTimes.ReplaceAllString(rest, " "), " \n,;/&+–()[]*•")
	cell.verdict = l.noteVerdict(cell.reason)
	if note, tags := l.withoutPostTags(cell.reason); cell.verdict == unknown && l.noteVerdict(note) == working {
		cell.verdict = working
		cell.postTags = tags
	}
	if len(cell.times) == 0 && !cell.verdict.isSurelyOff() {
		return cell, errUnknownDuty
	}
	return cell, nil
}

// takeBreaks adds the breaks in text to the cell, and returns the rest of the text.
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

// takeTimes adds the ranges of times in text to the cell, and returns the rest of the text.
func (c *dutyCell) takeTimes(text string) (rest string, err error) {
	var ranges []timeparse.Times
	for _, written := range rangeInText.FindAllString(text, 6) {
		from, to, err := timeparse.Range(written)
		if err != nil {
			continue // it stays in the note
		}
		if len(ranges) == 0 {
			if err := checkBareHours(written); err != nil {
				return "", err
			}
		}
		ranges = append(ranges, timeparse.PlaceAfter(ranges, timeparse.Times{From: from, To: to}, written))
		text = strings.Replace(text, written, " ", 1)
	}
	c.addRanges(ranges)
	return text, nil
}

// addRanges takes ranges as the times of duty. A range that lies inside the first, as in "8-20 (12-13)", is a break.
func (c *dutyCell) addRanges(ranges []timeparse.Times) {
	for _, times := range ranges {
		if times.From > ranges[0].From && times.To < ranges[0].To {
			c.breaks.times = append(c.breaks.times, times)
		} else {
			c.times = append(c.times, times)
		}
	}
}

// takeCodes adds the times of the codes that text opens with, as in "D (Airport)" and "E+L", and returns the rest.
func (c *dutyCell) takeCodes(text string, l lexicon) (rest string) {
	for _, word := range wordsOf(text) {
		times := l.timesOf(word)
		if len(times) == 0 {
			break
		}
		c.times = append(c.times, times...)
		c.fromCode = true
		_, text, _ = strings.Cut(text, word)
		if !strings.HasPrefix(strings.TrimSpace(text), "+") {
			break
		}
	}
	// "D/N" may as well mean one or the other. The question mark makes the rest a note that is not understood.
	if next := wordsOf(text); len(next) > 0 && len(l.timesOf(next[0])) > 0 {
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

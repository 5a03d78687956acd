package timeparse

import (
	"fmt"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// DateOrder is the order of day, month and year in a date of three numbers.
type DateOrder string

// The orders. The zero Order means that none is set.
const (
	DMY DateOrder = "dmy"
	MDY DateOrder = "mdy"
	YMD DateOrder = "ymd"
)

// Survey gathers what a file's dates say about their order.
type Survey struct {
	dayFirst   exampleCell // such as 13/04
	monthFirst exampleCell // such as 04/13
	ambiguous  exampleCell // such as 03/04

	// With two-digit years, 26-12-21 and 26-12-22 are more likely two days than two years. So the year may be
	// first if the last number varies more than the first.
	shortYear                 exampleCell
	firstNumbers, lastNumbers [100]bool // which were seen
	notYMD                    bool      // some date cannot have the year first
}

// exampleCell is the first cell of some kind, to be quoted in an error.
type exampleCell struct {
	line int
	text string
}

func (e *exampleCell) keepFirst(line int, text string) {
	if !e.found() {
		*e = exampleCell{line, text}
	}
}

func (e exampleCell) found() bool { return e.text != "" }

func (e exampleCell) String() string {
	return fmt.Sprintf("%s on line %d", words.Quote(e.text), e.line)
}

// Add notes one cell.
func (v *Survey) Add(s Stamp, line int, text string) {
	if s.layout != numeric {
		return
	}
	first, second, third := s.parts[0], s.parts[1], s.parts[2]
	switch {
	case first > 12 && first <= 31 && second <= 12:
		v.dayFirst.keepFirst(line, text)
	case second > 12 && second <= 31 && first <= 12:
		v.monthFirst.keepFirst(line, text)
	case first <= 12 && second <= 12 && first != second:
		v.ambiguous.keepFirst(line, text)
	}

	if !s.shortYear || s.noYear || second > 12 || third > 31 {
		v.notYMD = true
		return
	}
	v.shortYear.keepFirst(line, text)
	v.firstNumbers[first] = true
	v.lastNumbers[third] = true
}

// NeedsSetting reports whether the dates are of a form that some exports leave undecidable.
func (v *Survey) NeedsSetting() bool {
	return v.dayFirst.found() || v.monthFirst.found() || v.ambiguous.found()
}

// Order decides the order. set is the value of the config's setting, and key is its name, for errors. An order
// that is set is kept, unless every date that can tell contradicts it.
func (v *Survey) Order(set DateOrder, key string) (DateOrder, error) {
	dayFirst, monthFirst := v.dayFirst.found(), v.monthFirst.found()
	mayBeYearFirst := v.shortYear.found() && !v.notYMD && countTrue(v.lastNumbers) > countTrue(v.firstNumbers)
	switch {
	case set == DMY && monthFirst && !dayFirst:
		return "", fault.Causef("%s is dmy, but %s has the month first", key, v.monthFirst).Curef("set it to mdy")
	case set == MDY && dayFirst && !monthFirst:
		return "", fault.Causef("%s is mdy, but %s has the day first", key, v.dayFirst).Curef("set it to dmy")
	case set != "":
		return set, nil
	case mayBeYearFirst:
		return "", fault.Causef("dates such as %s may have the year first", v.shortYear).
			Curef("set %s to ymd, dmy or mdy", key)
	case dayFirst && monthFirst:
		const cause = "the dates disagree: %s has the day first and %s has the month first"
		return "", fault.Causef(cause, v.dayFirst, v.monthFirst).
			Curef("correct the export, or set %s to dmy or mdy", key)
	case monthFirst:
		return MDY, nil
	case !dayFirst && v.ambiguous.found():
		const cause = "the dates are ambiguous: %s may have the day or the month first, and no other date settles it"
		return "", fault.Causef(cause, v.ambiguous).Curef("set %s to dmy or mdy", key)
	}
	return DMY, nil
}

func countTrue(flags [100]bool) int {
	n := 0
	for _, isSet := range flags {
		if isSet {
			n++
		}
	}
	return n
}

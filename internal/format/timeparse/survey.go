package timeparse

import (
	"fmt"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Order is the order of day, month and year in a date of three numbers.
type Order string

// The orders. The zero Order means that none is set.
const (
	DMY Order = "dmy"
	MDY Order = "mdy"
	YMD Order = "ymd"
)

// Survey gathers what a file's dates say about their order.
type Survey struct {
	dayFirst, monthFirst, open witness
	// With two-digit years, 26-12-21 and 26-12-22 are more likely two days than two years.
	short       witness
	first, last [100]bool
	notYMD      bool
}

type witness struct {
	line int
	text string
}

func (w *witness) note(line int, text string) {
	if w.text == "" {
		*w = witness{line, text}
	}
}

func (w witness) String() string { return fmt.Sprintf("%s on line %d", words.Quote(w.text), w.line) }

// Add notes one cell.
func (v *Survey) Add(s Stamp, line int, text string) {
	if s.layout != numeric {
		return
	}
	a, b, c := s.parts[0], s.parts[1], s.parts[2]
	switch {
	case a > 12 && a <= 31 && b <= 12:
		v.dayFirst.note(line, text)
	case b > 12 && b <= 31 && a <= 12:
		v.monthFirst.note(line, text)
	case a <= 12 && b <= 12 && a != b:
		v.open.note(line, text)
	}
	if !s.shortYear || s.noYear || b > 12 || c > 31 {
		v.notYMD = true
		return
	}
	v.short.note(line, text)
	v.first[a], v.last[c] = true, true
}

// NeedsSetting reports whether the dates are of a form that some exports leave undecidable.
func (v *Survey) NeedsSetting() bool {
	return v.dayFirst.text != "" || v.monthFirst.text != "" || v.open.text != ""
}

// Order decides the order, or says why the setting named key must. A set order is kept, unless
// every date that can tell contradicts it.
func (v *Survey) Order(set Order, key string) (Order, error) {
	dayFirst, monthFirst := v.dayFirst.text != "", v.monthFirst.text != ""
	switch {
	case set == DMY && monthFirst && !dayFirst:
		return "", fault.Causef("%s is dmy, but %s has the month first", key, v.monthFirst).
			Curef("set it to mdy")
	case set == MDY && dayFirst && !monthFirst:
		return "", fault.Causef("%s is mdy, but %s has the day first", key, v.dayFirst).Curef("set it to dmy")
	case set != "":
		return set, nil
	case v.short.text != "" && !v.notYMD && kinds(v.last) > kinds(v.first):
		return "", fault.Causef("dates such as %s may have the year first", v.short).
			Curef("set %s to ymd, dmy or mdy", key)
	case dayFirst && monthFirst:
		return "", fault.Causef("the dates disagree: %s has the day first and %s has the month first", v.dayFirst, v.monthFirst).
			Curef("correct the export, or set %s to dmy or mdy", key)
	case monthFirst:
		return MDY, nil
	case !dayFirst && v.open.text != "":
		return "", fault.Causef("the dates are ambiguous: %s may have the day or the month first, and no other date settles it", v.open).
			Curef("set %s to dmy or mdy", key)
	}
	return DMY, nil
}

func kinds(seen [100]bool) int {
	n := 0
	for _, is := range seen {
		if is {
			n++
		}
	}
	return n
}

package timeparse

import (
	"math"
	"strconv"
	"strings"

	"github.com/limobot/limobot/internal/sys/fault"
)

// NumberStyle is how one column writes times as plain numbers. The column decides, since 15 is a
// quarter past midnight beside 930 but three in the afternoon beside 9.
type NumberStyle struct {
	military  bool // 930 and 1730
	dotted    bool // 9.30 and 17.30, or 9.3 where a spreadsheet has dropped the zero
	quarters  bool // 9.25 and 9.50, which are dotted unless the column shows that they are decimal
	decimal   bool // 9.75 hours
	fractions bool // 0.3958 of a day
}

// Add notes the form of one of the column's cells.
func (n *NumberStyle) Add(s Stamp) {
	whole, fraction, _ := strings.Cut(s.bareNumber, ".")
	switch {
	case fraction == "":
		n.military = n.military || len(whole) > 2
	case len(fraction) > 2:
		n.fractions = n.fractions || whole == "0" || whole == "1"
	case whole == "0":
		n.fractions = n.fractions || fraction == "5" || fraction == "75"
	case fraction == "75":
		n.decimal = true
	case fraction == "25" || fraction == "50" || fraction == "00":
		n.quarters = true
	case fraction != "5" && fraction != "0":
		n.dotted = true
	}
}

// Resolve turns a plain number into a time of day, and returns other stamps unchanged.
func (n NumberStyle) Resolve(s Stamp) (Stamp, error) {
	if s.bareNumber == "" {
		return s, nil
	}
	whole, fraction, _ := strings.Cut(s.bareNumber, ".")
	value, _ := strconv.ParseFloat(s.bareNumber, 64)
	hour, _ := strconv.Atoi(whole)
	minute := 0

	hasFewDecimals := len(fraction) == 1 || len(fraction) == 2
	isDecimalHours := n.decimal && hasFewDecimals
	isDotted := n.dotted && hasFewDecimals || n.quarters && len(fraction) == 2
	isPartOfDay := !n.dotted && (n.fractions && value < 2 || value == 0.25)
	switch {
	case isDecimalHours:
		minute = int(math.Round((value - float64(hour)) * 60))
	case isDotted:
		minute, _ = strconv.Atoi((fraction + "0")[:2])
	case isPartOfDay:
		return Stamp{clock: DayFraction(value), hasClock: true}, nil
	case fraction == "5":
		return Stamp{}, fault.Causef("may be half past or 50 minutes past").Curef("write it like 9:30")
	case hour == 0 && value > 0 && hasFewDecimals:
		return Stamp{}, fault.Causef("may be minutes past midnight or part of a day").
			Curef("write it like 0:30")
	case value != float64(hour):
		return Stamp{}, errClock
	case n.military:
		hour, minute = hour/100, hour%100
	}
	var p parser
	err := p.setClock(hour, minute, 0, noHalf)
	return p.Stamp, err
}

// resolveAsTyped reads a plain number that has no column to explain it: 5 is 05:00, and 5.30 and 530 are 05:30.
func resolveAsTyped(s Stamp) (Stamp, error) {
	return NumberStyle{dotted: true, military: len(s.bareNumber) > 2}.Resolve(s)
}

package when

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Numbers is how one column writes times as plain numbers. The column decides, since 15 is a
// quarter past midnight beside 930 but three in the afternoon beside 9.
type Numbers struct {
	military  bool // 930 and 1730
	dotted    bool // 9.30 and 17.30, or 9.3 where a spreadsheet has dropped the zero
	fractions bool // 0.3958 of a day
	decimal   bool // 9.75 hours
}

// Add notes the form of one of the column's cells.
func (n *Numbers) Add(s Stamp) {
	whole, fraction, _ := strings.Cut(s.bare, ".")
	switch {
	case fraction == "":
		n.military = n.military || len(whole) > 2
	case whole == "0", whole == "1" && len(fraction) > 2:
		n.fractions = n.fractions || len(fraction) > 2
	case fraction == "75":
		n.decimal = true
	case len(fraction) == 2, len(fraction) == 1 && fraction >= "1" && fraction <= "4":
		n.dotted = true
	}
}

// Resolve turns a plain number into a time of day, and returns other stamps unchanged.
func (n Numbers) Resolve(s Stamp) (Stamp, error) {
	if s.bare == "" {
		return s, nil
	}
	whole, fraction, _ := strings.Cut(s.bare, ".")
	value, _ := strconv.ParseFloat(s.bare, 64)
	hour, _ := strconv.Atoi(whole)
	minute := 0
	switch isShort := len(fraction) == 1 || len(fraction) == 2; {
	case n.decimal && isShort:
		minute = int((time.Duration(value*float64(time.Hour)) % time.Hour).Round(time.Minute).Minutes())
	case n.dotted && isShort:
		minute, _ = strconv.Atoi((fraction + "0")[:2])
	case !n.dotted && (n.fractions && value < 2 || slices.Contains([]float64{0.25, 0.5, 0.75}, value)):
		return Stamp{clock: DayFraction(value), hasClock: true}, nil
	case fraction == "5":
		return Stamp{}, errors.New("may be half past or 50 minutes past; write it like 9:30")
	case whole == "0" && isShort && value > 0:
		return Stamp{}, errors.New("may be minutes past midnight or part of a day; write it like 0:30")
	case fraction != "" && fraction != "0":
		return Stamp{}, errClock
	case n.military:
		hour, minute = hour/100, hour%100
	}
	var p parser
	err := p.setClock(hour, minute, 0, "")
	return p.Stamp, err
}

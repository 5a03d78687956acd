package when

import (
	"strconv"
	"strings"
)

// Numbers is how one column writes times as plain numbers. The column decides, since 15 is a
// quarter past midnight beside 930 but three in the afternoon beside 9.
type Numbers struct {
	military  bool // 930 and 1730
	dotted    bool // 9.30 and 17.30
	fractions bool // 0.3958 of a day
}

// Add notes the form of one of the column's cells.
func (n *Numbers) Add(s Stamp) {
	whole, fraction, _ := strings.Cut(s.bare, ".")
	switch {
	case fraction == "":
		n.military = n.military || len(whole) > 2
	case whole == "0":
		n.fractions = n.fractions || len(fraction) != 2
	case len(fraction) == 2:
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
	switch {
	case n.dotted && len(fraction) == 2:
		minute, _ = strconv.Atoi(fraction)
	case !n.dotted && (fraction != "" || n.fractions) && value < 2:
		return Stamp{clock: dayFraction(value), hasClock: true}, nil
	case fraction != "":
		return Stamp{}, errClock
	case n.military:
		hour, minute = hour/100, hour%100
	}
	var p parser
	err := p.setClock(hour, minute, 0, "")
	return p.Stamp, err
}

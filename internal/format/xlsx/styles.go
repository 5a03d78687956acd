package xlsx

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/timeparse"
)

// Style is what a cell's look says of its meaning. It is a set of the flags below.
type Style uint8

// The flags of a Style. The first four are only on numbers.
const (
	Date         Style = 1 << iota // shown as a date, with or without a time
	Clock                          // shown as a time of day
	Elapsed                        // shown as hours that may pass 24
	TwoDecimals                    // shown as 9.30
	Struck                         // its font is struck out
	Uncalculated                   // a formula with no stored value

	numberFormats = Date | Clock | Elapsed | TwoDecimals
)

// readStyles reads the workbook's styles. Each refers by number to a number format and a font, which are listed first.
func (b *Book) readStyles(name string) error {
	if b.files[name] == nil {
		return nil
	}
	formatCodes := map[string]string{} // by id
	var isStruck []bool                // by font
	list := ""                         // the element that the scan is in
	return b.scan(name, func(s *scanner) error {
		switch tag := string(s.name); {
		case s.closes(list):
			list = ""
		case s.closing:
		case tag == "numFmts" || tag == "fonts" || tag == "cellXfs":
			list = tag
		case list == "numFmts":
			formatCodes[s.attribute("numFmtId")] = s.attribute("formatCode")
		case list == "fonts" && tag == "font":
			isStruck = append(isStruck, false)
		case list == "fonts" && tag == "strike" && len(isStruck) > 0:
			isStruck[len(isStruck)-1] = s.attribute("val") == "" || s.isSet("val")
		case list == "cellXfs" && tag == "xf":
			style := formatStyle(s.attribute("numFmtId"), formatCodes)
			font, _ := strconv.Atoi(s.attribute("fontId"))
			if font >= 0 && font < len(isStruck) && isStruck[font] {
				style |= Struck
			}
			b.styles = append(b.styles, style)
		}
		return nil
	})
}

var (
	// literals are the parts of a format code that show no part of the number.
	literals    = regexp.MustCompile(`"[^"]*"|\\.|[_*].|\[[^\]]*\]|general|am/pm|;.*`)
	elapsedCode = regexp.MustCompile(`\[(h+|m+)\]`)
)

// formatStyle returns the style of a number format. Codes has the workbook's own formats, such as "dd/mm/yyyy", by id.
func formatStyle(id string, codes map[string]string) Style {
	code, custom := codes[id]
	if !custom {
		return builtInStyle(id)
	}
	code = strings.ToLower(code)
	switch bare := literals.ReplaceAllString(code, ""); {
	case elapsedCode.MatchString(code):
		return Elapsed
	case strings.ContainsAny(bare, "dy"):
		return Date
	case strings.ContainsAny(bare, "hs"):
		return Clock
	case strings.Contains(bare, "m"): // with no hours or seconds beside it, a month
		return Date
	case strings.HasSuffix(strings.TrimSpace(bare), "0.00"):
		return TwoDecimals
	}
	return 0
}

// builtInStyle knows the formats that ECMA-376 numbers in part 1, section 18.8.30.
func builtInStyle(id string) Style {
	switch n, _ := strconv.Atoi(id); {
	case n == 2 || n == 4:
		return TwoDecimals
	case n >= 18 && n <= 21, n == 32, n == 33, n == 45, n == 47:
		return Clock
	case n == 46:
		return Elapsed
	case n >= 14 && n <= 22, n >= 27 && n <= 36, n >= 50 && n <= 58:
		return Date
	}
	return 0
}

// A workbook stores a date or a time as a number of days. Outside these bounds, a number in a cell with such a style
// was most likely typed over the date or the time, and is left as it is.
const (
	maxElapsedDays = 400
	minDateDays    = 10_000  // in 1927
	maxDateDays    = 100_000 // in 2173
)

// Shown returns a stored number as text that says what its style makes of it: 2026-03-13 09:00 for a
// date, 09:00 for a time, 36:00:00 for elapsed hours and 9.30 for two decimals.
func (s Style) Shown(stored string, epoch1904 bool) string {
	if s&numberFormats == 0 {
		return stored
	}
	n, err := strconv.ParseFloat(stored, 64)
	if err != nil || n < 0 || math.IsNaN(n) {
		return stored
	}

	isElapsed := s&Elapsed != 0
	switch {
	case s&TwoDecimals != 0:
		return withTwoDecimals(stored, n)
	case isElapsed && n < maxElapsedDays:
		return formatElapsed(n)
	case isTypedTime(stored, n):
		return stored
	case n < 2: // some programs put a time of day on 1 January 1900, which is day 1
		return strings.TrimSuffix(formatElapsed(math.Mod(n, 1)), ":00")
	case n >= minDateDays && n < maxDateDays:
		return formatDate(n, epoch1904)
	}
	return stored
}

// withTwoDecimals restores the last zero of a number that may be a time of day, as 9.30 is.
func withTwoDecimals(stored string, n float64) string {
	hasMoreDecimals := math.Abs(n*100-math.Round(n*100)) >= 1e-6
	if n >= 25 || hasMoreDecimals {
		return stored
	}
	return strconv.FormatFloat(n, 'f', 2, 64)
}

// isTypedTime reports whether a number is like 1.30, typed for 01:30, and not a time of day on day 1.
func isTypedTime(stored string, n float64) bool {
	return n >= 1 && n < 2 && len(stored) <= len("1.30") && math.Mod(n, 0.25) != 0
}

// formatDate leaves out a time of midnight, and seconds that are zero.
func formatDate(days float64, epoch1904 bool) string {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if epoch1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	wholeDays, fraction := math.Modf(days)
	moment := epoch.Add(time.Duration(wholeDays)*24*time.Hour + timeparse.DayFraction(fraction))

	text := moment.AppendFormat(make([]byte, 0, 32), time.RFC3339) // which is much quicker than other layouts
	text[len(time.DateOnly)] = ' '
	switch {
	case fraction == 0:
		return string(text[:len(time.DateOnly)])
	case moment.Second() == 0:
		return string(text[:len("2006-01-02 15:04")])
	}
	return string(text[:len(time.DateTime)])
}

func formatElapsed(days float64) string {
	seconds := int(timeparse.DayFraction(days).Seconds())
	return fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}

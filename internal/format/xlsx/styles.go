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

func (b *Book) readStyles(name string) error {
	if b.files[name] == nil {
		return nil
	}
	codes := map[string]string{}
	var struck []bool // by font
	list := ""
	return b.scan(name, func(s *scanner) error {
		switch tag := string(s.name); {
		case s.closes(list):
			list = ""
		case s.closing:
		case tag == "numFmts" || tag == "fonts" || tag == "cellXfs":
			list = tag
		case list == "numFmts":
			codes[s.attribute("numFmtId")] = s.attribute("formatCode")
		case list == "fonts" && tag == "font":
			struck = append(struck, false)
		case list == "fonts" && tag == "strike" && len(struck) > 0:
			struck[len(struck)-1] = s.attribute("val") == "" || s.isSet("val")
		case list == "cellXfs" && tag == "xf":
			style := formatStyle(s.attribute("numFmtId"), codes)
			if font, _ := strconv.Atoi(s.attribute("fontId")); font >= 0 && font < len(struck) && struck[font] {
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
	case strings.Contains(bare, "m"):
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

// Shown returns a stored number as text that says what its style makes of it: 2026-03-13 09:00 for a
// date, 09:00 for a time, 36:00:00 for elapsed hours and 9.30 for two decimals.
func (s Style) Shown(stored string, epoch1904 bool) string {
	if s&numberFormats == 0 {
		return stored
	}
	n, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil || !(n >= 0):
		return stored
	case s&TwoDecimals != 0:
		if text := strconv.FormatFloat(n, 'f', 2, 64); n < 25 && math.Abs(n*100-math.Round(n*100)) < 1e-6 {
			return text
		}
		return stored
	case n >= 1 && n < 2 && len(stored) <= len("1.30") && math.Mod(n, 0.25) != 0 && s&Elapsed == 0: // typed for 01:30
		return stored
	case n < 2 && s&Elapsed == 0: // some programs put a time of day on 1 January 1900, which is day 1
		return strings.TrimSuffix(elapsed(math.Mod(n, 1)), ":00")
	case n < 400 && s&Elapsed != 0:
		return elapsed(n)
	case n < 10_000 || n >= 100_000: // a number that was typed over a date or a time
		return stored
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if epoch1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	days, part := math.Modf(n)
	moment := epoch.Add(time.Duration(days)*24*time.Hour + timeparse.DayFraction(part))
	text := moment.AppendFormat(make([]byte, 0, 32), time.RFC3339) // which has a fast path
	text[len(time.DateOnly)] = ' '
	switch {
	case part == 0:
		return string(text[:len(time.DateOnly)])
	case moment.Second() == 0:
		return string(text[:len("2006-01-02 15:04")])
	}
	return string(text[:len(time.DateTime)])
}

func elapsed(days float64) string {
	seconds := int(timeparse.DayFraction(days).Seconds())
	return fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}

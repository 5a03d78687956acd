package dashboard

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func midnight(t *testing.T, date string) time.Time { return Time(t, "Asia/Singapore", date+" 00:00") }

func TestDaysInWords(t *testing.T) {
	for _, test := range []struct{ first, last, inHeading, inStudy string }{
		{"2026-03-31", "2026-03-31", "Tue 31 Mar 2026", "31 Mar 2026"},
		{"2026-03-01", "2026-03-31", "1 to 31 Mar 2026", "1 Mar to 31 Mar 2026"},
		{"2026-03-31", "2026-04-01", "31 Mar to 1 Apr 2026", "31 Mar to 1 Apr 2026"},
		{"2025-03-01", "2026-03-31", "1 Mar 2025 to 31 Mar 2026", "1 Mar 2025 to 31 Mar 2026"},
	} {
		first, last := midnight(t, test.first), midnight(t, test.last)
		Equal(t, "in a heading", dateRange{from: first, to: fleet.DaysOn(last, 1)}.dates(), test.inHeading)
		Equal(t, "in a study", formatDays(first, last), test.inStudy)
	}
}

func TestAMonthIsComparedWithTheSameDaysOfAnEarlierOne(t *testing.T) {
	for name, test := range map[string]struct {
		last       string
		monthsBack int
		wantEnd    string
	}{
		"the middle of a month":                 {"2026-03-15", 1, "2026-02-16"},
		"more days than the earlier month has":  {"2026-03-30", 1, "2026-03-01"},
		"a day short of a whole month":          {"2026-04-29", 1, "2026-03-30"},
		"a whole month, against a longer one":   {"2026-04-30", 1, "2026-04-01"},
		"February, against that of a leap year": {"2025-02-28", 12, "2024-03-01"},
	} {
		Equal(t, name, endOfSameDays(midnight(t, test.last), test.monthsBack), midnight(t, test.wantEnd))
	}
}

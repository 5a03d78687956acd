package demand_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestADayWithNoJobsIsAGapOnlyWhereJobsAreUsual(t *testing.T) {
	from := Time(t, "Europe/London", "2026-03-23")
	gaps := func(jobsOn func(day time.Time) int) int {
		return len(demand.FindGaps(from, from.AddDate(0, 0, 7), jobsOn))
	}
	without := func(date, usual int) func(time.Time) int {
		return func(day time.Time) int {
			if day.Day() == date && day.Month() == time.March {
				return 0
			}
			return usual
		}
	}
	Equal(t, "at a busy hotel", gaps(without(25, 60)), 1)
	Equal(t, "at a guest house", gaps(without(25, 3)), 0)
	Equal(t, "where 7 jobs are usual", gaps(without(25, 7)), 1)
	Equal(t, "where 6 are", gaps(without(25, 6)), 0)
	Equal(t, "where Sundays are never worked", gaps(func(day time.Time) int { return 60 * min(1, int(day.Weekday())) }),
		0)
	Equal(t, "with no history", gaps(func(time.Time) int { return 0 }), 7)
}

func TestADayOnWhichAnOutageEndsLateIsAGapToo(t *testing.T) {
	from := Time(t, "Europe/London", "2026-05-09")
	jobs := map[int]int{10: 250, 11: 0, 12: 0, 13: 36}
	gaps := demand.FindGaps(from, from.AddDate(0, 0, 7), func(day time.Time) int {
		if count, listed := jobs[day.Day()]; listed && day.Month() == time.May {
			return count
		}
		return 300
	})
	Equal(t, "gaps", gaps.String(), "3 days (2026-05-11 to 2026-05-13)")
	Equal(t, "the first is among them", gaps.Has(Time(t, "Europe/London", "2026-05-11 23:59")), true)
	Equal(t, "the day before is not", gaps.Has(Time(t, "Europe/London", "2026-05-10 23:59")), false)
}

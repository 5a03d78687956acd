// Package schedule reads cron lines and says when they are next due, in a site's zone and across
// daylight saving.
package schedule

import (
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/robfig/cron/v3"

	"github.com/limobot/limobot/internal/fleet"
)

// Line is a parsed cron line.
type Line struct {
	text     string
	schedule cron.Schedule
}

var (
	rangeToSeven = regexp.MustCompile(`-7\b`)
	loneSeven    = regexp.MustCompile(`(^|,)7\b`)
)

// sundayAsZero rewrites a weekday field. Most crons take 7 for Sunday, but the library takes only 0.
func sundayAsZero(weekdays string) string {
	weekdays = rangeToSeven.ReplaceAllString(weekdays, "-6,0")
	return loneSeven.ReplaceAllString(weekdays, "${1}0")
}

// Parse reads five cron fields, or a word such as @hourly or "@every 30m". The text of its error says what to
// do, so a caller can use it as the cure of its own error.
func Parse(text string) (Line, error) {
	if strings.Contains(text, "TZ=") {
		return Line{}, errors.New("remove the zone, since schedules follow site.timezone")
	}
	fields := strings.Fields(text)
	if len(fields) == 5 {
		fields[4] = sundayAsZero(fields[4])
	}
	parsed, err := cron.ParseStandard(strings.Join(fields, " "))
	if err != nil {
		return Line{}, errors.New(`use five cron fields (minute, hour, day, month, weekday), ` +
			`such as "0 * * * *" for every hour`)
	}
	leapYear := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	if parsed.Next(leapYear).IsZero() {
		return Line{}, errors.New("that day never comes, so choose one that the month has")
	}
	return Line{text: text, schedule: parsed}, nil
}

func (l Line) String() string { return l.text }

// Next returns the first moment after t at which the line is due, in t's zone.
//
// A line for every hour fires in each real hour. A line for set hours fires once for each reading
// of the clock: when daylight saving repeats 02:30 only the first counts, and when it skips 02:30
// the line fires at 03:30. The library alone would fire twice, and not at all.
func (l Line) Next(t time.Time) time.Time {
	const everyHour = 1<<24 - 1 // the library keeps a bit for each hour
	spec, ok := l.schedule.(*cron.SpecSchedule)
	if !ok || spec.Hour&everyHour == everyHour {
		return l.schedule.Next(t)
	}

	// The search is over readings of the clock, held as UTC so that no hour is skipped or repeated. It starts an hour
	// early, to find a reading that was skipped just before t.
	_, offset := t.Zone()
	wall := t.UTC().Add(time.Duration(offset)*time.Second - time.Hour)
	for {
		wall = spec.Next(wall)
		if wall.IsZero() {
			return wall
		}
		if due, _ := fleet.Moments(wall, t.Location()); due.After(t) {
			return due
		}
	}
}

// Last returns the line's last time in (after, until], or the zero time.
func (l Line) Last(after, until time.Time) (last time.Time) {
	for next := l.Next(after); !next.IsZero() && !next.After(until); next = l.Next(next) {
		last = next
	}
	return last
}

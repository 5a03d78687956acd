package schedule_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/sys/schedule"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestNext(t *testing.T) {
	for _, c := range []struct {
		line, zone, from string
		want             []string
	}{
		{"0 * * * *", "Asia/Kolkata", "2026-03-31 09:59", []string{"31 10:00 +0530", "31 11:00 +0530"}},
		{"0 * * * *", "America/New_York", "2026-11-01 00:30",
			[]string{"01 01:00 -0400", "01 01:00 -0500", "01 02:00 -0500"}},
		{"0 * * * *", "America/New_York", "2026-03-08 00:30",
			[]string{"08 01:00 -0500", "08 03:00 -0400", "08 04:00 -0400"}},
		{"30 2 * * *", "Europe/Berlin", "2026-03-28 12:00", []string{"29 03:30 +0200", "30 02:30 +0200"}},
		{"30 2 * * *", "Europe/Berlin", "2026-03-29 03:10", []string{"29 03:30 +0200"}},
		{"30 2 * * *", "Europe/Berlin", "2026-10-24 12:00", []string{"25 02:30 +0200", "26 02:30 +0100"}},
		{"0 9 * * 7", "UTC", "2026-03-01 10:00", []string{"08 09:00 +0000"}},
		{"0 9 * * 6-7", "UTC", "2026-03-02 10:00", []string{"07 09:00 +0000", "08 09:00 +0000", "14 09:00 +0000"}},
		{"@every 20m", "UTC", "2026-03-02 10:00", []string{"02 10:20 +0000"}},
	} {
		line, err := schedule.Parse(c.line)
		Must(t, err)
		var got []string
		for at := Time(t, c.zone, c.from); len(got) < len(c.want); {
			at = line.Next(at)
			got = append(got, at.Format("02 15:04 -0700"))
		}
		Equal(t, c.line+" from "+c.from, got, c.want)
	}
}

func TestLinesThatWouldNeverFireOrWouldCrash(t *testing.T) {
	for line, cure := range map[string]string{
		"CRON_TZ=UTC": "site.timezone",
		"0 0 30 2 *":  "never comes",
		"hourly":      "five cron fields",
		"":            "five cron fields",
	} {
		_, err := schedule.Parse(line)
		Contains(t, err, cure)
	}
}

func TestLast(t *testing.T) {
	line, err := schedule.Parse("0 9 * * *")
	Must(t, err)
	march := func(text string) time.Time { return Time(t, "UTC", "2026-03-"+text) }
	for _, c := range []struct {
		name               string
		after, until, want time.Time
	}{
		{"the latest of several", march("01 00:00"), march("03 08:59"), march("02 09:00")},
		{"the end is included", march("01 00:00"), march("03 09:00"), march("03 09:00")},
		{"the start is left out", march("01 09:00"), march("02 08:59"), time.Time{}},
	} {
		Equal(t, c.name, line.Last(c.after, c.until), c.want)
	}
}

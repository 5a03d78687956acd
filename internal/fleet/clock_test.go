package fleet_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestHoursAreTheSitesOwn(t *testing.T) {
	for _, zone := range []string{"Asia/Kolkata", "Asia/Kathmandu", "America/St_Johns", "UTC"} {
		Equal(t, zone, fleet.HourOf(Time(t, zone, "2026-03-31 10:20:05")), Time(t, zone, "2026-03-31 10:00"))
	}
}

func TestMomentsAcrossDaylightSaving(t *testing.T) {
	for _, c := range []struct{ zone, wall, first, second string }{
		{"America/New_York", "2026-03-08 02:30", "03:30 -0400", "03:30 -0400"},
		{"America/New_York", "2026-03-08 12:00", "12:00 -0400", "12:00 -0400"},
		{"America/New_York", "2026-11-01 01:30", "01:30 -0400", "01:30 -0500"},
		{"America/New_York", "2026-11-01 00:30", "00:30 -0400", "00:30 -0400"},
		{"Europe/Berlin", "2026-03-29 02:30", "03:30 +0200", "03:30 +0200"},
		{"Europe/Berlin", "2026-10-25 02:30", "02:30 +0200", "02:30 +0100"},
		{"America/Santiago", "2026-09-06 00:00", "01:00 -0300", "01:00 -0300"},
	} {
		zone, _ := time.LoadLocation(c.zone)
		first, second := fleet.Moments(Time(t, "UTC", c.wall), zone)
		Equal(t, c.zone+" "+c.wall, []string{first.Format("15:04 -0700"), second.Format("15:04 -0700")},
			[]string{c.first, c.second})
	}
}

func TestShiftsMayStartInARangePastMidnight(t *testing.T) {
	rules := fleet.DisposalRules{EarliestStart: 22 * time.Hour, LatestStart: 2 * time.Hour}
	for clock, want := range map[string]bool{"21:59": false, "22:00": true, "00:30": true, "02:00": true, "02:15": false} {
		Equal(t, clock, rules.MayStart(Time(t, "UTC", "2026-03-31 "+clock)), want)
	}
}

func TestDaysKeepTheWallClockAcrossDaylightSaving(t *testing.T) {
	berlin := func(text string) time.Time { return Time(t, "Europe/Berlin", text) }
	saturday := berlin("2026-03-28 23:30")
	Equal(t, "AddDays", fleet.AddDays(saturday, 1), berlin("2026-03-29 23:30"))
	Equal(t, "DaysOn", fleet.DaysOn(saturday, 2), berlin("2026-03-30 00:00"))
	Equal(t, "MonthOf", fleet.MonthOf(berlin("2026-03-31 10:00")), berlin("2026-03-01 00:00"))
	Equal(t, "DayNumber is of the zone's date", fleet.DayNumber(berlin("2026-03-29 00:30"))-fleet.DayNumber(saturday),
		1)
}

package dashboard_test

import (
	"os"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestTheForecastFollowsEventsAndBookings(t *testing.T) {
	Slow(t)
	s := newPlanSite(t, 49, "")
	Must(t, s.Prepare(t.Context()))
	Contains(t, s.page("/forecast"), "Jobs expected 3,360 same as the last 35 days", "Booked so far 37",
		"2 of 35 6 car-hours in all", "furthest short on Wed 1 Apr 09:00, by 1 car")

	s.addEvent("2026-05-05T18:00", "2026-05-05T20:00", "5")
	Contains(t, s.page("/forecast"), "Jobs expected 3,370", "Busiest day Tue 5 May about 106 jobs",
		"3 of 35 16 car-hours in all", "Tue 5 May 106 89 123 0 Gala")
	Contains(t, s.page("/forecast?days=7&day=2026-04-01"), "Jobs expected 672", "1 of 7", "Cars by hour, Wed 1 Apr")
	Contains(t, s.page("/forecast?days=7&day=2026-05-05"), "That day is not in this forecast", "Jobs expected 672")
	Contains(t, s.page("/forecast?days=36"), "from 1 to 35")

	bookings, err := os.ReadFile(s.config.Bookings.File)
	Must(t, err)
	s.write("bookings.csv", string(bookings)+"G1,2026-04-20 10:00,2026-03-31 12:00\n")
	s.run(bot.RunOptions{At: s.at.Add(time.Minute), DryRun: true})
	Contains(t, s.page("/forecast"), "Booked so far 38")

	s.write("roster.csv", planRoster+"base,2026-04-08 09:00,2026-04-08 12:00,1\n")
	s.run(bot.RunOptions{At: s.at.Add(2 * time.Minute), DryRun: true})
	Contains(t, s.page("/forecast"), "3 of 35 14 car-hours in all")
}

func TestTheForecastSaysWhenHistoryIsShort(t *testing.T) {
	Slow(t)
	Contains(t, newPlanSite(t, 21, "").page("/forecast"),
		"With only 21 days of history, the forecast reaches only 9 days")
	Contains(t, newPlanSite(t, 5, "").page("/forecast"), "too little recent history to forecast from (5 days")
	empty := newSite(t, Config(t, "fleet: {base_vehicles: 5}"))
	Contains(t, empty.ask("/forecast", nil).Body, "too little recent history")
}

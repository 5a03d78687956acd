package kpi_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func between(from, until float64) func(time.Time) bool {
	return func(t time.Time) bool { return !t.Before(at(from)) && t.Before(at(until)) }
}

func TestEachHour(t *testing.T) {
	h := hotel{
		days: 3, noRoster: []int{1}, noBookings: []int{2},
		shifts:    shifts{shift(fleet.InHouse, 9, 8, 12), shift(fleet.Base, 4, 8, 12), shift(fleet.Disposal, 5, 9, 12)},
		configure: func(s *kpi.Settings) { s.InHouseCars = 8 },
	}
	h.Now = at(59)
	h.Planned, h.HasPlan = shifts{shift(fleet.Disposal, 7, 9, 10)}, between(9, 11)
	h.Edited, h.HasOrder = shifts{shift(fleet.Disposal, 6, 9, 11)}, between(9, 10)
	h.Forecasts = map[int64]float64{at(9).Unix(): 2.5}
	h.Jobs = jobs{bookedAhead(5, 8.75), bookedAhead(5, 9), bookedAhead(1, 9.5), job("", "", 23.5, 24.5), job("", "", 33, 34)}
	for i := range h.Jobs {
		h.Jobs[i].Vehicle = "X1"
	}
	hours := h.book().Hours(at(0), at(72))
	Equal(t, "hours", len(hours), 72)

	// Jobs, pre-booked, ad hoc; in-house, base, disposal; planned, edited, used; forecast.
	for i, want := range map[int]string{
		9:  "3, 2, 1, 8, 4, 5, 7, 6, 1.25, 2.5",
		10: "0, 0, 0, 8, 4, 5, 0, no plan, 0, no forecasts",
		24: "1, no booking times, no booking times, no roster, no roster, no roster, no plan, no plan, no roster, no forecasts",
		58: "no bookings, no bookings, no bookings, 0, 0, 0, no plan, no plan, no bookings, no forecasts",
		59: "no bookings, no bookings, no bookings, 0, 0, 0, no plan, no plan, not yet, no forecasts",
	} {
		hour, name := hours[i], fmt.Sprint("hour ", i)
		expect(t, name, want, hour.Jobs, hour.Prebooked, hour.AdHoc, hour.InHouse, hour.Base, hour.Disposal,
			hour.Planned, hour.Edited, hour.DisposalUsed, hour.Forecast)
		Equal(t, name+" starts", hour.Start, at(float64(i)))
		Equal(t, name+" is over", hour.IsOver, i < 59)
	}

	h.configure = func(s *kpi.Settings) { s.Measure = demand.Peak }
	expect(t, "at the peak", "2", h.book().Hours(at(0), at(24))[9].Jobs)
}

func TestAPlannedHourIsUneditedIfOrderedAsPlannedAndEnough(t *testing.T) {
	// The plan is for 3 cars from 08:00 to 12:00. The order also covers 12:00, and the plan 07:00.
	planned := shifts{shift(fleet.Disposal, 3, 8, 12)}
	oneMore := append(shifts{shift(fleet.Disposal, 1, 8, 9)}, planned...)
	for name, c := range map[string]struct {
		ordered, onDuty shifts
		noRoster        []int
		want            string
	}{
		"as planned":             {planned, planned, nil, "100"},
		"stood down":             {planned, nil, nil, "100"},
		"ordered more":           {oneMore, planned, nil, "75"},
		"ordered fewer":          {shifts{shift(fleet.Disposal, 3, 8, 10)}, nil, nil, "50"},
		"called one in":          {planned, oneMore, nil, "75"},
		"with no roster to tell": {planned, oneMore, []int{0}, "100"},
	} {
		history := kpi.History{Planned: planned, Edited: c.ordered, HasPlan: between(7, 12), HasOrder: between(8, 13)}
		expect(t, name, c.want, hotel{History: history, shifts: c.onDuty, noRoster: c.noRoster}.firstDay().Unedited)
	}
	oneHour := kpi.History{HasPlan: between(8, 9), HasOrder: between(8, 9)}
	expect(t, "one hour", "100", hotel{History: oneHour}.firstDay().Unedited)
	expect(t, "no plan", "no plan", hotel{}.firstDay().Unedited)
}

func TestForecastsAreScoredOnHoursThatAreOver(t *testing.T) {
	// There are 10 jobs at 08:00 and 10 at 09:00. It is now 10:30 on the third day, and the second has no bookings.
	h := hotel{days: 3, noBookings: []int{1}}
	h.Now = at(58.5)
	h.Jobs = append(trips("", 10, 30), slices.Repeat(jobs{job("", "", 9, 9.5)}, 10)...)
	for name, c := range map[string]struct {
		forecasts map[float64]float64 // by hour
		want      string              // RMSE, mean miss, accuracy, mean forecast and mean jobs
	}{
		"one over and one under":  {map[float64]float64{8: 17, 9: 9, 30: 99, 58: 99}, "5, 4, 60, 13, 10"},
		"out by more than it all": {map[float64]float64{8: 25}, "15, 15, 0, 25, 10"},
		"an hour with no jobs":    {map[float64]float64{3: 2}, "2, 2, no jobs, 2, 0"},
		"none":                    {nil, strings.Repeat("no forecasts, ", 4) + "no forecasts"},
	} {
		h.Forecasts = map[int64]float64{}
		for hour, cars := range c.forecasts {
			h.Forecasts[at(hour).Unix()] = cars
		}
		p := h.allDays()
		expect(t, name, c.want, p.ForecastRMSE, p.ForecastMiss, p.ForecastAccuracy, p.ForecastMean, p.ActualMean)
	}
}

func TestTheWeeklyPattern(t *testing.T) {
	// The first day is a Monday, and it is now 01:00 on the third Monday. The first Wednesday has no bookings.
	h := hotel{days: 16, noBookings: []int{2}}
	h.Now = at(14*24 + 1)
	add := func(day, hour float64, count int) {
		h.Jobs = append(h.Jobs, slices.Repeat(jobs{job("", "", 24*day+hour, 24*day+hour+0.5)}, count)...)
	}
	add(0, 9, 4)
	add(1, 9, 1)
	add(2, 9, 50)
	add(5, 23, 8)
	add(7, 9, 2)
	add(9, 9, 3)
	add(14, 0, 3)
	add(14, 9, 50)
	p := h.book().Pattern(at(0), at(16*24))

	Equal(t, "days", p.Days, 14)
	expect(t, "means", "3, 0.5, 3, 1",
		p.Mean(time.Monday, 9), p.Mean(time.Tuesday, 9), p.Mean(time.Wednesday, 9), p.Mean(time.Monday, 0))
	percentile := func(percent float64) kpi.Figure { return p.Percentile(percent, 9, time.Monday, time.Tuesday) }
	expect(t, "percentiles of 0, 1, 2 and 4", "0, 1, 2, 4", percentile(25), percentile(50), percentile(50.1), percentile(100))

	type peak struct {
		day  time.Weekday
		hour int
		mean float64
	}
	busiest := func(p kpi.Pattern) peak {
		day, hour, mean := p.Busiest()
		return peak{day, hour, mean}
	}
	Equal(t, "busiest", busiest(p), peak{time.Saturday, 23, 4})

	empty := h.book().Pattern(at(48), at(72))
	expect(t, "with no days", "no bookings, no bookings", empty.Mean(time.Monday, 9), empty.Percentile(50, 9, time.Monday))
	Equal(t, "busiest of a day with no jobs", busiest(h.book().Pattern(at(72), at(96))), peak{})
}

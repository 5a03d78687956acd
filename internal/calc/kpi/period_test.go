package kpi_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAJobStillToComeHasNotFoundACar(t *testing.T) {
	h := hotel{History: kpi.History{Now: at(12), Jobs: []fleet.Job{
		{Start: at(9)}, {Start: at(10), Status: fleet.Unserved}, {Start: at(15)}, {Start: at(16)},
	}}}
	p := h.firstDay()
	Equal(t, "jobs and availability", text(p.Demand(), p.Availability), []string{"4", "50"})
}

// bookedAhead is a job of half an hour that was booked so many hours before its start.
func bookedAhead(hours, start float64) fleet.Job {
	return fleet.Job{BookedAt: at(start - hours), Start: at(start), End: at(start + 0.5)}
}

func TestJobsAreCountedOnTheDaysThatHaveThem(t *testing.T) {
	all := jobs{
		job("", "", -1, 1), bookedAhead(2, 0), bookedAhead(1.9, 9), withStatus(fleet.Cancelled, bookedAhead(1, 10)), missed(11),
		bookedAhead(0, 24), bookedAhead(9, 25), withStatus(fleet.Cancelled, job("", "", 26, 27)), missed(27), bookedAhead(9, 28),
		bookedAhead(9, 48),
	}
	const bothNeeded = "Hours and costs count only the 1 of 2 days that have both a roster and bookings."
	for name, c := range map[string]struct {
		hotel hotel
		want  string // jobs, pre-booked, ad hoc, cancelled, unserved and availability
		days  []int  // in all, with bookings, and with a roster too
		notes []string
	}{
		"both days": {hotel{}, "7, 5, 2, 2, 2, 71.4286", []int{2, 2, 2}, nil},
		"one has no bookings": {
			hotel{noBookings: []int{1}}, "3, 2, 1, 1, 1, 66.6667", []int{2, 1, 1},
			[]string{"Jobs count only the 1 of 2 days that have bookings.", bothNeeded},
		},
		"one has no statuses": {
			hotel{noStatus: []int{0}}, "7, 5, 2, 1, 1, 75", []int{2, 2, 2},
			[]string{"Availability counts only the 1 of 2 days that have a status."},
		},
		"one has no roster": {hotel{noRoster: []int{0}}, "7, 5, 2, 2, 2, 71.4286", []int{2, 2, 1}, []string{bothNeeded}},
		"no statuses":       {hotel{noStatus: []int{0, 1}}, "7, 5, 2, no status, no status, no status", []int{2, 2, 2}, nil},
		"no bookings": {
			hotel{noBookings: []int{0, 1}}, strings.Repeat("no bookings, ", 5) + "no bookings", []int{2, 0, 0}, nil,
		},
		"a job refused ahead counts, and one that starts now does not": {
			hotel{History: kpi.History{Now: at(9)}}, "7, 5, 2, 2, 2, 33.3333", []int{2, 2, 2}, nil,
		},
	} {
		c.hotel.Jobs = all
		p := c.hotel.allDays()
		expect(t, name, c.want, p.Demand(), p.Prebooked, p.AdHoc, p.Cancelled, p.Unserved, p.Availability)
		Equal(t, name+": days", []int{p.Days, p.JobDays, p.CostDays}, c.days)
		Equal(t, name+": notes", p.Notes, c.notes)
		Equal(t, name+": span", []time.Time{p.From, p.To}, []time.Time{at(0), at(48)})
	}
	Equal(t, "days of a backward period", hotel{}.book().Period(at(48), at(0)).Days, 0)
	expect(t, "work with no bookings", "no bookings", hotel{noBookings: []int{0}}.firstDay().Total.Hours)
}

func TestOverHalfTheJobsNeedABookingTime(t *testing.T) {
	dated, undated := bookedAhead(1, 9), job("", "", 9, 10)
	for want, all := range map[string]jobs{
		"0, 0, no jobs": nil,
		"2, 1, 100":     {dated, dated, undated},
		"no booking times, no booking times, 100": {dated, undated},
		"no booking times, no booking times, 0":   {missed(9)},
	} {
		p := hotel{History: kpi.History{Jobs: all}}.firstDay()
		expect(t, "ad hoc, pre-booked and availability", want, p.AdHoc, p.Prebooked, p.Availability)
	}
}

func TestAPeriodIsSparseIfOverATenthOfItsDaysLackCosts(t *testing.T) {
	Equal(t, "9 of 10", kpi.Period{Days: 10, CostDays: 9}.IsSparse(), false)
	Equal(t, "17 of 19", kpi.Period{Days: 19, CostDays: 17}.IsSparse(), true)
}

func TestAFigureIsANumberOrNothing(t *testing.T) {
	lacking := kpi.Figure{Value: 3, Lacks: &kpi.Lack{}}
	text, err := json.Marshal([]kpi.Figure{{Value: 2.0 / 3}, {Value: -0.00001}, {Value: 1}, lacking})
	Must(t, err)
	Equal(t, "JSON", string(text), "[0.6667,0,1,null]")
	Equal(t, "a number in a chart", kpi.Figure{Value: 3}.OrNaN(), 3)
	Equal(t, "a gap in a chart", math.IsNaN(lacking.OrNaN()), true)
}

func TestEachLackIsListedOnceWithItsCure(t *testing.T) {
	h := busyHotel(func(int) kpi.Prices { return kpi.Prices{} })
	h.noStatus, h.Now = []int{0, 1}, at(0)
	h.Jobs[0].Driver = "" // so that the fleets' jobs are not known yet, which needs no mention
	book := h.book()
	book.RecordingSince = time.Time{}

	type lack struct {
		what, cure string
		isOrdinary bool
	}
	var got []lack
	for _, l := range kpi.Lacks(book.Period(at(0), at(24)), book.Period(at(0), at(48))) {
		got = append(got, lack{l.What, l.Cure, l.Ordinary})
	}
	Equal(t, "lacks", got, []lack{
		{"booked_at", "The bookings have no booked_at field. Map bookings.columns.booked_at and import them again.", false},
		{"status", "The bookings have no status field. Map bookings.columns.status and import them again.", false},
		{"records", "No stand-down had been recorded by this time. Record them on the dashboard, or with `limobot record`.", true},
		{"plan", "No disposal plan was made for this time, or none was approved or rostered.", true},
		{"forecasts", "No hourly run forecast these hours.", true},
		{"rate", "Costs need a rate: set fleet.in_house_hourly_rate.", false},
		{"rate", "Costs need a rate: set fleet.base_hourly_rate.", false},
		{"rate", "Costs need a rate: set disposal.hourly_rate.", false},
	})
}

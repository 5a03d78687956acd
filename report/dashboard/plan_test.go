package dashboard_test

import (
	"fmt"
	"html"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
)

// planSite needs four cars in every hour, of which one is for a job that was booked days ahead. It has four base
// cars, but only three from 09:00 to 12:00 on Wednesday 1 April and Wednesday 8 April.
type planSite struct{ *deskSite }

const planRoster = `fleet,start,end,count
base,2026-03-20 00:00,2026-05-20 00:00,2
base,2026-03-20 00:00,2026-04-01 09:00,1
base,2026-04-01 12:00,2026-04-08 09:00,1
base,2026-04-08 12:00,2026-05-20 00:00,1
in_house,2026-03-20 00:00,2026-05-20 00:00,1
`

func newPlanSite(t *testing.T, days int, settings string) planSite {
	s := planSite{&deskSite{site: newSite(t, Config(t, `
bookings: {file: bookings.csv, max_age: 0}
roster: {file: roster.csv}
checks: {frozen_after: 0}
job_types: {Single Trip: {mean: 30m, sd: 5m}}
advice: {percentile: 90}
disposal: {hourly_rate: 50, currency: SGD}
`+settings))}}
	var text strings.Builder
	text.WriteString("id,start,booked_at\n")
	const layout = "2006-01-02 15:04"
	for hour := -days * 24; hour < 48; hour++ {
		start := s.at.Add(time.Duration(hour)*time.Hour + 10*time.Minute)
		fmt.Fprintf(&text, "A%d,%s,%s\n", hour, start.Format(layout), start.Add(-48*time.Hour).Format(layout))
		for n := 0; n < 3 && hour < 0; n++ {
			fmt.Fprintf(&text, "L%d.%d,%s,%[3]s\n", hour, n, start.Format(layout))
		}
	}
	s.write("bookings.csv", text.String())
	s.write("roster.csv", planRoster)
	s.write("events.csv", "name,start,end,add\nFair,2026-06-01 10:00,2026-06-01 12:00,1\n")
	s.run(bot.RunOptions{At: s.at, DryRun: true})
	return s
}

func (s planSite) write(name, text string) { Write(s.t, s.config.Dir(), name, text) }

var orderField = regexp.MustCompile(`<input[^>]* name="(\w+)" value="([^"]*)"`)

// orderOn returns what a page's order form would post.
func orderOn(page string) url.Values {
	_, form, _ := strings.Cut(page, `id="order"`)
	form, _, _ = strings.Cut(form, "</form>")
	fields := url.Values{}
	for _, field := range orderField.FindAllStringSubmatch(form, -1) {
		fields.Add(field[1], html.UnescapeString(field[2]))
	}
	fields.Set("who", "desk")
	return fields
}

func (s planSite) order() url.Values { return orderOn(s.ask("/plan", nil).Body.String()) }

// asked approves an order, expects to be asked again, and returns the form that would answer.
func (s planSite) asked(order url.Values, want ...string) url.Values {
	s.t.Helper()
	answer := s.ask("/plan/approve", order)
	Equal(s.t, "status", answer.Code, http.StatusConflict)
	Contains(s.t, wordsOf(answer.Body.String()), append(want, "Nothing was approved yet", "Approve anyway")...)
	return orderOn(answer.Body.String())
}

func (s planSite) approves(order url.Values) {
	s.t.Helper()
	if answer := s.ask("/plan/approve", order); answer.Code != http.StatusSeeOther {
		s.t.Fatalf("not approved: %.600s", wordsOf(answer.Body.String()))
	}
}

func (s planSite) addEvent(start, end, cars string) {
	answer := s.ask("/plan/events", fieldsOf("name", "Gala", "start", start, "end", end, "add", cars))
	Equal(s.t, "adding an event", answer.Code, http.StatusSeeOther)
}

func TestAStalePlanAsksAgainForEachFurtherShortage(t *testing.T) {
	Slow(t)
	s := newPlanSite(t, 21, "")
	s.ask("/plan/make", fieldsOf())
	Contains(t, s.page("/plan"), "covers every hour", "Cost SGD 150", "09:00–12:00: 1 car")
	order := s.order()

	s.addEvent("2026-04-09T18:00", "2026-04-09T20:00", "3")
	Contains(t, s.page("/plan"), "The events have changed", "6 car-hours uncovered, at worst 3 cars on Thu 9 Apr 18:00")
	order["cars"][2] = "2"
	order = s.asked(order, "now leaves 6 car-hours uncovered")
	Equal(t, "the edit", order["cars"][2], "2")

	// The file is read at the approval, with no cycle between.
	s.write("roster.csv", strings.Replace(planRoster, "in_house,2026-03-20 00:00,2026-05-20 00:00,1",
		"in_house,2026-03-20 00:00,2026-04-10 10:00,1\nin_house,2026-04-10 11:00,2026-05-20 00:00,1", 1))
	order = s.asked(order, "now leaves 7 car-hours uncovered", "The roster and the events have changed")

	s.ask("/plan/events/remove", fieldsOf("id", "1"))
	s.approves(order)
	Contains(t, s.page("/plan"), "Approved by desk", "The roster has changed", "It leaves 1 car-hour uncovered")
	Contains(t, s.journal(), "with 1 car-hour uncovered after later changes")
}

func TestHarmlessChangesAreNotAskedAbout(t *testing.T) {
	Slow(t)
	s := newPlanSite(t, 21, "")
	s.ask("/plan/make", fieldsOf())
	order := s.order()
	s.addEvent("2026-04-08T09:00", "2026-04-08T12:00", "-1")
	s.addEvent("2026-04-20T09:00", "2026-04-20T12:00", "9")
	s.write("roster.csv", planRoster+"disposal,2026-04-08 09:00,2026-04-08 12:00,1\n")
	Contains(t, s.page("/plan"), "still covers every hour")
	s.approves(order)

	// The order's own row in the roster covers nothing, and a shortage that the manager makes is no surprise.
	s.ask("/plan/events/remove", fieldsOf("id", "1"))
	order = s.order()
	order["cars"][2] = "0"
	s.approves(order)
	Contains(t, s.page("/plan"), "The order leaves 3 car-hours uncovered")
}

// storeAsBefore stores the week's plan again as earlier releases did, with no record of its events.
func (s planSite) storeAsBefore() {
	db, err := store.Open(s.t.Context(), s.config.DataDir, s.config.Zone())
	Must(s.t, err)
	defer db.Close()
	plans, err := db.Planning.Plans(s.t.Context(), s.at, s.at.AddDate(0, 0, plan.Days))
	Must(s.t, err)
	plans[0].Original.Adjustments = nil
	_, err = db.Planning.AddPlan(s.t.Context(), plans[0].Original, nil, store.AuditEntry{At: plans[0].MadeAt})
	Must(s.t, err)
}

func TestEventsOfTheConfigAndItsFileCountForOldPlansToo(t *testing.T) {
	Slow(t)
	const lull = "{start: 2026-04-08 09:00, end: 2026-04-08 12:00, add: -1}"
	const gala = "{start: 2026-04-11 18:00, end: 2026-04-11 21:00, add: 2}"
	for _, isOld := range []bool{false, true} {
		s := newPlanSite(t, 21, "forecast: {events_file: events.csv, events: ["+lull+", "+gala+"]}")
		s.ask("/plan/make", fieldsOf())
		if isOld {
			s.storeAsBefore()
		}
		Contains(t, s.page("/plan"), "The order covers every hour. It counts", "18:00–21:00: 2 cars")
		s.edit(lull+", ", "")
		s.write("events.csv", "name,start,end,add\nFair,2026-04-12 10:00,2026-04-12 12:00,4\n")
		order := s.asked(s.order(), "now leaves 11 car-hours uncovered")

		Must(t, os.Remove(filepath.Join(s.config.Dir(), "events.csv")))
		s.approves(s.asked(order, "the file of events could not be read", "For the admin"))
	}
}

func TestAWeekThatHasBegunCountsTheHoursToCome(t *testing.T) {
	Slow(t)
	s := newPlanSite(t, 21, "")
	s.write("roster.csv", strings.Replace(planRoster, "2026-04-08 09:00,1", "2026-04-06 05:00,1\n"+
		"disposal,2026-04-05 23:00,2026-04-06 07:00,1\nbase,2026-04-06 07:00,2026-04-08 09:00,1", 1))
	s.ask("/plan/make", fieldsOf())
	s.approves(s.order())
	Contains(t, s.page("/plan"), "approved, and covers every hour", "The Sunday before 23:00–07:00: 1 car",
		"▼ SGD 250 below the week before")

	// The car that ran in from the week before is gone.
	s.write("roster.csv", strings.Replace(planRoster, "2026-04-08 09:00,1", "2026-04-06 05:00,1\n"+
		"disposal,2026-04-05 23:00,2026-04-06 04:00,1\nbase,2026-04-06 07:00,2026-04-08 09:00,1", 1))
	s.asked(s.order(), "now leaves 2 car-hours uncovered")
	s.at = Time(t, "Asia/Singapore", "2026-04-06 06:10")
	s.addEvent("2026-04-06T05:00", "2026-04-06T06:00", "9")
	s.addEvent("2026-04-07T10:00", "2026-04-07T11:00", "2")
	Contains(t, s.page("/plan?week=2026-04-06"), "It leaves 3 car-hours uncovered", "Only the hours still to come")
}

func TestTheShortClassIsNamed(t *testing.T) {
	Slow(t)
	s := planSite{newDeskSite(t, "")}
	s.write("bookings.csv", deskBookings(s.at, deskJobs+"V3,2026-04-08 10:00,2026-03-30 10:00,van,\n"))
	s.run(bot.RunOptions{At: s.at, DryRun: true})
	s.ask("/plan/make", fieldsOf())
	saloon := fieldsOf("plan", "1", "day", "2", "start", "09:00", "hours", "9", "cars", "1", "class", "saloon")
	Contains(t, wordsOf(s.ask("/plan", saloon).Body.String()),
		"at worst 1 van on Wed 8 Apr 10:00", "Wed 8 Apr 09:00 is over the vendor's 8-hour maximum")
}

func TestACallInCountsOnceAndOnlyBeyondTheCarsStoodDown(t *testing.T) {
	Slow(t)
	s := newPlanSite(t, 21, "")
	const week = "/plan?week=2026-04-06"
	s.ask("/plan/make", fieldsOf())
	s.approves(s.order())
	s.at = Time(t, "Asia/Singapore", "2026-04-08 06:00")
	record := func(path string, fields ...string) {
		Equal(t, path, s.ask(path, fieldsOf(fields...)).Code, http.StatusSeeOther)
	}

	s.addEvent("2026-04-08T14:00", "2026-04-08T17:00", "1")
	record("/call-in", "cars", "1", "from", "2026-04-08T14:00", "until", "17:00")
	Contains(t, s.page(week), "covers every hour")
	s.write("roster.csv", planRoster+"disposal,2026-04-08 09:00,2026-04-08 12:00,1\ndisposal,2026-04-08 14:00,2026-04-08 17:00,1\n")
	s.approves(orderOn(s.ask(week, nil).Body.String()))
	Contains(t, s.page(week), "covers every hour")

	s.addEvent("2026-04-08T09:00", "2026-04-08T12:00", "1")
	start := s.at.Add(3 * time.Hour)
	record("/change", "start", fmt.Sprint(start.Unix()), "end", fmt.Sprint(start.Add(3*time.Hour).Unix()), "cars", "1",
		"do", "release", "time", "09:00")
	record("/call-in", "cars", "1", "from", "2026-04-08T08:00", "until", "12:00")
	Contains(t, s.page(week), "3 car-hours uncovered")
}

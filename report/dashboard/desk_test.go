package dashboard_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/browsertest"
)

// findings checks an invoice for one hired shift.
func (s *deskSite) findings(start, end string, cars int) (details []string) {
	db, err := store.Open(s.t.Context(), s.config.DataDir, s.config.Zone())
	Must(s.t, err)
	defer db.Close()
	line := billing.Line{Start: Time(s.t, "Asia/Singapore", start), End: Time(s.t, "Asia/Singapore", end),
		Vehicles: cars, Billed: 100}
	result, err := invoices.Ledger{Config: s.config, Store: db}.Check(s.t.Context(), [][]billing.Line{{line}}, 0)
	Must(s.t, err)
	for _, f := range result.Findings {
		details = append(details, f.Detail)
	}
	return details
}

// onShift is a form for the hired shift from 09:00 to 17:00.
func (s *deskSite) onShift(fields ...string) map[string][]string {
	unix := func(hours time.Duration) string { return strconv.FormatInt(s.at.Add(hours*time.Hour).Unix(), 10) }
	return fieldsOf(append(fields, "start", unix(-4), "end", unix(4))...)
}

func TestTheReportNamesFreeCarsAndKeepsTheVan(t *testing.T) {
	s := newDeskSite(t, "")
	Contains(t, s.post.Messages()[0].Text,
		"- Stand down 2 saloons from 13:45: Ann and Cy. 09:00–17:00 shift: release 2 of 3.",
		"Move job B1 (16:00) to Own van, and Bob can stand down from 13:45.",
		"For van jobs the tightest hour is 16:00, which has 2 cars for a need of 2 (2 booked).")
	Equal(t, "warnings", s.status.Warnings, nil)
	Equal(t, "lines of advice", len(s.status.Advice), 1)

	s.ask("/answer", s.answer("/", "do", "confirm"))
	Write(t, s.config.Dir(), "bookings.csv",
		deskBookings(s.at, deskJobs+"A1,2026-03-31 13:30,2026-03-31 13:05,saloon,ann\n"))
	later := s.run(bot.RunOptions{At: s.at.Add(10 * time.Minute), DryRun: true})
	Equal(t, "a job for a car that has gone", later.Cautions(),
		[]string{"Ann stands down from 13:45, but has job A1 at 13:30. Give it to another car."})
}

func TestNamesThatTheBookingsCannotVouchForAreFlagged(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	unchecked := func(jobs string) bool {
		Write(t, s.config.Dir(), "bookings.csv", deskBookings(s.at, jobs))
		return s.run(bot.RunOptions{At: s.at, DryRun: true}).NamesUnchecked
	}
	Equal(t, "a job names a hired car", unchecked(deskJobs), false)
	Equal(t, "none does", unchecked(strings.Replace(deskJobs, "Bob", "", 1)), true)
	stranger := deskJobs + "B2,2026-03-31 15:00,2026-03-30 10:00,saloon,Zed\n"
	Equal(t, "a stranger may drive a base car", unchecked(stranger), false)
	Write(t, s.config.Dir(), "roster.csv", strings.Replace(deskRoster, "driver", "vehicle", 1))
	Equal(t, "or any car, where the roster has only vehicles", unchecked(stranger), true)
}

func TestDoubtfulClassesReleaseNoVan(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	released := func(bookings string) string {
		Write(t, s.config.Dir(), "bookings.csv", bookings)
		status := s.run(bot.RunOptions{At: s.at, DryRun: true})
		var cars []string
		for _, a := range status.Advice {
			cars = append(cars, a.Cars.List()...)
		}
		return fmt.Sprint(cars, status.Warnings, status.Withheld)
	}
	Contains(t, released(deskBookings(s.at, strings.ReplaceAll(deskJobs, "van", "saloon"))), "[Vi Ann Cy] []")
	Contains(t, released(deskBookings(s.at, strings.ReplaceAll(deskJobs, "van", "Minibus"))),
		"[Ann Cy] [bookings: 2 jobs of unknown class")
	Contains(t, released(strings.Replace(deskBookings(s.at, deskJobs), "class", "kind", 1)),
		"[] [bookings: no column gives the class", "do not say which class")
	Write(t, s.config.Dir(), "roster.csv", strings.Replace(deskRoster, "class", "kind", 1))
	Contains(t, released(deskBookings(s.at, deskJobs)), "[] [roster: no column gives the class",
		"does not say which class")
}

func TestTheDeskTakesAChangeThatWasNotAdvised(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	for want, form := range map[string]map[string][]string{
		"no car was chosen":      s.onShift("do", "release", "time", "14:00"),
		"not within that shift":  s.onShift("do", "release", "time", "18:00", "car", "Ann"),
		"is not among the cars":  s.onShift("do", "release", "time", "14:00", "car", "Vi"),
		"has only 3 saloons":     s.onShift("do", "release", "time", "14:00", "cars", "4"),
		"give a new end":         s.onShift("do", "extend", "time", "16:00", "car", "Ann"),
		"a class from the list":  s.onShift("do", "release", "time", "14:00", "cars", "1", "class", "bus"),
		"give one such as 17:00": s.onShift("do", "release", "time", "soon", "car", "Ann"),
	} {
		Contains(t, s.ask("/change", form).Body, want)
	}
	Contains(t, s.ask("/call-in", fieldsOf("cars", "2", "from", "2026-03-31T18:00", "until", "17:00")).Body,
		"would last 23")
	Equal(t, "changes", s.journal(), nil)

	stale := s.answer("/", "do", "confirm")
	s.ask("/change", s.onShift("do", "release", "time", "14:00", "car", "Vi", "class", "van"))
	Contains(t, s.page("/"), "worked out again", "Activate 1 van, Tue", "needs 2 cars for van jobs and has 1",
		"09:00 to 14:00: 1 van, standing down then")
	Equal(t, "an answer to the earlier advice", s.ask("/answer", stale).Code, http.StatusConflict)

	for range 2 {
		s.ask("/call-in", fieldsOf("cars", "1", "class", "van", "from", "2026-03-31T15:00", "until", "18:00"))
	}
	s.ask("/change", s.onShift("do", "extend", "time", "18:00", "car", "Bob"))
	Equal(t, "it still asks for a van", strings.Contains(s.page("/"), "for van jobs and has"), false)
	Equal(t, "hired cars at 14:00, 16:00 and 17:00", []int{s.hiredAt(5, 14), s.hiredAt(5, 16), s.hiredAt(5, 17)},
		[]int{3, 4, 2})
	Contains(t, s.page("/"), "09:00 to 18:00: 1 saloon Bob")
}

func TestARaisedServiceLevelKeepsMoreCars(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	needs := func() (needs []int) {
		for _, h := range s.run(bot.RunOptions{At: s.at, DryRun: true}).Hours[5:8] {
			needs = append(needs, h.Need)
		}
		return needs
	}
	for _, service := range []bool{false, true} {
		if service {
			s.edit("percentile: 90, min_buffer: 0", "service: 97%")
		}
		before := needs()
		raise := fieldsOf("from", "2026-03-31T19:00", "until", "2026-03-31T20:00", "factor", "30")
		Contains(t, s.ask("/raise", raise).Body, "give the reason")
		raise.Set("why", "a state visit")
		s.ask("/raise", raise)
		after := needs()
		Equal(t, "need of the hour before", after[0], before[0])
		Equal(t, fmt.Sprint("the raised hour needs more: ", before, after), after[1] > before[1], true)
		Equal(t, "need of the hour after", after[2], before[2])
		s.run(bot.RunOptions{At: s.at})
		Contains(t, s.post.Messages()[len(s.post.Messages())-1].Text,
			"raised the service level from Tue 19:00 to 20:00, for 30 times fewer misses: a state visit.")
		page := s.ask("/", nil).Body.String()
		id := regexp.MustCompile(`/raise/end"[^>]*><input[^>]*value="(\d+)"`).FindStringSubmatch(page)[1]
		s.ask("/raise/end", fieldsOf("id", id))
		Equal(t, "once it is ended", needs(), before)
	}
}

func TestTheWeeksOrderHasClassesAndIsMailedOnce(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	Write(t, s.config.Dir(), "bookings.csv", deskBookings(s.at, deskJobs+"V3,2026-04-08 10:00,2026-03-30 10:00,van,\n"))
	s.run(bot.RunOptions{At: s.at})
	s.ask("/plan/make", fieldsOf())
	page := s.ask("/plan", nil).Body.String()
	Equal(t, "shifts of vans", strings.Count(page, "<option selected>van"), 1)
	Contains(t, s.ask("/plan/mail", fieldsOf()).Body, "no approved order")

	order := func(class string) map[string][]string {
		return fieldsOf("plan", "1", "day", "2", "start", "09:00", "hours", "3", "cars", "1", "class", class)
	}
	Contains(t, wordsOf(s.ask("/plan", order("saloon")).Body.String()), "It leaves 1 car-hour uncovered")
	s.ask("/plan/approve", order("van"))
	Contains(t, s.page("/plan"), "It leaves 0 car-hours uncovered")
	Equal(t, "mail, once it is approved", len(s.vendorMail()), 0)
	planPage := s.ask("/plan", nil).Body.String()
	revision := regexp.MustCompile(`name="revision" value="(\d+)"`).FindStringSubmatch(planPage)[1]
	for range 2 {
		s.ask("/plan/mail", fieldsOf("revision", revision))
	}
	Equal(t, "mail", len(s.vendorMail()), 1)
	Contains(t, s.vendorMail()[0].Text, "- Wed 8 Apr 09:00 to 12:00: 1 van")
	Contains(t, s.findings("2026-04-08 09:00", "2026-04-08 12:00", 2),
		"3 car-hours more than the roster has, and the order was mailed to the vendor on 31 Mar")
}

func TestScriptsCanStillFollowALineByItsPlace(t *testing.T) {
	s := newDeskSite(t, "")
	report := strconv.FormatInt(s.at.Unix(), 10)
	Contains(t, s.ask("/follow", fieldsOf("report", report, "line", "0", "cars", "9999")).Body,
		"That shift has only 3 saloons")
	for range 2 {
		s.ask("/follow", fieldsOf("report", report, "line", "0", "cars", "1"))
	}
	Equal(t, "changes", s.journal(),
		[]string{"desk: Recorded: Stand down 1 saloon, Tue 13:45 to 17:00: Ann"})
}

func TestTheNowPageRefreshesItselfUnlessAFormIsInUse(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	server := httptest.NewServer(s)
	defer server.Close()
	page := browsertest.Start(t).MustPage(server.URL).MustWaitLoad()
	// The page's timer is run at once, so that the test need not wait half a minute.
	page.MustEvalOnNewDocument(`window.setInterval = (work, every) => { window.tick = work; window.every = every }`)
	page.MustReload().MustWaitLoad()
	afterATick := func() string {
		page.MustEval(`() => tick()`)
		return page.MustElement("main").MustText()
	}
	Equal(t, "milliseconds between refreshes", page.MustEval(`() => every`).Int(), 30_000)

	page.MustElement("#decline summary").MustClick()
	page.MustElement("#decline [name=why]").MustInput("half a reason")
	s.ask("/change", s.onShift("do", "release", "time", "14:00", "car", "Ann"))
	Contains(t, afterATick(), "The advice has changed", "Ann and Cy")
	Equal(t, "what was typed", page.MustElement("#decline [name=why]").MustText(), "half a reason")
	page.MustElement("#decline [name=why]").MustSelectAllText().MustInput("")
	page.MustElement("#decline summary").MustClick()
	page.MustElement("h1").MustClick()
	Contains(t, afterATick(), "Check it against what the vendor was told", "Stand down 1 saloon from 13:45",
		"Changes in force")
	server.Close()
	Contains(t, afterATick(), "could not be refreshed")
}

// withCounted gives the hired saloons' shift some cars with no name too.
func (s *deskSite) withCounted(cars int) {
	Write(s.t, s.config.Dir(), "roster.csv",
		fmt.Sprintf("%s,disposal,2026-03-31 09:00,2026-03-31 17:00,%d,saloon\n", deskRoster, cars))
}

func TestFreshAdviceIsNotTakenForAnEditThatItCounted(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	s.withCounted(4)
	s.run(bot.RunOptions{At: s.at})
	s.ask("/settle", s.answer("/", "source", "roster"))
	s.run(bot.RunOptions{At: s.at})
	s.withCounted(2)
	s.ask("/call-in", fieldsOf("cars", "1", "from", "2026-03-31T20:00", "until", "23:00")) // which reads the roster
	before := s.hiredAt(1, 15)
	s.ask("/answer", s.answer("/", "do", "part", "cars-0", "2"))
	Equal(t, "the change, which names nobody", s.journal()[0],
		"desk: Recorded: Stand down 2 saloons, Tue 13:45 to 17:00")
	Equal(t, "hired cars before and after", []int{before, s.hiredAt(2, 15)}, []int{6, 4})
}

func TestANamedCarIsNotTakenForAnotherThatLeftTheRoster(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	Write(t, s.config.Dir(), "roster.csv", regexp.MustCompile(`Cy,.*\n`).ReplaceAllString(deskRoster, ""))
	s.ask("/change", s.onShift("do", "release", "time", "14:00", "car", "Ann"))
	Equal(t, "hired cars", s.hiredAt(5, 15), 2)
	Contains(t, s.ask("/follow", fieldsOf("report", strconv.FormatInt(s.at.Unix(), 10))).Body,
		"change 1 may have taken the place of")
}

func TestDecliningACallInDoesNotHideTheShortage(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	Write(t, s.config.Dir(), "bookings.csv",
		deskBookings(s.at, deskJobs+strings.ReplaceAll("W1,@W2,@W3,@", "@",
			"2026-03-31 14:00,2026-03-30 10:00,van,\n")))
	s.run(bot.RunOptions{At: s.at})
	s.ask("/answer", s.answer("/", "do", "decline", "why", "the vendor has none"))
	Contains(t, s.page("/"), "Cars are short, and the call-in was declined")
}

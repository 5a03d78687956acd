package demo

import (
	"fmt"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func march(t *testing.T, text string) time.Time { return Time(t, "Asia/Singapore", "2026-03-"+text) }

func TestADaysJobsDependOnlyOnItsDateAndTheSeed(t *testing.T) {
	types := ReferenceConfig().Types()
	month := Jobs(march(t, "01"), march(t, "31"), types, 1)
	day := Jobs(march(t, "10"), march(t, "11"), types, 1)
	Equal(t, "the day within the month", fleet.Between(month, march(t, "10"), march(t, "11")), day)
	Equal(t, "another seed is alike", slices.Equal(Jobs(march(t, "10"), march(t, "11"), types, 2), day), false)
	Near(t, "jobs in a month", float64(len(month)), 9000, 500)
}

func TestRowsShowOnlyWhatIsKnownAtTheTime(t *testing.T) {
	job := fleet.Job{BookedAt: march(t, "01 12:00"), Start: march(t, "02 09:00"), End: march(t, "02 10:00")}
	finished := slices.Index(Header, "Finished")
	for now, wantEnds := range map[string][]string{
		"01 11:59": nil,
		"01 12:00": {""},
		"02 09:59": {""},
		"02 10:00": {"2026-03-02 10:00"},
	} {
		var ends []string
		for _, row := range Rows([]fleet.Job{job}, march(t, "02"), march(t, "03"), march(t, now)) {
			ends = append(ends, row[finished])
		}
		Equal(t, now, ends, wantEnds)
	}
}

func TestTheFleetIsScaledByDemand(t *testing.T) {
	const referenceTotal = 29 * 8 * 168
	for total, want := range map[int]int{referenceTotal: 34, referenceTotal / 2: 17, 0: 1} {
		Equal(t, fmt.Sprint(total), rosterSize{totalDemand: total}.scaled(referenceOwnCars), want)
	}
}

func TestCarsAreHiredForNineTenthsOfTheBusiestHour(t *testing.T) {
	size := rosterSize{totalDemand: 29 * 8 * 168}
	size.busiest[15] = 50 // 45 are wanted, and 24 drivers and 10 base cars are on duty
	size.busiest[19] = 38 // 34 are wanted, which is what is on duty
	Equal(t, "hired", filter(size.shiftsOn(march(t, "02")), isHired), []fleet.Shift{
		{Fleet: fleet.Disposal, Count: 11, Start: march(t, "02 14:00"), End: march(t, "02 18:00")},
	})
}

func TestACarDoesOneJobAtATimeWhileOnDuty(t *testing.T) {
	job := func(start, end string) fleet.Job {
		return fleet.Job{Start: march(t, "02 "+start), End: march(t, "02 "+end)}
	}
	jobs := []fleet.Job{job("07:59", "08:30"), job("08:00", "09:00"), job("08:59", "09:30"), job("09:00", "09:30")}
	shift := fleet.Shift{Fleet: fleet.Base, Count: 1, Start: march(t, "02 08:00"), End: march(t, "02 12:00")}
	dispatch(jobs, []fleet.Shift{shift}, nil, march(t, "03"))
	for i, want := range []string{"", "LB01", "", "LB01"} {
		Equal(t, fmt.Sprint("the car of job ", i), jobs[i].Vehicle, want)
		Equal(t, fmt.Sprint("job ", i, " is unserved"), jobs[i].Status == fleet.Unserved, want == "")
	}
}

func TestTheVendorGetsItsFirstThreeTransfersWrong(t *testing.T) {
	transfer := func(id, vehicle string) fleet.Job {
		return fleet.Job{ID: id, Vehicle: vehicle, Type: "Malaysia Transfer", Department: casino}
	}
	jobs := []fleet.Job{
		transfer("own", "LH01"), transfer("A", "LB01"), transfer("B", "LD1"), transfer("C", "LD1"),
		transfer("D", "LD1"),
	}
	Equal(t, "charges", transferCharges(jobs), [][]string{
		jobCharge("A", casino, "380.00"), jobCharge("A", concierge, "380.00"),
		jobCharge("B", concierge, "380.00"),
		jobCharge("C", casino, "420.00"),
		jobCharge("D", casino, "380.00"),
	})
}

func TestTheSiteNeedsALoginAndPagesItsJobs(t *testing.T) {
	site := &Site{Now: march(t, "02 12:00"), Username: "ann", Password: "right"}
	site.Jobs = slices.Repeat([]fleet.Job{{ID: "J1", Start: march(t, "02 09:00")}}, rowsPerPage+1)
	var session string
	request := func(method, path, form string) *httptest.ResponseRecorder {
		r := httptest.NewRequest(method, path, strings.NewReader(form))
		r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		r.Header.Set("Cookie", session)
		response := httptest.NewRecorder()
		site.Handler().ServeHTTP(response, r)
		return response
	}
	Equal(t, "before the login", request("GET", "/export", "").Header().Get("Location"), "/login")
	Contains(t, request("POST", "/login", "username=ann&password=wrong").Body, "Wrong username or password.")

	session, _, _ = strings.Cut(request("POST", "/login", "username=ann&password=right").Header().Get("Set-Cookie"),
		";")
	for path, want := range map[string]int{"/jobs": rowsPerPage, "/jobs?page=2": 1, "/export": rowsPerPage + 1} {
		Equal(t, path, strings.Count(request("GET", path, "").Body.String(), "J1"), want)
	}
}

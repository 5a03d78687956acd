package billing_test

import (
	"cmp"
	"encoding/json"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

type lines = []billing.Line

// at returns the time so many hours after the start of 30 March 2026.
func at(hour float64) time.Time {
	midnight := time.Date(2026, 3, 30, 0, 0, 0, 0, time.FixedZone("", 8*3600))
	return midnight.Add(time.Duration(hour * float64(time.Hour))).Round(time.Second)
}

// fare is a line that bills a job.
func fare(jobID string, billed float64) billing.Line {
	return billing.Line{JobID: jobID, Billed: billed}
}

func fareTo(department, jobID string, billed float64) billing.Line {
	return billing.Line{JobID: jobID, Department: department, Billed: billed}
}

func extra(chargeType, jobID string, billed float64) billing.Line {
	return billing.Line{JobID: jobID, ChargeType: chargeType, Billed: billed}
}

// hire is a line that bills cars by the hour.
func hire(cars int, from, until, billed float64) billing.Line {
	return billing.Line{Vehicles: cars, Start: at(from), End: at(until), Billed: billed}
}

func ofFleet(kind fleet.Kind, l billing.Line) billing.Line {
	l.Fleet = kind
	return l
}

// invoice numbers lines from 1, and puts them on an invoice.
func invoice(position int64, file string, all ...billing.Line) (numbered lines) {
	for i, l := range all {
		l.Position, l.File, l.Line = position, file, i+1
		numbered = append(numbered, l)
	}
	return numbered
}

// march is the invoice under test. February was kept before it, and april after it.
func march(all ...billing.Line) lines { return invoice(2, "march.csv", all...) }

func february(all ...billing.Line) lines { return kept(invoice(1, "february.csv", all...)) }

func april(all ...billing.Line) lines { return kept(invoice(3, "april.csv", all...)) }

func kept(all lines) lines {
	for i := range all {
		all[i].KeptAt = at(48)
	}
	return all
}

// finding is the part of a billing.Finding that the tables compare.
type finding struct {
	line   int
	kind   string
	amount float64
	detail string
}

type findings = []finding

// expect checks a result's findings, and its reasons by line for not checking. Every finding must be dated when,
// or else at the start of the shift that it bills. That on an unknown job has no date.
func expect(t *testing.T, result billing.Result, when time.Time, want findings, wantUnchecked map[int]string) {
	t.Helper()
	var got findings
	for _, f := range result.Findings {
		got = append(got, finding{f.Line.Line, f.Kind, f.Amount, f.Detail})
		if f.Kind == billing.UnknownJob {
			Equal(t, "time", f.When, time.Time{})
		} else {
			Equal(t, "time", f.When, cmp.Or(when, f.Start))
		}
	}
	Equal(t, "findings", got, want)

	unchecked := map[int]string{}
	for _, u := range result.Unchecked {
		unchecked[u.Line.Line] += u.Reason
	}
	Equal(t, "unchecked", unchecked, wantUnchecked)
}

func TestTotalsAreInCentsAndCoverOnlyTheCheckedLines(t *testing.T) {
	own := march(fare("X1", 0.1), fareTo("Spa", "A1", 0.704), fare("X2", 0.2), fareTo("Spa", "B1", 0.1), fare("Y", -5))
	result := billing.Check(own, february(fare("X3", 1000)), bookings(), terms())
	Equal(t, "lines", result.Lines, 5)
	Equal(t, "billed", result.Billed, -3.9)
	Equal(t, "recoverable", result.Recoverable, 0.3)
	Equal(t, "misdirected", result.Misdirected, 0.8)
}

func TestResultsAreInTheOrderOfTheLines(t *testing.T) {
	records := bookings()
	records.Rostered = func(day time.Time) bool { return day.Before(at(24)) }
	own := march(
		hire(1, 30, 34, 200), hire(1, 8, 12, 200), extra("Toll", "A1", 5), fare("X2", 1), billing.Line{Billed: 3},
		fare("X1", 1),
	)
	result := billing.Check(own, february(billing.Line{Billed: 3}), records, terms())

	var found, unchecked []int
	for _, f := range result.Findings {
		found = append(found, f.Line.Line)
	}
	for _, u := range result.Unchecked {
		unchecked = append(unchecked, u.Line.Line)
	}
	Equal(t, "findings", found, []int{2, 4, 6})
	Equal(t, "unchecked", unchecked, []int{1, 3, 5})
}

func TestALineWithNoJobOrShiftIsListedUnlessItIsFree(t *testing.T) {
	const reason = "it has neither a job nor a shift's times"
	own := march(billing.Line{Billed: 1}, billing.Line{}, billing.Line{Billed: -5}, hire(1, 8, 8, 50))
	result := billing.Check(own, nil, billing.Records{}, terms())
	expect(t, result, time.Time{}, nil, map[int]string{1: reason, 3: reason, 4: reason})
}

func TestTwoFilesWithOneNameAreToldApart(t *testing.T) {
	namesake := kept(invoice(1, "march.csv", fare("X1", 10)))
	expect(t, billing.Check(march(fare("A1", 95)), namesake, bookings(), terms()), at(10), nil, nil)
}

func TestAnEmptyResultHasListsInJSON(t *testing.T) {
	text, err := json.Marshal(billing.Check(nil, nil, billing.Records{}, billing.Terms{}))
	Must(t, err)
	Equal(t, "JSON", string(text), `{"lines":0,"billed":0,"recoverable":0,"misdirected":0,"findings":[],"unchecked":[]}`)
}

func TestOnlyConflictsOverBilledShiftsAreReported(t *testing.T) {
	records := rostered(shift(1, 8, 12))
	records.Supply.Conflicts = []supply.Conflict{
		{What: "ends as it starts", Fleet: fleet.Disposal, From: at(4), Until: at(8)},
		{What: "overlaps", Fleet: fleet.Disposal, From: at(11), Until: at(14)},
		{What: "starts as it ends", Fleet: fleet.Disposal, From: at(12), Until: at(14)},
		{What: "another fleet", Fleet: fleet.Base, From: at(8), Until: at(12)},
		{What: "on another invoice, and during a job", Fleet: fleet.Disposal, From: at(20), Until: at(22)},
	}
	timedJob := hire(1, 20, 22, 10)
	timedJob.JobID = "A1"
	result := billing.Check(march(hire(1, 8, 12, 200), timedJob), february(hire(1, 20, 22, 100)), records, terms())
	Equal(t, "conflicts", result.Conflicts, records.Supply.Conflicts[1:2])
}

func TestAPlainReasonLosesOnlyItsHintForTheAdmin(t *testing.T) {
	for reason, want := range map[string]string{
		"no roster is stored for its days (limobot import --roster)":  "no roster is stored for its days",
		"the booking has no department (bookings.columns.department)": "the booking has no department",
		`it is an extra, "Waiting (30 min)", on a job with no fare`:   `it is an extra, "Waiting (30 min)", on a job with no fare`,
	} {
		Equal(t, reason, billing.Unchecked{Reason: reason}.PlainReason(), want)
	}
}

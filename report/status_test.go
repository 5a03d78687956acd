package report_test

import (
	"bytes"
	"image/png"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

// status is a report at 10:00, with ten base cars and six disposal cars until 14:00.
func status(t *testing.T, c *config.Config, standDown bool, needs ...int) *report.Status {
	at := Time(t, "Asia/Singapore", "2026-03-31 10:00")
	shifts := []fleet.Shift{
		{Fleet: fleet.Base, Start: at, End: at.AddDate(0, 0, 4), Count: 10},
		{Fleet: fleet.Disposal, Start: at.Add(-4 * time.Hour), End: at.Add(4 * time.Hour), Count: 6},
	}
	s := &report.Status{
		Site: c.Site.Name, At: at, SupplyKnown: true, HistoryDays: 60,
		Sources: []report.Source{{Name: "bookings", AsOf: at, Rows: 1200}},
	}
	for i, need := range needs {
		start := at.Add(time.Duration(i) * time.Hour)
		s.Hours = append(s.Hours, fleet.Hour{Start: start, Booked: need / 2, Forecast: float64(need) * 0.8, Need: need})
	}
	s.Hours = balance.Supply(s.Hours, shifts, balance.NoLimit)
	rules := advice.Rules{DisposalRules: c.Disposal.Rules(), MinBuffer: 1, Reaction: c.Advice.Reaction,
		Next: c.Schedule.Status.Next}
	advised := advice.Advise(advice.Situation{Now: at, Hours: s.Hours, Shifts: shifts, KeepAll: !standDown}, rules)
	s.Advice, s.After, s.NextDecision = advised.Lines, advised.After, advised.NextDecision
	return s
}

func render(t *testing.T, c *config.Config, s *report.Status) report.Document {
	t.Helper()
	doc, err := s.Render(c)
	Must(t, err)
	return doc
}

func TestTheEmailSaysWhatToDoBeforeTheChart(t *testing.T) {
	c := Config(t, `disposal: {hourly_rate: 55, currency: SGD, vendor: the limousine desk, phone: "+65 6555 0100"}`)
	doc := render(t, c, status(t, c, true, 15, 11, 11, 9, 5))
	Equal(t, "subject", doc.Subject, "Stand down 4 cars from 11:00, call by 10:30 · Harbour Hotel, Tue 31 Mar 10:00")
	top, rest, _ := strings.Cut(doc.HTML, `<img src="cid:chart.png"`)
	for _, text := range []string{top, doc.Text} {
		Contains(t, text, "Call the limousine desk by", "06:00–14:00 shift: release 4 of 6",
			"the tightest hour, 11:00, keeps 12 cars for a need of 11",
			"Saves 12 car-hours, about SGD 660", "Outlook: nothing to do yet", "From 13:00, probably 2 cars fewer.")
	}
	Contains(t, top, "tel:&#43;6565550100")
	Contains(t, rest, "14:00", "Bookings: read just now, 1,200 rows.")
	chart, err := png.Decode(bytes.NewReader(doc.Pictures["chart.png"]))
	Must(t, err)
	Equal(t, "chart width", chart.Bounds().Dx(), 900)
}

func TestVerdicts(t *testing.T) {
	c := Config(t, "")
	stale, young := status(t, c, false, 5, 5, 5, 5, 12), status(t, c, false, 5, 5, 5, 5)
	stale.Stale, stale.Sources[0].Failed, stale.Sources[0].AsOf = true, true, stale.At.Add(-2*time.Hour)
	staleAndShort := status(t, c, false, 15, 19, 15, 15)
	staleAndShort.Stale = true
	young.Withheld = "there is too little history"
	for _, v := range []struct {
		status        *report.Status
		verdict, says string
	}{
		{status(t, c, true, 15, 15, 15, 15), "No change. No decision expected before 14:00", "Nothing is due now"},
		{status(t, c, true, 15, 15, 15, 9), "No change. Next decision expected at 12:00",
			"From 13:00, probably 6 cars fewer"},
		{status(t, c, true, 12, 10, 10, 10), "Stand down 3 cars from 10:45 and 2 more from 11:00, call by 10:15",
			"release 3 of 6"},
		{status(t, c, true, 18, 10, 10, 10),
			"Short of 2 cars at 10:00 if late bookings come. Stand down 5 cars from 11:00, call by 10:30",
			"Cars short"},
		{staleAndShort, "STALE data: keep all cars, and activate 3 cars from 11:00", "Release no car"},
		{status(t, c, true, 15, 19, 15, 15), "Activate 3 cars from 11:00, call by 10:30",
			"The 11:00 hour needs 19 cars and has 16"},
		{status(t, c, true, 18, 15, 15, 15), "Short of 2 cars at 10:00 if late bookings come",
			"Cars short: 2 at 10:00"},
		{status(t, c, true, 40, 15, 15, 15), "Short of 24 cars at 10:00", "have other cars in mind"},
		{stale, "STALE data: keep all cars", "a copy that is 2 h old (08:00)"},
		{young, "Keep all cars: no stand-down advice yet", "too little history"},
		{&report.Status{Stale: true, At: stale.At}, "STALE data: keep all cars", "could not be worked out"},
	} {
		doc := render(t, c, v.status)
		Equal(t, "verdict", v.status.Verdict, v.verdict)
		Contains(t, doc.Text, v.says)
		Contains(t, doc.HTML, v.says)
	}
}

func TestTheSubjectAddsUpOnlyWhatBeginsTogether(t *testing.T) {
	c := Config(t, "")
	s := status(t, c, false, 5, 5, 5, 5)
	line := func(action fleet.Action, cars int, from, shiftStart time.Duration) fleet.Advice {
		a := fleet.Advice{
			Action: action, Vehicles: cars, ShiftVehicles: 9,
			From: s.At.Add(from * time.Minute), Until: s.At.Add(4 * time.Hour),
		}
		a.CallBy = a.From.Add(-30 * time.Minute)
		if shiftStart != 0 {
			a.ShiftStart = s.At.Add(shiftStart * time.Hour)
		}
		return a
	}
	s.Advice = []fleet.Advice{
		line(fleet.Activate, 1, 45, 0), line(fleet.Activate, 2, 45, 0), line(fleet.Activate, 4, 60, -3),
		line(fleet.Activate, 5, 75, 0), line(fleet.Activate, 6, 90, 0), line(fleet.Activate, 7, 120, 0),
	}
	doc := render(t, c, s)
	Equal(t, "verdict", s.Verdict, "Activate 3 cars from 10:45, 5 more from 11:15 and 6 more from 11:30; extend 4 cars from 11:00, call by 10:15")
	Contains(t, doc.Text, "07:00–11:00 shift: keep 4 of 9 on until 14:00", "From 12:00, probably 7 cars more.")
}

func TestAStandDownTellsOfItsCallBack(t *testing.T) {
	c := Config(t, "disposal: {hourly_rate: 50, same_day: {hourly_rate: 60}}")
	s := status(t, c, false, 9, 9, 9, 14)
	hour := func(n time.Duration) time.Time { return s.At.Add(n * time.Hour) }
	s.Advice = []fleet.Advice{{
		Action: fleet.StandDown, Vehicles: 6, From: hour(1), Until: hour(4), CallBy: s.At, CallBack: hour(3),
		ShiftStart: hour(-4), ShiftVehicles: 6,
	}}
	s.Provisional = []fleet.Advice{{Action: fleet.Activate, Vehicles: 4, From: hour(3), Until: hour(4),
		CallBy: hour(2)}}
	Contains(t, render(t, c, s).Text, "From 13:00 cars will be wanted again",
		"Saves 14 car-hours, about 660, if the outlook holds", "From 13:00, probably 4 cars more")
}

func TestTextStaysTextAndTheEmailStaysSmall(t *testing.T) {
	c := Config(t, `site: {name: "<b>Hotel</b>\r\nBcc: x@example.com", timezone: Asia/Singapore}`)
	s := status(t, c, true, slices.Repeat([]int{5, 30, 12}, 24)...)
	s.Warnings = slices.Repeat([]string{strings.Repeat(`<img src="cid:x" onerror=alert(1)>`, 500)}, 300)
	doc := render(t, c, s)
	if strings.Contains(doc.HTML, "<b>Hotel") || strings.Count(doc.HTML, "<img") != 1 || strings.ContainsAny(doc.Subject, "\r\n") {
		t.Errorf("text became markup or a header: %q", doc.Subject)
	}
	if len(doc.HTML) > 80_000 {
		t.Errorf("the HTML has %d bytes", len(doc.HTML))
	}
}

func TestASitesOwnTemplates(t *testing.T) {
	c := Config(t, "templates: mine")
	Write(t, c.Templates, "status.txt", "Ours: {{.Headline}}")
	Equal(t, "text", render(t, c, status(t, c, true, 15)).Text, "Ours: No change")

	Write(t, c.Templates, "status.html", "{{.NoSuchThing}}")
	doc, err := status(t, c, true, 15).Render(c)
	Contains(t, err, "status.html:1", "NoSuchThing")
	Contains(t, doc.HTML, "No change")
	Contains(t, report.CheckTemplates(c), "NoSuchThing")
}

func TestAShiftThatEndsPastTheHorizonIsNotPromisedToNeedNoDecision(t *testing.T) {
	c := Config(t, "disposal: {notice: 1h, min_shift: 4h}")
	now := Time(t, "Asia/Singapore", "2026-03-31 02:00")
	hired := func(from, to time.Duration) fleet.Shift {
		start, end := now.Add((from-2)*time.Hour), now.Add((to-2)*time.Hour)
		return fleet.Shift{Fleet: fleet.Disposal, Start: start, End: end, Count: 5}
	}
	const atFour = "The 04:00 report will judge the 08:00–16:00 hired shift"
	for name, v := range map[string]struct {
		hours           int
		shifts, unclear []fleet.Shift
		want            string
	}{
		"past the horizon":  {12, []fleet.Shift{hired(8, 16)}, nil, atFour},
		"the sooner of two": {12, []fleet.Shift{hired(10, 18), hired(8, 16)}, nil, atFour},
		"no hired shift":    {12, nil, nil, "No decision expected before 14:00"},
		"an outlook":        {12, []fleet.Shift{hired(8, 14), hired(8, 16)}, nil, "Next decision expected at 06:00"},
		"judged no sooner":  {4, []fleet.Shift{hired(2, 10)}, nil, "No decision expected before 06:00"},
		"too late by then":  {4, []fleet.Shift{hired(3, 7)}, nil, "No decision expected before 06:00"},
		"an unclear shift": {
			12, []fleet.Shift{hired(8, 16)}, []fleet.Shift{hired(8, 16)}, "No decision expected before 14:00",
		},
	} {
		situation := advice.Situation{Now: now, Shifts: v.shifts, UnclearShifts: v.unclear}
		for i := range v.hours {
			situation.Hours = append(situation.Hours, fleet.Hour{Start: now.Add(time.Duration(i) * time.Hour)})
		}
		situation.Hours = balance.Supply(situation.Hours, v.shifts, balance.NoLimit)
		rules := advice.Rules{
			DisposalRules: c.Disposal.Rules(), Reaction: c.Advice.Reaction, Next: c.Schedule.Status.Next,
		}
		s := &report.Status{At: now, SupplyKnown: true}
		s.SetAdvice(situation, advice.Advise(situation, rules))
		s.Judge(c)
		Equal(t, name, s.Verdict, "No change. "+v.want)
	}
}

func TestAStaleReportSaysWhatItRestsOn(t *testing.T) {
	c := Config(t, "")
	s := status(t, c, false, 5, 5, 5, 5)
	s.Stale = true
	for _, v := range []struct {
		source     report.Source
		lead, foot string
	}{
		{report.Source{Name: "bookings"},
			"The bookings could not be read, and there is no earlier copy.", "Bookings: STALE, no good copy yet."},
		{report.Source{Name: "bookings", Refused: true},
			"was read but cannot be trusted, and there is no earlier copy. The figures below may be out of date",
			"Bookings: STALE, no good copy yet."},
		{report.Source{Name: "bookings", Refused: true, AsOf: s.At.Add(-2 * time.Hour)},
			"cannot be trusted. The figures below rest on a copy that is 2 h old (08:00).",
			"Bookings: STALE, the last good copy is 2 h old (08:00)."},
		{report.Source{Name: "roster", AsOf: s.At},
			"The roster could not be read. The figures below rest on a copy that is less than a minute old.",
			"Roster: STALE, the last good copy is less than a minute old."},
		{report.Source{Name: "roster", AsOf: s.At.Add(time.Hour)},
			"a copy that is dated Tue 31 Mar 11:00.", "Roster: STALE, the last good copy is dated Tue 31 Mar 11:00."},
	} {
		v.source.Failed = true
		s.Sources = []report.Source{v.source}
		Contains(t, render(t, c, s).Text, v.lead, v.foot)
	}
}

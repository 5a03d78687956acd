package report_test

import (
	"bytes"
	"image/png"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/balance"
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
	s := &report.Status{Site: c.Site.Name, At: at, SupplyKnown: true, HistoryDays: 60, Sources: []report.Source{{Name: "bookings", AsOf: at, Rows: 1200}}}
	for i, need := range needs {
		s.Hours = append(s.Hours, fleet.Hour{Start: at.Add(time.Duration(i) * time.Hour), Booked: need / 2, Forecast: float64(need) * 0.8, Need: need})
	}
	s.Hours = balance.Supply(s.Hours, shifts, balance.NoLimit)
	s.Advice = balance.Advise(at, s.Hours, shifts, balance.Rules{DisposalRules: c.Disposal.Rules(), MinBuffer: 1, Reaction: c.Advice.Reaction}, standDown)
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
		Contains(t, text, "Call the limousine desk by", "06:00–14:00 shift: release 4 of 6", "the tightest hour, 11:00, keeps 12 cars for a need of 11",
			"Saves 12 car-hours, about SGD 660", "Can wait for the 11:00 report", "Stand down 2 cars from 13:00")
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
	young.Withheld = "there is too little history"
	for _, v := range []struct {
		status        *report.Status
		verdict, says string
	}{
		{status(t, c, true, 15, 15, 15, 15), "No change: keep the cars as rostered", "no disposal car can be spared"},
		{status(t, c, true, 15, 19, 15, 15), "Activate 3 cars from 11:00, call by 10:30", "The 11:00 hour needs 19 cars and has 16"},
		{status(t, c, true, 18, 15, 15, 15), "Short of 2 cars at 10:00", "Cars short: 2 at 10:00"},
		{stale, "STALE data: keep all cars, and activate 2 cars from 14:00", "a copy that is 2 h old (08:00)"},
		{young, "Keep all cars: no stand-down advice yet", "too little history"},
		{&report.Status{Stale: true, At: stale.At}, "STALE data: keep all cars", "could not be worked out"},
	} {
		doc := render(t, c, v.status)
		Equal(t, "verdict", v.status.Verdict, v.verdict)
		Contains(t, doc.Text, v.says)
		Contains(t, doc.HTML, v.says)
	}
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

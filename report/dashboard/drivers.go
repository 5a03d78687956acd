package dashboard

import (
	"context"
	"fmt"
	"math"
	"net/url"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
)

var driversPage = page{Path: "/drivers", Title: "Drivers", template: "drivers.html", read: readDrivers}

type driversView struct {
	heading
	Overview view.Overview
	Type     string
	Types    []kpi.TypeSpread
	// StandingOut is nil where nobody does, and All where there are no drivers.
	StandingOut, All, Lengths *pageTable
	Missing                   missingData
}

var verdictWords = map[kpi.Verdict]string{
	kpi.Longer: "slow", kpi.Shorter: "hasty",
	kpi.Usual: "usual", kpi.TooFew: "too few to say",
}

func readDrivers(ctx context.Context, v *visit) (any, error) {
	month, err := v.chosenMonth(ctx)
	if err != nil {
		return nil, err
	}
	book, err := v.loadBook(ctx, month.before.from, month.now.to)
	if err != nil {
		return nil, err
	}
	d := driversView{heading: month.heading, Type: v.field("type")}
	now := book.Drivers(month.now.from, month.now.to, d.Type)
	before := book.Drivers(month.before.from, month.before.to, d.Type)
	d.Title = "Drivers in " + month.Title
	d.Types = now.Types
	if d.Type != "" {
		d.Scope = words.Clip(d.Type, 40) + " only. " + d.Scope
	}
	d.Overview.Attention = whoNeedsAWord(now)
	if now.Lacks != nil {
		d.Missing = missingOf(*now.Lacks)
	}
	if len(now.Drivers) == 0 {
		return d, nil
	}

	d.Overview.Cards = driversCards(v.scorecard(book, month.now, month.before), now, before)
	if out := now.StandingOut(); len(out) > 0 {
		d.StandingOut = v.standingOut(out, now, before, month)
	}
	d.All = v.allDrivers(now.Drivers, month.Date)
	d.Lengths = v.usualLengths(now.Types)
	return d, nil
}

func (v *visit) usualLengths(types []kpi.TypeSpread) *pageTable {
	t := v.addTable(view.Table{
		Title: "Usual job lengths, in minutes", Head: []string{"Type", "Jobs", "Quick", "Usual", "Slow"},
		Notes: []string{"One job in ten is quicker than “quick”, and one in ten is slower than “slow”."},
	})
	for _, s := range types {
		if s.Timed > 0 {
			t.Add(s.Name, words.Number(s.Timed), math.Round(s.Low), math.Round(s.Median), math.Round(s.High))
		}
	}
	return t
}

func shortName(d kpi.Driver) string { return words.Clip(d.Name, 40) }

// countJudged counts the drivers who have enough timed jobs to be judged.
func countJudged(d kpi.Drivers) (drivers int) {
	for _, driver := range d.Drivers {
		if driver.Verdict != kpi.TooFew {
			drivers++
		}
	}
	return drivers
}

func whoNeedsAWord(d kpi.Drivers) view.Remark {
	out := d.StandingOut()
	switch {
	case d.Lacks != nil:
		return view.Say("%s", d.Lacks.Why)
	case len(d.Drivers) == 0:
		return view.Say("No driver had a job of this type.")
	case countJudged(d) == 0:
		return view.Say("No driver has the %d timed jobs that it takes to compare them.", kpi.MinTimedJobs)
	case len(out) == 0:
		return view.GoodNews("No driver needs a word: each takes about the usual time.")
	}
	text := fmt.Sprintf("Have a word with %s, whose jobs take %s than usual",
		shortName(out[0]), lengthInWords(out[0].Pace.Value))
	if len(out) > 1 {
		text += fmt.Sprintf(", and with %s below", words.Count(len(out)-1, "more driver"))
	}
	return view.BadNews("%s.", text)
}

// lengthInWords describes a pace, which is the length of a driver's jobs in percent of the usual length.
func lengthInWords(pace float64) string {
	if pace < 100 {
		return view.Whole(100-pace) + "% less time"
	}
	return view.Whole(pace-100) + "% longer"
}

// lengthOf writes a driver's pace as its distance from the usual, as in "+30%".
func lengthOf(d kpi.Driver) string {
	if !d.Pace.Known() {
		return view.Figure(d.Pace, 0)
	}
	return signedPercent(d.Pace.Value - 100)
}

func signedPercent(x float64) string {
	if math.Round(x) > 0 {
		return "+" + view.Whole(math.Round(x)) + "%"
	}
	return view.Whole(math.Round(x)) + "%"
}

func driversCards(s view.Scorecard, now, before kpi.Drivers) (cards []view.Card) {
	if countJudged(now) > 0 {
		out := len(now.StandingOut())
		card := view.Card{
			Label: "Drivers who need a word", Value: fmt.Sprintf("%d of %d", out, countJudged(now)),
			Target: view.Against(out == 0, "should be none"),
		}
		if countJudged(before) > 0 {
			card.Before = view.Trend(float64(out-len(before.StandingOut())), view.Whole, view.Lower, s.Before.Name)
		}
		cards = append(cards, card)
	}
	use, useBefore := s.Now.Fleets[fleet.InHouse].Use, s.Before.Fleets[fleet.InHouse].Use
	return append(cards, s.ShareCard("In-house drivers' time on a job", use, useBefore, s.Config.Targets.InHouseUse))
}

func (v *visit) standingOut(out []kpi.Driver, now, before kpi.Drivers, month chosenMonth) *pageTable {
	low, high := kpi.UsualPace(now.Pace)
	note := fmt.Sprintf("Each job is held against the usual time for its type. A driver stands out beyond %s or %s. "+
		"Long jobs can mean detours or late signing off, and short ones haste.",
		signedPercent(low-100), signedPercent(high-100))
	t := v.addOpenTable(view.Table{
		Title: "Who needs a word", Head: []string{"Driver", "Seems", "Job length", month.before.name, "Jobs"},
		Notes: []string{note},
	})
	for _, driver := range out {
		was, _ := before.Find(driver.Name)
		t.Add(driver.Name, verdictWords[driver.Verdict], lengthOf(driver), lengthOf(was), driver.Jobs)
		t.Links = append(t.Links, driverLink(driver.Name, month.Date))
	}
	return t
}

func (v *visit) allDrivers(drivers []kpi.Driver, last time.Time) *pageTable {
	t := v.addTable(view.Table{
		Title: "All drivers",
		Head:  []string{"Driver", "Job length", "Jobs", "Hours on roster", "Time on a job", "Verdict"},
	})
	for _, d := range drivers {
		t.Add(d.Name, lengthOf(d), d.Jobs, view.Figure(d.Hours, 0), view.Percent(d.Use, 0), verdictWords[d.Verdict])
		tone := view.Neutral
		if d.Verdict.StandsOut() {
			tone = view.Bad
		}
		t.Links = append(t.Links, driverLink(d.Name, last))
		t.Tones = append(t.Tones, tone)
	}
	return t
}

func driverLink(name string, last time.Time) string {
	return driverPage.Path + "?" + url.Values{"name": {name}, "date": {last.Format(time.DateOnly)}}.Encode()
}

package kpi_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestSavingsAreNetOfCallInsAndFees(t *testing.T) {
	h := hotel{rules: fleet.DisposalRules{
		SameDay: fleet.SameDayTerms{Premium: 0.2},
		Late:    fleet.LateTerms{Within: 2 * time.Hour, Fee: 0.5, Share: 0.25},
	}}
	h.Changes = []supply.Change{
		recorded(6, release(2, 10, 14)),   // 8 hours, in good time
		recorded(15, release(1, 16, 20)),  // 4 hours, late: half an hour's fee, and a quarter still paid
		recorded(21, callIn(3, 22, 26.0)), // 6 hours on each day, at a fifth more
	}
	p := h.firstDay()
	Equal(t, "hours", text(p.SavedHours, p.AddedHours, p.NetSavedHours), []string{"12", "6", "6"})
	Equal(t, "money", text(p.Saved, p.Added, p.Fees, p.NetSaved), []string{"600", "300", "135", "165"})
	expect(t, "the other fleets have no fees", "0, 0", p.Fleets[fleet.InHouse].Cost, p.Fleets[fleet.Base].Cost)
	Equal(t, "the fees are a cost", text(p.Fleets[fleet.Disposal].Cost), []string{"135"})
	next := h.book().Period(at(24), at(48))
	expect(t, "both days", "12, 12, 0", h.allDays().SavedHours, h.allDays().AddedHours, h.allDays().NetSavedHours)
	Equal(t, "the next day", text(next.NetSavedHours, next.NetSaved), []string{"-6", "-360"})
}

func TestSavingsAreKnownFromTheFirstRecordedChange(t *testing.T) {
	for name, c := range map[string]struct {
		since, savingsFrom time.Time
		want               string
	}{
		"never":               {time.Time{}, time.Time{}, "no records, no records, no records, no records"},
		"as the period ends":  {at(48), time.Time{}, "no records, no records, no records, no records"},
		"on its first day":    {at(23), time.Time{}, "0.5, 25, 0, 0"},
		"from its second day": {at(24), at(24), "0.5, 25, 0, 0"},
	} {
		book := hotel{History: kpi.History{Changes: changes{recorded(30, release(1, 32, 32.5))}}}.book()
		book.RecordingSince = c.since
		p := book.Period(at(0), at(48))
		expect(t, name, c.want, p.SavedHours, p.Saved, p.AddedHours, p.Fees)
		Equal(t, name+": savings from", p.SavingsFrom, c.savingsFrom)
	}
}

func TestAdviceCountsOnceHoweverOftenItIsRepeated(t *testing.T) {
	repeated := reports{report(9, release(4, 10, 14)), report(10, release(4, 11, 14)), report(11, release(4, 12, 14))}
	shortened := []supply.Edit{
		{Start: at(6), End: at(14), Cars: -4, SeenAt: at(10)}, {Start: at(6), End: at(10), Cars: 4, SeenAt: at(10)},
	}
	for name, c := range map[string]struct {
		history kpi.History
		want    string // hours advised, share followed, hours and money forgone, and hours not called in
	}{
		"no reports":    {kpi.History{}, "no reports, no reports, no reports, no reports, no reports"},
		"nothing due":   {kpi.History{Reports: reports{report(9)}}, "0, none due, 0, 0, 0"},
		"never taken":   {kpi.History{Reports: repeated}, "16, 0, 16, 800, 0"},
		"taken at once": {kpi.History{Reports: repeated[:1], Changes: changes{recorded(9.1, release(4, 10, 14))}}, "16, 100, 0, 0, 0"},
		"taken late":    {kpi.History{Reports: repeated, Changes: changes{recorded(11.1, release(4, 12, 14))}}, "16, 50, 8, 400, 0"},
		"taken in part, and the rest asked again": {kpi.History{
			Reports: reports{report(9, release(4, 10, 14)), report(10, release(3, 11, 14))},
			Changes: changes{recorded(9.1, release(1, 10, 14))},
		}, "16, 25, 12, 600, 0"},
		"taken, and then more asked": {kpi.History{
			Reports: reports{report(9, release(2, 10, 14)), report(11, release(3, 12, 14))},
			Changes: changes{recorded(9.1, release(2, 10, 14))},
		}, "14, 57.1429, 6, 300, 0"},
		"an earlier change is not the answer": {kpi.History{
			Reports: repeated[:1], Changes: changes{recorded(8, release(4, 10, 14))},
		}, "16, 0, 16, 800, 0"},
		"more than was asked": {kpi.History{Reports: repeated[:1], Changes: changes{recorded(9.1, release(6, 10, 14))}}, "16, 100, 0, 0, 0"},
		"in the roster, after an earlier change": {kpi.History{
			Reports: repeated[:1], Changes: changes{recorded(6, release(2, 10, 14))}, Edits: shortened,
		}, "16, 100, 0, 0, 0"},
		"one in the roster, and the next recorded": {kpi.History{
			Reports: reports{repeated[0], report(11, release(2, 12, 14))},
			Edits:   shortened, Changes: changes{recorded(11.1, release(2, 12, 14))},
		}, "20, 100, 0, 0, 0"},
		"recorded and in the roster, and the next ignored": {kpi.History{
			Reports: reports{repeated[0], report(11, release(2, 12, 14))},
			Edits:   shortened, Changes: changes{recorded(9.1, release(4, 10, 14))}, InRoster: map[int64]bool{0: true},
		}, "20, 80, 4, 200, 0"},
		"an earlier change, copied into the roster late": {kpi.History{
			Reports: repeated[:1], Changes: changes{recorded(8, release(4, 10, 14))}, Edits: shortened, InRoster: map[int64]bool{0: true},
		}, "16, 0, 16, 800, 0"},
		"only in the roster":     {kpi.History{Reports: repeated[:1], Edits: shortened}, "16, 100, 0, 0, 0"},
		"a call-in is no saving": {kpi.History{Reports: reports{report(9, callIn(2, 10, 13))}}, "6, 0, 0, 0, 6"},
		"hours still to come":    {kpi.History{Reports: repeated[:1], Now: at(11)}, "4, 0, 4, 200, 0"},
		"a report made again":    {kpi.History{Reports: reports{repeated[0], repeated[0]}}, "16, 0, 16, 800, 0"},
		"from the day before":    {kpi.History{Reports: reports{report(-2, release(1, -1, 3))}}, "3, 0, 3, 150, 0"},
	} {
		p := hotel{History: c.history}.firstDay()
		expect(t, name, c.want, p.AdvisedHours, p.Followed, p.ForgoneHours, p.Forgone, p.NotCalledInHours)
	}
}

func TestWhichChangesAnswerAReport(t *testing.T) {
	// At 09:00 a report asks for 4 cars from 10:00 to 11:00.
	asked := release(4, 10, 11)
	typed := func(seen float64, cars int) supply.Edit {
		return supply.Edit{Start: at(10), End: at(11), Cars: -cars, SeenAt: at(seen)}
	}
	alsoTyped := func(hour float64, a fleet.Advice) supply.Change {
		return supply.Change{ID: 1, Advice: a, RecordedAt: at(hour)}
	}
	for name, c := range map[string]struct {
		changes  changes
		edits    edits
		followed string // percent
	}{
		"recorded at the report's time": {changes{recorded(9, asked)}, nil, "100"},
		"recorded in two parts":         {changes{recorded(9.1, release(1, 10, 11)), recorded(9.2, release(2, 10, 11))}, nil, "75"},
		"recorded three days later":     {changes{recorded(105, asked)}, nil, "100"},
		"recorded over four days later": {changes{recorded(107, asked)}, nil, "0"},
		"for the first half":            {changes{recorded(9.1, release(4, 9.5, 10.5))}, nil, "50"},
		"from ten past":                 {changes{recorded(9.1, release(4, 10+1.0/6, 11))}, nil, "75"},
		"from seven minutes past":       {changes{recorded(9.1, release(4, 10+7.0/60, 11))}, nil, "100"},
		"the opposite":                  {changes{recorded(9.1, callIn(4, 10, 11))}, nil, "0"},
		"of another class":              {changes{recorded(9.1, ofClass("van", asked))}, nil, "0"},
		"of the default class, by name": {changes{recorded(9.1, ofClass("saloon", asked))}, nil, "100"},

		"typed in two parts":               {nil, edits{typed(9.5, 1), typed(10, 2)}, "75"},
		"typed at the report's time":       {nil, edits{typed(9, 4)}, "0"},
		"typed over four days later":       {nil, edits{typed(107, 4)}, "0"},
		"typed the other way":              {nil, edits{typed(9.5, -4)}, "0"},
		"typed for the middle":             {nil, edits{{Start: at(10.25), End: at(10.5), Cars: -4, SeenAt: at(10)}}, "25"},
		"typed for another class":          {nil, edits{{Start: at(10), End: at(11), Cars: -4, SeenAt: at(10), Class: "MPV"}}, "0"},
		"the first roster is no edit":      {nil, edits{{Start: at(10), End: at(11), Cars: -4, SeenAt: at(10), Initial: true}}, "0"},
		"one recorded, another typed":      {changes{recorded(9.1, release(1, 10, 11))}, edits{typed(9.5, 1)}, "50"},
		"recorded and typed":               {changes{alsoTyped(9.1, release(2, 10, 11))}, edits{typed(9.5, 2)}, "50"},
		"two recorded, yet to be typed":    {changes{alsoTyped(9.1, release(1, 10, 11)), alsoTyped(9.2, release(2, 10, 11))}, nil, "75"},
		"more typed before, then recorded": {changes{alsoTyped(8, release(1, 10, 11)), alsoTyped(9.1, release(2, 10, 11))}, edits{typed(8.5, 3)}, "50"},
		"recorded, and typed ahead":        {changes{alsoTyped(9.1, release(2, 10, 11))}, edits{typed(8.5, 2)}, "50"},
		"at the report's time, typed":      {changes{alsoTyped(9, release(1, 10, 11))}, edits{typed(9.5, 3)}, "75"},
		"old changes typed late":           {changes{alsoTyped(7, release(1, 10, 11)), alsoTyped(8, release(2, 10, 11))}, edits{typed(9.5, 4)}, "25"},
		"old change typed in time":         {changes{alsoTyped(8, release(3, 10, 11))}, edits{typed(9, 2), typed(9.5, 3)}, "50"},
		"old change, more typed":           {changes{alsoTyped(8, release(1, 10, 11))}, edits{typed(8.5, 3), typed(9.5, 1)}, "25"},
		"old change, cars added since":     {changes{alsoTyped(8, release(1, 10, 11))}, edits{typed(8.5, -2), typed(9.5, 3)}, "50"},
		"old change for other hours":       {changes{alsoTyped(8, release(2, 14, 15))}, edits{typed(9.5, 2)}, "50"},
		"old change typed under two hours before the first was recorded": {
			changes{alsoTyped(5, release(1, 10, 11)), alsoTyped(8, release(1, 10, 11))}, edits{typed(3.1, 2), typed(9.5, 2)}, "50",
		},
		"an edit two hours before is of something else": {
			changes{alsoTyped(5, release(2, 10, 11))}, edits{typed(3, 2), typed(9.5, 2)}, "0",
		},
	} {
		history := kpi.History{
			Reports: reports{report(9, asked)}, Changes: c.changes, Edits: c.edits, InRoster: map[int64]bool{1: true},
		}
		expect(t, name, c.followed, hotel{History: history, configure: withVans}.firstDay().Followed)
	}
}

func TestWhatIgnoredAdviceCost(t *testing.T) {
	late := release(2, 10, 12)
	late.Late = true
	for name, c := range map[string]struct {
		history kpi.History
		fee     float64
		want    string // hours advised, share followed, hours and money forgone, and hours not called in
	}{
		"after the late fee":       {kpi.History{Reports: reports{report(9, late)}}, 0.5, "4, 0, 4, 150, 0"},
		"a fee above the saving":   {kpi.History{Reports: reports{report(9, late)}}, 3, "4, 0, 4, 0, 0"},
		"at its first price":       {kpi.History{Reports: reports{report(8, release(2, 10, 12)), report(9, late)}}, 0.5, "4, 0, 4, 200, 0"},
		"two lines of one report":  {kpi.History{Reports: reports{report(9, release(1, 10, 12), release(2, 10, 11))}}, 0, "4, 0, 4, 200, 0"},
		"the later of two reports": {kpi.History{Reports: reports{report(9, late), report(9, release(1, 10, 11))}}, 0, "1, 0, 1, 50, 0"},
		"over both days": {
			kpi.History{
				Reports: reports{report(20, release(2, 23, 26), callIn(3, 22, 25))},
				Changes: changes{recorded(21, release(1, 23, 26))},
			}, 0, "15, 20, 3, 150, 9",
		},
		"a call-in typed into the roster": {
			kpi.History{
				Reports: reports{report(9, callIn(4, 10, 11))},
				Edits:   edits{{Start: at(10), End: at(11), Cars: 1, SeenAt: at(10)}},
			}, 0, "4, 25, 0, 0, 3",
		},
		"a car changed between two reports answers neither twice": {
			kpi.History{
				Reports: reports{report(7, release(1, 10, 11)), report(9, release(2, 10, 11))},
				Changes: changes{recorded(8, release(3, 10, 11)), recorded(9.5, release(1, 10, 11))},
			}, 0, "3, 66.6667, 1, 50, 0",
		},
		"three reports that all ask for some of the same cars": {
			kpi.History{
				Reports: reports{report(6, release(3, 10, 11)), report(7, release(1, 10, 11)), report(8, release(4, 10, 11))},
				Changes: changes{recorded(9, release(4, 10, 11))},
			}, 0, "4, 100, 0, 0, 0",
		},
		"a report at midnight":       {kpi.History{Reports: reports{report(0)}}, 0, "0, none due, 0, 0, 0"},
		"reports only on other days": {kpi.History{Reports: reports{report(-1), report(48)}}, 0, "no reports, no reports, no reports, no reports, no reports"},
	} {
		p := hotel{History: c.history, rules: fleet.DisposalRules{Late: fleet.LateTerms{Fee: c.fee}}}.allDays()
		expect(t, name, c.want, p.AdvisedHours, p.Followed, p.ForgoneHours, p.Forgone, p.NotCalledInHours)
	}
}

func TestEachCallInOfADayCounts(t *testing.T) {
	var h hotel
	h.Changes = changes{recorded(6, callIn(1, 8, 11)), recorded(6, callIn(0, 8, 11)), recorded(6, callIn(2, 12, 16))}
	p := h.firstDay()
	expect(t, "hours and fees", "11, 0", p.AddedHours, p.Fees)
}

package billing_test

import (
	"testing"

	"github.com/limobot/limobot/internal/calc/billing"
	. "github.com/limobot/limobot/internal/testkit"
)

type receipts = []billing.Receipt

func receipt(hour, amount float64) billing.Receipt {
	return billing.Receipt{At: at(hour), Amount: amount}
}

func dispute(kind string, amount, credited float64, marks billing.Marks) billing.Dispute {
	return billing.Dispute{Finding: billing.Finding{Kind: kind, Amount: amount}, Credited: credited, Marks: marks}
}

func gone(d billing.Dispute) billing.Dispute {
	d.Gone = "the bookings now have this job"
	return d
}

func TestADisputesStateFollowsFromItsMarkAndAmounts(t *testing.T) {
	type standing struct {
		state                  billing.State
		whole, recovered, owed float64
		isVoid                 bool
	}
	of := func(amount, credited float64, mark billing.State, entered float64) billing.Dispute {
		marks := billing.Marks{Mark: mark, Entered: entered}
		if mark != "" {
			marks.Claimed = 90
		}
		return dispute(billing.Duplicate, amount, credited, marks)
	}
	for name, c := range map[string]struct {
		dispute billing.Dispute
		want    standing
	}{
		"new":                     {of(0.01, 0, "", 0), standing{"open", 0.01, 0, 0.01, false}},
		"disputed":                {of(100, 0, billing.Disputed, 0), standing{"disputed", 100, 0, 100, false}},
		"credited in part":        {of(70, 30, "", 0), standing{"open", 100, 30, 70, false}},
		"in cents":                {of(0.1, 0.2, "", 0), standing{"open", 0.3, 0.2, 0.1, false}},
		"credited in full":        {of(0, 100, "", 0), standing{"recovered", 100, 100, 0, false}},
		"credited and entered":    {of(70, 30, billing.Disputed, 40), standing{"disputed", 100, 40, 60, false}},
		"more entered than found": {of(50, 0, billing.Disputed, 80), standing{"recovered", 50, 80, 0, false}},
		"let go":                  {of(100, 0, billing.Waived, 10), standing{"waived", 100, 10, 0, false}},
		"gone, and not repaid":    {gone(of(0, 0, billing.Disputed, 0)), standing{"withdrawn", 90, 0, 0, false}},
		"gone, and repaid":        {gone(of(0, 0, billing.Disputed, 90)), standing{"recovered", 90, 90, 0, false}},
		"nothing left":            {of(0, 0, "", 0), standing{"recovered", 0, 0, 0, true}},
	} {
		d := c.dispute
		Equal(t, name, standing{d.State(), d.Whole(), d.Recovered(), d.Owed(), d.IsVoid()}, c.want)
	}
}

func TestMarkingADispute(t *testing.T) {
	// Each step is taken at the hour of its number, from 1, on the same dispute.
	steps := []struct {
		name            string
		found           float64
		state           billing.State
		amount          float64
		isChange        bool
		mark            billing.State
		claimed         float64
		entered         float64
		disputedAtHour  float64
		receiptsInOrder receipts
	}{
		{"dispute it", 100, billing.Disputed, 0, true, "disputed", 100, 0, 1, nil},
		{"again", 100, billing.Disputed, 0, false, "disputed", 100, 0, 1, nil},
		{"part comes back", 120, billing.Recovered, 30.004, true, "disputed", 100, 30, 1, receipts{receipt(3, 30)}},
		{"the same total", 120, billing.Recovered, 30, false, "disputed", 100, 30, 1, receipts{receipt(3, 30)}},
		{"more", 120, billing.Recovered, 30.5, true, "disputed", 100, 30.5, 1, receipts{receipt(3, 30), receipt(5, 0.5)}},
		{"all of it", 120, billing.Recovered, 0, true, "disputed", 100, 120, 1,
			receipts{receipt(3, 30), receipt(5, 0.5), receipt(6, 89.5)}},
		{"less after all", 120, billing.Recovered, 20, true, "disputed", 100, 20, 1, receipts{receipt(3, 20)}},
		{"let the rest go", 120, billing.Waived, 0, true, "waived", 120, 20, 1, receipts{receipt(3, 20)}},
		{"undo everything", 120, billing.Open, 0, true, "", 120, 0, 1, nil},
		{"dispute it afresh", 80, billing.Disputed, 0, true, "disputed", 80, 0, 10, nil},
	}
	var d billing.Dispute
	for i, step := range steps {
		now := at(float64(i + 1))
		want := billing.Marks{
			Mark: step.mark, MarkedAt: d.MarkedAt, MarkedBy: d.MarkedBy, DisputedAt: at(step.disputedAtHour),
			Claimed: step.claimed, Entered: step.entered, Receipts: step.receiptsInOrder,
		}
		if step.isChange {
			want.MarkedAt, want.MarkedBy = now, step.name
		}
		d.Amount = step.found
		Equal(t, step.name+" is a change", d.Set(step.state, step.amount, step.name, now), step.isChange)
		Equal(t, step.name, d.Marks, want)
	}
}

func TestASummaryAddsUpTheDisputes(t *testing.T) {
	disputed := func(hour, entered float64, paid ...billing.Receipt) billing.Marks {
		return billing.Marks{Mark: billing.Disputed, DisputedAt: at(hour), Claimed: 50, Entered: entered, Receipts: paid}
	}
	report := billing.Report{Disputes: []billing.Dispute{
		dispute(billing.Duplicate, 0.1, 0, billing.Marks{}),
		dispute(billing.WrongRate, 0.2, 0, billing.Marks{}),
		dispute(billing.WrongDepartment, 1000, 0, billing.Marks{}),
		dispute(billing.WrongDepartment, 1000, 0, disputed(5, 7, receipt(9, 7))),
		dispute(billing.Duplicate, 100, 0, disputed(3, 40, receipt(6, 0.1), receipt(7, 39.9))),
		dispute(billing.Duplicate, 20, 0, disputed(4, 0)),
		dispute(billing.Duplicate, 0.2, 0, disputed(1, 0.2, receipt(6, 0.2))),
		dispute(billing.Duplicate, 500, 0, billing.Marks{Mark: billing.Waived}),
		gone(dispute(billing.UnknownJob, 0, 0, disputed(2, 0))),
	}}
	summary := report.Summary()
	Equal(t, "summary", summary, billing.Summary{
		Open:          billing.Tally{Count: 3, Amount: 0.3, ToRebill: 1},
		Awaiting:      billing.Tally{Count: 3, Amount: 80, ToRebill: 1},
		Withdrawn:     1,
		Overcharged:   120.5,
		Receipts:      receipts{receipt(6, 0.3), receipt(7, 39.9)},
		AwaitingSince: at(3),
	})
	Equal(t, "recovered", summary.Recovered(), 40.2)
}

func TestWhenAnInvoiceNeedsReview(t *testing.T) {
	unknown := func(count int, kind string, mark billing.State) (disputes []billing.Dispute) {
		for range count {
			disputes = append(disputes, dispute(kind, 10, 0, billing.Marks{Mark: mark}))
		}
		return disputes
	}
	withdrawn := []billing.Dispute{gone(dispute(billing.Duplicate, 0, 0, billing.Marks{Mark: "disputed", Claimed: 5}))}
	for name, c := range map[string]struct {
		report                    billing.Report
		isInQuestion, needsReview bool
	}{
		"nothing found":          {billing.Report{}, false, false},
		"it resembles another":   {billing.Report{Resembles: []billing.PossibleOriginal{{ID: 1}}}, true, true},
		"a dispute is withdrawn": {billing.Report{Disputes: withdrawn}, false, true},
		"5 of 5 are unknown":     {billing.Report{Disputes: unknown(5, billing.UnknownJob, ""), JobLines: 5}, false, false},
		"6 of 11 are unknown":    {billing.Report{Disputes: unknown(6, billing.UnknownJob, ""), JobLines: 11}, true, true},
		"6 of 12 are unknown":    {billing.Report{Disputes: unknown(6, billing.UnknownJob, ""), JobLines: 12}, false, false},
		"6 of 6 are duplicates":  {billing.Report{Disputes: unknown(6, billing.Duplicate, ""), JobLines: 6}, false, false},
		"6 of 6 are disputed":    {billing.Report{Disputes: unknown(6, billing.UnknownJob, "disputed"), JobLines: 6}, false, false},
	} {
		Equal(t, name+": in question", c.report.Summary().IsInQuestion(), c.isInQuestion)
		Equal(t, name+": needs review", c.report.Summary().NeedsReview(), c.needsReview)
	}
}

func TestAWarningReadsAsOneText(t *testing.T) {
	for want, warning := range map[string]billing.Warning{
		"no rates":            {Text: "no rates"},
		"no rates; set them":  {Text: "no rates", Cure: "set them"},
		"No rates. Set them.": {Text: "No rates.", Cure: "Set them."},
	} {
		Equal(t, "text", warning.String(), want)
	}
}

func TestReceiptsAndTotalsStayInWholeCents(t *testing.T) {
	d := dispute(billing.Duplicate, 0.4, 0, billing.Marks{})
	d.Set(billing.Recovered, 0.1, "ann", at(1))
	d.Set(billing.Recovered, 0.3, "ann", at(2))
	Equal(t, "receipts", d.Receipts, receipts{receipt(1, 0.1), receipt(2, 0.2)})

	report := billing.Report{Disputes: []billing.Dispute{dispute(billing.Duplicate, 0.1, 0.2, billing.Marks{})}}
	Equal(t, "overcharged", report.Summary().Overcharged, 0.3)
}

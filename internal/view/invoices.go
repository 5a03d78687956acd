package view

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/words"
)

// invoicePeriod is the length of the two periods that are compared, and how long the vendor may take to answer.
const invoicePeriod = 30 * 24 * time.Hour

// invoiceTotals is what happened in one period.
type invoiceTotals struct{ billed, overcharged, recovered float64 }

// totalsUpTo adds up the period that ends at end. It leaves out the bill of an invoice that is in question, whose
// findings may not be real.
func totalsUpTo(end time.Time, kept []billing.Invoice) (t invoiceTotals) {
	isWithin := func(at time.Time) bool { return at.After(end.Add(-invoicePeriod)) && !at.After(end) }
	for _, in := range kept {
		if isWithin(in.KeptAt) && !in.IsInQuestion() {
			t.billed += in.Billed
			t.overcharged += in.Overcharged
		}
		for _, receipt := range in.Receipts {
			if isWithin(receipt.At) {
				t.recovered += receipt.Amount
			}
		}
	}
	return t
}

// backlog is what is still to be done on all the kept invoices.
type backlog struct {
	open, awaiting billing.Tally
	// inQuestion counts the invoices whose findings may not be real, and are therefore left out of open.
	inQuestion int
	// longestAwaited is the invoice on which the vendor has owed an answer for longest, or nil.
	longestAwaited *billing.Invoice
}

func backlogOf(kept []billing.Invoice) (b backlog) {
	for _, in := range kept {
		if in.IsInQuestion() {
			b.inQuestion++
		} else {
			b.open.Add(in.Open)
		}
		b.awaiting.Add(in.Awaiting)
		isLonger := b.longestAwaited == nil || in.AwaitingSince.Before(b.longestAwaited.AwaitingSince)
		if in.Awaiting.Count > 0 && isLonger {
			b.longestAwaited = &in
		}
	}
	return b
}

// InvoicesOverview is the top of the Invoices page. The latest of the kept invoices comes first.
func InvoicesOverview(c *config.Config, kept []billing.Invoice, now time.Time) Overview {
	if len(kept) == 0 {
		return Overview{Attention: Say("No invoice has been checked yet. Upload the vendor's, to see what to dispute.")}
	}
	b := backlogOf(kept)
	toDispute := moneyCard(c, "To dispute", b.open.Amount, words.Count(b.open.Count, "charge"))
	if b.inQuestion > 0 {
		toDispute.Before = Say("without %s in question", words.Count(b.inQuestion, "invoice"))
	}
	waiting := moneyCard(c, "Awaiting the vendor", b.awaiting.Amount, words.Count(b.awaiting.Count, "dispute"))
	if b.longestAwaited != nil {
		waiting.Before = Say("since %s", b.longestAwaited.AwaitingSince.Format(InvoiceDayLayout))
	}
	cards := append([]Card{toDispute, waiting}, periodCards(c, kept, now)...)
	return Overview{Attention: invoicesAttention(c, kept, b, now), Cards: cards}
}

// moneyCard leaves out the cents of an amount that would not fit on a phone with them.
func moneyCard(c *config.Config, label string, amount float64, remark string) Card {
	decimals := 2
	if math.Abs(amount) >= 1000 {
		decimals = 0
	}
	return Card{Label: label, Value: Money(c, amount, decimals), Target: Say("%s", remark)}
}

// periodCards compares the last 30 days with the 30 before.
func periodCards(c *config.Config, kept []billing.Invoice, now time.Time) []Card {
	const before = "the 30 days before"
	last, earlier := totalsUpTo(now, kept), totalsUpTo(now.Add(-invoicePeriod), kept)
	money := func(amount float64) string { return Money(c, amount, 0) }

	recovered := moneyCard(c, "Recovered", last.recovered, "in the last 30 days")
	if slices.ContainsFunc(kept, func(in billing.Invoice) bool { return now.Sub(in.KeptAt) >= invoicePeriod }) {
		recovered.Before = Trend(last.recovered-earlier.recovered, money, Neither, before)
	}

	overcharged := Card{Label: "Overcharged", Value: "No invoice", Target: Say("in the last 30 days")}
	if last.billed > 0 {
		share := 100 * last.overcharged / last.billed
		overcharged.Value = Decimal(share, 1) + "%"
		overcharged.Target = Say("of %s billed in the last 30 days", money(last.billed))
		if earlier.billed > 0 {
			points := func(x float64) string { return Decimal(x, 1) + " points" }
			overcharged.Before = Trend(share-100*earlier.overcharged/earlier.billed, points, Lower, before)
		}
	}
	return []Card{recovered, overcharged}
}

// invoicesAttention names the most pressing thing to do: a review, then a dispute, then chasing the vendor.
func invoicesAttention(c *config.Config, kept []billing.Invoice, b backlog, now time.Time) Remark {
	var toDispute []string
	for _, in := range kept {
		switch {
		case len(in.Resembles) > 0:
			return BadNews("%s may be a correction of %s: review it, and say whether it is.",
				in.Name, in.Resembles[0].Name)
		case in.IsDoubtful:
			return BadNews("Most jobs on %s are not in the bookings: ask the admin before you dispute them.", in.Name)
		case in.Withdrawn > 0:
			return BadNews("A later check no longer finds %s on %s: review it to see why.",
				words.Count(in.Withdrawn, "disputed charge"), in.Name)
		case in.Open.Count > 0:
			toDispute = append(toDispute, in.Name)
		}
	}

	charges := words.Count(b.open.Count, "charge")
	switch awaited := b.longestAwaited; {
	case len(toDispute) == 1:
		return BadNews("Dispute %s on %s%s.", charges, toDispute[0], recoveryClause(c, b.open))
	case len(toDispute) > 1:
		return BadNews("Dispute %s on %d invoices%s.", charges, len(toDispute), recoveryClause(c, b.open))
	case awaited != nil && now.Sub(awaited.AwaitingSince) > invoicePeriod:
		return BadNews("Chase the vendor: %s was disputed on %s, and is not settled.",
			awaited.Name, awaited.AwaitingSince.Format(InvoiceDayLayout))
	case awaited != nil:
		return Say("Nothing new to dispute. The vendor has still to answer on %s.", awaited.Name)
	}
	return GoodNews("Nothing to dispute, and nothing is awaited from the vendor.")
}

// recoveryClause ends a sentence with what some disputes would recover. It is blank if all of them only move a charge
// to another department.
func recoveryClause(c *config.Config, t billing.Tally) string {
	if t.Amount == 0 {
		return ""
	}
	if t.ToRebill > 0 {
		return fmt.Sprintf(": %d to recover %s, and %d to have billed to another department",
			t.Count-t.ToRebill, Money(c, t.Amount, 2), t.ToRebill)
	}
	return ", to recover " + Money(c, t.Amount, 2)
}

// InvoicesTable lists kept invoices.
func InvoicesTable(c *config.Config, kept []billing.Invoice) Table {
	t := Table{
		Title: "Kept invoices",
		Head:  []string{"Invoice", "Next step", "To dispute", "Awaiting", "Recovered", "Billed", "Kept on"},
	}
	for _, in := range kept {
		t.Add(in.Name, nextStep(in), Money(c, in.Open.Amount, 2), Money(c, in.Awaiting.Amount, 2),
			Money(c, in.Recovered(), 2), Money(c, in.Billed, 2), in.KeptAt.Format(time.DateOnly))
	}
	return t
}

func nextStep(in billing.Invoice) string {
	switch {
	case in.NeedsReview():
		return "Review"
	case in.Open.Count > 0:
		return "Dispute"
	case in.Awaiting.Count > 0:
		return "Wait"
	}
	return "None"
}

// InvoiceOverview is the top of the page of one kept invoice.
func InvoiceOverview(c *config.Config, in billing.Invoice, report billing.Report) Overview {
	return Overview{Attention: invoiceAttention(c, in, report), Cards: []Card{
		moneyCard(c, "To dispute", in.Open.Amount, words.Count(in.Open.Count, "charge")),
		moneyCard(c, "Awaiting the vendor", in.Awaiting.Amount, words.Count(in.Awaiting.Count, "dispute")),
		moneyCard(c, "Recovered", in.Recovered(), "of "+Money(c, in.Overcharged, 2)),
		moneyCard(c, "Billed", in.Billed, words.Count(in.Lines, "line")),
	}}
}

func invoiceAttention(c *config.Config, in billing.Invoice, report billing.Report) Remark {
	switch {
	case len(in.Resembles) > 0:
		return BadNews("Dispute nothing yet: this may be a correction of %s.", in.Resembles[0].Name)
	case in.IsDoubtful:
		return BadNews("Dispute nothing yet: most of these jobs are not in the bookings, so ask the admin whether " +
			"their month has been loaded.")
	case in.Withdrawn > 0:
		return BadNews("A later check no longer finds %s.", words.Count(in.Withdrawn, "disputed charge"))
	case in.Open.Count > 0:
		return BadNews("Dispute %s%s.", words.Count(in.Open.Count, "charge"), recoveryClause(c, in.Open))
	case in.Awaiting.Count > 0:
		return Say("The vendor has still to settle %s.", words.Count(in.Awaiting.Count, "dispute"))
	case len(report.Unchecked) > 0:
		return Say("Nothing to dispute was found, but %s could not be checked in full.",
			words.Count(len(report.Unchecked), "line"))
	case len(report.Warnings) > 0:
		return Say("Nothing to dispute was found, but see the notes on what could not be checked.")
	case len(report.Disputes) > 0:
		return GoodNews("Every finding on this invoice is settled.")
	}
	return GoodNews("Nothing is wrong with this invoice.")
}

// DisputeProgress says what has become of a finding. It is blank for one that is untouched.
func DisputeProgress(c *config.Config, d billing.Dispute) string {
	var said []string
	say := func(format string, args ...any) { said = append(said, words.Sentence(fmt.Sprintf(format, args...))) }
	money := func(amount float64) string { return Money(c, amount, 2) }
	by := fmt.Sprintf("by %s on %s", d.MarkedBy, d.MarkedAt.Format(InvoiceDayLayout))

	if d.Gone != "" {
		say("no longer found, because %s", d.Gone)
	}
	switch {
	case d.Mark == billing.Waived:
		say("let go %s", by)
	case d.Mark == billing.Disputed && d.Entered == 0:
		say("disputed %s", by)
	case d.Entered >= d.Whole():
		say("marked as recovered %s", by)
	}
	if d.Entered > 0 && d.Entered < d.Whole() {
		say("%s of %s has come back, as marked %s", money(d.Entered), money(d.Whole()), by)
	}
	if d.Credited > 0 {
		say("%s was credited on %s", money(d.Credited), d.CreditedOn)
	}
	if d.Mark == billing.Disputed && d.Claimed != d.Whole() {
		say("it was %s when it was disputed, and a later check has made it %s", money(d.Claimed), money(d.Whole()))
	}
	return strings.Join(said, " ")
}

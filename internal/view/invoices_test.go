package view_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/view"
)

func TestTheInvoicesPageNamesTheMostPressingThing(t *testing.T) {
	const thirtyDays = 30 * 24 * time.Hour
	c, now := Config(t, "disposal: {currency: $}"), at(12)
	awaited := func(name string, waited time.Duration) (in billing.Invoice) {
		in.Name = name
		in.Awaiting = billing.Tally{Count: 1, Amount: 10}
		in.AwaitingSince = now.Add(-waited)
		return in
	}
	var open, doubtful billing.Invoice
	open.Name = "open.csv"
	open.Open = billing.Tally{Count: 2, Amount: 80}
	doubtful.Name = "odd.csv"
	doubtful.IsDoubtful = true

	for name, test := range map[string]struct {
		kept []billing.Invoice
		want view.Remark
	}{
		"all settled": {
			[]billing.Invoice{{}},
			view.GoodNews("Nothing to dispute, and nothing is awaited from the vendor."),
		},
		"the vendor has had 30 days": {
			[]billing.Invoice{awaited("new.csv", time.Hour), awaited("old.csv", thirtyDays)},
			view.Say("Nothing new to dispute. The vendor has still to answer on old.csv."),
		},
		"the vendor has had longer": {
			[]billing.Invoice{awaited("old.csv", thirtyDays+time.Minute), awaited("new.csv", time.Hour)},
			view.BadNews("Chase the vendor: old.csv was disputed on 1 Mar 2026, and is not settled."),
		},
		"a dispute comes before chasing": {
			[]billing.Invoice{awaited("old.csv", 2*thirtyDays), open},
			view.BadNews("Dispute 2 charges on open.csv, to recover $80.00."),
		},
		"several invoices to dispute": {
			[]billing.Invoice{open, open},
			view.BadNews("Dispute 4 charges on 2 invoices, to recover $160.00."),
		},
		"a review comes before a dispute": {
			[]billing.Invoice{open, doubtful},
			view.BadNews("Most jobs on odd.csv are not in the bookings: ask the admin before you dispute them."),
		},
	} {
		Equal(t, name, view.InvoicesOverview(c, test.kept, now).Attention, test.want)
	}
}

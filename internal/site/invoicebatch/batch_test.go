package invoicebatch_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/invoicebatch"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestFilesAreRelatedToTheKeptInvoices(t *testing.T) {
	c := Config(t, "")
	db, err := store.Open(t.Context(), c.DataDir, c.Zone())
	Must(t, err)
	defer db.Close()
	ledger := invoices.Ledger{Config: c, Store: db, Who: "clerk", Now: Time(t, "Asia/Singapore", "2026-04-01")}
	jobs, err := ingest.OpenBookings(table.Export{Name: "jobs", Data: "id,start\nA,2026-03-01 09:00"}, c)
	Must(t, err)
	_, err = db.Bookings.MergeJobs(t.Context(), jobs, store.MergeOptions{Seen: func(time.Time) time.Time { return ledger.Now }})
	Must(t, err)

	read := func(name, rows string) []billing.Line {
		lines, err := ingest.ReadInvoiceToKeep(table.Export{Name: name, Data: "job_id,department,amount\n" + rows}, c)
		Must(t, err)
		return lines
	}
	const rows = "A,Casino,80\nB,Casino,80\nC,Casino,80\n"
	march, copied := read("march", rows), read("copy", rows)
	corrected := read("corrected", "A,Casino,80\nB,Casino,80\nC,Casino,70\n")

	type relation struct {
		id         int64
		added      bool
		mayCorrect []int64
	}
	// Each step sees what the earlier ones kept.
	for _, step := range []struct {
		name    string
		files   [][]billing.Line
		opts    invoicebatch.Options
		want    []relation
		warning string
	}{
		{
			name: "a copy", files: [][]billing.Line{march, copied},
			want: []relation{{}, {}}, warning: "copy has the very lines of march",
		},
		{
			name: "kept once", files: [][]billing.Line{march, copied}, opts: invoicebatch.Options{Keep: true},
			want: []relation{{id: 1, added: true}, {id: 1}},
		},
		{
			name: "a likely correction", files: [][]billing.Line{corrected},
			want: []relation{{mayCorrect: []int64{1}}}, warning: "--replaces 1",
		},
		{
			name: "checked in its place", files: [][]billing.Line{corrected}, opts: invoicebatch.Options{Replaces: 1},
			want: []relation{{}},
		},
		{
			name: "kept in its place", files: [][]billing.Line{corrected},
			opts: invoicebatch.Options{Keep: true, Replaces: 1}, want: []relation{{id: 2, added: true}},
		},
	} {
		result, err := invoicebatch.Check(t.Context(), ledger, step.files, step.opts)
		Must(t, err)
		var got []relation
		for _, f := range result.Files {
			got = append(got, relation{f.ID, f.Added, f.MayCorrect})
		}
		Equal(t, step.name, got, step.want)
		Contains(t, result.Warnings, step.warning)
	}
}

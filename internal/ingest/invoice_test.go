package ingest_test

import (
	"testing"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestHoursWithNoStartAreListedAsUnchecked(t *testing.T) {
	for _, data := range []string{
		"Job ID,Hours,Amount\n,4,200\n",
		"Start,Hours,Amount\n,4,200\n",
		"Date,Start,Hours,Amount\n2026-03-30,,4,200\n",
	} {
		lines, err := ingest.ReadInvoice(table.Export{Name: "invoice", Data: data}, Config(t, ""))
		r := billing.Check(lines, billing.Records{}, billing.Terms{})
		OldEqual(t, data, []any{err, len(r.Unchecked), r.Billed}, "[<nil> 1 200]")
	}
}

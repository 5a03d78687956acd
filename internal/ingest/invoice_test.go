package ingest_test

import (
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestHoursWithNoStartAreListedAsUnchecked(t *testing.T) {
	for _, data := range []string{
		"Job ID,Hours,Amount\n,4,200\n",
		"Start,Hours,Amount\n,4,200\n",
		"Date,Start,Hours,Amount\n2026-03-30,,4,200\n",
	} {
		lines, err := ingest.ReadInvoice(table.Export{Name: "invoice", Data: data}, Config(t, ""))
		Must(t, err)
		r := billing.Check(lines, nil, billing.Records{}, billing.Terms{})
		Equal(t, data+": unchecked", len(r.Unchecked), 1)
		Equal(t, data+": billed", r.Billed, 200)
	}
}

func TestLinesOfAnInvoice(t *testing.T) {
	const header = "Job ID,Charge type,Date,Start,End,Hours,Cars,Fleet,Amount\n"
	for _, c := range []struct {
		name, row string
		want      billing.Line
	}{
		{"a job's fare", "7,Airport transfer,,,,,,,45.50", billing.Line{JobID: "7", Vehicles: 1, Billed: 45.5}},
		{"an extra", "7,Transfer surcharge,,,,,,,5",
			billing.Line{JobID: "7", ChargeType: "Transfer surcharge", Vehicles: 1, Billed: 5}},
		{"the end goes before the hours", ",,2026-03-13,08:00,12:00,8,2,disposal,400", billing.Line{
			Start: at(t, "13 08:00"), End: at(t, "13 12:00"), Hours: 8, Vehicles: 2, Fleet: fleet.Disposal, Billed: 400,
		}},
		{"a credit of hours past midnight", ",,2026-03-13,22:00,,-4,,,-200",
			billing.Line{Start: at(t, "13 22:00"), End: at(t, "14 02:00"), Hours: -4, Vehicles: 1, Billed: -200}},
		{"an end like the start is a day later", ",,2026-03-13,08:00,08:00,,,,900",
			billing.Line{Start: at(t, "13 08:00"), End: at(t, "14 08:00"), Vehicles: 1, Billed: 900}},
	} {
		t.Run(c.name, func(t *testing.T) {
			lines, err := ingest.ReadInvoice(csvFile(header+c.row+"\nTotal,,,,,,,,999"), Config(t, ""))
			Must(t, err)
			c.want.File, c.want.Line = "file.csv", 2
			Equal(t, "lines", lines, []billing.Line{c.want})
		})
	}
}

// The dashboard shows a manager the cause, and keeps a cure that names a setting for the admin.
func TestAnInvoicesErrorHasItsSettingsInItsCure(t *testing.T) {
	for _, c := range []struct{ name, data, cause, cure string }{
		{"a missing column", "Job ID,Sum\n7,5",
			`file.csv:1: there is no column "amount"; the columns are "Job ID" and "Sum"`,
			"set invoice.columns.amount to one of them"},
		{"two columns of one name", "Job ID,Amount,Amount\n7,5,6",
			`file.csv:2: several columns are called "amount" and they differ`,
			`choose one with invoice.columns.amount, as "amount#1" or "amount#2"`},
		{"PM in a column of its own", "Start,Half,Hours,Amount\n2026-03-13 3:00,PM,4,200",
			`file.csv:2: the start reads as morning, but the column "Half" says PM`,
			"add that column to invoice.columns.start"},
		{"dates in either order", "Start,Hours,Amount\n03/04/2026 08:00,4,200",
			`file.csv: the dates are ambiguous: "03/04/2026 08:00" on line 2 may have the day or the month first, ` +
				"and no other date settles it",
			"set invoice.date_order to dmy or mdy"},
		{"no lines", "Job ID,Amount", "file.csv has no lines under its header",
			"check the file, and invoice.sheet if it has several"},
		{"a bad row", "Job ID,Amount\n7,\n8,5", "file.csv:2: amount is blank", "correct that row"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := ingest.ReadInvoiceToKeep(csvFile(c.data), Config(t, ""))
			if err == nil {
				t.Fatal("the invoice was read")
			}
			cause, cure := fault.Explain(err)
			Equal(t, "cause", cause, c.cause)
			Equal(t, "cure", cure, c.cure)
		})
	}
}

func TestTheLimitsOfAnInvoice(t *testing.T) {
	const shifts = "Start,End,Amount\n"
	department := func(length int) string { return "Job ID,Department,Amount\n7," + strings.Repeat("é", length) + ",5" }
	for _, c := range []struct{ name, within, over, says string }{
		{"200 characters", department(200), department(201), "over 200 characters"},
		{"a shift of 32 days",
			shifts + "2026-03-01 08:00,2026-04-02 08:00,5",
			shifts + "2026-03-01 08:00,2026-04-02 08:01,5",
			"does not end within a month"},
		{"shifts over 400 days",
			shifts + "2025-01-01 08:00,09:00,5\n2026-02-05 07:00,08:00,5",
			shifts + "2025-01-01 08:00,09:00,5\n2026-02-05 07:00,08:01,5",
			"the limit is 400 days"},
		{"200,000 hours",
			shifts + strings.Repeat("2026-03-01 00:00,2026-03-21 20:00,5\n", 400),
			shifts + strings.Repeat("2026-03-01 00:00,2026-03-21 20:01,5\n", 400),
			"over 200,000 hours"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := ingest.ReadInvoiceToKeep(csvFile(c.within), Config(t, ""))
			Must(t, err)
			_, err = ingest.ReadInvoiceToKeep(csvFile(c.over), Config(t, ""))
			Contains(t, err, c.says)
		})
	}
}

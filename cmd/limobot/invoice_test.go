package main

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/xuri/excelize/v2"

	. "github.com/limobot/limobot/internal/testkit"
)

const (
	invoiceHeader = "Job ID,Department,Amount,Date,Start,End,Vehicles,Fleet,Charge Type\n"
	// It bills the last day's stood-down car apart, the base car for the month, an extra, and a job
	// that was billed to the wrong department and credited.
	cleanInvoice = "Limousine services, March\n\n" + invoiceHeader + `C1,Concierge,$80.00
C1,Concierge,15,,,,,,Waiting
d-1,CONCIERGE,75
D2,Casino,80
D2,Casino,(80.00)
D2,Concierge,80
,,400,2026-03-01,16:00,20:00,2
,,200,2026-03-02,16:00,20:00,1
,,200,2026-03-02,16:00,20:00,1
,,200,2026-03-03,16:00,18:00,2
,,100,2026-03-03,18:00,20:00,1
,,"2,160.00",2026-03-01,00:00,2026-03-04 00:00,1,Base
Total,,"3,510.00"
`
)

func TestEachFaultInAnInvoiceIsFound(t *testing.T) {
	o, site := smallMonth(t)
	t.Chdir(o.dir)
	check := func(files ...string) (r invoiceResult, found string) {
		limobot(t, &r, append(append(site, "invoice"), files...)...)
		for _, f := range r.Findings {
			found += fmt.Sprintf("%s:%d %s %s %g;", f.File, f.Line.Line, f.JobID, f.Kind, f.Amount)
		}
		return r, found
	}
	Write(t, o.dir, "clean.csv", cleanInvoice)
	r, found := check("clean.csv")
	Equal(t, "findings in a clean invoice", found, "")
	Equal(t, "billed", r.Billed, 3510)
	Equal(t, "recoverable", r.Recoverable, 0)
	Equal(t, "warnings", r.Warnings, nil)
	Equal(t, "dispute list", r.Disputes, "")

	for _, c := range []struct{ rows, want string }{
		{"C2,Concierge,80\nC2,Concierge,80", "b:3 C2 duplicate 80;"},
		{"C2,Casino,80\nC2,Concierge,80", "b:2 C2 duplicate 80;"},
		{"C2,Casino,80", "b:2 C2 wrong_department 80;"},
		{"C2,Casino,95", "b:2 C2 wrong_rate 15;b:2 C2 wrong_department 80;"},
		{"C2,Concierge,95\nC2,Concierge,-10", "b:2 C2 wrong_rate 5;"},
		{"Z9,Casino,80", "b:2 Z9 unknown_job 80;"},
		{"E1,Casino,80\nF3,Casino,70", "b:2 E1 cancelled_job 80;b:3 F3 cancelled_job 70;"},
		{",,440,2026-03-01,16:00,20:00,2", "b:2  wrong_rate 40;"},
		{",,400,2026-03-03,16:00,20:00,2", "b:2  after_stand_down 100;"},
		{",,480,2026-03-03,16:00,20:00,2", "b:2  after_stand_down 120;b:2  wrong_rate 60;"},
		{",,400,2026-03-01,16:00,20:00,2\n,,400,2026-03-01,16:00,20:00,2", "b:3  duplicate 400;"},
		{",,750,2026-03-01,16:00,21:00,3", "b:2  unordered_hours 350;"},
		{",,400,2026-05-01,16:00,20:00,2", ""},
		{",,7200,2026-03-01,00:00,2026-03-11 00:00,1,base", ""},
		{",,400,2026-03-31,2026-03-03 16:00,2026-03-03 20:00,2", "b:2  after_stand_down 100;"},
	} {
		Write(t, o.dir, "b", invoiceHeader+c.rows)
		_, found := check("b", "--out", "any.xlsx")
		Equal(t, c.rows, found, c.want)
	}

	Write(t, o.dir, "casino.csv", invoiceHeader+"C1,Casino,80\nC3,Casino,80\n=cmd()1,Casino,5\n,,7\n")
	r, found = check("casino.csv", "clean.csv")
	Equal(t, "across invoices", found,
		"casino.csv:2 C1 duplicate 80;casino.csv:3 C3 wrong_department 80;casino.csv:4 =cmd()1 unknown_job 5;")
	Equal(t, "recoverable", r.Recoverable, 85)
	Equal(t, "misdirected", r.Misdirected, 80)
	Equal(t, "unchecked lines", len(r.Unchecked), 1)
	book, err := excelize.OpenFile(filepath.Join(o.dir, r.Disputes))
	Must(t, err)
	rows, err := book.GetRows("Disputes")
	Must(t, err)
	Contains(t, rows, "Also billed at clean.csv:4 to Concierge.", "=cmd()1", "85.00 80.00]")
	formula, _ := book.GetCellFormula("Disputes", "C7")
	again, _ := check("casino.csv")
	Equal(t, "a formula, and the next list", []string{formula, again.Disputes}, []string{"", "casino-disputes-2.xlsx"})

	Write(t, o.dir, "b", invoiceHeader+"C1,Casino,eighty")
	Contains(t, failureOf(t, append(site, "invoice", "b")...), `b:2: amount "eighty" is not an amount`)
	Write(t, o.dir, "b", invoiceHeader+",,,2026-03-01,16:00,20:00,2")
	Contains(t, failureOf(t, append(site, "invoice", "b")...), "b:2: amount is blank")
	Contains(t, failureOf(t, append(site, "invoice", "clean.csv", "./clean.csv")...), "named twice")
	Contains(t, failureOf(t, append(site, "invoice", "jobs.csv")...), "invoice.columns.amount")
}

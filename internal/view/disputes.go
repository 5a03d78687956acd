package view

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/format/workbook"
)

var findingNames = map[string]string{
	billing.Duplicate:       "Double charge",
	billing.UnknownJob:      "Unknown job",
	billing.CancelledJob:    "Cancelled job",
	billing.WrongDepartment: "Wrong department",
	billing.WrongRate:       "Wrong rate",
	billing.AfterStandDown:  "Billed after a stand-down",
	billing.UnorderedHours:  "Hours not ordered",
}

// InvoiceDayLayout is how the dates of invoices are written. A dispute may run into another year.
const InvoiceDayLayout = "2 Jan 2006"

// FindingName names a kind of finding.
func FindingName(kind string) string { return findingNames[kind] }

// OwedDisputes returns the workbook of what is still owed on a kept invoice, whether it has been disputed yet or not.
func OwedDisputes(c *config.Config, invoice billing.Invoice, report billing.Report) ([]byte, error) {
	owed := billing.Result{Lines: invoice.Lines, Billed: invoice.Billed}
	for _, d := range report.Disputes {
		if d.Owed() == 0 {
			continue
		}
		finding := d.Finding
		finding.Amount = d.Owed()
		if d.Recovered() > 0 {
			finding.Detail += fmt.Sprintf("; %s of %s has come back", Decimal(d.Recovered(), 2), Decimal(d.Whole(), 2))
		}
		if finding.Kind == billing.WrongDepartment {
			owed.Misdirected += finding.Amount
		} else {
			owed.Recoverable += finding.Amount
		}
		owed.Findings = append(owed.Findings, finding)
	}
	owed.Recoverable = roundToHundredths(owed.Recoverable)
	owed.Misdirected = roundToHundredths(owed.Misdirected)

	for _, u := range report.Unchecked {
		u.Reason = u.PlainReason()
		owed.Unchecked = append(owed.Unchecked, u)
	}
	return DisputesWorkbook(c, owed)
}

// BilledItem names the job or shift of a finding.
func BilledItem(f billing.Finding) string {
	if f.JobID == "" {
		return "Shift of " + f.When.Format(DayAndTime)
	}
	item := "Job " + words.Clip(f.JobID, mostNameChars)
	if !f.When.IsZero() {
		item += " of " + f.When.Format("Mon 2 Jan")
	}
	return item
}

// DisputesWorkbook returns the workbook that goes back to the vendor.
func DisputesWorkbook(c *config.Config, r billing.Result) ([]byte, error) {
	sheets := []workbook.Sheet{disputesSheet(c, r)}
	if len(r.Unchecked) > 0 {
		sheets = append(sheets, uncheckedSheet(r.Unchecked))
	}
	return workbook.Write(sheets...)
}

func disputesSheet(c *config.Config, r billing.Result) workbook.Sheet {
	rows := [][]any{
		{"Disputed charges: " + c.Site.Name},
		{InvoiceTotals(c, r)},
		{},
		{"Invoice", "Line", "Job", "Start", "Department", "Finding", "Billed", "To credit", "To bill again", "Detail"},
	}
	headerRow := len(rows)

	for _, f := range r.Findings {
		var start string
		if !f.When.IsZero() {
			start = f.When.Format("2006-01-02 15:04")
		}
		var toCredit, toBillAgain any // nil leaves a cell empty
		if f.Kind == billing.WrongDepartment {
			toBillAgain = workbook.Money(f.Amount)
		} else {
			toCredit = workbook.Money(f.Amount)
		}
		rows = append(rows, []any{
			cmp.Or(f.Invoice, f.File), f.Line.Line, f.JobID, start, f.Department, findingNames[f.Kind],
			workbook.Money(f.Billed), toCredit, toBillAgain, words.Sentence(f.Detail),
		})
	}
	rows = append(rows, []any{
		"Total", nil, nil, nil, nil, nil, nil, workbook.Money(r.Recoverable), workbook.Money(r.Misdirected),
	})
	return workbook.Sheet{Name: "Disputes", Rows: rows, Header: headerRow}
}

func uncheckedSheet(unchecked []billing.Unchecked) workbook.Sheet {
	rows := [][]any{{"Invoice", "Line", "Job", "Billed", "Why"}}
	for _, u := range unchecked {
		rows = append(rows, []any{
			cmp.Or(u.Invoice, u.File), u.Line.Line, u.JobID, workbook.Money(u.Billed), words.Sentence(u.Reason),
		})
	}
	return workbook.Sheet{Name: "Not checked", Rows: rows, Header: 1}
}

// InvoiceTotals says what was billed, and how much of it is wrong.
func InvoiceTotals(c *config.Config, r billing.Result) string {
	text := fmt.Sprintf("%s billed in %s", Money(c, r.Billed, 2), words.Count(r.Lines, "line"))
	if len(r.Findings) == 0 {
		return text + ", with no findings."
	}
	text += fmt.Sprintf(". %s can be recovered", Money(c, r.Recoverable, 2))
	if r.Misdirected > 0 {
		text += fmt.Sprintf(", and %s belongs to another department", Money(c, r.Misdirected, 2))
	}
	return text + "."
}

// DescribeFinding describes a finding in one line, for a terminal.
func DescribeFinding(f billing.Finding) string {
	const mostDetailChars = 300
	item := "the shift of " + f.When.Format(DayAndTime)
	if f.JobID != "" {
		item = "job " + words.Clip(f.JobID, mostNameChars)
	}
	kind := strings.ToLower(findingNames[f.Kind])
	detail := words.Clip(f.Detail, mostDetailChars)
	return fmt.Sprintf("%s:%d: %s, %s, for %s: %s", f.File, f.Line.Line, kind, Decimal(f.Amount, 2), item, detail)
}

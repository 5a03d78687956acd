package view

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/format/workbook"
)

var findingNames = map[string]string{
	billing.Duplicate: "Double charge", billing.UnknownJob: "Unknown job", billing.CancelledJob: "Cancelled job",
	billing.WrongDepartment: "Wrong department", billing.WrongRate: "Wrong rate",
	billing.AfterStandDown: "Billed after a stand-down", billing.UnorderedHours: "Hours not ordered",
}

// InvoiceDay is how the dates of invoices are written. A dispute may run into another year.
const InvoiceDay = "2 Jan 2006"

// FindingName names a kind of finding.
func FindingName(kind string) string { return findingNames[kind] }

// OwedDisputes returns the workbook of what is still owed on a kept invoice, whether it has been disputed yet or not.
func OwedDisputes(c *config.Config, in billing.Invoice, report billing.Report) ([]byte, error) {
	r := billing.Result{Lines: in.Lines, Billed: in.Billed}
	for _, d := range report.Disputes {
		f := d.Finding
		if f.Amount = d.Owed(); f.Amount == 0 {
			continue
		}
		if d.Recovered() > 0 {
			f.Detail += fmt.Sprintf("; %s of %s has come back", Decimal(d.Recovered(), 2), Decimal(d.Whole(), 2))
		}
		if f.Kind == billing.WrongDepartment {
			r.Misdirected += f.Amount
		} else {
			r.Recoverable += f.Amount
		}
		r.Findings = append(r.Findings, f)
	}
	r.Recoverable, r.Misdirected = math.Round(r.Recoverable*100)/100, math.Round(r.Misdirected*100)/100
	for _, u := range report.Unchecked {
		u.Reason = WhyUnchecked(u)
		r.Unchecked = append(r.Unchecked, u)
	}
	return Disputes(c, r)
}

// WhyUnchecked leaves out the key or command that the reason gives the admin in brackets.
func WhyUnchecked(u billing.Unchecked) string {
	reason, _, _ := strings.Cut(u.Reason, " (")
	return reason
}

// BilledItem names the job or shift of a finding.
func BilledItem(f billing.Finding) string {
	if f.JobID == "" {
		return "Shift of " + f.When.Format(DayAndTime)
	}
	item := "Job " + words.Clip(f.JobID, 40)
	if !f.When.IsZero() {
		item += " of " + f.When.Format("Mon 2 Jan")
	}
	return item
}

// Disputes returns the workbook that goes back to the vendor.
func Disputes(c *config.Config, r billing.Result) ([]byte, error) {
	rows := [][]any{
		{"Disputed charges: " + c.Site.Name}, {InvoiceTotals(c, r)}, {},
		{"Invoice", "Line", "Job", "Start", "Department", "Finding", "Billed", "To credit", "To bill again", "Detail"},
	}
	for _, f := range r.Findings {
		var start string
		if !f.When.IsZero() {
			start = f.When.Format("2006-01-02 15:04")
		}
		var credit, again any = workbook.Money(f.Amount), nil
		if f.Kind == billing.WrongDepartment {
			credit, again = again, credit
		}
		rows = append(rows, []any{cmp.Or(f.Invoice, f.File), f.Line.Line, f.JobID, start, f.Department, findingNames[f.Kind], workbook.Money(f.Billed), credit, again, words.Sentence(f.Detail)})
	}
	rows = append(rows, []any{"Total", nil, nil, nil, nil, nil, nil, workbook.Money(r.Recoverable), workbook.Money(r.Misdirected)})
	sheets := []workbook.Sheet{{Name: "Disputes", Rows: rows, Header: 4}}
	if len(r.Unchecked) > 0 {
		rows := [][]any{{"Invoice", "Line", "Job", "Billed", "Why"}}
		for _, u := range r.Unchecked {
			rows = append(rows, []any{cmp.Or(u.Invoice, u.File), u.Line.Line, u.JobID, workbook.Money(u.Billed), words.Sentence(u.Reason)})
		}
		sheets = append(sheets, workbook.Sheet{Name: "Not checked", Rows: rows, Header: 1})
	}
	return workbook.Write(sheets...)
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

// Finding words one finding on a line.
func Finding(f billing.Finding) string {
	what := "the shift of " + f.When.Format(DayAndTime)
	if f.JobID != "" {
		what = "job " + words.Clip(f.JobID, 40)
	}
	return fmt.Sprintf("%s:%d: %s, %s, for %s: %s", f.File, f.Line.Line, strings.ToLower(findingNames[f.Kind]), Decimal(f.Amount, 2), what, words.Clip(f.Detail, 300))
}

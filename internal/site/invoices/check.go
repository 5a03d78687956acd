package invoices

import (
	"context"
	"slices"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/store"
)

// Checked is the verdict on some files.
type Checked struct {
	billing.Result
	Warnings []billing.Warning
	// Files has an entry for each.
	Files []CheckedFile
}

// CheckedFile is how a file stands to the kept invoices.
type CheckedFile struct {
	Name string
	// KeptAs is the kept invoice with the very same lines. Its ID is 0 if there is none.
	KeptAs    billing.Invoice
	Resembles []billing.Likeness
	// CopyOf names a file before it that has the very same lines.
	CopyOf string
}

// Check sets the lines of some files against the records and the kept invoices, and stores nothing. A file that is
// kept stands in for its kept self. The invoice whose id is without, unless that is 0, is left out.
func (l Ledger) Check(ctx context.Context, files [][]billing.Line, without int64) (Checked, error) {
	kept, err := l.Store.Invoices(ctx)
	if err != nil {
		return Checked{}, err
	}
	position := int64(afterAll)
	if without != 0 {
		i := slices.IndexFunc(kept, func(in billing.Invoice) bool { return in.ID == without })
		if i < 0 {
			return Checked{}, store.ErrNoInvoice
		}
		position = kept[i].Position
		kept = slices.Delete(kept, i, i+1)
	}
	var checked Checked
	var lines []billing.Line
	others, names := slices.Clone(kept), map[string]string{}
	for _, file := range files {
		fingerprint := billing.Fingerprint(file)
		same, isKept := sameAs(file, kept)
		f := CheckedFile{Name: file[0].File, KeptAs: same, Resembles: same.Resembles, CopyOf: names[fingerprint]}
		names[fingerprint] = f.Name
		switch {
		case !isKept:
			related, err := l.relatedLines(ctx, file, kept)
			if err != nil {
				return Checked{}, err
			}
			f.Resembles = billing.Reissues(file, kept, related)
			lines = append(lines, atPosition(file, position)...)
		case f.CopyOf == "":
			others = slices.DeleteFunc(others, func(in billing.Invoice) bool { return in.ID == same.ID })
			lines = append(lines, atPosition(file, same.Position)...)
		}
		checked.Files = append(checked.Files, f)
	}
	if checked.Result, err = l.checkAmong(ctx, lines, others); err != nil {
		return Checked{}, err
	}
	checked.Warnings = warnings(lines, checked.Result, InvoiceTerms(l.Config))
	return checked, nil
}

func atPosition(lines []billing.Line, position int64) []billing.Line {
	lines = slices.Clone(lines)
	for i := range lines {
		lines[i].Position = position
	}
	return lines
}

func (l Ledger) checkAmong(
	ctx context.Context, lines []billing.Line, others []billing.Invoice,
) (billing.Result, error) {
	related, err := l.relatedLines(ctx, lines, others)
	if err != nil {
		return billing.Result{}, err
	}
	jobs, err := FindBilledJobs(ctx, l.Store, lines)
	if err != nil {
		return billing.Result{}, err
	}
	records, err := InvoiceRecords(ctx, l.Store, l.Config, slices.Concat(lines, related), jobs)
	if err != nil {
		return billing.Result{}, err
	}
	return billing.CheckAmong(lines, related, records, InvoiceTerms(l.Config)), nil
}

package invoices

import (
	"context"
	"slices"

	"github.com/limobot/limobot/internal/calc/billing"
)

// Checked is the verdict on some files.
type Checked struct {
	billing.Result
	Warnings []billing.Warning
	// Files has an entry for each file, in the order in which they were given.
	Files []CheckedFile
}

// CheckedFile says how a file relates to the kept invoices.
type CheckedFile struct {
	Name string
	// KeptAs is the kept invoice with the very same lines. Its ID is 0 if there is none.
	KeptAs    billing.Invoice
	Resembles []billing.PossibleOriginal
	// CopyOf names a file before it that has the very same lines.
	CopyOf string
}

// Check sets the lines of some files against the records and the kept invoices, and stores nothing. A file that is
// kept already is not checked against its own kept copy.
//
// Unless without is 0, it is the id of a kept invoice that the files would replace. They take its position.
func (l Ledger) Check(ctx context.Context, files [][]billing.Line, without int64) (Checked, error) {
	kept, err := l.Store.Billing.KeptInvoices(ctx)
	if err != nil {
		return Checked{}, err
	}
	position := int64(lastPosition)
	if without != 0 {
		replaced, err := findByID(kept, without)
		if err != nil {
			return Checked{}, err
		}
		position = replaced.Position
		kept = except(kept, without)
	}

	var checked Checked
	var lines []billing.Line
	others := kept
	nameByFingerprint := map[string]string{}
	for _, file := range files {
		fingerprint := billing.Fingerprint(file)
		same, isKept := findByLines(kept, file)
		f := CheckedFile{
			Name:      file[0].File,
			KeptAs:    same,
			Resembles: same.Resembles,
			CopyOf:    nameByFingerprint[fingerprint],
		}
		nameByFingerprint[fingerprint] = f.Name
		switch {
		case !isKept:
			related, err := l.relatedLines(ctx, file, kept)
			if err != nil {
				return Checked{}, err
			}
			f.Resembles = billing.Reissues(file, kept, related)
			lines = append(lines, atPosition(file, position)...)
		case f.CopyOf == "":
			others = except(others, same.ID)
			lines = append(lines, atPosition(file, same.Position)...)
		}
		checked.Files = append(checked.Files, f)
	}

	checked.Result, err = l.checkAmong(ctx, lines, others)
	if err != nil {
		return Checked{}, err
	}
	checked.Warnings = warnings(lines, checked.Result, agreedTerms(l.Config))
	return checked, nil
}

// atPosition returns a copy of lines, placed at a position in the order of the invoices.
func atPosition(lines []billing.Line, position int64) []billing.Line {
	lines = slices.Clone(lines)
	for i := range lines {
		lines[i].Position = position
	}
	return lines
}

// checkAmong checks some lines against the hotel's records and the lines of other invoices.
func (l Ledger) checkAmong(
	ctx context.Context, lines []billing.Line, others []billing.Invoice,
) (billing.Result, error) {
	related, err := l.relatedLines(ctx, lines, others)
	if err != nil {
		return billing.Result{}, err
	}
	jobs, err := findBilledJobs(ctx, l.Store, lines)
	if err != nil {
		return billing.Result{}, err
	}
	records, err := hotelRecords(ctx, l.Store, l.Config, slices.Concat(lines, related), jobs)
	if err != nil {
		return billing.Result{}, err
	}
	return billing.Check(lines, related, records, agreedTerms(l.Config)), nil
}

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
	kept, position, err := makeRoom(kept, without)
	if err != nil {
		return Checked{}, err
	}
	described, err := l.describeFiles(ctx, files, kept)
	if err != nil {
		return Checked{}, err
	}
	lines, others := linesToCheck(files, described, kept, position)

	result, err := l.checkAmong(ctx, lines, others)
	if err != nil {
		return Checked{}, err
	}
	return Checked{Result: result, Warnings: warnings(lines, result, agreedTerms(l.Config)), Files: described}, nil
}

// makeRoom returns the kept invoices that stay, and the position that new files take. That is the position of the
// invoice that they replace, or the last if replacedID is 0.
func makeRoom(kept []billing.Invoice, replacedID int64) (staying []billing.Invoice, position int64, err error) {
	if replacedID == 0 {
		return kept, lastPosition, nil
	}
	replaced, err := findByID(kept, replacedID)
	if err != nil {
		return nil, 0, err
	}
	return except(kept, replacedID), replaced.Position, nil
}

// describeFiles says how each file relates to the kept invoices, and to the files before it.
func (l Ledger) describeFiles(
	ctx context.Context, files [][]billing.Line, kept []billing.Invoice,
) ([]CheckedFile, error) {
	var described []CheckedFile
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
		if !isKept {
			related, err := l.relatedLines(ctx, file, kept)
			if err != nil {
				return nil, err
			}
			f.Resembles = billing.Reissues(file, kept, related)
		}
		described = append(described, f)
	}
	return described, nil
}

// linesToCheck returns the files' lines, each at its position, and the kept invoices to check them against.
func linesToCheck(
	files [][]billing.Line, described []CheckedFile, kept []billing.Invoice, newPosition int64,
) (lines []billing.Line, others []billing.Invoice) {
	others = kept
	for i, f := range described {
		switch {
		case f.KeptAs.ID == 0: // a new invoice
			lines = append(lines, atPosition(files[i], newPosition)...)
		case f.CopyOf == "": // a kept invoice, whose place the file takes
			others = except(others, f.KeptAs.ID)
			lines = append(lines, atPosition(files[i], f.KeptAs.Position)...)
		default:
			// A further copy of a kept invoice. The first copy has brought its lines, and they are one bill, so
			// they are not checked twice.
		}
	}
	return lines, others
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

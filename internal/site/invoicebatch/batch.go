// Package invoicebatch checks several invoice files at one go, keeps them if asked, and says how each file relates to
// the invoices that were kept before. The checking itself is in package invoices. Start at Check.
package invoicebatch

import (
	"context"
	"fmt"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/invoices"
)

// Options say what to do besides checking.
type Options struct {
	// Keep remembers the files' lines, so that later invoices are checked against them.
	Keep bool
	// Replaces is the id of a kept invoice that the file corrects, or 0.
	Replaces int64
}

// Outcome is the findings in all the files together.
type Outcome struct {
	billing.Result
	Files    []File   `json:"files"`
	Warnings []string `json:"warnings"`
}

// File is how one file relates to the kept invoices.
type File struct {
	File string `json:"file"`
	// ID, KeptAs and KeptAt are those of the kept invoice that has exactly its lines.
	ID     int64     `json:"id,omitempty"`
	KeptAs string    `json:"kept_as,omitempty"`
	KeptAt time.Time `json:"kept_at,omitzero"`
	// Added means that it was not kept until now.
	Added bool `json:"added"`
	// MayCorrect holds the ids of kept invoices of which it may be a corrected issue.
	MayCorrect []int64 `json:"may_correct,omitempty"`
}

// Check checks the lines of each file against the jobs, the shifts, the kept invoices and the other files.
func Check(ctx context.Context, ledger invoices.Ledger, files [][]billing.Line, opts Options) (Outcome, error) {
	added := make([]bool, len(files))
	leaveOut := opts.Replaces
	if opts.Keep {
		for i, lines := range files {
			isNew, err := keep(ctx, ledger, lines, opts.Replaces)
			if err != nil {
				return Outcome{}, err
			}
			added[i] = isNew
		}
		leaveOut = 0 // the replaced invoice is no longer kept
	}
	checked, err := ledger.Check(ctx, files, leaveOut)
	if err != nil {
		return Outcome{}, err
	}
	return newOutcome(checked, added), nil
}

func keep(ctx context.Context, ledger invoices.Ledger, lines []billing.Line, replaces int64) (isNew bool, err error) {
	id, isNew, err := ledger.Keep(ctx, lines)
	if err != nil {
		return false, err
	}
	if replaces == 0 || replaces == id {
		return isNew, nil
	}
	return isNew, ledger.Replace(ctx, replaces, id)
}

func newOutcome(checked invoices.Checked, added []bool) Outcome {
	r := Outcome{Result: checked.Result, Warnings: []string{}}
	for i, f := range checked.Files {
		file := File{File: f.Name, ID: f.KeptAs.ID, KeptAs: f.KeptAs.Name, KeptAt: f.KeptAs.KeptAt, Added: added[i]}
		for _, other := range f.Resembles {
			file.MayCorrect = append(file.MayCorrect, other.ID)
			r.warnf("%s may be a corrected issue of the kept invoice %s, as %s; "+
				"if so, its double charges are not real, so run this again with --replaces %d",
				f.Name, other.Name, other.Why, other.ID)
		}
		if f.CopyOf != "" && file.ID == 0 {
			r.warnf("%s has the very lines of %s; if it is only a copy, leave it out", f.Name, f.CopyOf)
		}
		r.Files = append(r.Files, file)
	}

	for _, warning := range checked.Warnings {
		r.warnf("%s", warning)
	}
	if len(r.Unchecked) > 0 {
		first := r.Unchecked[0]
		r.warnf("%s not checked in full, such as %s:%d: %s",
			words.Count(len(r.Unchecked), "line"), first.File, first.Line.Line, first.Reason)
	}
	return r
}

func (r *Outcome) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

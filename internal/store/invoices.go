package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/sys/fault"
)

// ErrNoInvoice means that no kept invoice has some id.
var ErrNoInvoice = fault.Causef("that invoice is not kept").Curef("it may have been removed or replaced")

// Invoices returns the kept invoices, in order of position.
func (s *Store) Invoices(ctx context.Context) ([]billing.Invoice, error) {
	var invoices []billing.Invoice
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var in billing.Invoice
		var numbers, summary []byte
		var kept, checked int64
		err := rows.Scan(&in.ID, &in.Position, &in.Name, &in.Fingerprint, &numbers, &in.Lines, &in.Billed,
			&kept, &in.KeptBy, &checked, &summary)
		if err != nil {
			return err
		}
		in.KeptAt, in.CheckedAt = s.time(kept), s.time(checked)
		err = errors.Join(json.Unmarshal(numbers, &in.Numbers), json.Unmarshal(summary, &in.Summary))
		invoices = append(invoices, in)
		return err
	}, `SELECT id, position, name, fingerprint, numbers, lines, billed, kept_at, kept_by, checked_at, summary
		FROM invoices ORDER BY position`)
	return invoices, s.explain(err)
}

// InvoiceReport returns the findings of a kept invoice, and their marks.
func (s *Store) InvoiceReport(ctx context.Context, id int64) (billing.Report, error) {
	report, err := readReport(ctx, s.db, id)
	return report, s.explain(err)
}

func readReport(ctx context.Context, q querier, id int64) (report billing.Report, err error) {
	var data []byte
	scan := func(rows *sql.Rows) error { return rows.Scan(&data) }
	if err := each(ctx, q, scan, "SELECT report FROM invoices WHERE id = ?", id); err != nil {
		return report, err
	}
	if data == nil {
		return report, ErrNoInvoice
	}
	err = json.Unmarshal(data, &report)
	return report, err
}

// editReport reads and writes within one transaction, so that a check cannot overwrite a mark that is made meanwhile.
func editReport(ctx context.Context, tx *sql.Tx, id int64, edit func(*billing.Report) error) error {
	report, err := readReport(ctx, tx, id)
	if err != nil {
		return err
	}
	if err := edit(&report); err != nil {
		return err
	}
	data, err := json.Marshal(report)
	if err != nil {
		return err
	}
	summary, err := json.Marshal(report.Summary())
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, "UPDATE invoices SET summary = ?, report = ? WHERE id = ?",
		string(summary), string(data), id)
	return err
}

// KeepInvoice stores an invoice after all the others, and returns its id. If one with its fingerprint is kept
// already, it returns that one's and changes nothing.
func (s *Store) KeepInvoice(
	ctx context.Context, in billing.Invoice, lines []billing.Line, report billing.Report, d Deed,
) (id int64, err error) {
	numbers, err := json.Marshal(in.Numbers)
	if err != nil {
		return 0, err
	}
	err = s.write(ctx, func(tx *sql.Tx) error {
		err := tx.QueryRowContext(ctx, "SELECT id FROM invoices WHERE fingerprint = ?", in.Fingerprint).Scan(&id)
		if !errors.Is(err, sql.ErrNoRows) {
			return err
		}
		err = tx.QueryRowContext(ctx, `INSERT INTO invoices
			(position, name, fingerprint, numbers, lines, billed, kept_at, kept_by, checked_at, summary, report)
			VALUES ((SELECT ifnull(max(position), 0) + 1 FROM invoices), ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?6, '{}', '{}')
			RETURNING id`, in.Name, in.Fingerprint, string(numbers), len(lines), in.Billed, d.At.Unix(), d.Who).Scan(&id)
		if err != nil {
			return err
		}
		if err := insertInvoiceLines(ctx, tx, id, lines); err != nil {
			return err
		}
		err = editReport(ctx, tx, id, func(r *billing.Report) error {
			*r = report
			return nil
		})
		if err != nil {
			return err
		}
		return insertDeed(ctx, tx, d)
	})
	return id, err
}

// SaveInvoiceCheck lets update bring an invoice's report up to date with a check that was made at a time.
// It does nothing if the invoice has left the position in which it was checked.
func (s *Store) SaveInvoiceCheck(ctx context.Context, id, position int64, at time.Time, update func(*billing.Report)) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		const stamp = "UPDATE invoices SET checked_at = ? WHERE id = ? AND position = ?"
		result, err := tx.ExecContext(ctx, stamp, at.Unix(), id, position)
		if err != nil {
			return err
		}
		if found, err := result.RowsAffected(); err != nil || found == 0 {
			return err
		}
		return editReport(ctx, tx, id, func(r *billing.Report) error {
			update(r)
			return nil
		})
	})
}

// MarkInvoice lets a person edit an invoice's report. What edit returns goes into the journal, unless it is blank.
func (s *Store) MarkInvoice(ctx context.Context, id int64, d Deed, edit func(*billing.Report) (string, error)) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		err := editReport(ctx, tx, id, func(r *billing.Report) (err error) {
			d.What, err = edit(r)
			return err
		})
		if err != nil || d.What == "" {
			return err
		}
		return insertDeed(ctx, tx, d)
	})
}

// RemoveInvoice forgets an invoice, with its lines and marks.
func (s *Store) RemoveInvoice(ctx context.Context, id int64, d Deed) error {
	return s.writeAs(ctx, d, func(tx *sql.Tx) error {
		_, err := deleteInvoice(ctx, tx, id)
		return err
	})
}

// ReplaceInvoice removes the invoice old, and gives its position to another. Merge takes over the old marks.
func (s *Store) ReplaceInvoice(
	ctx context.Context, old, id int64, d Deed, merge func(old billing.Report, into *billing.Report),
) error {
	return s.writeAs(ctx, d, func(tx *sql.Tx) error {
		oldReport, err := readReport(ctx, tx, old)
		if err != nil {
			return err
		}
		position, err := deleteInvoice(ctx, tx, old)
		if err != nil {
			return err
		}
		const move = "UPDATE invoices SET position = min(position, ?), checked_at = ? WHERE id = ?"
		if _, err := tx.ExecContext(ctx, move, position, d.At.Unix(), id); err != nil {
			return err
		}
		return editReport(ctx, tx, id, func(r *billing.Report) error {
			merge(oldReport, r)
			return nil
		})
	})
}

func deleteInvoice(ctx context.Context, tx *sql.Tx, id int64) (position int64, err error) {
	err = tx.QueryRowContext(ctx, "DELETE FROM invoices WHERE id = ? RETURNING position", id).Scan(&position)
	if errors.Is(err, sql.ErrNoRows) {
		return 0, ErrNoInvoice
	} else if err != nil {
		return 0, err
	}
	_, err = tx.ExecContext(ctx, "DELETE FROM invoice_lines WHERE invoice = ?", id)
	return position, err
}

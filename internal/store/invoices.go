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

// ErrNoInvoice means that no kept invoice has the given id.
var ErrNoInvoice = fault.Causef("that invoice is not kept").Curef("it may have been removed or replaced")

// KeptInvoices returns the kept invoices, in order of position.
func (s Billing) KeptInvoices(ctx context.Context) ([]billing.Invoice, error) {
	const query = `SELECT id, position, name, fingerprint, numbers, lines, billed, kept_at, kept_by, checked_at, summary
		FROM invoices ORDER BY position`
	scan := func(rows *sql.Rows, in *billing.Invoice) error {
		var numbers, summary []byte
		err := rows.Scan(&in.ID, &in.Position, &in.Name, &in.Fingerprint, &numbers, &in.Lines, &in.Billed,
			s.asTime(&in.KeptAt), &in.KeptBy, s.asTime(&in.CheckedAt), &summary)
		if err != nil {
			return err
		}
		if err := json.Unmarshal(numbers, &in.Numbers); err != nil {
			return err
		}
		return json.Unmarshal(summary, &in.Summary)
	}
	invoices, err := queryAll(ctx, s.db, scan, query)
	return invoices, s.explain(err)
}

// InvoiceReport returns the findings of a kept invoice, and their marks.
func (s Billing) InvoiceReport(ctx context.Context, id int64) (billing.Report, error) {
	report, err := readInvoiceReport(ctx, s.db, id)
	return report, s.explain(err)
}

func readInvoiceReport(ctx context.Context, q querier, id int64) (report billing.Report, err error) {
	var data []byte
	scan := func(rows *sql.Rows) error { return rows.Scan(&data) }
	if err := eachRow(ctx, q, scan, "SELECT report FROM invoices WHERE id = ?", id); err != nil {
		return report, err
	}
	if data == nil {
		return report, ErrNoInvoice
	}
	err = json.Unmarshal(data, &report)
	return report, err
}

// editInvoiceReport reads and writes within one transaction, so that a check cannot overwrite a mark that a person
// makes meanwhile.
func editInvoiceReport(ctx context.Context, tx *sql.Tx, id int64, edit func(*billing.Report) error) error {
	report, err := readInvoiceReport(ctx, tx, id)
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

// KeepInvoice stores an invoice after all the others, and returns its id. If an invoice with the same fingerprint
// is kept already, it returns that invoice's id and changes nothing.
func (s Billing) KeepInvoice(
	ctx context.Context, invoice billing.Invoice, lines []billing.Line, report billing.Report, entry AuditEntry,
) (id int64, err error) {
	err = s.write(ctx, func(tx *sql.Tx) error {
		err := tx.QueryRowContext(ctx, "SELECT id FROM invoices WHERE fingerprint = ?", invoice.Fingerprint).Scan(&id)
		if !errors.Is(err, sql.ErrNoRows) {
			return err // nil if it is kept already
		}

		id, err = insertInvoice(ctx, tx, invoice, len(lines), entry)
		if err != nil {
			return err
		}
		if err := insertInvoiceLines(ctx, tx, id, lines); err != nil {
			return err
		}
		err = editInvoiceReport(ctx, tx, id, func(r *billing.Report) error {
			*r = report
			return nil
		})
		if err != nil {
			return err
		}
		return insertAuditEntry(ctx, tx, entry)
	})
	return id, err
}

// insertInvoice adds an invoice's own row, with an empty report.
func insertInvoice(
	ctx context.Context, tx *sql.Tx, in billing.Invoice, lines int, entry AuditEntry,
) (id int64, err error) {
	numbers, err := json.Marshal(in.Numbers)
	if err != nil {
		return 0, err
	}
	const insert = `INSERT INTO invoices
		(position, name, fingerprint, numbers, lines, billed, kept_at, kept_by, checked_at, summary, report)
		VALUES ((SELECT ifnull(max(position), 0) + 1 FROM invoices), ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?6, '{}', '{}')
		RETURNING id`
	err = tx.QueryRowContext(ctx, insert,
		in.Name, in.Fingerprint, string(numbers), lines, in.Billed, entry.At.Unix(), entry.Who).Scan(&id)
	return id, err
}

// SaveInvoiceCheck lets update bring an invoice's report up to date with a check that was made at a time.
// It does nothing if the invoice has left the position in which it was checked.
func (s Billing) SaveInvoiceCheck(
	ctx context.Context, id, position int64, at time.Time, update func(*billing.Report),
) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		const stamp = "UPDATE invoices SET checked_at = ? WHERE id = ? AND position = ?"
		result, err := tx.ExecContext(ctx, stamp, at.Unix(), id, position)
		if err != nil {
			return err
		}
		if found, err := result.RowsAffected(); err != nil || found == 0 {
			return err
		}
		return editInvoiceReport(ctx, tx, id, func(r *billing.Report) error {
			update(r)
			return nil
		})
	})
}

// MarkInvoice lets a person edit an invoice's report. What edit returns goes into the journal, unless it is blank.
func (s Billing) MarkInvoice(
	ctx context.Context, id int64, entry AuditEntry, edit func(*billing.Report) (string, error),
) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		err := editInvoiceReport(ctx, tx, id, func(r *billing.Report) (err error) {
			entry.What, err = edit(r)
			return err
		})
		if err != nil || entry.What == "" {
			return err
		}
		return insertAuditEntry(ctx, tx, entry)
	})
}

// RemoveInvoice forgets an invoice, with its lines and marks.
func (s Billing) RemoveInvoice(ctx context.Context, id int64, entry AuditEntry) error {
	return s.writeAudited(ctx, entry, func(tx *sql.Tx) error {
		_, err := deleteInvoice(ctx, tx, id)
		return err
	})
}

// ReplaceInvoice removes the invoice with the id old, and gives its position to the invoice with the other id.
// It calls merge to carry the old invoice's marks over.
func (s Billing) ReplaceInvoice(
	ctx context.Context, old, id int64, entry AuditEntry, merge func(old billing.Report, into *billing.Report),
) error {
	return s.writeAudited(ctx, entry, func(tx *sql.Tx) error {
		oldReport, err := readInvoiceReport(ctx, tx, old)
		if err != nil {
			return err
		}
		position, err := deleteInvoice(ctx, tx, old)
		if err != nil {
			return err
		}
		const move = "UPDATE invoices SET position = min(position, ?), checked_at = ? WHERE id = ?"
		if _, err := tx.ExecContext(ctx, move, position, entry.At.Unix(), id); err != nil {
			return err
		}
		return editInvoiceReport(ctx, tx, id, func(r *billing.Report) error {
			merge(oldReport, r)
			return nil
		})
	})
}

func deleteInvoice(ctx context.Context, tx *sql.Tx, id int64) (position int64, err error) {
	err = tx.QueryRowContext(ctx, "DELETE FROM invoices WHERE id = ? RETURNING position", id).Scan(&position)
	if errors.Is(err, sql.ErrNoRows) {
		return 0, ErrNoInvoice
	}
	if err != nil {
		return 0, err
	}
	_, err = tx.ExecContext(ctx, "DELETE FROM invoice_lines WHERE invoice = ?", id)
	return position, err
}

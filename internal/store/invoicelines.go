package store

import (
	"context"
	"database/sql"
	"encoding/json"

	"github.com/limobot/limobot/internal/calc/billing"
)

func insertInvoiceLines(ctx context.Context, tx *sql.Tx, invoice int64, lines []billing.Line) error {
	insert, err := tx.PrepareContext(ctx, `INSERT INTO invoice_lines (invoice, line, number, job_id, loose_id,
		department, billed, charge_type, fleet, start, finish, hours, vehicles, rate)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`)
	if err != nil {
		return err
	}
	defer insert.Close()
	for _, l := range lines {
		looseID := sql.NullString{String: billing.LooseID(l.JobID), Valid: l.JobID != ""}
		_, err := insert.ExecContext(ctx, invoice, l.Line, l.Invoice, l.JobID, looseID, l.Department, l.Billed,
			l.ChargeType, string(l.Fleet), unix(l.Start), unix(l.End), l.Hours, l.Vehicles, l.Rate)
		if err != nil {
			return err
		}
	}
	return nil
}

// InvoiceLines returns the lines of a kept invoice.
func (s *Store) InvoiceLines(ctx context.Context, id int64) ([]billing.Line, error) {
	lines, err := s.invoiceLines(ctx, "l.invoice = ?", id)
	if err == nil && len(lines) == 0 {
		return nil, ErrNoInvoice
	}
	return lines, err
}

// RelatedInvoiceLines returns the kept lines that bill the same jobs as some lines, or shifts in their span of time.
func (s *Store) RelatedInvoiceLines(ctx context.Context, lines []billing.Line) ([]billing.Line, error) {
	ids := []string{}
	for _, l := range lines {
		if l.JobID != "" {
			ids = append(ids, billing.LooseID(l.JobID))
		}
	}
	list, err := json.Marshal(ids)
	if err != nil {
		return nil, err
	}
	from, to := billing.ShiftSpan(lines)
	return s.invoiceLines(ctx, `l.rowid IN (
		SELECT rowid FROM invoice_lines WHERE loose_id IN (SELECT value FROM json_each(?))
		UNION ALL SELECT rowid FROM invoice_lines WHERE finish > ? AND start < ?)`, string(list), unix(from), unix(to))
}

func (s *Store) invoiceLines(ctx context.Context, where string, args ...any) ([]billing.Line, error) {
	var lines []billing.Line
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var l billing.Line
		var kept, start, end int64
		err := rows.Scan(&l.Position, &l.File, &kept, &l.Line, &l.Invoice, &l.JobID, &l.Department, &l.Billed,
			&l.ChargeType, &l.Fleet, &start, &end, &l.Hours, &l.Vehicles, &l.Rate)
		l.KeptAt, l.Start, l.End = s.time(kept), s.time(start), s.time(end)
		lines = append(lines, l)
		return err
	}, `SELECT i.position, i.name, i.kept_at, l.line, l.number, l.job_id, l.department, l.billed,
			l.charge_type, l.fleet, ifnull(l.start, 0), ifnull(l.finish, 0), l.hours, l.vehicles, l.rate
		FROM invoice_lines l CROSS JOIN invoices i ON i.id = l.invoice
		WHERE `+where+" ORDER BY i.position, l.line", args...)
	return lines, s.explain(err)
}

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
			l.ChargeType, string(l.Fleet), unixOrNull(l.Start), unixOrNull(l.End), l.Hours, l.Vehicles, l.Rate)
		if err != nil {
			return err
		}
	}
	return nil
}

// InvoiceLines returns the lines of a kept invoice.
func (s Billing) InvoiceLines(ctx context.Context, id int64) ([]billing.Line, error) {
	lines, err := s.invoiceLines(ctx, "l.invoice = ?", id)
	if err == nil && len(lines) == 0 {
		return nil, ErrNoInvoice
	}
	return lines, err
}

// RelatedInvoiceLines returns the kept lines that the given lines could duplicate: those that bill the same jobs,
// and those that bill shifts in the same span of time.
func (s Billing) RelatedInvoiceLines(ctx context.Context, lines []billing.Line) ([]billing.Line, error) {
	ids := []string{}
	for _, l := range lines {
		if l.JobID != "" {
			ids = append(ids, billing.LooseID(l.JobID))
		}
	}
	idList, err := json.Marshal(ids)
	if err != nil {
		return nil, err
	}
	from, to := billing.ShiftSpan(lines)
	const related = `l.rowid IN (
		SELECT rowid FROM invoice_lines WHERE loose_id IN (SELECT value FROM json_each(?))
		UNION ALL SELECT rowid FROM invoice_lines WHERE finish > ? AND start < ?)`
	return s.invoiceLines(ctx, related, string(idList), unixOrNull(from), unixOrNull(to))
}

func (s Billing) invoiceLines(ctx context.Context, where string, args ...any) ([]billing.Line, error) {
	query := `SELECT i.position, i.name, i.kept_at, l.line, l.number, l.job_id, l.department,
			l.billed, l.charge_type, l.fleet, l.start, l.finish, l.hours, l.vehicles, l.rate
		FROM invoice_lines l CROSS JOIN invoices i ON i.id = l.invoice
		WHERE ` + where + " ORDER BY i.position, l.line"
	scan := func(rows *sql.Rows, l *billing.Line) error {
		return rows.Scan(&l.Position, &l.File, s.asTime(&l.KeptAt), &l.Line, &l.Invoice, &l.JobID, &l.Department,
			&l.Billed, &l.ChargeType, &l.Fleet, s.asTime(&l.Start), s.asTime(&l.End), &l.Hours, &l.Vehicles, &l.Rate)
	}
	lines, err := queryAll(ctx, s.db, scan, query, args...)
	return lines, s.explain(err)
}

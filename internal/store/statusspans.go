package store

import (
	"context"
	"database/sql"
	"time"
)

// Span runs from the start of one job to that of a later one, both included.
type Span struct{ First, Last time.Time }

// addStatusSpan records that an export with a status column covered a span. Stored spans that overlap it are
// merged with it.
func addStatusSpan(ctx context.Context, tx *sql.Tx, span Span) error {
	const widen = `SELECT min(?1, ifnull(min(first), ?1)), max(?2, ifnull(max(last), ?2))
		FROM status_spans WHERE first <= ?2 AND last >= ?1`
	var first, last int64
	if err := tx.QueryRowContext(ctx, widen, span.First.Unix(), span.Last.Unix()).Scan(&first, &last); err != nil {
		return err
	}
	const deleteOverlapping = "DELETE FROM status_spans WHERE first <= ? AND last >= ?"
	if _, err := tx.ExecContext(ctx, deleteOverlapping, last, first); err != nil {
		return err
	}
	_, err := tx.ExecContext(ctx, "INSERT INTO status_spans (first, last) VALUES (?, ?)", first, last)
	return err
}

// StatusSpans returns the stretches of history in which jobs have a status.
func (s Bookings) StatusSpans(ctx context.Context) ([]Span, error) {
	scan := func(rows *sql.Rows, span *Span) error { return rows.Scan(s.asTime(&span.First), s.asTime(&span.Last)) }
	spans, err := queryAll(ctx, s.db, scan, "SELECT first, last FROM status_spans ORDER BY first")
	return spans, s.explain(err)
}

package store

import (
	"context"
	"database/sql"
	"time"
)

// Span runs from the start of one job to that of a later one, both included.
type Span struct{ First, Last time.Time }

// noteStatuses records that an export with a status covered a span, and joins it to those it meets.
func noteStatuses(ctx context.Context, tx *sql.Tx, span Span) error {
	first, last := span.First.Unix(), span.Last.Unix()
	err := tx.QueryRowContext(ctx, `SELECT min(?1, ifnull(min(first), ?1)), max(?2, ifnull(max(last), ?2))
		FROM status_spans WHERE first <= ?2 AND last >= ?1`, first, last).Scan(&first, &last)
	if err == nil {
		_, err = tx.ExecContext(ctx, "DELETE FROM status_spans WHERE first <= ? AND last >= ?", last, first)
	}
	if err == nil {
		_, err = tx.ExecContext(ctx, "INSERT INTO status_spans (first, last) VALUES (?, ?)", first, last)
	}
	return err
}

// StatusSpans returns the stretches of history in which jobs have a status.
func (s *Store) StatusSpans(ctx context.Context) ([]Span, error) {
	var spans []Span
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var first, last int64
		err := rows.Scan(&first, &last)
		spans = append(spans, Span{s.time(first), s.time(last)})
		return err
	}, "SELECT first, last FROM status_spans ORDER BY first")
	return spans, s.explain(err)
}

package store

import (
	"context"
	"database/sql"
	"errors"
	"time"
)

// Reading describes a source's last good export.
type Reading struct {
	AsOf    time.Time // zero where there has been none
	Rows    int
	Changed time.Time // when an export last changed history
}

// LastReading returns the named source's last good export.
func (s *Store) LastReading(ctx context.Context, source string) (Reading, error) {
	var r Reading
	var asOf, changed int64
	err := s.db.QueryRowContext(ctx, "SELECT as_of, rows, changed_at FROM sources WHERE name = ?", source).Scan(&asOf, &r.Rows, &changed)
	if errors.Is(err, sql.ErrNoRows) {
		return Reading{}, nil
	}
	r.AsOf, r.Changed = s.time(asOf), s.time(changed)
	return r, s.explain(err)
}

// SaveReading records a good export of the named source.
func (s *Store) SaveReading(ctx context.Context, source string, r Reading) error {
	_, err := s.db.ExecContext(ctx, "REPLACE INTO sources (name, as_of, rows, changed_at) VALUES (?, ?, ?, ?)", source, r.AsOf.Unix(), r.Rows, r.Changed.Unix())
	return s.explain(err)
}

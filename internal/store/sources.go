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
func (s Sources) LastReading(ctx context.Context, source string) (Reading, error) {
	const query = "SELECT as_of, rows, changed_at FROM sources WHERE name = ?"
	var r Reading
	err := s.db.QueryRowContext(ctx, query, source).Scan(s.asTime(&r.AsOf), &r.Rows, s.asTime(&r.Changed))
	if errors.Is(err, sql.ErrNoRows) {
		return Reading{}, nil
	}
	return r, s.explain(err)
}

// SaveReading records a good export of the named source.
func (s Sources) SaveReading(ctx context.Context, source string, r Reading) error {
	const replace = "REPLACE INTO sources (name, as_of, rows, changed_at) VALUES (?, ?, ?, ?)"
	return s.exec(ctx, replace, source, r.AsOf.Unix(), r.Rows, r.Changed.Unix())
}

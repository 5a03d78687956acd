package store

import (
	"context"
	"time"
)

// SummaryMailed reports whether the summary of the day that begins at day has gone to the managers.
func (s Reporting) SummaryMailed(ctx context.Context, day time.Time) (mailed bool, err error) {
	err = s.db.QueryRowContext(ctx, "SELECT count(*) FROM summaries WHERE day = ?", day.Unix()).Scan(&mailed)
	return mailed, s.explain(err)
}

// MarkSummaryMailed records that a day's summary has gone to the managers.
func (s Reporting) MarkSummaryMailed(ctx context.Context, day time.Time) error {
	return s.exec(ctx, "INSERT OR IGNORE INTO summaries (day) VALUES (?)", day.Unix())
}

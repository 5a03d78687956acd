package store

import (
	"context"
	"time"
)

// JobsDigest changes when a job that starts in [from, to) is added, edited or removed.
func (s *Store) JobsDigest(ctx context.Context, from, to time.Time) (digest string, err error) {
	// The remainder keeps the sum from overflowing.
	err = s.db.QueryRowContext(ctx, `SELECT concat(count(*), ' ', sum(digest % 1000000007))
		FROM jobs WHERE start >= ? AND start < ? AND removed_at IS NULL`, from.Unix(), to.Unix()).Scan(&digest)
	return digest, s.explain(err)
}

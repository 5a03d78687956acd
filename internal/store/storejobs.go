package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// AcceptedJobs is the part of an export that has passed the sanity checks.
type AcceptedJobs struct {
	Jobs []fleet.Job
	// Gone holds the keys of the stored jobs that are to be removed. No others are.
	Gone      []string
	HasStatus bool
	// Hindsight is as in MergeOptions.
	Hindsight bool
}

// SaveAccepted stores and removes exactly the jobs that the hourly checks have accepted, all or nothing. Unlike
// MergeJobs, it makes no judgement of its own. Seen is as in MergeOptions.
func (s Bookings) SaveAccepted(ctx context.Context, accepted AcceptedJobs, seen func(start time.Time) time.Time) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		opts := MergeOptions{Seen: seen, Hindsight: accepted.Hindsight}
		if _, err := s.mergeInto(ctx, tx, jobList{accepted}, opts); err != nil {
			return err
		}
		const remove = "UPDATE jobs SET removed_at = ? WHERE key = ?"
		for _, key := range accepted.Gone {
			if _, err := tx.ExecContext(ctx, remove, seen(time.Time{}).Unix(), key); err != nil {
				return err
			}
		}
		return nil
	})
}

// jobList is an Export that is in memory.
type jobList struct{ accepted AcceptedJobs }

func (l jobList) Complete() bool  { return true }
func (l jobList) HasStatus() bool { return l.accepted.HasStatus }

func (l jobList) Jobs(keep func(key string, job fleet.Job) error, _ func(key string)) error {
	for _, job := range l.accepted.Jobs {
		if err := keep(job.Key, job); err != nil {
			return err
		}
	}
	return nil
}

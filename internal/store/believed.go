package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Believed is the part of an export that has been judged true.
type Believed struct {
	Jobs []fleet.Job
	// Gone holds the keys of the stored jobs that are to be removed. No others are.
	Gone      []string
	HasStatus bool
	// Hindsight is as in MergeOptions.
	Hindsight bool
}

// StoreJobs brings history into line with what is believed, all or nothing. Seen is as in MergeOptions.
func (s *Store) StoreJobs(ctx context.Context, b Believed, seen func(start time.Time) time.Time) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		if _, err := s.mergeInto(ctx, tx, jobList{b}, MergeOptions{Seen: seen, Hindsight: b.Hindsight}); err != nil {
			return err
		}
		for _, key := range b.Gone {
			if _, err := tx.ExecContext(ctx, "UPDATE jobs SET removed_at = ? WHERE key = ?", seen(time.Time{}).Unix(), key); err != nil {
				return err
			}
		}
		return nil
	})
}

// jobList is an Export that is in memory.
type jobList struct{ believed Believed }

func (l jobList) Complete() bool  { return true }
func (l jobList) HasStatus() bool { return l.believed.HasStatus }

func (l jobList) Jobs(keep func(key string, job fleet.Job) error, _ func(key string)) error {
	for _, job := range l.believed.Jobs {
		if err := keep(job.Key, job); err != nil {
			return err
		}
	}
	return nil
}

package store

import (
	"context"
	"database/sql"
	"hash/maphash"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/limobot/limobot/internal/fleet"
)

// Export is a stream of jobs, so that a million need not be in memory at once.
type Export interface {
	// Jobs calls keep for each job, never twice with one key, and spare for each row that is
	// unreadable, with a key for fleet.UnreadRows.
	Jobs(keep func(key string, job fleet.Job) error, spare func(key string)) error
	// Complete is false where the export is known to lack rows.
	Complete() bool
	// HasStatus is false where it cannot say that a job was cancelled or found no car.
	HasStatus() bool
}

// MergeOptions steer MergeJobs.
type MergeOptions struct {
	// Seen returns when a job with that start is first seen, if this export is the first to hold it.
	Seen func(start time.Time) time.Time
	// MaxMissing is the percentage of a day's jobs that may vanish at once.
	MaxMissing float64
	// Replace takes the export as the whole truth of its dates, however much vanishes.
	Replace bool
	// LastRunAt, if set, is when the bot last ran. If more than a few later jobs vanish or move, they are
	// left for it to judge, and an export that moves a third of all jobs is refused.
	LastRunAt time.Time
	// Hindsight means that the export was made later than Seen says, so its ends are not planned ones.
	Hindsight bool
	// InOtherFile, if set, reports whether another export of the same import holds a job, which then stays.
	InOtherFile func(key string) bool
	// HasColumnFor, if set, reports whether the export has a column that could give the job with this key, which is
	// a booking's return leg or one of its further cars.
	HasColumnFor func(key string) bool
}

// Changes is what an export did to history.
type Changes struct {
	Added   int `json:"added"`
	Updated int `json:"updated"`
	Removed int `json:"removed"`
	// Retained counts stored jobs that the export should have held and did not, and that stay
	// because it looks partial.
	Retained int `json:"retained"`
	// RetainedDays are the days that look partial and have such jobs. Programs reach this field through
	// bot.Imported, so it is part of the public API.
	RetainedDays []time.Time `json:"-"`
	// Left counts the jobs still to come that have vanished or moved, and that stay as they were.
	Left int `json:"-"`
	// First and Last are the earliest and latest starts in the export.
	First time.Time `json:"-"`
	Last  time.Time `json:"-"`
}

// Add adds the changes of another export.
func (c *Changes) Add(other Changes) {
	c.Added += other.Added
	c.Updated += other.Updated
	c.Removed += other.Removed
	c.Retained += other.Retained
	c.RetainedDays = append(c.RetainedDays, other.RetainedDays...)
	c.Left += other.Left
	if !other.First.IsZero() {
		c.extendTo(other.First)
		c.extendTo(other.Last)
	}
}

func (c *Changes) extendTo(start time.Time) {
	if c.First.IsZero() || start.Before(c.First) {
		c.First = start
	}
	if start.After(c.Last) {
		c.Last = start
	}
}

const (
	// batchSize is how many rows share a statement. Binding costs more than linear time in the number
	// of values, so larger is slower.
	batchSize = 24
	// chunkSize is how many jobs the reading goroutine hands to the writing one at a time.
	chunkSize = 20 * batchSize

	// A job whose start changes by minMove or more has moved. By more than dayMove, it has moved to another day.
	minMove = 15 * time.Minute
	dayMove = 15 * time.Hour
	// minReusedIDs is how many jobs must move to other days before their ids are suspected of being reused.
	minReusedIDs = 10
)

// MergeJobs brings history into line with an export, all or nothing. Each job replaces the stored job
// with its key, and a stored job that the export should hold and does not is removed (see vanished.go).
func (s Bookings) MergeJobs(ctx context.Context, export Export, opts MergeOptions) (Changes, error) {
	var changes Changes
	err := s.write(ctx, func(tx *sql.Tx) error {
		m, err := s.mergeInto(ctx, tx, export, opts)
		if err != nil {
			return err
		}
		if err := m.checkIDs(); err != nil {
			return err
		}
		err = m.removeVanished(ctx, export.Complete())
		changes = m.changes
		return err
	})
	if err != nil {
		return Changes{}, err
	}
	return changes, nil
}

// mergeInto adds and updates the export's jobs, and removes none.
func (s Bookings) mergeInto(ctx context.Context, tx *sql.Tx, export Export, opts MergeOptions) (*merger, error) {
	m := &merger{
		tx: tx, opts: opts, zone: s.zone, seed: maphash.MakeSeed(),
		days: map[int]*dayTally{}, written: writtenDays{}, statements: map[string]*sql.Stmt{},
	}
	err := tx.QueryRowContext(ctx, "SELECT ifnull(max(rowid), 0) FROM jobs").Scan(&m.lastOldRow)
	if err != nil {
		return nil, err
	}

	if m.isFirstImport() {
		err = withoutIndexes(ctx, tx, func() error { return m.consume(ctx, export) })
	} else {
		err = m.consume(ctx, export)
	}
	if err != nil {
		return nil, err
	}

	if err := m.written.save(ctx, tx); err != nil {
		return nil, err
	}
	if m.rows > 0 && export.HasStatus() {
		if err := addStatusSpan(ctx, tx, Span{First: m.changes.First, Last: m.changes.Last}); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// withoutIndexes builds the jobs' indexes after fill, in one sort each. Keeping them up row by row
// is several times slower where ids or starts come in no order.
func withoutIndexes(ctx context.Context, tx *sql.Tx, fill func() error) error {
	const query = `SELECT group_concat('DROP INDEX ' || name, ';'), group_concat(sql, ';')
		FROM sqlite_schema WHERE type = 'index' AND tbl_name = 'jobs'`
	var dropIndexes, createIndexes string
	if err := tx.QueryRowContext(ctx, query).Scan(&dropIndexes, &createIndexes); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, dropIndexes); err != nil {
		return err
	}
	if err := fill(); err != nil {
		return err
	}
	_, err := tx.ExecContext(ctx, createIndexes)
	return err
}

// consume reads the export on this goroutine while another writes, which nearly halves a long import.
func (m *merger) consume(ctx context.Context, export Export) error {
	// The SQL driver starts a goroutine for each statement that can be cancelled.
	uncancellable := context.WithoutCancel(ctx)
	writer, writerCtx := errgroup.WithContext(ctx)
	chunks := make(chan []keyedJob, 4)
	writer.Go(func() error {
		for chunk := range chunks {
			for batch := range slices.Chunk(chunk, batchSize) {
				if err := m.writeBatch(uncancellable, batch); err != nil {
					return err
				}
			}
		}
		return nil
	})

	unreadable, readErr := readChunks(writerCtx, export, chunks)
	// A failure of the writer stops the reader too, so it is the one to report.
	if err := writer.Wait(); err != nil {
		return err
	}
	if readErr != nil {
		return readErr
	}
	m.unreadRows = fleet.NewUnreadRows(unreadable)
	return nil
}

// readChunks sends the export's jobs to chunks, and closes it. It returns the keys of the unreadable rows.
func readChunks(ctx context.Context, export Export, chunks chan<- []keyedJob) (unreadable []string, err error) {
	defer close(chunks)
	var chunk []keyedJob
	flush := func() error {
		select {
		case chunks <- chunk:
			chunk = make([]keyedJob, 0, chunkSize)
			return nil
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	keep := func(key string, job fleet.Job) error {
		chunk = append(chunk, keyedJob{key, job})
		if len(chunk) < chunkSize {
			return nil
		}
		return flush()
	}
	spare := func(key string) { unreadable = append(unreadable, key) }

	if err := export.Jobs(keep, spare); err != nil {
		return nil, err
	}
	return unreadable, flush()
}

type keyedJob struct {
	key string
	job fleet.Job
}

package store

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"hash/fnv"
	"hash/maphash"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Export is a stream of jobs, so that a million need not be in memory at once.
type Export interface {
	// Jobs calls keep for each job, never twice with one key, and spare for each row that is
	// unreadable, with a key for fleet.Spared.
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
	// Coming, if set, is when the bot last ran. If more than a few later jobs vanish or move, they are
	// left for it to judge, and an export that moves a third of all jobs is refused.
	Coming time.Time
	// Hindsight means that the export was made later than Seen says, so its ends are not planned ones.
	Hindsight bool
	// InOtherFile, if set, reports whether another export of the same import holds a job, which then stays.
	InOtherFile func(key string) bool
	// Counts, if set, reports whether the export says how many such jobs a booking has: its cars or its legs.
	Counts func(key string) bool
}

// Changes is what an export did to history.
type Changes struct {
	Added   int `json:"added"`
	Updated int `json:"updated"`
	Removed int `json:"removed"`
	// Retained counts stored jobs that the export should have held and did not, and that stay
	// because it looks partial.
	Retained int `json:"retained"`
	// Left counts the jobs still to come that have vanished or moved, and that stay as they were.
	Left int `json:"-"`
	// First and Last are the earliest and latest starts in the export.
	First time.Time `json:"-"`
	Last  time.Time `json:"-"`
}

// Add counts another export's changes in.
func (c *Changes) Add(other Changes) {
	c.Added, c.Updated, c.Removed, c.Retained = c.Added+other.Added, c.Updated+other.Updated, c.Removed+other.Removed, c.Retained+other.Retained
	c.Left += other.Left
	if !other.First.IsZero() {
		c.span(other.First)
		c.span(other.Last)
	}
}

func (c *Changes) span(start time.Time) {
	if c.First.IsZero() || start.Before(c.First) {
		c.First = start
	}
	if start.After(c.Last) {
		c.Last = start
	}
}

// batchSize is how many jobs share a statement. Binding costs more than linear time in the number
// of values, so larger is slower.
const batchSize = 24

// MergeJobs brings history into line with an export, all or nothing. A job replaces its earlier
// self, and a job that the export should hold and does not is removed.
func (s *Store) MergeJobs(ctx context.Context, export Export, opts MergeOptions) (Changes, error) {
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
func (s *Store) mergeInto(ctx context.Context, tx *sql.Tx, export Export, opts MergeOptions) (*merge, error) {
	m := &merge{
		tx: tx, opts: opts, zone: s.zone, seed: maphash.MakeSeed(),
		days: map[int]*day{}, written: writtenDays{}, statements: map[string]*sql.Stmt{},
	}
	err := tx.QueryRowContext(ctx, "SELECT ifnull(max(rowid), 0) FROM jobs").Scan(&m.lastOldRow)
	if err != nil {
		return nil, err
	}
	if m.lastOldRow == 0 {
		err = withoutIndexes(ctx, tx, func() error { return m.take(ctx, export) })
	} else {
		err = m.take(ctx, export)
	}
	if err == nil {
		err = m.written.save(ctx, tx)
	}
	if err == nil && m.rows > 0 && export.HasStatus() {
		err = noteStatuses(ctx, tx, Span{m.changes.First, m.changes.Last})
	}
	return m, err
}

// withoutIndexes builds the jobs' indexes after fill, in one sort each. Keeping them up row by row
// is several times slower where ids or starts come in no order.
func withoutIndexes(ctx context.Context, tx *sql.Tx, fill func() error) error {
	var drop, create string
	err := tx.QueryRowContext(ctx, `SELECT group_concat('DROP INDEX ' || name, ';'), group_concat(sql, ';')
		FROM sqlite_schema WHERE type = 'index' AND tbl_name = 'jobs'`).Scan(&drop, &create)
	if err == nil {
		_, err = tx.ExecContext(ctx, drop)
	}
	if err == nil {
		err = fill()
	}
	if err == nil {
		_, err = tx.ExecContext(ctx, create)
	}
	return err
}

// take reads the export on this goroutine while another writes, which nearly halves a long import.
func (m *merge) take(ctx context.Context, export Export) error {
	// The driver starts a goroutine for each statement that can be cancelled.
	steady := context.WithoutCancel(ctx)
	writer, writing := errgroup.WithContext(ctx)
	parcels := make(chan []keyed, 4)
	writer.Go(func() error {
		for parcel := range parcels {
			for batch := range slices.Chunk(parcel, batchSize) {
				if err := m.write(steady, batch); err != nil {
					return err
				}
			}
		}
		return nil
	})

	var parcel []keyed
	var spared []string
	send := func() error {
		select {
		case parcels <- parcel:
			parcel = make([]keyed, 0, 20*batchSize)
			return nil
		case <-writing.Done():
			return context.Cause(writing)
		}
	}
	readErr := func() error {
		defer close(parcels)
		err := export.Jobs(func(key string, job fleet.Job) error {
			if parcel = append(parcel, keyed{key, job}); len(parcel) < 20*batchSize {
				return nil
			}
			return send()
		}, func(key string) { spared = append(spared, key) })
		if err != nil {
			return err
		}
		return send()
	}()
	err := cmp.Or(writer.Wait(), readErr)
	m.spared = fleet.NewSpared(spared)
	return err
}

type keyed struct {
	key string
	job fleet.Job
}

type merge struct {
	tx         *sql.Tx
	statements map[string]*sql.Stmt
	opts       MergeOptions
	zone       *time.Location
	lastOldRow int64 // rows after it were added by this merge
	values     []any

	changes            Changes
	rows               int
	jumped             int // jobs that moved to another day
	moved, movedComing int // and by a quarter of an hour or more
	days               map[int]*day
	written            writtenDays
	coming             []int64 // rows of the missing jobs that are still to come
	seed               maphash.Seed
	keys               []uint64 // hashes of the export's keys that history had before
	spared             fleet.Spared
	dropped            []missingJob // the cars and legs that their booking, which is still there, no longer has
}

// stored is as much of a stored job as says whether it must be written again.
type stored struct {
	start, digest, firstSeen, plannedEnd int64
	removed                              bool
}

// plannedEndOf returns the planned end to store for a job that is read at a time, or nil.
func (old stored) plannedEndOf(job fleet.Job, at time.Time, hindsight bool) any {
	switch {
	case job.End.After(at) && !hindsight:
		return job.End.Unix()
	case old.plannedEnd != 0 && old.start == job.Start.Unix() && !job.End.IsZero():
		return old.plannedEnd
	}
	return nil
}

func (m *merge) present(key string) { m.keys = append(m.keys, maphash.String(m.seed, key)) }

func (m *merge) write(ctx context.Context, batch []keyed) error {
	known, err := m.lookUp(ctx, batch)
	if err != nil {
		return err
	}
	m.values = m.values[:0]
	writes := 0
	for _, k := range batch {
		job, sum, readAt := k.job, digest(k.job), m.opts.Seen(k.job.Start)
		seen := readAt.Unix()
		old, exists := known[k.key]
		m.note(job.Start, !exists || old.removed)
		if exists {
			m.present(k.key)
			// A sighting after the job began says nothing of when it was booked, so an earlier one
			// may replace it. Any other stands.
			if old.firstSeen < old.start || old.firstSeen < seen {
				seen = old.firstSeen
			}
		}
		switch {
		case !exists || old.removed:
			m.changes.Added++
		case old.digest != sum:
			if !m.mayMove(old.start, job.Start.Unix()) {
				m.changes.Left++
				continue
			}
			m.changes.Updated++
		case old.firstSeen == seen:
			continue
		}
		writes++
		m.written.add(job.Start.Unix())
		if exists {
			m.written.add(old.start)
		}
		m.values = append(m.values, k.key, job.Start.Unix(), unix(job.End), unix(job.BookedAt), job.Type, int64(job.Status),
			job.Channel, job.Driver, job.Vehicle, job.Department, job.Class, sum, seen, old.plannedEndOf(job, readAt, m.opts.Hindsight))
	}
	if writes == 0 {
		return nil
	}
	verb := "REPLACE"
	if m.lastOldRow == 0 {
		verb = "INSERT OR FAIL" // which spares SQLite a journal for undoing each statement
	}
	statement, err := m.prepare(ctx, verb+` INTO jobs
		(key, start, finish, booked_at, type, status, channel, driver, vehicle, department, class,
		digest, first_seen, planned_finish) VALUES `+
		repeat("(?,?,?,?,?,?,?,?,?,?,?,?,?,?)", writes))
	if err == nil {
		_, err = statement.ExecContext(ctx, m.values...)
	}
	return err
}

// mayMove counts a job's change of start, and reports whether it is to be stored.
func (m *merge) mayMove(from, to int64) bool {
	by := time.Duration(max(from-to, to-from)) * time.Second
	if by > 15*time.Hour {
		m.jumped++
	}
	if by < 15*time.Minute {
		return true
	}
	m.moved++
	if !m.isComing(from) {
		return true
	}
	m.movedComing++
	return m.movedComing <= fewJobs
}

// isComing reports whether a stored job's loss is for the hourly run to judge.
func (m *merge) isComing(start int64) bool {
	return !m.opts.Replace && !m.opts.Coming.IsZero() && start >= m.opts.Coming.Unix()
}

// lookUp returns what history holds under the batch's keys.
func (m *merge) lookUp(ctx context.Context, batch []keyed) (map[string]stored, error) {
	if m.lastOldRow == 0 {
		return nil, nil
	}
	m.values = m.values[:0]
	for _, k := range batch {
		m.values = append(m.values, k.key)
	}
	statement, err := m.prepare(ctx, `SELECT key, start, digest, first_seen, ifnull(planned_finish, 0), removed_at IS NOT NULL
		FROM jobs WHERE key IN (`+repeat("?", len(batch))+")")
	if err != nil {
		return nil, err
	}
	rows, err := statement.QueryContext(ctx, m.values...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	known := make(map[string]stored, len(batch))
	for rows.Next() {
		var key string
		var old stored
		if err := rows.Scan(&key, &old.start, &old.digest, &old.firstSeen, &old.plannedEnd, &old.removed); err != nil {
			return nil, err
		}
		known[key] = old
	}
	return known, rows.Err()
}

// prepare compiles each statement once. The transaction closes them when it ends.
func (m *merge) prepare(ctx context.Context, query string) (statement *sql.Stmt, err error) {
	if m.statements[query] == nil {
		m.statements[query], err = m.tx.PrepareContext(ctx, query)
	}
	return m.statements[query], err
}

func repeat(placeholder string, n int) string { return strings.Repeat(","+placeholder, n)[1:] }

// checkIDs catches ids that are only row numbers, or that start again each day. Taken as edits,
// they would drag yesterday's jobs into today and leave no history.
func (m *merge) checkIDs() error {
	if m.opts.Replace || m.jumped < 10 || m.jumped*2 < m.rows {
		return nil
	}
	return fault.Causef("the export would move %s of its %s to other days, so its ids seem to be reused and nothing was stored", words.Number(m.jumped), words.Count(m.rows, "job")).
		Curef("add the date's column to bookings.columns.id or set it to [], or use `limobot import --replace` if they did move")
}

func digest(job fleet.Job) int64 {
	data := make([]byte, 0, 128)
	for _, t := range [...]time.Time{job.Start, job.End, job.BookedAt} {
		data = binary.AppendVarint(data, t.Unix())
	}
	for _, text := range [...]string{job.Type, job.Channel, job.Driver, job.Vehicle, job.Department} {
		data = append(append(data, text...), 0)
	}
	data = append(data, byte(job.Status))
	hash := fnv.New64a()
	_, _ = hash.Write(append(data, job.Class...)) // a job with no class has the digest that it had before classes
	return int64(hash.Sum64())
}

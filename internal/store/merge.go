package store

import (
	"context"
	"database/sql"
	"encoding/binary"
	"hash/fnv"
	"hash/maphash"
	"slices"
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
	// LastRunAt, if set, is when the bot last ran. If more than a few later jobs vanish or move, they are
	// left for it to judge, and an export that moves a third of all jobs is refused.
	LastRunAt time.Time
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
	// RetainedDays are the days that look partial and have such jobs.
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

// batchSize is how many jobs share a statement. Binding costs more than linear time in the number
// of values, so larger is slower.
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
	m.spared = fleet.NewUnreadRows(unreadable)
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

// merger is the merging of one export, within one transaction.
type merger struct {
	tx         *sql.Tx
	statements map[string]*sql.Stmt
	opts       MergeOptions
	zone       *time.Location
	lastOldRow int64 // rows after it were added by this merge
	values     []any // a buffer for the arguments of statements

	changes Changes
	rows    int               // how many jobs the export has
	days    map[int]*dayTally // by fleet.DayNumber
	written writtenDays

	moved           int // jobs whose start changed by minMove or more
	movedUpcoming   int // those of them that are upcoming
	movedToOtherDay int

	// presentKeys holds hashes of the export's keys that history had before. Hashes take less memory than keys.
	presentKeys     []uint64
	seed            maphash.Seed
	spared          fleet.UnreadRows // the unreadable rows, whose stored jobs are not to count as missing
	missingUpcoming []int64          // rowids of the upcoming jobs that the export lacks
	dropped         []missingJob     // the cars and legs that their booking, which is still there, no longer has
}

func (m *merger) isFirstImport() bool { return m.lastOldRow == 0 }

// storedJob is as much of a stored job as says whether it must be written again.
type storedJob struct {
	start, digest, firstSeen, plannedEnd int64
	removed                              bool
}

// plannedEndOf returns the planned end to store for a job that is read at readAt, or nil. An end that is still
// to come is a plan. Once the true end has replaced it, the stored plan is kept unless the job has moved.
func (old storedJob) plannedEndOf(job fleet.Job, readAt time.Time, hindsight bool) any {
	switch {
	case job.End.After(readAt) && !hindsight:
		return job.End.Unix()
	case old.plannedEnd != 0 && old.start == job.Start.Unix() && !job.End.IsZero():
		return old.plannedEnd
	}
	return nil
}

func (m *merger) notePresent(key string) {
	m.presentKeys = append(m.presentKeys, maphash.String(m.seed, key))
}

// writeBatch stores those of a batch's jobs that are new or have changed, in one statement.
func (m *merger) writeBatch(ctx context.Context, batch []keyedJob) error {
	known, err := m.lookUp(ctx, batch)
	if err != nil {
		return err
	}
	m.values = m.values[:0]
	rows := 0
	for _, k := range batch {
		old, exists := known[k.key]
		if m.stage(k, old, exists) {
			rows++
		}
	}
	if rows == 0 {
		return nil
	}

	verb := "REPLACE"
	if m.isFirstImport() {
		verb = "INSERT OR FAIL" // this spares SQLite a journal for undoing each statement
	}
	const into = ` INTO jobs (key, start, finish, booked_at, type, status,
		channel, driver, vehicle, department, class, digest, first_seen, planned_finish) VALUES `
	statement, err := m.prepare(ctx, verb+into+placeholders("(?,?,?,?,?,?,?,?,?,?,?,?,?,?)", rows))
	if err != nil {
		return err
	}
	_, err = statement.ExecContext(ctx, m.values...)
	return err
}

// stage compares a job with its stored version, if one exists, and counts the outcome. If the job must be written,
// it appends the row to m.values and returns true.
func (m *merger) stage(k keyedJob, old storedJob, exists bool) bool {
	job := k.job
	digest := jobDigest(job)
	readAt := m.opts.Seen(job.Start)
	isNew := !exists || old.removed
	m.countRow(job.Start, isNew)

	firstSeen := readAt.Unix()
	if exists {
		m.notePresent(k.key)
		// A sighting after the job began says nothing of when it was booked, so an earlier sighting
		// may replace it. Any other is kept.
		if old.firstSeen < old.start || old.firstSeen < firstSeen {
			firstSeen = old.firstSeen
		}
	}

	switch {
	case isNew:
		m.changes.Added++
	case old.digest != digest:
		if !m.mayMove(old.start, job.Start.Unix()) {
			m.changes.Left++
			return false
		}
		m.changes.Updated++
	case old.firstSeen == firstSeen:
		return false
	}

	m.written.add(job.Start.Unix())
	if exists {
		m.written.add(old.start)
	}
	m.values = append(m.values,
		k.key, job.Start.Unix(), unixOrNull(job.End), unixOrNull(job.BookedAt), job.Type, int64(job.Status),
		job.Channel, job.Driver, job.Vehicle, job.Department, job.Class,
		digest, firstSeen, old.plannedEndOf(job, readAt, m.opts.Hindsight))
	return true
}

// mayMove counts a job's change of start, and reports whether it is to be stored. Only a few upcoming jobs may move.
func (m *merger) mayMove(oldStart, newStart int64) bool {
	distance := (time.Duration(newStart-oldStart) * time.Second).Abs()
	if distance < minMove {
		return true
	}
	m.moved++
	if distance > dayMove {
		m.movedToOtherDay++
	}
	if !m.isUpcoming(oldStart) {
		return true
	}
	m.movedUpcoming++
	return m.movedUpcoming <= fewJobs
}

// isUpcoming reports whether a stored job starts after the bot's last run, so that the hourly checks, and not an
// import, should judge its loss.
func (m *merger) isUpcoming(start int64) bool {
	return !m.opts.Replace && !m.opts.LastRunAt.IsZero() && start >= m.opts.LastRunAt.Unix()
}

// lookUp returns what history holds under the batch's keys.
func (m *merger) lookUp(ctx context.Context, batch []keyedJob) (map[string]storedJob, error) {
	if m.isFirstImport() {
		return nil, nil
	}
	m.values = m.values[:0]
	for _, k := range batch {
		m.values = append(m.values, k.key)
	}
	const query = "SELECT key, start, digest, first_seen, ifnull(planned_finish, 0), removed_at IS NOT NULL FROM jobs"
	statement, err := m.prepare(ctx, query+" WHERE key IN ("+placeholders("?", len(batch))+")")
	if err != nil {
		return nil, err
	}
	rows, err := statement.QueryContext(ctx, m.values...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	known := make(map[string]storedJob, len(batch))
	for rows.Next() {
		var key string
		var old storedJob
		if err := rows.Scan(&key, &old.start, &old.digest, &old.firstSeen, &old.plannedEnd, &old.removed); err != nil {
			return nil, err
		}
		known[key] = old
	}
	return known, rows.Err()
}

// prepare compiles each statement once. The transaction closes them when it ends.
func (m *merger) prepare(ctx context.Context, query string) (*sql.Stmt, error) {
	if statement, found := m.statements[query]; found {
		return statement, nil
	}
	statement, err := m.tx.PrepareContext(ctx, query)
	if err != nil {
		return nil, err
	}
	m.statements[query] = statement
	return statement, nil
}

// checkIDs catches ids that are only row numbers, or that start again each day. Taken as edits,
// they would drag yesterday's jobs into today and leave no history.
func (m *merger) checkIDs() error {
	seemReused := m.movedToOtherDay >= minReusedIDs && 2*m.movedToOtherDay >= m.rows
	if m.opts.Replace || !seemReused {
		return nil
	}
	const cause = "the export would move %s of its %s to other days, " +
		"so its ids seem to be reused and nothing was stored"
	return fault.Causef(cause, words.Number(m.movedToOtherDay), words.Count(m.rows, "job")).
		Curef("add the date's column to bookings.columns.id or set it to [], " +
			"or use `limobot import --replace` if they did move")
}

// jobDigest hashes what an export says of a job, so that an edit can be spotted without reading the stored row.
func jobDigest(job fleet.Job) int64 {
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

package store

import (
	"context"
	"database/sql"
	"encoding/binary"
	"hash/fnv"
	"hash/maphash"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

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
	unreadRows      fleet.UnreadRows // the unreadable rows, whose stored jobs are not to count as missing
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

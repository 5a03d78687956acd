package store

import (
	"context"
	"database/sql"
	"hash/maphash"
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

const (
	// longestGap is the most days without a row that an export still speaks for. A stray row
	// from another month must not stretch its window over all the history between.
	longestGap = 7
	// fewJobs may always vanish from a day, however small a share is allowed.
	fewJobs = 2
	// manyJobs is the number from which replacing half a day's jobs looks like another export
	// altogether, and not like edits.
	manyJobs = 8
)

// day compares the export with history on one day of the site.
type day struct {
	first, last int64 // starts in the export
	added       int
	matched     int     // stored jobs that the export holds too
	missing     []int64 // rows of stored jobs that it does not
	date        time.Time
}

func (m *merge) dayOf(t time.Time) *day {
	t = t.In(m.zone)
	n := fleet.DayNumber(t)
	if m.days[n] == nil {
		m.days[n] = &day{date: fleet.DayOf(t)}
	}
	return m.days[n]
}

func (m *merge) note(start time.Time, added bool) {
	d := m.dayOf(start)
	if d.first == 0 || start.Unix() < d.first {
		d.first = start.Unix()
	}
	d.last = max(d.last, start.Unix())
	if m.rows++; added {
		d.added++
	} else {
		d.matched++
	}
	m.changes.span(start)
}

// thin reports whether the export lacks too much of a day for cancellations to explain.
// A job that has no id and moves is missing and added at once, so what counts is the net loss.
func (d *day) thin(percent float64) bool {
	missing := len(d.missing)
	before, loss := d.matched+missing, missing-d.added
	return loss > fewJobs && float64(loss)*100 > percent*float64(before) ||
		missing >= manyJobs && float64(missing)*100 > max(50, percent)*float64(before)
}

// removeVanished removes the stored jobs that start between the export's first and last job and
// are not in it. Where a day is thin the export is partial, and that day and its neighbours keep
// their jobs; where all days together are thin, every day does.
func (m *merge) removeVanished(ctx context.Context, complete bool) error {
	if m.lastOldRow == 0 {
		return nil
	}
	if err := m.findMissing(ctx); err != nil {
		return err
	}
	var whole day
	for _, d := range m.days {
		whole.added, whole.matched, whole.missing = whole.added+d.added, whole.matched+d.matched, append(
			whole.missing,
			d.missing...)
	}
	if err := m.checkMoves(whole); err != nil {
		return err
	}
	m.leaveComing()
	for _, job := range m.dropped {
		if err := m.remove(ctx, []int64{job.row}, time.Unix(job.start, 0)); err != nil {
			return err
		}
	}
	thin := func(d *day) bool { return d != nil && d.thin(m.opts.MaxMissing) }
	partial := !complete || thin(&whole)
	for _, n := range slices.Sorted(maps.Keys(m.days)) {
		d := m.days[n]
		if len(d.missing) > 0 && !m.opts.Replace && (partial || thin(d) || thin(m.days[n-1]) || thin(m.days[n+1])) {
			m.changes.Retained += len(d.missing)
			continue
		}
		if err := m.remove(ctx, d.missing, d.date); err != nil {
			return err
		}
	}
	return nil
}

func (m *merge) remove(ctx context.Context, rows []int64, day time.Time) error {
	for _, row := range rows {
		if _, err := m.tx.ExecContext(ctx, "UPDATE jobs SET removed_at = ? WHERE rowid = ?", m.opts.Seen(day).Unix(), row); err != nil {
			return err
		}
	}
	m.changes.Removed += len(rows)
	return nil
}

func (m *merge) holds(key string) bool {
	_, held := slices.BinarySearch(m.keys, maphash.String(m.seed, key))
	return held
}

// checkMoves refuses, at a site that is running, an export with a third of its jobs at other times. Those
// with no id are then missing and added at once.
func (m *merge) checkMoves(whole day) error {
	moved, known := m.moved+min(len(whole.missing), whole.added), whole.matched+len(whole.missing)
	if m.opts.Replace || m.opts.Coming.IsZero() || moved < manyJobs || 3*moved <= known {
		return nil
	}
	return fault.Causef("the export moves or replaces %s of the %s of its dates, so nothing was stored", words.Number(moved), words.Count(known, "known job")).
		Curef("check its time zone and columns, and if it is right, use `limobot import --replace`")
}

// leaveComing keeps the missing jobs that are still to come, unless they are few.
func (m *merge) leaveComing() {
	if len(m.coming) <= fewJobs {
		return
	}
	slices.Sort(m.coming)
	m.changes.Left += len(m.coming)
	for _, d := range m.days {
		d.missing = slices.DeleteFunc(d.missing, func(row int64) bool {
			_, left := slices.BinarySearch(m.coming, row)
			return left
		})
	}
}

func (m *merge) findMissing(ctx context.Context) error {
	slices.Sort(m.keys)
	for _, window := range m.windows() {
		// A cancelled job counts for nothing, and many exports drop it after a while.
		err := each(ctx, m.tx, func(rows *sql.Rows) error {
			var job missingJob
			if err := rows.Scan(&job.row, &job.key, &job.start); err != nil {
				return err
			}
			switch {
			case m.holds(job.key):
			case m.opts.InOtherFile != nil && m.opts.InOtherFile(job.key):
			case m.spared.Claim(job.key, time.Unix(job.start, 0).In(m.zone)):
			case m.opts.Counts != nil && m.opts.Counts(job.key) && m.holds(fleet.BookingKey(job.key)) && !m.isComing(job.start):
				m.dropped = append(m.dropped, job)
			default:
				m.noteMissing(job)
			}
			return nil
		}, "SELECT rowid, key, start FROM jobs INDEXED BY jobs_by_start WHERE start BETWEEN ? AND ? AND rowid <= ? AND removed_at IS NULL AND status <> ?",
			window[0], window[1], m.lastOldRow, int64(fleet.Cancelled))
		if err != nil {
			return err
		}
	}
	m.sortDropped()
	return nil
}

// sortDropped believes that a few bookings have lost cars. Where many have, their jobs are missing like any other.
func (m *merge) sortDropped() {
	bookings := map[string]bool{}
	for _, job := range m.dropped {
		bookings[fleet.BookingKey(job.key)] = true
	}
	if len(bookings) <= fewJobs {
		return
	}
	for _, job := range m.dropped {
		m.noteMissing(job)
	}
	m.dropped = nil
}

// missingJob is a stored job that the export lacks.
type missingJob struct {
	row, start int64
	key        string
}

func (m *merge) noteMissing(job missingJob) {
	d := m.dayOf(time.Unix(job.start, 0))
	d.missing = append(d.missing, job.row)
	if m.isComing(job.start) {
		m.coming = append(m.coming, job.row)
	}
}

// windows returns the stretches of time that the export speaks for, each from a first start to a
// last. With Replace they run over whole days.
func (m *merge) windows() [][2]int64 {
	var windows [][2]int64
	previous := 0
	for _, n := range slices.Sorted(maps.Keys(m.days)) {
		d := m.days[n]
		first, last := d.first, d.last
		if m.opts.Replace {
			first, last = d.date.Unix(), fleet.AtClock(d.date, 24*time.Hour).Unix()-1
		}
		if len(windows) == 0 || n-previous > longestGap+1 {
			windows = append(windows, [2]int64{first, last})
		}
		windows[len(windows)-1][1], previous = last, n
	}
	return windows
}

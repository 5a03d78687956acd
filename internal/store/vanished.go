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
	// longestGap is the most days without a row that an export is still taken to cover. A stray row
	// from another month must not stretch its window over all the history between.
	longestGap = 7
	// fewJobs may always vanish from a day, however small a share is allowed.
	fewJobs = 2
	// manyJobs is the number from which replacing half a day's jobs looks like another export
	// altogether, and not like edits.
	manyJobs = 8
)

// dayTally compares the export with history on one day of the site.
type dayTally struct {
	first, last int64 // starts in the export
	added       int
	matched     int     // stored jobs that the export holds too
	missing     []int64 // rows of stored jobs that it does not
	date        time.Time
}

func (m *merger) tallyOf(t time.Time) *dayTally {
	t = t.In(m.zone)
	n := fleet.DayNumber(t)
	if m.days[n] == nil {
		m.days[n] = &dayTally{date: fleet.DayOf(t)}
	}
	return m.days[n]
}

// countRow counts one of the export's jobs, which history had already unless it is added.
func (m *merger) countRow(start time.Time, added bool) {
	d := m.tallyOf(start)
	if d.first == 0 || start.Unix() < d.first {
		d.first = start.Unix()
	}
	d.last = max(d.last, start.Unix())
	m.rows++
	if added {
		d.added++
	} else {
		d.matched++
	}
	m.changes.extendTo(start)
}

// looksPartial reports whether the export lacks too much of a day for cancellations to explain.
func (d *dayTally) looksPartial(maxMissingPercent float64) bool {
	missing := len(d.missing)
	stored := d.matched + missing
	isOver := func(count int, percent float64) bool { return float64(count)*100 > percent*float64(stored) }

	// A job that has no id and moves is missing and added at once, so what counts first is the net loss.
	netLoss := missing - d.added
	hasLostTooMany := netLoss > fewJobs && isOver(netLoss, maxMissingPercent)
	isMostlyReplaced := missing >= manyJobs && isOver(missing, max(50, maxMissingPercent))
	return hasLostTooMany || isMostlyReplaced
}

// removeVanished removes the stored jobs that start between the export's first and last job and are not in it.
// A day that looks partial keeps its jobs, and so do its neighbours. If all the days together look partial,
// every day does.
func (m *merger) removeVanished(ctx context.Context, isComplete bool) error {
	if m.isFirstImport() {
		return nil
	}
	if err := m.findMissing(ctx); err != nil {
		return err
	}
	total := m.totalTally()
	if err := m.checkMoves(total); err != nil {
		return err
	}
	m.keepUpcoming()

	for _, job := range m.dropped {
		if err := m.remove(ctx, []int64{job.row}, time.Unix(job.start, 0)); err != nil {
			return err
		}
	}
	isPartial := !isComplete || total.looksPartial(m.opts.MaxMissing)
	for _, n := range slices.Sorted(maps.Keys(m.days)) {
		day := m.days[n]
		if !m.opts.Replace && (isPartial || m.isNearPartialDay(n)) {
			m.changes.Retained += len(day.missing)
			if len(day.missing) > 0 && (isPartial || day.looksPartial(m.opts.MaxMissing)) {
				m.changes.RetainedDays = append(m.changes.RetainedDays, day.date)
			}
			continue
		}
		if err := m.remove(ctx, day.missing, day.date); err != nil {
			return err
		}
	}
	return nil
}

// totalTally adds up all the days.
func (m *merger) totalTally() dayTally {
	var total dayTally
	for _, day := range m.days {
		total.added += day.added
		total.matched += day.matched
		total.missing = append(total.missing, day.missing...)
	}
	return total
}

// isNearPartialDay reports whether a day, or the day before or after it, looks partial.
func (m *merger) isNearPartialDay(dayNumber int) bool {
	for n := dayNumber - 1; n <= dayNumber+1; n++ {
		if day := m.days[n]; day != nil && day.looksPartial(m.opts.MaxMissing) {
			return true
		}
	}
	return false
}

// remove marks jobs as vanished. Their rows stay, in case they return.
func (m *merger) remove(ctx context.Context, rows []int64, day time.Time) error {
	const update = "UPDATE jobs SET removed_at = ? WHERE rowid = ?"
	for _, row := range rows {
		if _, err := m.tx.ExecContext(ctx, update, m.opts.Seen(day).Unix(), row); err != nil {
			return err
		}
	}
	m.changes.Removed += len(rows)
	return nil
}

func (m *merger) exportHas(key string) bool {
	_, held := slices.BinarySearch(m.presentKeys, maphash.String(m.seed, key))
	return held
}

// checkMoves refuses, at a site that is running, an export that moves over a third of the known jobs.
func (m *merger) checkMoves(total dayTally) error {
	if m.opts.Replace || m.opts.LastRunAt.IsZero() {
		return nil
	}
	movedWithoutID := min(len(total.missing), total.added) // such a job is missing and added at once
	moved := m.moved + movedWithoutID
	known := total.matched + len(total.missing)
	if moved < manyJobs || 3*moved <= known {
		return nil
	}
	const cause = "the export moves or replaces %s of the %s of its dates, so nothing was stored"
	return fault.Causef(cause, words.Number(moved), words.Count(known, "known job")).
		Curef("check its time zone and columns, and if it is right, use `limobot import --replace`")
}

// keepUpcoming keeps the missing jobs that are still to come, unless they are few.
func (m *merger) keepUpcoming() {
	if len(m.missingUpcoming) <= fewJobs {
		return
	}
	slices.Sort(m.missingUpcoming)
	m.changes.Left += len(m.missingUpcoming)
	for _, d := range m.days {
		d.missing = slices.DeleteFunc(d.missing, func(row int64) bool {
			_, left := slices.BinarySearch(m.missingUpcoming, row)
			return left
		})
	}
}

// findMissing sorts the stored jobs that the export covers and lacks into the dropped and the missing.
func (m *merger) findMissing(ctx context.Context) error {
	// A cancelled job counts for nothing, and many exports drop it after a while.
	const query = `SELECT rowid, key, start FROM jobs INDEXED BY jobs_by_start
		WHERE start BETWEEN ? AND ? AND rowid <= ? AND removed_at IS NULL AND status <> ?`
	classify := func(rows *sql.Rows) error {
		var job missingJob
		if err := rows.Scan(&job.row, &job.key, &job.start); err != nil {
			return err
		}
		switch {
		case m.accountFor(job):
		case m.isDroppedFromBooking(job):
			m.dropped = append(m.dropped, job)
		default:
			m.addMissing(job)
		}
		return nil
	}

	slices.Sort(m.presentKeys) // for exportHas
	for _, w := range m.windows() {
		err := eachRow(ctx, m.tx, classify, query, w.first, w.last, m.lastOldRow, int64(fleet.Cancelled))
		if err != nil {
			return err
		}
	}
	m.distrustMassDrops()
	return nil
}

// accountFor reports whether a stored job is in the export, is in another file of the same import, or may be one of
// the unreadable rows. In the last case it uses that row up.
func (m *merger) accountFor(job missingJob) bool {
	if m.exportHas(job.key) {
		return true
	}
	if m.opts.InOtherFile != nil && m.opts.InOtherFile(job.key) {
		return true
	}
	return m.unreadRows.Claim(job.key, time.Unix(job.start, 0).In(m.zone))
}

// isDroppedFromBooking reports whether a past job is a car or a leg of a booking that the export still has,
// with fewer of them.
func (m *merger) isDroppedFromBooking(job missingJob) bool {
	hasColumn := m.opts.HasColumnFor != nil && m.opts.HasColumnFor(job.key)
	return hasColumn && m.exportHas(fleet.BookingKey(job.key)) && !m.isUpcoming(job.start)
}

// distrustMassDrops accepts that a few bookings have lost cars. Where many have, the lost cars count as missing
// like any other job.
func (m *merger) distrustMassDrops() {
	bookings := map[string]bool{}
	for _, job := range m.dropped {
		bookings[fleet.BookingKey(job.key)] = true
	}
	if len(bookings) <= fewJobs {
		return
	}
	for _, job := range m.dropped {
		m.addMissing(job)
	}
	m.dropped = nil
}

// missingJob is a stored job that the export lacks.
type missingJob struct {
	row, start int64
	key        string
}

func (m *merger) addMissing(job missingJob) {
	d := m.tallyOf(time.Unix(job.start, 0))
	d.missing = append(d.missing, job.row)
	if m.isUpcoming(job.start) {
		m.missingUpcoming = append(m.missingUpcoming, job.row)
	}
}

// windows returns the stretches of time that the export covers, each from the start of a first job to that of a
// last. With Replace they run over whole days.
func (m *merger) windows() []window {
	var windows []window
	previousDay := 0
	for _, n := range slices.Sorted(maps.Keys(m.days)) {
		day := m.days[n]
		covered := window{first: day.first, last: day.last}
		if m.opts.Replace {
			covered = window{first: day.date.Unix(), last: fleet.DaysOn(day.date, 1).Unix() - 1}
		}

		emptyDays := n - previousDay - 1
		if len(windows) == 0 || emptyDays > longestGap {
			windows = append(windows, covered)
		} else {
			windows[len(windows)-1].last = covered.last
		}
		previousDay = n
	}
	return windows
}

// window is a stretch of time in Unix seconds, both ends included.
type window struct{ first, last int64 }

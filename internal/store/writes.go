package store

import (
	"context"
	"database/sql"
	"time"
)

const secondsInADay = 24 * 60 * 60

// WriteCounts counts how often the records of each day have been written: jobs, shifts, plans, changes, forecasts and
// reports. It is a cache key: figures worked out from some days hold for as long as their count stays the same.
type WriteCounts struct{ byDay map[int64]int64 }

// WriteCounts returns the counts for [from, to].
func (s *Store) WriteCounts(ctx context.Context, from, to time.Time) (WriteCounts, error) {
	w := WriteCounts{map[int64]int64{}}
	firstWanted, lastWanted := from.Unix()/secondsInADay, to.Unix()/secondsInADay
	err := eachRow(ctx, s.db, func(rows *sql.Rows) error {
		var first, last, writes int64
		if err := rows.Scan(&first, &last, &writes); err != nil {
			return err
		}
		for day := max(first, firstWanted); day <= min(last, lastWanted); day++ {
			w.byDay[day] += writes
		}
		return nil
	}, "SELECT first, last, writes FROM day_writes WHERE first <= ? AND last >= ?", lastWanted, firstWanted)
	return w, s.explain(err)
}

// Between returns a number that grows with every write to a record of [from, to].
func (w WriteCounts) Between(from, to time.Time) (writes int64) {
	for day := from.Unix() / secondsInADay; day <= to.Unix()/secondsInADay; day++ {
		writes += w.byDay[day]
	}
	return writes
}

// writtenDays gathers the days whose jobs a merge writes, so that each is counted once. The other tables have
// triggers that count their writes, but a trigger on new jobs would slow a long import.
type writtenDays map[int64]bool

func (w writtenDays) add(start int64) { w[start/secondsInADay] = true }

func (w writtenDays) save(ctx context.Context, tx *sql.Tx) error {
	for day := range w {
		if _, err := tx.ExecContext(ctx, "INSERT INTO written VALUES (?1, ?1)", day*secondsInADay); err != nil {
			return err
		}
	}
	return nil
}

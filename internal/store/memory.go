package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/sanity"
)

// OfAdvice names the memory of the last reports' advice.
const OfAdvice = "advice"

// Memories is what the checks remember of the two sources, and the bot of its own advice.
type Memories struct {
	Bookings sanity.BookingsMemory
	Roster   sanity.RosterMemory
	Advice   advice.Memories
}

func (m *Memories) bySource() map[string]any {
	return map[string]any{sanity.OfBookings: &m.Bookings, sanity.OfRoster: &m.Roster, OfAdvice: &m.Advice}
}

// IsRosterInDoubt reports whether the roster is in doubt for the hours of a report. The doubt may have been found after
// the report was made.
func (m Memories) IsRosterInDoubt(reportAt time.Time, horizon time.Duration) bool {
	touchesReport := func(d sanity.Doubt) bool { return d.Touches(reportAt, reportAt.Add(horizon)) }
	return slices.ContainsFunc(m.Roster.Doubts(reportAt), touchesReport)
}

// Memories returns what the checks remember.
func (s Sources) Memories(ctx context.Context) (Memories, error) {
	m, err := readMemories(ctx, s.db)
	return m, s.explain(err)
}

func readMemories(ctx context.Context, q querier) (m Memories, err error) {
	err = eachRow(ctx, q, func(rows *sql.Rows) error {
		var source string
		var data []byte
		if err := rows.Scan(&source, &data); err != nil {
			return err
		}
		return json.Unmarshal(data, m.bySource()[source])
	}, "SELECT name, memory FROM source_memory")
	return m, err
}

// UpdateMemory lets change edit the memories, and stores that of the named source alone.
func (s Sources) UpdateMemory(ctx context.Context, source string, change func(*Memories)) error {
	return s.write(ctx, func(tx *sql.Tx) error { return updateMemory(ctx, tx, source, change) })
}

// UpdateMemoryAudited is UpdateMemory for a change that a person makes, which goes into the audit journal.
func (s Sources) UpdateMemoryAudited(
	ctx context.Context, source string, change func(*Memories), entry AuditEntry,
) error {
	return s.writeAudited(ctx, entry, func(tx *sql.Tx) error { return updateMemory(ctx, tx, source, change) })
}

func updateMemory(ctx context.Context, tx *sql.Tx, source string, change func(*Memories)) error {
	m, err := readMemories(ctx, tx)
	if err != nil {
		return err
	}
	change(&m)
	data, err := json.Marshal(m.bySource()[source])
	if err != nil {
		return errors.Join(errors.New("cannot store what the checks remember"), err)
	}
	_, err = tx.ExecContext(ctx, "REPLACE INTO source_memory (name, memory) VALUES (?, ?)", source, string(data))
	return err
}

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

// DoubtRoster reports whether the roster is in doubt for the hours of a report. A command may have found that since.
func (m Memories) DoubtRoster(report time.Time, horizon time.Duration) bool {
	return slices.ContainsFunc(m.Roster.Doubts(report), func(d sanity.Doubt) bool { return d.Touches(report, report.Add(horizon)) })
}

// Memories returns what the checks remember.
func (s *Store) Memories(ctx context.Context) (Memories, error) {
	m, err := readMemories(ctx, s.db)
	return m, s.explain(err)
}

func readMemories(ctx context.Context, q querier) (m Memories, err error) {
	err = each(ctx, q, func(rows *sql.Rows) error {
		var source string
		var data []byte
		if err := rows.Scan(&source, &data); err != nil {
			return err
		}
		return json.Unmarshal(data, m.bySource()[source])
	}, "SELECT name, memory FROM source_memory")
	return m, err
}

// Remember changes what the checks remember of one source.
func (s *Store) Remember(ctx context.Context, source string, change func(*Memories)) error {
	return s.write(ctx, func(tx *sql.Tx) error { return remember(ctx, tx, source, change) })
}

// RememberAs is Remember for a change that a person makes.
func (s *Store) RememberAs(ctx context.Context, source string, change func(*Memories), d Deed) error {
	return s.writeAs(ctx, d, func(tx *sql.Tx) error { return remember(ctx, tx, source, change) })
}

func remember(ctx context.Context, tx *sql.Tx, source string, change func(*Memories)) error {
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

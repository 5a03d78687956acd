package onduty

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// JudgedRoster is the verdict on an exported roster, ready to be stored.
type JudgedRoster struct {
	sanity.RosterVerdict
	// The verdict's Shifts take the place of all the stored ones in [from, to), which are in stored.
	from, to time.Time
	stored   []fleet.Shift
}

// JudgeRoster sets an export against the stored roster, and stores nothing. With trustPast, any change to hours that
// are over is believed.
func JudgeRoster(
	ctx context.Context, db *store.Store, c *config.Config, export supply.Export, trustPast bool,
) (JudgedRoster, error) {
	from, to := export.At.Add(-sanity.RosterBehind), export.At.Add(sanity.RosterAhead)
	trusted, err := LoadSources(ctx, db, c, from, to)
	if err != nil {
		return JudgedRoster{}, err
	}
	// The export may reach beyond the days that are judged, and is merged with the stored shifts of all its days.
	from, to = widenToExport(from, to, export)
	from, to = from.Add(-supply.Margin), to.Add(supply.Margin)
	trusted.Roster, err = db.Roster.Shifts(ctx, from, to)
	if err != nil {
		return JudgedRoster{}, err
	}
	memories, err := db.Sources.Memories(ctx)
	if err != nil {
		return JudgedRoster{}, err
	}

	roster := sanity.Roster{
		Export:      export,
		Trusted:     trusted,
		InHouseCars: settings.InHouseCars(c),
		TrustPast:   trustPast,
		Memory:      memories.Roster,
	}
	return JudgedRoster{RosterVerdict: roster.Judge(), from: from, to: to, stored: trusted.Roster}, nil
}

// widenToExport stretches a span of time until it touches every shift and day of an export.
func widenToExport(from, to time.Time, export supply.Export) (time.Time, time.Time) {
	touch := func(start, end time.Time) {
		if end.Before(from) {
			from = end
		}
		if start.After(to) {
			to = start
		}
	}
	for _, shift := range export.Shifts {
		touch(shift.Start, shift.End)
	}
	for _, day := range export.Days {
		touch(day, day)
	}
	return from, to
}

// Save stores the roster, and what the checks are to remember of it.
func (j JudgedRoster) Save(ctx context.Context, db *store.Store, seenAt time.Time) error {
	if err := db.Roster.ReplaceShifts(ctx, j.from, j.to, j.Shifts, seenAt); err != nil {
		return err
	}
	return db.Sources.UpdateMemory(ctx, sanity.OfRoster, func(m *store.Memories) {
		// If a person has settled the doubts since the roster was judged, that decision stands.
		if m.Roster.Settled == j.Memory.Settled {
			m.Roster = j.Memory
		}
	})
}

// ErrRosterInDoubt is in the chain of the error with which CheckRosterTrusted refuses some days.
var ErrRosterInDoubt = errors.New("the roster is in doubt")

// CheckRosterTrusted fails if the roster is in doubt for any of [from, to).
func CheckRosterTrusted(ctx context.Context, db *store.Store, from, to time.Time) error {
	memories, err := db.Sources.Memories(ctx)
	if err != nil {
		return err
	}
	for _, doubt := range memories.Roster.Doubts(from) {
		if doubt.Touches(from, to) {
			const advice = "Correct it, or if it is right, run `limobot settle roster`"
			return fmt.Errorf("%w. %s %s", ErrRosterInDoubt, doubt.What, advice)
		}
	}
	return nil
}

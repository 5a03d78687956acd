package outlook

import (
	"context"
	"fmt"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/table"
)

// JudgedRoster is a roster that has been judged, and can be stored.
type JudgedRoster struct {
	sanity.RosterVerdict
	from, to time.Time // that Shifts cover
	trusted  []fleet.Shift
}

// JudgeRoster sets an export against the stored roster. With trustPast, any change to hours that are
// over is believed.
func JudgeRoster(ctx context.Context, db *store.Store, c *config.Config, export supply.Export, trustPast bool) (JudgedRoster, error) {
	j := JudgedRoster{from: export.At.Add(-sanity.RosterBehind), to: export.At.Add(sanity.RosterAhead)}
	sources, err := SupplySources(ctx, db, c, j.from, j.to)
	if err != nil {
		return j, err
	}
	for _, s := range export.Shifts {
		if s.End.Before(j.from) {
			j.from = s.End
		}
		if s.Start.After(j.to) {
			j.to = s.Start
		}
	}
	j.from, j.to = j.from.Add(-supply.Margin), j.to.Add(supply.Margin)
	if j.trusted, err = db.Shifts(ctx, j.from, j.to); err != nil {
		return j, err
	}
	memories, err := db.Memories(ctx)
	sources.Roster = j.trusted
	j.RosterVerdict = sanity.Roster{Export: export, Trusted: sources, InHouseCars: InHouseCars(c), TrustPast: trustPast, Memory: memories.Roster}.Judge()
	return j, err
}

// Save stores the roster, and what the checks are to remember of it.
func (j JudgedRoster) Save(ctx context.Context, db *store.Store, seenAt time.Time) error {
	if err := db.ReplaceShifts(ctx, j.from, j.to, j.Shifts, seenAt); err != nil {
		return err
	}
	return db.Remember(ctx, sanity.OfRoster, func(m *store.Memories) { m.Roster = j.Memory })
}

// RosterOptions say how far a roster is believed when a command reads it.
type RosterOptions struct {
	// TrustPast believes any change to hours that are over, and Replace any change at all.
	TrustPast, Replace bool
}

// StoreRoster judges and stores shifts that a command has read at a time. It returns warnings of what
// was not believed.
func StoreRoster(ctx context.Context, db *store.Store, c *config.Config, shifts []fleet.Shift, at time.Time, opts RosterOptions) ([]string, error) {
	memories, err := db.Memories(ctx)
	if err != nil {
		return nil, err
	}
	// It is judged as the last run would have judged it, whatever time the command is for.
	export, lastRun := supply.Export{Shifts: shifts, At: at, Whole: opts.Replace}, memories.Roster.LastRun
	if !lastRun.At.IsZero() {
		export.At = lastRun.At.In(c.Zone())
	}
	judged, err := JudgeRoster(ctx, db, c, export, opts.TrustPast)
	if err != nil {
		return nil, err
	}
	if opts.Replace || lastRun.At.IsZero() { // before the first run, no roster has been trusted
		judged.RosterVerdict = sanity.RosterVerdict{Shifts: export.ApplyTo(judged.trusted), Memory: sanity.RosterMemory{LastRun: lastRun}}
	}
	warnings := judged.Warnings
	for _, d := range judged.Memory.Doubts(export.At) {
		warnings = append(warnings, "in doubt: "+d.What+" If that is right, import it again with --replace")
	}
	return warnings, judged.Save(ctx, db, at)
}

// RefreshRoster brings the stored roster up to date if it is a file, for a command that runs no robot.
func RefreshRoster(ctx context.Context, db *store.Store, c *config.Config, at time.Time) error {
	if c.Roster.File == "" {
		return nil
	}
	export, err := table.Load(c.Roster.File)
	if err != nil {
		return err
	}
	roster, err := ingest.ReadRoster(export, c, at)
	if err != nil {
		return err
	}
	_, err = StoreRoster(ctx, db, c, roster.Shifts, at, RosterOptions{})
	return err
}

// CheckRosterTrusted fails if the roster is in doubt for any of [from, to).
func CheckRosterTrusted(ctx context.Context, db *store.Store, from, to time.Time) error {
	memories, err := db.Memories(ctx)
	for _, d := range memories.Roster.Doubts(from) {
		if d.Touches(from, to) {
			return fmt.Errorf("the roster is in doubt. %s Correct it, or if it is right, run `limobot settle roster`", d.What)
		}
	}
	return err
}

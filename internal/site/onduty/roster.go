package onduty

import (
	"context"
	"fmt"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// JudgedRoster is a roster that has been judged, and can be stored.
type JudgedRoster struct {
	sanity.RosterVerdict
	from, to time.Time // that Shifts cover
	trusted  []fleet.Shift
}

// JudgeRoster sets an export against the stored roster. With trustPast, any change to hours that are
// over is believed.
func JudgeRoster(
	ctx context.Context,
	db *store.Store,
	c *config.Config,
	export supply.Export,
	trustPast bool,
) (JudgedRoster, error) {
	j := JudgedRoster{from: export.At.Add(-sanity.RosterBehind), to: export.At.Add(sanity.RosterAhead)}
	sources, err := Sources(ctx, db, c, j.from, j.to)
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
	for _, day := range export.Days {
		if day.Before(j.from) {
			j.from = day
		}
		if day.After(j.to) {
			j.to = day
		}
	}
	j.from, j.to = j.from.Add(-supply.Margin), j.to.Add(supply.Margin)
	if j.trusted, err = db.Shifts(ctx, j.from, j.to); err != nil {
		return j, err
	}
	memories, err := db.Memories(ctx)
	if err != nil {
		return j, err
	}
	sources.Roster = j.trusted
	roster := sanity.Roster{
		Export:      export,
		Trusted:     sources,
		InHouseCars: settings.InHouseCars(c),
		TrustPast:   trustPast,
		Memory:      memories.Roster,
	}
	j.RosterVerdict = roster.Judge()
	return j, nil
}

// Save stores the roster, and what the checks are to remember of it.
func (j JudgedRoster) Save(ctx context.Context, db *store.Store, seenAt time.Time) error {
	if err := db.ReplaceShifts(ctx, j.from, j.to, j.Shifts, seenAt); err != nil {
		return err
	}
	return db.Remember(ctx, sanity.OfRoster, func(m *store.Memories) {
		if m.Roster.Settled == j.Memory.Settled { // or else a person has just settled it, which stands
			m.Roster = j.Memory
		}
	})
}

// commandRoster is a roster that a command has read. It is judged as the last run would have judged
// it, whatever time the command is for.
type commandRoster struct {
	JudgedRoster
	export supply.Export
	before sanity.RosterMemory
	seenAt time.Time
}

func judgeForCommand(
	ctx context.Context,
	db *store.Store,
	c *config.Config,
	export supply.Export,
	trustPast bool,
) (commandRoster, error) {
	memories, err := db.Memories(ctx)
	if err != nil {
		return commandRoster{}, err
	}
	r := commandRoster{export: export, before: memories.Roster, seenAt: export.At}
	lastRun := r.before.At.In(c.Zone())
	if !lastRun.IsZero() {
		r.export.At = lastRun
	}
	if r.before.Live {
		r.seenAt = time.Now()
	} else if lastRun.After(r.seenAt) {
		r.seenAt = lastRun
	}
	if r.JudgedRoster, err = JudgeRoster(ctx, db, c, r.export, trustPast); err != nil {
		return r, err
	}
	if lastRun.IsZero() { // before the first run, no roster has been trusted
		r.believeAll()
	}
	return r, nil
}

func (r *commandRoster) believeAll() {
	r.RosterVerdict = sanity.RosterVerdict{Shifts: r.export.ApplyTo(r.trusted), Memory: r.before}
	r.Memory.Forget(r.export.Extent())
}

// ImportRoster stores a roster that a person has imported, and returns warnings of what was not
// believed. Any change to hours that are over is believed, and of an export that is Whole, any change at all.
func ImportRoster(ctx context.Context, db *store.Store, c *config.Config, export supply.Export) ([]string, error) {
	r, err := judgeForCommand(ctx, db, c, export, true)
	if err != nil {
		return nil, err
	}
	if export.Whole {
		r.believeAll()
	}
	for _, d := range r.Memory.Doubts(r.export.At) {
		if d.Touches(r.export.Extent()) {
			r.Warnings = append(r.Warnings, "in doubt: "+d.What+" If that is right, import it again with --replace")
		}
	}
	return r.Warnings, r.Save(ctx, db, r.seenAt)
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
	r, err := judgeForCommand(ctx, db, c, supply.Export{Shifts: roster.Shifts, Days: roster.Days, At: at}, false)
	if err != nil {
		return err
	}
	// What the hourly run would refuse as too thin must not get in this way.
	if from := fleet.HourOf(r.export.At); !r.before.At.IsZero() && len(c.Fleet.Rotations) == 0 {
		if err := sanity.CheckThinning(r.Shifts, r.trusted, from, from.Add(c.Advice.Horizon), settings.CheckLimits(c)); err != nil {
			return err
		}
	}
	return r.Save(ctx, db, r.seenAt)
}

// CheckRosterTrusted fails if the roster is in doubt for any of [from, to).
func CheckRosterTrusted(ctx context.Context, db *store.Store, from, to time.Time) error {
	memories, err := db.Memories(ctx)
	if err != nil {
		return err
	}
	for _, d := range memories.Roster.Doubts(from) {
		if d.Touches(from, to) {
			return fmt.Errorf(
				"the roster is in doubt. %s Correct it, or if it is right, run `limobot settle roster`",
				d.What,
			)
		}
	}
	return nil
}

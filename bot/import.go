package bot

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/scrapers"
)

// ImportOptions say what to import.
type ImportOptions struct {
	// Files are read in order, each as a later export than the one before, though none removes a job
	// that another holds. With none, the configured source is collected.
	Files []string
	// From and To bound what a recipe fetches. To is exclusive, and zero means the usual range.
	From, To time.Time
	Roster   bool // import shifts, not bookings
	Replace  bool // trust each export to be complete for its dates
	// Progress, if set, is told how many of an export's rows are done.
	Progress func(name string, done, total int)
}

// Imported accounts for an import. As JSON, it is what `limobot import --json` prints.
type Imported struct {
	ingest.Tally
	store.Changes
}

// Import adds exports to history. Each is stored whole or not at all, and the first that is refused
// ends the import.
func Import(ctx context.Context, cfg *config.Config, opts ImportOptions) (total Imported, err error) {
	total.Rejections, total.Warnings, total.Notes = []ingest.Rejection{}, []string{}, []string{}
	source, section := cfg.Bookings.Source, "bookings"
	if opts.Roster {
		source, section = cfg.Roster.Source, "roster"
	}
	var sources []config.Source
	for _, path := range opts.Files {
		sources = append(sources, config.Source{File: path})
	}
	if len(sources) == 0 {
		if sources = append(sources, source); !source.Configured() {
			return total, cfg.Fault(section+".file", "is missing; set it, or name the files to import")
		}
	}
	db, err := store.Open(ctx, cfg.DataDir, cfg.Zone())
	if err != nil {
		return total, err
	}
	defer db.Close()
	if err := db.CheckZone(ctx); err != nil {
		return total, err
	}

	request := scrapers.RequestFor(source, time.Now().In(cfg.Zone())).Between(opts.From, opts.To)
	run := importRun{db: db, cfg: cfg, opts: opts, now: request.Now}
	if err := run.lookAhead(); err != nil {
		return total, err
	}
	for _, source := range sources {
		collected, err := scrapers.Collect(ctx, cfg, source, request)
		if err != nil {
			return total, err
		}
		part, err := run.take(ctx, collected.Exports)
		if total.add(part); err != nil {
			return total, err
		}
	}
	return total, nil
}

// importRun is one import, of one file or several.
type importRun struct {
	db   *store.Store
	cfg  *config.Config
	opts ImportOptions
	now  time.Time

	batch      *ingest.Batch  // nil unless there are several files of bookings
	rosterDays map[int]string // the file that gave each day's shifts
}

// lookAhead reads several files of bookings through before any is stored.
func (r *importRun) lookAhead() error {
	if r.opts.Roster || len(r.opts.Files) < 2 {
		return nil
	}
	r.batch = ingest.NewBatch()
	for _, path := range r.opts.Files {
		export, err := table.Load(path)
		var bookings *ingest.Bookings
		if err == nil {
			bookings, err = ingest.OpenBookings(export, r.cfg)
		}
		if err != nil {
			continue // the import ends there, when its turn comes
		}
		if err := r.batch.Add(bookings); err != nil && !r.opts.Replace {
			return err
		}
	}
	return nil
}

func (r *importRun) take(ctx context.Context, exports []table.Export) (Imported, error) {
	if !r.opts.Roster {
		return r.takeBookings(ctx, exports)
	}
	roster, tally, err := readRoster(r.cfg, exports, r.now)
	if err != nil {
		return Imported{Tally: tally}, err
	}
	roster.Whole = r.opts.Replace
	warnings, err := onduty.ImportRoster(ctx, r.db, r.cfg, roster)
	tally.Warnings = slices.Concat(tally.Warnings, warnings, r.noteRosterDays(exports[0].Name, roster.Shifts))
	return Imported{Tally: tally}, err
}

// noteRosterDays warns if a file gives days that an earlier one of this import gave.
func (r *importRun) noteRosterDays(name string, shifts []fleet.Shift) (warnings []string) {
	if r.rosterDays == nil {
		r.rosterDays = map[int]string{}
	}
	for _, s := range shifts {
		day := fleet.DayNumber(s.Start)
		if earlier := r.rosterDays[day]; earlier != "" && earlier != name && warnings == nil {
			warnings = append(
				warnings,
				fmt.Sprintf("%s replaces the shifts of %s on the days that both have, such as %s; "+
					"if each is only part of the roster, import them as sheets of one workbook or files of one ZIP archive",
					name, earlier, s.Start.Format("2 Jan")),
			)
		}
		r.rosterDays[day] = name
	}
	return warnings
}

func (r *importRun) takeBookings(ctx context.Context, exports []table.Export) (Imported, error) {
	db, cfg, opts, now := r.db, r.cfg, r.opts, r.now
	memories, err := db.Memories(ctx)
	if err != nil {
		return Imported{}, err
	}
	// An import must not be a way round the hourly run's checks.
	merge := store.MergeOptions{
		Seen:    func(time.Time) time.Time { return now },
		Replace: opts.Replace,
		Coming:  memories.Bookings.At,
	}
	imported, err := r.mergeBookings(ctx, exports, merge)
	if err != nil || !opts.Replace || imported.First.IsZero() {
		return imported, err
	}
	// The person has vouched for these days, which settles the doubts if all are about them.
	doubts := memories.Bookings.Doubts(memories.Bookings.At)
	from, to := fleet.DayOf(imported.First), fleet.AtClock(imported.Last, 24*time.Hour).Add(cfg.Advice.Horizon)
	elsewhere := func(d sanity.Doubt) bool {
		return d.From.Before(from) || d.From.After(imported.Last) || d.Until.After(to)
	}
	if len(doubts) == 0 || slices.ContainsFunc(doubts, elsewhere) {
		return imported, nil
	}
	return imported, db.Remember(ctx, sanity.OfBookings, func(m *store.Memories) { m.Bookings.Settle() })
}

func (i *Imported) add(other Imported) {
	i.Tally.Add(other.Tally)
	i.Changes.Add(other.Changes)
}

// mergeBookings reads each export into history.
func (r *importRun) mergeBookings(
	ctx context.Context,
	exports []table.Export,
	opts store.MergeOptions,
) (total Imported, err error) {
	db, cfg, progress := r.db, r.cfg, r.opts.Progress
	opts.MaxMissing = cfg.Bookings.MaxMissing
	for _, export := range exports {
		bookings, err := ingest.OpenBookings(export, cfg)
		if errors.Is(err, table.ErrEmpty) && len(exports) > 1 {
			continue // a chunk of dates with no jobs
		} else if err != nil {
			return total, err
		}
		if progress != nil {
			bookings.Progress = func(done, rows int) { progress(export.Name, done, rows) }
		}
		opts.Counts = bookings.Counts
		if r.batch != nil {
			r.batch.Prepare(bookings)
			opts.InOtherFile = r.batch.Holds
		}
		changes, err := db.MergeJobs(ctx, bookings, opts)
		if total.add(Imported{bookings.Tally(), changes}); err != nil {
			return total, err
		}
		if changes.Retained > 0 {
			total.Warnings = append(
				total.Warnings,
				fmt.Sprintf(
					"%s lacks %s from its dates and looks partial, so they were kept; if they are really gone, import it with --replace",
					export.Name,
					words.Count(changes.Retained, "known job"),
				),
			)
		}
		if changes.Left > 0 {
			total.Warnings = append(
				total.Warnings,
				fmt.Sprintf(
					"%s lacks or moves %s still to come, which the next run will judge; to believe that now, import it with --replace",
					export.Name,
					words.Count(changes.Left, "known job"),
				),
			)
		}
	}
	return total, nil
}

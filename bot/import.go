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
	"github.com/limobot/limobot/internal/sys/fault"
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
	// The lists are not nil, so that JSON shows them as [].
	total.Rejections, total.Warnings, total.Unused = []ingest.Rejection{}, []string{}, []string{}
	configured, section := cfg.Bookings.Source, "bookings"
	if opts.Roster {
		configured, section = cfg.Roster.Source, "roster"
	}
	var sources []config.Source
	for _, path := range opts.Files {
		sources = append(sources, config.Source{File: path})
	}
	if len(sources) == 0 {
		if !configured.Configured() {
			return total, fault.WithCure(cfg.Fault(section+".file", "is missing"),
				"set it, or name the files to import")
		}
		sources = []config.Source{configured}
	}

	db, err := store.Open(ctx, cfg.DataDir, cfg.Zone())
	if err != nil {
		return total, err
	}
	defer db.Close()
	if err := db.CheckZone(ctx); err != nil {
		return total, err
	}

	request := scrapers.RequestFor(configured, time.Now().In(cfg.Zone())).Between(opts.From, opts.To)
	run := importRun{db: db, cfg: cfg, opts: opts, now: request.Now}
	if err := run.scanBookingFiles(); err != nil {
		return total, err
	}
	for _, source := range sources {
		collected, err := scrapers.Collect(ctx, cfg, source, request)
		if err != nil {
			return total, err
		}
		imported, err := run.importExports(ctx, collected.Exports)
		total.add(imported) // the rows of a refused export are accounted for too
		if err != nil {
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

// scanBookingFiles reads several files of bookings through before any is stored, so that no file removes a job that
// another holds.
func (r *importRun) scanBookingFiles() error {
	if r.opts.Roster || len(r.opts.Files) < 2 {
		return nil
	}
	r.batch = ingest.NewBatch()
	for _, path := range r.opts.Files {
		// A file that cannot be read is skipped here. It ends the import when its turn comes.
		export, err := table.Load(path)
		if err != nil {
			continue
		}
		bookings, err := ingest.OpenBookings(export, r.cfg)
		if err != nil {
			continue
		}
		if err := r.batch.Add(bookings); err != nil && !r.opts.Replace {
			return err
		}
	}
	return nil
}

func (r *importRun) importExports(ctx context.Context, exports []table.Export) (Imported, error) {
	if r.opts.Roster {
		return r.importRoster(ctx, exports)
	}
	return r.importBookings(ctx, exports)
}

func (r *importRun) importRoster(ctx context.Context, exports []table.Export) (Imported, error) {
	roster, tally, err := readRoster(r.cfg, exports, r.now)
	if err != nil {
		return Imported{Tally: tally}, err
	}
	roster.Whole = r.opts.Replace
	warnings, err := onduty.ImportRoster(ctx, r.db, r.cfg, roster)
	tally.Warnings = slices.Concat(tally.Warnings, warnings, r.claimRosterDays(exports[0].Name, roster.Shifts))
	return Imported{Tally: tally}, err
}

// claimRosterDays records the days that a file gives, and warns if an earlier file of this import gave any of them.
func (r *importRun) claimRosterDays(file string, shifts []fleet.Shift) (warnings []string) {
	const overlap = "%s replaces the shifts of %s on the days that both have, such as %s; " +
		"if each is only part of the roster, import them as sheets of one workbook or files of one ZIP archive"
	if r.rosterDays == nil {
		r.rosterDays = map[int]string{}
	}
	for _, shift := range shifts {
		day := fleet.DayNumber(shift.Start)
		if earlier := r.rosterDays[day]; earlier != "" && earlier != file && warnings == nil {
			warnings = []string{fmt.Sprintf(overlap, file, earlier, shift.Start.Format("2 Jan"))}
		}
		r.rosterDays[day] = file
	}
	return warnings
}

func (r *importRun) importBookings(ctx context.Context, exports []table.Export) (Imported, error) {
	memories, err := r.db.Sources.Memories(ctx)
	if err != nil {
		return Imported{}, err
	}
	lastRun := memories.Bookings.At
	imported, err := r.mergeBookings(ctx, exports, store.MergeOptions{
		Seen:       func(time.Time) time.Time { return r.now },
		MaxMissing: r.cfg.Bookings.MaxMissing,
		Replace:    r.opts.Replace,
		LastRunAt:  lastRun, // an import must not be a way round the hourly run's checks
	})
	if err != nil {
		return imported, err
	}

	// With --replace a person has vouched for the export's days, which settles the doubts if all are about them.
	if r.opts.Replace && r.coversDoubts(imported, memories.Bookings.Doubts(lastRun)) {
		settle := func(m *store.Memories) { m.Bookings.Settle() }
		return imported, r.db.Sources.UpdateMemory(ctx, sanity.OfBookings, settle)
	}
	return imported, nil
}

// coversDoubts reports whether there are doubts, and all of them are about the days that were imported.
func (r *importRun) coversDoubts(imported Imported, doubts []sanity.Doubt) bool {
	if imported.First.IsZero() || len(doubts) == 0 {
		return false
	}
	from := fleet.DayOf(imported.First)
	until := fleet.DaysOn(imported.Last, 1).Add(r.cfg.Advice.Horizon)
	isElsewhere := func(d sanity.Doubt) bool {
		return d.From.Before(from) || d.From.After(imported.Last) || d.Until.After(until)
	}
	return !slices.ContainsFunc(doubts, isElsewhere)
}

func (i *Imported) add(other Imported) {
	i.Tally.Add(other.Tally)
	i.Changes.Add(other.Changes)
}

// mergeBookings reads each export into history.
func (r *importRun) mergeBookings(
	ctx context.Context, exports []table.Export, opts store.MergeOptions,
) (total Imported, err error) {
	for _, export := range exports {
		bookings, err := ingest.OpenBookings(export, r.cfg)
		if errors.Is(err, table.ErrEmpty) && len(exports) > 1 {
			continue // a chunk of dates with no jobs
		}
		if err != nil {
			return total, err
		}
		if progress := r.opts.Progress; progress != nil {
			bookings.Progress = func(done, rows int) { progress(export.Name, done, rows) }
		}
		opts.HasColumnFor = bookings.HasColumnFor
		if r.batch != nil {
			r.batch.Prepare(bookings)
			opts.InOtherFile = r.batch.Holds
		}

		changes, err := r.db.Bookings.MergeJobs(ctx, bookings, opts)
		total.add(Imported{Tally: bookings.Tally(), Changes: changes}) // a refused export's rows are counted too
		if err != nil {
			return total, err
		}
		total.Warnings = append(total.Warnings, keptJobWarnings(export.Name, changes)...)
	}
	return total, nil
}

// keptJobWarnings tells of the stored jobs that were kept as they were, although a file lacks or moves them.
func keptJobWarnings(file string, changes store.Changes) (warnings []string) {
	if changes.Retained > 0 {
		const partial = "%s lacks %s from its dates and looks partial, so they were kept; " +
			"if they are really gone, import it with --replace"
		warnings = append(warnings, fmt.Sprintf(partial, file, words.Count(changes.Retained, "known job")))
	}
	if changes.Left > 0 {
		const upcoming = "%s lacks or moves %s still to come, which the next run will judge; " +
			"to believe that now, import it with --replace"
		warnings = append(warnings, fmt.Sprintf(upcoming, file, words.Count(changes.Left, "known job")))
	}
	return warnings
}

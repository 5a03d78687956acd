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
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/scrapers"
)

// ImportOptions say what to import.
type ImportOptions struct {
	// Files are read in order, each as a later export than the one before. With none, the
	// configured source is collected.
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
	total.Rejections, total.Warnings = []ingest.Rejection{}, []string{}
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
	for _, source := range sources {
		collected, err := scrapers.Collect(ctx, cfg, source, request)
		if err != nil {
			return total, err
		}
		part, err := importExports(ctx, db, cfg, collected.Exports, opts, request.Now)
		if total.add(part); err != nil {
			return total, err
		}
	}
	return total, nil
}

func importExports(ctx context.Context, db *store.Store, cfg *config.Config, exports []table.Export, opts ImportOptions, now time.Time) (Imported, error) {
	if !opts.Roster {
		return importBookings(ctx, db, cfg, exports, opts, now)
	}
	shifts, tally, err := readRoster(cfg, exports, now)
	if err != nil {
		return Imported{Tally: tally}, err
	}
	warnings, err := outlook.ImportRoster(ctx, db, cfg, shifts, now, opts.Replace)
	tally.Warnings = append(tally.Warnings, warnings...)
	return Imported{Tally: tally}, err
}

func importBookings(ctx context.Context, db *store.Store, cfg *config.Config, exports []table.Export, opts ImportOptions, now time.Time) (Imported, error) {
	memories, err := db.Memories(ctx)
	if err != nil {
		return Imported{}, err
	}
	// An import must not be a way round the hourly run's checks.
	merge := store.MergeOptions{Seen: func(time.Time) time.Time { return now }, Replace: opts.Replace, Coming: memories.Bookings.At}
	imported, err := mergeBookings(ctx, db, cfg, exports, merge, opts.Progress)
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
func mergeBookings(ctx context.Context, db *store.Store, cfg *config.Config, exports []table.Export, opts store.MergeOptions,
	progress func(name string, done, total int),
) (total Imported, err error) {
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
		changes, err := db.MergeJobs(ctx, bookings, opts)
		if total.add(Imported{bookings.Tally(), changes}); err != nil {
			return total, err
		}
		if changes.Retained > 0 {
			total.Warnings = append(total.Warnings, fmt.Sprintf("%s lacks %s from its dates and looks partial, so they were kept; if they are really gone, import it with --replace",
				export.Name, words.Count(changes.Retained, "known job")))
		}
		if changes.Left > 0 {
			total.Warnings = append(total.Warnings, fmt.Sprintf("%s lacks or moves %s still to come, which the next run will judge; to believe that now, import it with --replace",
				export.Name, words.Count(changes.Left, "known job")))
		}
	}
	return total, nil
}

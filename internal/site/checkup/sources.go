package checkup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/scrapers"
)

// SourceOptions say how far CheckSources goes.
type SourceOptions struct {
	// Live runs the robots. Otherwise their recipes are only read.
	Live bool
	// Day is the day of each export to show. The zero time means today, or the nearest day that the export has.
	Day time.Time
	// SaveEvidence is given the failure to collect a source, and returns the error to record. It is required.
	SaveEvidence func(failure error) error
}

// CheckSources reads the bookings and the roster, and notes one day of each as it was understood.
func (f *Findings) CheckSources(ctx context.Context, c *config.Config, opts SourceOptions) {
	k := sourceChecker{Findings: f, SourceOptions: opts, config: c, now: time.Now().In(c.Zone())}
	k.check(ctx, "bookings", c.Bookings.Source, k.readBookings)
	k.check(ctx, "roster", c.Roster.Source, k.readRoster)
}

type sourceChecker struct {
	*Findings
	SourceOptions
	config *config.Config
	now    time.Time
}

// parsedExport is bookings or a roster that has been read to the end.
type parsedExport interface {
	Tally() ingest.Tally
	OrderToSet() timeparse.DateOrder
}

// check collects and reads one source. section is the key of its settings.
func (k sourceChecker) check(
	ctx context.Context, section string, source config.Source, read func(table.Export) (parsedExport, error),
) {
	recipe := cmp.Or(source.Web, source.Desktop)
	var canCollect bool
	if recipe != "" {
		canCollect = k.checkRecipe(section, source, recipe)
	} else {
		canCollect = k.checkFile(section, source.File)
	}
	if !canCollect {
		return
	}

	request := scrapers.RequestFor(source, time.Now().In(k.config.Zone()))
	collected, err := scrapers.Collect(ctx, k.config, source, request)
	if err != nil {
		k.Fail(k.SaveEvidence(err))
		return
	}
	for _, proof := range collected.Proofs {
		k.Proofs = append(k.Proofs, recipe+", "+secret.Redact(proof.String()))
	}
	if section == "bookings" {
		if err := settings.CheckBookingsAge(k.config, collected.Age); err != nil {
			k.Warn(fmt.Errorf("runs will refuse the bookings, because %w", err))
		}
	}

	export := collected.Exports[0]
	parsed, err := read(export)
	if err != nil {
		k.Fail(k.config.Fault(section, "cannot be read: %v", err))
		return
	}
	k.noteRows(section, export.Name, parsed)
}

// checkRecipe reports whether the recipe should now be run. If it is not to be, it warns of what might stop a run.
func (k sourceChecker) checkRecipe(section string, source config.Source, recipe string) bool {
	unsetVariables, err := scrapers.Check(source)
	if !k.Record(err, "%s is valid", recipe) {
		return false
	}
	if k.Live {
		return true
	}
	k.Warn(unsetVariables, scrapers.Missing(k.config, source))
	if source.DateOrder == "" {
		const cure = "if the export's dates look like 03/04/2026, set it to dmy or mdy, " +
			"since on many days they cannot show which"
		k.Warn(fault.WithCure(k.config.Fault(section+".date_order", "is not set"), cure))
	}
	return false
}

// checkFile reports whether the file should now be read. One that does not exist yet fails only a live check.
func (k sourceChecker) checkFile(section, path string) bool {
	if path == "" {
		return false
	}
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) && !k.Live {
		missing := k.config.Fault(section+".file", "names %s, which does not exist yet", path)
		k.Warn(fault.WithCure(missing, "runs will fail until it does"))
		return false
	}
	return true
}

// noteRows records how many rows an export gave, and what was noticed in them.
func (k sourceChecker) noteRows(section, name string, parsed parsedExport) {
	tally := parsed.Tally()
	k.pass("%s gives %s", name, words.Count(tally.Kept, "row"))
	for _, warning := range tally.AllWarnings() {
		k.Warn(fmt.Errorf("%s: %s", name, warning))
	}
	for _, note := range tally.Unused {
		k.Notes = append(k.Notes, name+": "+secret.Redact(note))
	}
	if order := parsed.OrderToSet(); order != "" {
		cure := fmt.Sprintf("add date_order: %s now, "+
			"because an export with no day after the 12th cannot show the order, and will fail", order)
		k.Warn(fault.WithCure(k.config.Fault(section+".date_order", "is not set"), cure))
	}
}

func (k sourceChecker) readBookings(export table.Export) (parsedExport, error) {
	bookings, err := ingest.OpenBookings(export, k.config)
	if err != nil {
		return nil, err
	}
	var jobs []fleet.Job
	keep := func(_ string, job fleet.Job) error {
		job.Start = job.Start.In(k.config.Zone())
		jobs = append(jobs, job)
		return nil
	}
	if err := bookings.Jobs(keep, func(string) {}); err != nil {
		return nil, err
	}
	// The day is shown even of an export that is then refused, since it may show why.
	k.showBookings(jobs)
	return bookings, bookings.CheckTrusted()
}

func (k sourceChecker) readRoster(export table.Export) (parsedExport, error) {
	roster, err := ingest.ReadRoster(export, k.config, k.now)
	if err != nil {
		return nil, err
	}
	k.showRoster(roster)
	return roster, nil
}

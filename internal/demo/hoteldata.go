package demo

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/sys/fault"
)

func (h *Hotel) generateJobs() {
	c := h.Config
	if h.At.IsZero() {
		h.At = fleet.AtClock(time.Now().In(c.Zone()), 13*time.Hour)
	}
	from, to := fleet.AddDays(h.At, -c.Bookings.HistoryDays), fleet.AddDays(h.At, daysAheadInExport)
	h.Site.Jobs = Jobs(from, to, c.Types(), 1)
}

// loadJobs fills the practice site from a real export.
func (h *Hotel) loadJobs(opts Options) error {
	export, err := table.Load(opts.Bookings)
	if err != nil {
		return err
	}
	if opts.Config == nil {
		if err := h.guessMapping(export); err != nil {
			return err
		}
	}
	bookings, err := ingest.OpenBookings(export, h.Config)
	if err != nil {
		return err
	}
	var jobs []fleet.Job
	keep := func(_ string, job fleet.Job) error {
		jobs = append(jobs, job)
		return nil
	}
	if err := bookings.Jobs(keep, func(string) {}); err != nil {
		return err
	}
	if len(jobs) == 0 {
		return fault.Causef("%s has no jobs", export.Name).Curef("export some")
	}

	sortByStart(jobs)
	h.Site.Jobs = jobs
	if h.At.IsZero() { // near the export's end, but before its last days, which are not fully booked yet
		h.At = fleet.AtClock(jobs[len(jobs)*95/100].Start, 10*time.Hour)
	}
	return nil
}

// guessMapping sets up the config for an export that came without one.
func (h *Hotel) guessMapping(export table.Export) error {
	c := h.Config
	proposal, err := ingest.ProposeBookings(export, c)
	if proposal.Ambiguous != nil { // its cure is to set a key, which needs a config
		const where = "in a config from `limobot init --from` that you then pass with --config"
		return fmt.Errorf("%w, %s", proposal.Ambiguous, where)
	}
	if err != nil {
		return err
	}
	c.Site.Name = filepath.Base(export.Name)
	c.Bookings.Columns = proposal.Columns
	c.Bookings.DurationUnit = proposal.DurationUnit
	c.Disposal.HourlyRate = 0
	proposal.SetTypes(c)
	h.Notes = append(h.Notes, "The export's columns and job lengths are guesses. "+
		"To set them, write a config with `limobot init --from` and pass it with --config.")
	return nil
}

func (h *Hotel) generateShifts(ctx context.Context, opts Options) {
	shifts, cars := Roster(h.Site.Jobs, h.Config.Types(), fleet.AddDays(h.At, -1), fleet.AddDays(h.At, 7))
	h.Shifts = shifts
	h.Config.Fleet = config.Fleet{InHouseVehicles: &cars}
	if opts.Bookings == "" {
		h.hireByName(ctx)
	}
}

// hireByName gives the made-up hotel its two classes and named hired cars, and gives the day's jobs to its cars.
func (h *Hotel) hireByName(ctx context.Context) {
	addClasses(&h.Config.Fleet)
	own := withOwnVans(slices.DeleteFunc(h.Shifts, isHired))
	yesterday := fleet.AtClock(fleet.AddDays(h.At, -1), plan.DayStart)
	orders := trustingPlanner.order(ctx, h.Config, h.Site.Jobs, own, yesterday).Orders
	orders = append(orders, groupOrder(h.At))
	h.Shifts = slices.Concat(own, namedRows(orders))

	today := fleet.Between(h.Site.Jobs, fleet.DayOf(h.At), h.At.Add(assignedAhead))
	dispatch(today, h.Shifts, h.Config.Fleet.CarClasses(), h.At)
}

// loadShifts reads the roster file that a real config names.
func (h *Hotel) loadShifts() error {
	export, err := table.Load(h.Config.Roster.File)
	if err != nil {
		return err
	}
	roster, err := ingest.ReadRoster(export, h.Config, h.At)
	if err != nil {
		return err
	}
	h.Shifts = roster.Shifts
	return nil
}

package demo

import (
	"bytes"
	"context"
	_ "embed" // for the hotel's config
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

//go:embed history.yaml
var historyConfig []byte

// These are counted from History.At.
const (
	daysGenerated    = 45 // ahead, of jobs and shifts
	daysBackInExport = 2  // of the past, in the bookings file and the roster file
)

// History is the reference hotel's past, as a site that every command can work on.
type History struct {
	At   time.Time
	Days int // of jobs and rosters
	// Weeks is for how many weeks limobot has been planning and advising there.
	Weeks int
	// EarlierWeeks is for how many weeks before those it only advised, on orders that a careful planner made.
	// They need WithClasses.
	EarlierWeeks int
	// WithClasses gives the hotel saloons and vans, and a roster that names each hired car.
	WithClasses bool

	decisions.Desk
	jobs   []fleet.Job
	roster []fleet.Shift
}

// Write makes dir the hotel's folder, with its config, exports, store and a faulty invoice. It replaces an earlier
// demo hotel there, and refuses a folder that holds anything else.
func (h History) Write(ctx context.Context, dir string) (*config.Config, error) {
	path := filepath.Join(dir, "limobot.yaml")
	if err := clearFolder(dir, path); err != nil {
		return nil, err
	}
	if err := os.WriteFile(path, h.configText(), 0o644); err != nil {
		return nil, err
	}
	c, err := config.Load(path)
	if err != nil {
		return nil, err
	}
	db, err := store.Open(ctx, c.DataDir, c.Zone())
	if err != nil {
		return nil, err
	}
	defer db.Close()

	h.Config = c
	h.Store = db
	h.Who = "demo"
	h.At = h.At.In(c.Zone())
	steps := []func(context.Context) error{
		h.generate, h.orderEarlierWeeks, h.planWeeks, h.addOrdersToRoster, h.followAdvice, h.dispatch, h.writeInvoices,
	}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	// The file has since been given its drivers.
	return config.Load(path)
}

// clearFolder makes dir, or removes an earlier demo's data from it. A demo's config is known by its first line.
func clearFolder(dir, configPath string) error {
	firstLine, _, _ := bytes.Cut(historyConfig, []byte("\n"))
	oldConfig, _ := os.ReadFile(configPath) // neither need exist
	entries, _ := os.ReadDir(dir)
	if len(entries) > 0 && !bytes.HasPrefix(oldConfig, firstLine) {
		return fault.Causef("%s holds files that are not the demo's", dir).Curef("choose another folder with --out")
	}
	if err := os.RemoveAll(filepath.Join(dir, "data")); err != nil {
		return err
	}
	return os.MkdirAll(dir, 0o755)
}

func (h *History) configText() []byte {
	year := h.At.Year()
	text := strings.NewReplacer(
		"THIS_YEAR", strconv.Itoa(year), "LAST_YEAR", strconv.Itoa(year-1), "THREE_YEARS_AGO", strconv.Itoa(year-3),
	).Replace(string(historyConfig))
	if !h.WithClasses {
		text = strings.Replace(text, "  classes: {saloon: {}, van: {covers: [saloon]}}\n", "", 1)
	}
	return []byte(text)
}

// firstDay is the start of the history.
func (h *History) firstDay() time.Time { return fleet.DayOf(fleet.AddDays(h.At, -h.Days)) }

// firstAdvisedWeek is the start of the first week in which limobot gave advice.
func (h *History) firstAdvisedWeek() time.Time {
	return fleet.AddDays(h.firstPlannedWeek(), -plan.Days*h.EarlierWeeks)
}

// firstPlannedWeek is the start of the first week that limobot planned.
func (h *History) firstPlannedWeek() time.Time {
	return fleet.AddDays(settings.NextWeek(h.Config, h.At), -plan.Days*(h.Weeks+1))
}

// firstExportedDay is where the bookings file and the roster file begin.
func (h *History) firstExportedDay() time.Time {
	return fleet.DayOf(fleet.AddDays(h.At, -daysBackInExport))
}

// generate makes the jobs, and the roster without the hired cars of limobot's time, which later steps order.
func (h *History) generate(ctx context.Context) error {
	types := h.Config.Types()
	first, until := h.firstDay(), fleet.AddDays(h.At, daysGenerated)
	advisedFrom := h.firstAdvisedWeek()

	h.jobs = Jobs(fleet.AddDays(first, -7*rosterSizingWeeks), until, types, 1)
	h.roster, _ = Roster(h.jobs, types, first, until)
	h.jobs = slices.DeleteFunc(h.jobs, func(job fleet.Job) bool { return job.Start.Before(first) })
	h.roster = slices.DeleteFunc(h.roster, func(s fleet.Shift) bool {
		return isHired(s) && !s.Start.Before(advisedFrom)
	})
	if h.WithClasses {
		h.roster = withFewerHired(withOwnVans(h.roster))
	}
	if err := h.addDriversToConfig(); err != nil {
		return err
	}
	if err := h.saveRoster(ctx, first); err != nil {
		return err
	}

	// No later step changes the days before limobot came, so their jobs can be given cars now.
	dispatch(fleet.Between(h.jobs, first, advisedFrom), h.roster, h.Config.Fleet.CarClasses(), h.At)
	return h.saveJobs(ctx, first)
}

// addDriversToConfig lists the roster's drivers under the config's last key, staffing.drivers.
func (h *History) addDriversToConfig() error {
	names := map[string]bool{}
	for _, s := range h.roster {
		if s.Driver != "" {
			names[s.Driver] = true
		}
	}
	// In each dozen drivers, a few have a skill, a preference or leave.
	leaveFrom := fleet.AddDays(settings.NextWeek(h.Config, h.At), 2)
	extras := [12]string{
		0: ", skills: border",
		1: ", prefers_off: weekend",
		3: ", prefers_hours: 06-20",
		5: ", skills: border",
		7: ", leave: " + leaveFrom.Format(time.DateOnly) + " to " + fleet.AddDays(leaveFrom, 2).Format(time.DateOnly),
	}

	text := h.configText()
	for i, name := range slices.Sorted(maps.Keys(names)) {
		text = fmt.Appendf(text, "    - {name: %s%s}\n", name, extras[i%len(extras)])
	}
	return os.WriteFile(filepath.Join(h.Config.Dir(), "limobot.yaml"), text, 0o644)
}

// saveRoster stores the shifts that end after from. The roster file gets only the recent and coming ones, as a real
// export would.
func (h *History) saveRoster(ctx context.Context, from time.Time) error {
	exportFrom := h.firstExportedDay()
	exported := filter(h.roster, func(s fleet.Shift) bool { return !s.Start.Before(exportFrom) })
	if err := WriteRoster(h.Config.Roster.File, exported); err != nil {
		return err
	}
	stored := filter(h.roster, func(s fleet.Shift) bool { return s.End.After(from) })
	return h.Store.Roster.ReplaceShifts(ctx, from, fleet.AddDays(h.At, daysGenerated), stored, h.firstDay())
}

// saveJobs stores the jobs from the day of from onwards. The bookings file gets only the recent and coming ones.
func (h *History) saveJobs(ctx context.Context, from time.Time) error {
	all, err := bookingsCSV(h.jobs, fleet.DayOf(from), h.At)
	if err != nil {
		return err
	}
	bookings, err := ingest.OpenBookings(table.Export{Name: "history", Data: all}, h.Config)
	if err != nil {
		return err
	}
	seenNow := store.MergeOptions{Seen: func(time.Time) time.Time { return h.At }}
	if _, err := h.Store.Bookings.MergeJobs(ctx, bookings, seenNow); err != nil {
		return err
	}

	recent, err := bookingsCSV(h.jobs, h.firstExportedDay(), h.At)
	if err != nil {
		return err
	}
	return os.WriteFile(h.Config.Bookings.File, []byte(recent), 0o644)
}

// DaysSinceLastYearBegan is the history that the Year page needs to compare with the year before.
func DaysSinceLastYearBegan(at time.Time) int {
	const spare = 2 // for any time zone, and for New Year's Day, when the page shows the year that has ended
	lastYear := at.AddDate(0, 0, -spare).Year() - 1
	began := time.Date(lastYear, time.January, 1, 0, 0, 0, 0, time.UTC)
	return fleet.DayNumber(at) - fleet.DayNumber(began) + spare
}

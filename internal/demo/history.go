package demo

import (
	"bytes"
	"cmp"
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
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

//go:embed history.yaml
var historyConfig []byte

// History is the reference hotel's past, as a site that every command can work on.
type History struct {
	At   time.Time
	Days int // of jobs and rosters
	// Weeks is for how many weeks limobot has been planning and advising there.
	Weeks int
	// EarlierWeeks is for how many before those it only advised, on orders that a careful planner made.
	// They need WithClasses.
	EarlierWeeks int
	// WithClasses gives it saloons and vans, and a roster that names each hired car.
	WithClasses bool

	decisions.Desk
	jobs   []fleet.Job
	roster []fleet.Shift
}

// Write makes dir the hotel's folder, with its config, exports, store and a faulty invoice. It
// replaces an earlier hotel there, and nothing else.
func (h History) Write(ctx context.Context, dir string) (c *config.Config, err error) {
	path := filepath.Join(dir, "limobot.yaml")
	heading, _, _ := bytes.Cut(historyConfig, []byte("\n"))
	old, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(dir); len(entries) > 0 && !bytes.HasPrefix(old, heading) {
		return nil, fault.Causef("%s holds files that are not the demo's", dir).
			Curef("choose another folder with --out")
	}
	if err := cmp.Or(os.RemoveAll(filepath.Join(dir, "data")), os.MkdirAll(dir, 0o755), os.WriteFile(path, h.configText(), 0o644)); err != nil {
		return nil, err
	}
	if c, err = config.Load(path); err != nil {
		return nil, err
	}
	if h.Store, err = store.Open(ctx, c.DataDir, c.Zone()); err != nil {
		return nil, err
	}
	defer h.Store.Close()
	h.Config, h.Who, h.At = c, "demo", h.At.In(c.Zone())
	steps := []func(context.Context) error{
		h.generate, h.orderEarlierWeeks, h.planWeeks, h.typeOrders, h.followAdvice, h.dispatch, h.writeInvoice,
	}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	// The file has since been given its drivers.
	return config.Load(path)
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

func (h *History) first() time.Time { return fleet.DayOf(fleet.AddDays(h.At, -h.Days)) }

// adopted is the start of the first week that limobot planned.
func (h *History) adopted() time.Time {
	return fleet.AddDays(settings.NextWeek(h.Config, h.At), -plan.Days*(h.Weeks+1))
}

// installed is the start of the first week on which it advised.
func (h *History) installed() time.Time { return fleet.AddDays(h.adopted(), -plan.Days*h.EarlierWeeks) }

func (h *History) generate(ctx context.Context) error {
	types, until := h.Config.Types(), fleet.AddDays(h.At, 45)
	h.jobs = Jobs(fleet.AddDays(h.first(), -56), until, types, 1) // the roster is sized on the weeks before
	h.roster, _ = Roster(h.jobs, types, h.first(), until)
	h.jobs = slices.DeleteFunc(h.jobs, func(j fleet.Job) bool { return j.Start.Before(h.first()) })
	h.roster = slices.DeleteFunc(h.roster, func(s fleet.Shift) bool {
		return s.Fleet == fleet.Disposal && !s.Start.Before(h.installed())
	})
	if h.WithClasses {
		h.roster = withFewerHired(withOwnVans(h.roster))
	}
	if err := h.listDrivers(); err != nil {
		return err
	}
	if err := h.saveRoster(ctx, h.first()); err != nil {
		return err
	}
	// Nothing that follows changes the days before limobot came.
	dispatch(fleet.Between(h.jobs, h.first(), h.installed()), h.roster, h.Config.Fleet.CarClasses(), h.At)
	return h.export(ctx, h.first())
}

// saveRoster leaves only the coming weeks in the file, as an export would. The store gets the shifts from a time on.
func (h *History) saveRoster(ctx context.Context, from time.Time) error {
	coming := slices.DeleteFunc(slices.Clone(h.roster), func(s fleet.Shift) bool { return s.Start.Before(fleet.DayOf(fleet.AddDays(h.At, -2))) })
	if err := WriteRoster(h.Config.Roster.File, coming); err != nil {
		return err
	}
	shifts := slices.DeleteFunc(slices.Clone(h.roster), func(s fleet.Shift) bool { return !s.End.After(from) })
	return h.Store.ReplaceShifts(ctx, from, fleet.AddDays(h.At, 45), shifts, h.first())
}

// typeOrders puts the approved orders into the roster, car by car, from the day before yesterday on.
func (h *History) typeOrders(ctx context.Context) error {
	if !h.WithClasses {
		return nil
	}
	plans, err := h.Store.Plans(ctx, h.adopted(), h.At.Add(time.Second))
	if err != nil {
		return err
	}
	var orders []plan.Order
	for _, p := range plans {
		orders = append(orders, p.Approved...)
	}
	since := plan.DayOf(fleet.AddDays(h.At, -2))
	orders = slices.DeleteFunc(orders, func(o plan.Order) bool { return o.Start.Before(since) })
	h.roster = append(h.roster, namedRows(append(orders, forAGroup(h.At)))...)
	return h.saveRoster(ctx, since)
}

// listDrivers ends the config with the drivers, some of whom have a skill, leave or a preference.
func (h *History) listDrivers() error {
	text, away := bytes.NewBuffer(h.configText()), fleet.AddDays(settings.NextWeek(h.Config, h.At), 2)
	names := map[string]bool{}
	for _, s := range h.roster {
		names[s.Driver] = true
	}
	delete(names, "")
	for i, name := range slices.Sorted(maps.Keys(names)) {
		fmt.Fprintf(text, "    - {name: %s%s}\n", name, map[int]string{
			0: ", skills: border", 1: ", prefers_off: weekend", 3: ", prefers_hours: 06-20", 5: ", skills: border",
			7: ", leave: " + away.Format(time.DateOnly) + " to " + fleet.AddDays(away, 2).Format(time.DateOnly),
		}[i%12])
	}
	return os.WriteFile(filepath.Join(h.Config.Dir(), "limobot.yaml"), text.Bytes(), 0o644)
}

// export stores the jobs from a time's day on, and leaves those from two days ago in the bookings file.
func (h *History) export(ctx context.Context, from time.Time) error {
	var all, recent bytes.Buffer
	until := fleet.AddDays(h.At, 15)
	err := cmp.Or(WriteBookings(&all, Rows(h.jobs, fleet.DayOf(from), until, h.At)), WriteBookings(&recent, Rows(h.jobs, fleet.DayOf(fleet.AddDays(h.At, -2)), until, h.At)))
	bookings, openErr := ingest.OpenBookings(table.Export{Name: "history", Data: all.String()}, h.Config)
	if err = cmp.Or(err, openErr); err == nil {
		_, err = h.Store.MergeJobs(ctx, bookings, store.MergeOptions{Seen: func(time.Time) time.Time { return h.At }})
	}
	return cmp.Or(err, os.WriteFile(h.Config.Bookings.File, recent.Bytes(), 0o644))
}

// orderEarlierWeeks has a planner order cars for each week before limobot did.
func (h *History) orderEarlierWeeks(ctx context.Context) error {
	own := slices.DeleteFunc(slices.Clone(h.roster), func(s fleet.Shift) bool { return s.Fleet == fleet.Disposal })
	for from := h.installed(); from.Before(h.adopted()); from = fleet.AddDays(from, plan.Days) {
		h.Now = settings.PlannedAt(h.Config, from)
		jobs := fleet.Between(h.jobs, fleet.AddDays(from, -7*hireWeeks-1), from)
		week := hire(ctx, h.Config, jobs, fleet.Touching(own, from, fleet.AddDays(from, plan.Days)), from, cautiousSpare)
		deed := store.Deed{At: h.Now, Who: h.Who, What: "Planned the week from " + from.Format("Mon 2 Jan") + " by hand"}
		id, err := h.Store.AddPlan(ctx, week, nil, deed)
		if err != nil {
			return err
		}
		deed.What = "Approved the order for the week from " + from.Format("Mon 2 Jan")
		if err := h.Store.Approve(ctx, id, week.Orders, deed); err != nil {
			return err
		}
	}
	return nil
}

// planWeeks plans each week as of its Friday. A manager adds a car to one shift of each, and at a hotel with
// classes, shifts for groups. Next week's plan is left for the visitor to approve.
func (h *History) planWeeks(ctx context.Context) error {
	for from := h.adopted(); from.Before(fleet.AddDays(h.At, plan.Days)); from = fleet.AddDays(from, plan.Days) {
		if h.Now = settings.PlannedAt(h.Config, from); from.After(h.At) {
			h.Now = h.At
		}
		made, err := weekplan.Make(ctx, h.Store, h.Config, from, h.Now, "limobot")
		if err != nil || from.After(h.At) {
			return err
		}
		orders := slices.Clone(made.Original.Orders)
		if len(orders) > 0 {
			orders[len(orders)*3/4].Vehicles++
		}
		for day := 1; h.WithClasses && day < plan.Days; day += 2 {
			if noon := fleet.AtClock(fleet.AddDays(from, day), 13*time.Hour); fleet.DayNumber(noon) != fleet.DayNumber(h.At) {
				orders = append(orders, forAGroup(noon))
			}
		}
		slices.SortStableFunc(orders, func(a, b plan.Order) int { return a.Start.Compare(b.Start) })
		approval, err := h.Weigh(made, orders)
		if err = cmp.Or(err, h.Approve(ctx, made, &approval)); err != nil {
			return err
		}
	}
	return nil
}

// DaysSinceLastYearBegan is the history that the Year page needs to compare with the year before.
func DaysSinceLastYearBegan(at time.Time) int {
	const spare = 2 // for any time zone, and for New Year's Day, when the page shows the year that has ended
	earlier := at.AddDate(0, 0, -spare)
	return fleet.DayNumber(at) - fleet.DayNumber(time.Date(earlier.Year()-1, time.January, 1, 0, 0, 0, 0, time.UTC)) + spare
}

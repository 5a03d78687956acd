package demo

import (
	"bytes"
	"cmp"
	"context"
	_ "embed" // for the hotel's config
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/decisions"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/forecast"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/plan"
	"github.com/limobot/limobot/internal/replay"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/table"
)

//go:embed history.yaml
var historyConfig []byte

// History is the reference hotel's past, as a site that every command can work on.
type History struct {
	At   time.Time
	Days int // of jobs and rosters
	// Weeks is for how many weeks limobot has been planning and advising there.
	Weeks int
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
		return nil, fmt.Errorf("%s holds files that are not the demo's; choose another folder with --out", dir)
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
	steps := []func(context.Context) error{h.generate, h.planWeeks, h.typeOrders, h.followAdvice, h.dispatch, h.writeInvoice}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (h *History) configText() []byte {
	const classes = "  classes: {saloon: {}, van: {covers: [saloon]}}\n"
	if h.WithClasses {
		return slices.Clone(historyConfig)
	}
	return bytes.Replace(historyConfig, []byte(classes), nil, 1)
}

func (h *History) first() time.Time { return fleet.DayOf(fleet.AddDays(h.At, -h.Days)) }

// adopted is the start of the first week that limobot planned.
func (h *History) adopted() time.Time {
	return fleet.AddDays(outlook.NextWeek(h.Config, h.At), -plan.Days*(h.Weeks+1))
}

func (h *History) generate(ctx context.Context) error {
	types, until := h.Config.Types(), fleet.AddDays(h.At, 45)
	h.jobs = Jobs(fleet.AddDays(h.first(), -56), until, types, 1) // the roster is sized on the weeks before
	h.roster, _ = Roster(h.jobs, types, h.first(), until)
	h.jobs = slices.DeleteFunc(h.jobs, func(j fleet.Job) bool { return j.Start.Before(h.first()) })
	h.roster = slices.DeleteFunc(h.roster, func(s fleet.Shift) bool { return s.Fleet == fleet.Disposal && !s.Start.Before(h.adopted()) })
	if h.WithClasses {
		h.roster = withOwnVans(h.roster)
	}
	return cmp.Or(h.listDrivers(), h.saveRoster(ctx), h.export(ctx))
}

// saveRoster leaves only the coming weeks in the file, as an export would. The store has the past too.
func (h *History) saveRoster(ctx context.Context) error {
	coming := slices.DeleteFunc(slices.Clone(h.roster), func(s fleet.Shift) bool { return s.Start.Before(fleet.DayOf(fleet.AddDays(h.At, -2))) })
	if err := WriteRoster(h.Config.Roster.File, coming); err != nil {
		return err
	}
	return h.Store.ReplaceShifts(ctx, h.first(), fleet.AddDays(h.At, 45), h.roster, h.first())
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
	return h.saveRoster(ctx)
}

// listDrivers ends the config with the drivers, some of whom have a skill, leave or a preference.
func (h *History) listDrivers() error {
	text, away := bytes.NewBuffer(h.configText()), fleet.AddDays(outlook.NextWeek(h.Config, h.At), 2)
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

// export stores all the jobs, and leaves those from two days ago in the bookings file.
func (h *History) export(ctx context.Context) error {
	var all, recent bytes.Buffer
	until := fleet.AddDays(h.At, 15)
	err := cmp.Or(WriteBookings(&all, Rows(h.jobs, time.Time{}, until, h.At)), WriteBookings(&recent, Rows(h.jobs, fleet.DayOf(fleet.AddDays(h.At, -2)), until, h.At)))
	bookings, openErr := ingest.OpenBookings(table.Export{Name: "history", Data: all.String()}, h.Config)
	if err = cmp.Or(err, openErr); err == nil {
		_, err = h.Store.MergeJobs(ctx, bookings, store.MergeOptions{Seen: func(time.Time) time.Time { return h.At }})
	}
	return cmp.Or(err, os.WriteFile(h.Config.Bookings.File, recent.Bytes(), 0o644))
}

// planWeeks plans each week as of its Friday. A manager adds a car to one shift of each, and at a hotel with
// classes, shifts for groups. Next week's plan is left for the visitor to approve.
func (h *History) planWeeks(ctx context.Context) error {
	for from := h.adopted(); from.Before(fleet.AddDays(h.At, plan.Days)); from = fleet.AddDays(from, plan.Days) {
		if h.Now = outlook.PlannedAt(h.Config, from); from.After(h.At) {
			h.Now = h.At
		}
		made, err := outlook.PlanWeek(ctx, h.Store, h.Config, from, h.Now, "limobot")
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

// followAdvice lives through every third hour's report. Controllers release cars on two in three.
func (h *History) followAdvice(ctx context.Context) error {
	var origins []time.Time
	for t := h.adopted(); t.Before(h.At.Add(-6 * time.Hour)); t = t.Add(3 * time.Hour) {
		origins = append(origins, t)
	}
	c, random := h.Config, rand.New(rand.NewPCG(1, 2))
	opts, err := outlook.Configured(c, c.Advice.Horizon)
	if err != nil {
		return err
	}
	rules := outlook.Rules(c)
	rules.Next = func(after time.Time) time.Time { return after.Add(3 * time.Hour) }
	var kept []store.Forecast
	err = forecast.Walk(h.jobs, origins, opts, false, func(r forecast.Result, _ []forecast.Result) error {
		for _, hour := range r.Hours {
			kept = append(kept, store.Forecast{Hour: hour.Start, MadeAt: r.At, Model: hour.Forecast, Adjusted: hour.Forecast})
		}
		account, err := outlook.Supply(ctx, h.Store, c, r.At, r.At.Add(c.Advice.Horizon))
		if err != nil {
			return err
		}
		hours := account.Fill(r.Hours, outlook.InHouseCars(c))
		situation := advice.Situation{Now: r.At, Hours: hours, Shifts: account.Shifts(), KeepAll: random.IntN(3) == 0}
		if h.WithClasses {
			price := replay.Target(c.Advice.ServiceAt).Price(replay.Calibrate(nil, r.At).Multiple)
			risks := risk.Learn(h.jobs, r, opts).Assess(r, outlook.Rules(c).Recourse(r.At, r.At.Add(c.Advice.Horizon)))
			situation = situation.AtPrice(risks, price)
			situation.Classes = c.Fleet.CarClasses()
		}
		due, _ := advice.Due(advice.Advise(situation, rules).Lines, rules.Next(r.At), rules.Reaction)
		due = slices.DeleteFunc(due, func(a fleet.Advice) bool { return a.Class == van }) // whose own need is not forecast here
		h.Now = r.At.Add(5 * time.Minute)
		for _, a := range due {
			if _, err := h.Record(ctx, decisions.Reply{ReportAt: r.At, Changes: []fleet.Advice{a}}); err != nil {
				return err
			}
		}
		return nil
	})
	return cmp.Or(err, h.Store.SaveForecasts(ctx, kept))
}

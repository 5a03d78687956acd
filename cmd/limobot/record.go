package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
	"github.com/limobot/limobot/report"
)

// recorder writes down what controllers have told the vendor.
type recorder struct {
	from, until, shift, class, at, by string
	cars                              []string

	decisions.Desk
	warnings []string
}

func (a *app) recordCommand() *cobra.Command {
	r := &recorder{}
	cmd := &cobra.Command{
		Use:   "record [followed | stand-down CARS | activate CARS | extend CARS | undo ID]",
		Short: "Record that cars were stood down or called in",
		Long: "Record what the vendor was told, so that the next report counts it. \"followed\" records all that the\n" +
			"last report said to do now. Each form then lists the changes in force.",
		Example: "  limobot record followed\n  limobot record stand-down 4 --from 11:00 --shift 06:00\n" +
			"  limobot record activate 3 --from 17:00 --until 20:00\n  limobot record extend 2 --from 14:00 --until 15:30\n  limobot record undo 12",
		Args: cobra.MaximumNArgs(2),
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, args []string) error {
			now, err := atFlag(r.at, c.Zone())
			if err != nil {
				return err
			}
			r.Desk = decisions.Desk{Config: c, Store: db, Who: cmp.Or(r.by, userName()), Now: now}
			if err := r.do(ctx, args); err != nil {
				return err
			}
			changes, err := db.Changes(ctx, now)
			if err != nil {
				return err
			}
			account, err := onduty.Account(ctx, db, c, now, now.Add(c.Advice.Horizon))
			if err != nil {
				return err
			}
			jobs, err := db.Jobs(ctx, now.Add(-fleet.LongestJob), now.Add(c.Advice.Horizon))
			if err != nil {
				return err
			}
			result := recordResult{Changes: changes, InRoster: account.InRoster, Conflicts: account.Conflicts}
			result.Warnings = slices.Concat(r.warnings, report.ReleasedWithJobs(account, forecasts.Assignments(c, jobs, now), now))
			return a.print(result, result.print)
		}),
	}
	cmd.Flags().StringVar(&r.from, "from", "", "the `TIME` from which the cars leave, come or stay on")
	cmd.Flags().StringVar(&r.until, "until", "", "the `TIME` at which their shift ends")
	cmd.Flags().StringVar(&r.shift, "shift", "", "the `TIME` at which their shift began, where several are running")
	cmd.Flags().StringVar(&r.class, "class", "", "the `CLASS` of the cars, at a site that has classes")
	cmd.Flags().StringArrayVar(&r.cars, "car", nil,
		"the `NAME` of a driver or vehicle that leaves or stays on, once for each (default those that are free)")
	cmd.Flags().StringVar(&r.at, "at", "", "record as of `TIME`, in place of now")
	cmd.Flags().StringVar(&r.by, "by", "", "record it under `NAME` (default your login)")
	return cmd
}

type recordResult struct {
	Changes []store.Change `json:"changes"`
	// InRoster holds the numbers of the changes that the roster shows too.
	InRoster  []int64           `json:"in_roster,omitempty"`
	Conflicts []supply.Conflict `json:"conflicts,omitempty"`
	Warnings  []string          `json:"warnings,omitempty"`
}

func (r recordResult) print(w io.Writer) {
	if len(r.Changes) == 0 {
		fmt.Fprintln(w, "No change is in force.")
	}
	for _, c := range r.Changes {
		fmt.Fprintf(w, "%d: %s (%s, %s)\n", c.ID, view.Change(c.Advice), words.Clip(c.RecordedBy, 40), c.RecordedAt.Format("15:04"))
		if slices.Contains(r.InRoster, c.ID) {
			fmt.Fprintln(w, "   The roster shows these cars too, and they count once. If they are other cars, record them again.")
		}
	}
	for _, conflict := range r.Conflicts {
		fmt.Fprintln(w, "warning:", conflict)
	}
	for _, note := range r.Warnings {
		fmt.Fprintln(w, "warning:", note)
	}
}

func (r *recorder) do(ctx context.Context, args []string) error {
	if len(args) == 0 {
		return nil
	}
	number, _ := strconv.Atoi(args[len(args)-1])
	switch verb := fleet.Fold(args[0]); {
	case verb == "followed" && len(args) == 1:
		status, err := r.LastReport(ctx)
		if err != nil {
			return err
		}
		r.warnings, err = r.Follow(ctx, status, decisions.AllDue)
		return err
	case verb == "undo" && number > 0:
		return r.Undo(ctx, int64(number))
	case verb == "standdown" && number > 0:
		return r.typed(ctx, fleet.Advice{Action: fleet.StandDown, Vehicles: number}, false)
	case verb == "activate" && number > 0 && number <= 10_000:
		return r.typed(ctx, fleet.Advice{Action: fleet.Activate, Vehicles: number}, false)
	case verb == "extend" && number > 0 && number <= 10_000:
		return r.typed(ctx, fleet.Advice{Action: fleet.Activate, Vehicles: number}, true)
	}
	return usagef("say followed, stand-down CARS, activate CARS, extend CARS or undo ID")
}

func (r *recorder) typed(ctx context.Context, a fleet.Advice, extends bool) (err error) {
	if a.Class, err = r.chosenClass(); err != nil {
		return err
	}
	if a.Cars = fleet.NewNames(r.cars); a.Cars != "" && a.Action == fleet.Activate && !extends {
		return usagef("--car is for cars that are in the roster; leave it out, " +
			"and put the new drivers in the roster when they are known")
	}
	if a.From, err = clockFlag("from", r.from, r.Now.Add(-6*time.Hour)); err != nil { // it may be written down late
		return err
	}
	if a.Action == fleet.Activate || r.until != "" {
		if a.Until, err = clockFlag("until", r.until, a.From); err != nil || !a.Until.After(a.From) || a.Until.Sub(a.From) > 24*time.Hour {
			return cmp.Or(err, usagef("--until must be within a day after --from"))
		}
	}
	if err := onduty.RefreshRoster(ctx, r.Store, r.Config, r.Now); err != nil {
		return err
	}
	if a.Action == fleet.StandDown {
		shift, err := r.findShift(ctx, a)
		if err != nil {
			return err
		}
		a.ShiftStart, a.Until, a.Class = shift.Start, shift.End, shift.Class
	}
	if longest := r.Config.Disposal.MaxShift; extends && a.Until.Sub(a.From) > longest {
		return usagef("--until is %s after --from, which is more than a whole shift of %s; give the old end as --from and the new as --until",
			words.Span(a.Until.Sub(a.From)), words.Span(longest))
	}
	if extends { // its shift is the one that a stand-down just before that time would draw on
		like := fleet.Advice{Action: fleet.StandDown, Vehicles: a.Vehicles, From: a.From.Add(-time.Minute), Until: a.From}
		like.Class, like.Cars = a.Class, a.Cars
		shift, err := r.findShift(ctx, like)
		if err != nil {
			return err
		}
		a.ShiftStart, a.Class = shift.Start, shift.Class
	}
	reply, err := r.Advised(ctx, a)
	if err != nil {
		return err
	}
	_, err = r.Record(ctx, reply)
	return err
}

// chosenClass is blank unless the flag is given.
func (r *recorder) chosenClass() (string, error) {
	classes := r.Config.Fleet.CarClasses()
	class, known := classes.Find(r.class)
	switch {
	case r.class == "":
		return "", nil
	case len(classes) == 0:
		return "", usagef("--class is given, but the config has no fleet.classes; leave it out")
	case !known:
		return "", usagef("--class is %s, which is not in fleet.classes; %s",
			words.Quote(r.class), words.Suggest(r.class, classes.Names()))
	}
	return class, nil
}

// findShift returns the one disposal shift that a stand-down can mean.
func (r *recorder) findShift(ctx context.Context, a fleet.Advice) (fleet.Shift, error) {
	sources, err := onduty.Sources(ctx, r.Store, r.Config, a.From, a.From.Add(time.Hour))
	if err == nil && r.shift != "" {
		a.ShiftStart, err = clockFlag("shift", r.shift, a.From.Add(-24*time.Hour))
	}
	if err != nil {
		return fleet.Shift{}, err
	}
	shifts := sources.ShiftsFor(a, r.Now)
	if names := a.Cars.List(); len(names) > 0 && len(shifts) > 1 {
		shifts = shiftsWith(names[0], shifts, supply.Reconcile(sources).Shifts())
	}
	switch len(shifts) {
	case 0:
		return fleet.Shift{}, fault.Causef("no such disposal shift has cars left at %s", a.From.Format("Mon 15:04")).
			Curef("check the times against the roster")
	case 1:
		return shifts[0], nil
	}
	var names []string
	for _, s := range shifts {
		names = append(names, strings.TrimSpace(s.Start.Format("15:04")+"-"+s.End.Format("15:04")+" "+s.Class))
	}
	flags := "--shift and --until"
	if shifts[0].Class != "" {
		flags = "--shift, --until and --class"
	}
	return fleet.Shift{}, usagef("the shifts %s are all running then; choose one with %s", words.And(names), flags)
}

// shiftsWith narrows some shifts to those that have a named car among all the cars, if any has.
func shiftsWith(name string, shifts, cars []fleet.Shift) []fleet.Shift {
	narrowed := slices.DeleteFunc(slices.Clone(shifts), func(s fleet.Shift) bool {
		return !slices.ContainsFunc(cars, func(car fleet.Shift) bool {
			return supply.SameTimes(car, s) && car.Class == s.Class && car.IsCalled(name)
		})
	})
	if len(narrowed) == 0 {
		return shifts
	}
	return narrowed
}

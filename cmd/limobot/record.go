package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/when"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/report"
)

// recorder writes down what controllers have told the vendor.
type recorder struct {
	from, until, shift, at, by string

	config *config.Config
	db     *store.Store
	now    time.Time
}

func (a *app) recordCommand() *cobra.Command {
	r := &recorder{}
	cmd := &cobra.Command{
		Use:   "record [followed | stand-down CARS | activate CARS | undo ID]",
		Short: "Record that cars were stood down or called in",
		Long: "Record what the vendor was told, so that the next report counts it. \"followed\" records all that the\n" +
			"last report said to do now. Each form then lists the changes in force.",
		Example: "  limobot record followed\n  limobot record stand-down 4 --from 11:00 --shift 06:00\n" +
			"  limobot record activate 3 --from 17:00 --until 20:00\n  limobot record undo 12",
		Args: cobra.MaximumNArgs(2),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if r.config, err = a.loadConfig(); err != nil {
				return err
			}
			if r.now, err = timeOrNow("at", r.at, r.config.Zone()); err != nil {
				return err
			}
			if r.db, err = store.Open(cmd.Context(), r.config.DataDir, r.config.Zone()); err != nil {
				return err
			}
			defer r.db.Close()
			if err := r.do(cmd.Context(), args); err != nil {
				return err
			}
			changes, err := r.db.Changes(cmd.Context(), r.now)
			return cmp.Or(err, a.print(map[string]any{"changes": changes}, func(w io.Writer) { printChanges(w, changes) }))
		},
	}
	cmd.Flags().StringVar(&r.from, "from", "", "the `TIME` from which the cars leave or come")
	cmd.Flags().StringVar(&r.until, "until", "", "the `TIME` at which their shift ends")
	cmd.Flags().StringVar(&r.shift, "shift", "", "the `TIME` at which their shift began, where several are running")
	cmd.Flags().StringVar(&r.at, "at", "", "record as of `TIME`, in place of now")
	cmd.Flags().StringVar(&r.by, "by", "", "record it under `NAME` (default your login)")
	return cmd
}

func printChanges(w io.Writer, changes []store.Change) {
	if len(changes) == 0 {
		fmt.Fprintln(w, "No change is in force.")
	}
	for _, c := range changes {
		fmt.Fprintf(w, "%d: %s %s, %s to %s (%s, %s)\n", c.ID, c.Action.Verb(), words.Count(c.Vehicles, "car"),
			c.From.Format("Mon 15:04"), c.Until.Format("15:04"), words.Clip(c.RecordedBy, 40), c.RecordedAt.Format("15:04"))
	}
}

func (r *recorder) do(ctx context.Context, args []string) error {
	if len(args) == 0 {
		return nil
	}
	number, _ := strconv.Atoi(args[len(args)-1])
	switch verb := fleet.Fold(args[0]); {
	case verb == "followed" && len(args) == 1:
		return r.followed(ctx)
	case verb == "undo" && number > 0:
		found, err := r.db.UndoChange(ctx, int64(number), r.now)
		if err == nil && !found {
			err = fmt.Errorf("no change %d is in force; `limobot record` lists them", number)
		}
		return err
	case verb == "standdown" && number > 0:
		return r.typed(ctx, fleet.Advice{Action: fleet.StandDown, Vehicles: number})
	case verb == "activate" && number > 0 && number <= 10_000:
		return r.typed(ctx, fleet.Advice{Action: fleet.Activate, Vehicles: number})
	}
	return usagef("say followed, stand-down CARS, activate CARS or undo ID")
}

// followed skips what has been recorded since the report, so saying it twice changes nothing.
func (r *recorder) followed(ctx context.Context) error {
	run, err := r.db.LastRun(ctx)
	var status report.Status
	if err != nil || json.Unmarshal(run.Report, &status) != nil || r.now.Sub(run.At).Abs() > 2*time.Hour {
		return cmp.Or(err, errors.New("no report has been sent in the last two hours; record the cars with stand-down or activate"))
	}
	changes, err := r.db.Changes(ctx, run.At)
	due, _ := balance.Due(status.Advice, r.config.Schedule.Status.Next(run.At), r.config.Advice.Reaction)
	for _, a := range due {
		done := func(c store.Change) bool {
			return c.Action == a.Action && c.From.Equal(a.From) && c.Until.Equal(a.Until) && c.ShiftStart.Equal(a.ShiftStart) && !c.RecordedAt.Before(run.At)
		}
		if err == nil && !slices.ContainsFunc(changes, done) {
			err = r.add(ctx, a)
		}
	}
	return err
}

// clockFlag reads a date and time, or a time of day, which is the first such after after.
func clockFlag(name, text string, after time.Time) (time.Time, error) {
	clock, err := when.Clock(text)
	if err != nil {
		if text == "" {
			return time.Time{}, usagef("--%s is missing; give a time such as 17:00", name)
		}
		return timeFlag(name, text, after.Location())
	}
	if t := fleet.AtClock(after, clock); t.After(after) {
		return t, nil
	}
	return fleet.AtClock(after, clock+24*time.Hour), nil
}

func (r *recorder) typed(ctx context.Context, a fleet.Advice) (err error) {
	if a.From, err = clockFlag("from", r.from, r.now.Add(-6*time.Hour)); err != nil { // it may be written down late
		return err
	}
	if a.Action == fleet.Activate || r.until != "" {
		if a.Until, err = clockFlag("until", r.until, a.From); err != nil || !a.Until.After(a.From) || a.Until.Sub(a.From) > 24*time.Hour {
			return cmp.Or(err, usagef("--until must be within a day after --from"))
		}
	}
	if a.Action == fleet.StandDown {
		if a.ShiftStart, a.Until, err = r.findShift(ctx, a); err != nil {
			return err
		}
	}
	return r.add(ctx, a)
}

func (r *recorder) shifts(ctx context.Context, from time.Time) ([]fleet.Shift, error) {
	roster, err := outlook.Roster(ctx, r.db, r.config, from, from.Add(time.Hour))
	if err != nil {
		return nil, err
	}
	return outlook.Supply(ctx, r.db, r.config, roster, from, from.Add(time.Hour))
}

// findShift returns the one disposal shift that a stand-down can mean.
func (r *recorder) findShift(ctx context.Context, a fleet.Advice) (start, end time.Time, err error) {
	shifts, err := r.shifts(ctx, a.From)
	if err == nil && r.shift != "" {
		a.ShiftStart, err = clockFlag("shift", r.shift, a.From.Add(-24*time.Hour))
	}
	var names []string
	for _, s := range balance.Distinct(shifts) {
		name := s.Start.Format("15:04") + "-" + s.End.Format("15:04")
		if s.Fleet == fleet.Disposal && !s.Released && s.Overlaps(a.From, a.From.Add(time.Second)) && !slices.Contains(names, name) &&
			(a.ShiftStart.IsZero() || s.Start.Equal(a.ShiftStart)) && (a.Until.IsZero() || s.End.Equal(a.Until)) {
			start, end, names = s.Start, s.End, append(names, name)
		}
	}
	switch {
	case err == nil && len(names) == 0:
		err = fmt.Errorf("no such disposal shift has cars left at %s; check the times against the roster", a.From.Format("Mon 15:04"))
	case err == nil && len(names) > 1:
		err = usagef("the shifts %s are all running then; choose one with --shift and --until", words.And(names))
	}
	return start, end, err
}

func (r *recorder) add(ctx context.Context, a fleet.Advice) error {
	shifts, err := r.shifts(ctx, a.From)
	if err != nil {
		return err
	}
	change := balance.NewChange(shifts, a)
	if a.Action == fleet.StandDown && a.Vehicles > change.Before {
		return fmt.Errorf("that shift has only %s left; `limobot record` lists what was released already", words.Count(change.Before, "car"))
	}
	_, err = r.db.AddChange(ctx, store.Change{Change: change, RecordedAt: r.now, RecordedBy: cmp.Or(r.by, userName())})
	return err
}

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/manual"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
)

const (
	// maxCarsCalledIn catches a mistyped number. A stand-down needs no limit, since its shift is one.
	maxCarsCalledIn = 10_000
	// recordedLateBy is how far in the past a time of day in --from may lie, since a change may be written down late.
	recordedLateBy = 6 * time.Hour
)

type recordCommand struct {
	*app
	from, until string
	shift       string
	class       string
	cars        []string
	at          string
	by          string
}

func newRecordCommand(a *app) *cobra.Command {
	r := &recordCommand{app: a}
	cmd := &cobra.Command{
		Use:   "record [followed | stand-down CARS | activate CARS | extend CARS | undo ID]",
		Short: "Record that cars were stood down or called in",
		Long: "Record what the vendor was told, so that the next report counts it. " +
			"\"followed\" records all that the\n" +
			"last report said to do now. Each form then lists the changes in force.",
		Example: examples(
			"limobot record followed",
			"limobot record stand-down 4 --from 11:00 --shift 06:00",
			"limobot record activate 3 --from 17:00 --until 20:00",
			"limobot record extend 2 --from 14:00 --until 15:30",
			"limobot record undo 12",
		),
		Args: cobra.MaximumNArgs(2),
		RunE: a.withStore(r.run),
	}
	flags := cmd.Flags()
	flags.StringVar(&r.from, "from", "", "the `TIME` from which the cars leave, come or stay on")
	flags.StringVar(&r.until, "until", "", "the `TIME` at which their shift ends")
	flags.StringVar(&r.shift, "shift", "", "the `TIME` at which their shift began, where several are running")
	flags.StringVar(&r.class, "class", "", "the `CLASS` of the cars, at a site that has classes")
	flags.StringArrayVar(&r.cars, "car", nil,
		"the `NAME` of a driver or vehicle that leaves or stays on, once for each (default those that are free)")
	flags.StringVar(&r.at, "at", "", "record as of `TIME`, in place of now")
	flags.StringVar(&r.by, "by", "", "record it under `NAME` (default your login)")
	return cmd
}

func (r *recordCommand) run(ctx context.Context, c *config.Config, db *store.Store, args []string) error {
	now, err := atFlag(r.at, c.Zone())
	if err != nil {
		return err
	}
	desk := decisions.Desk{Config: c, Store: db, Who: cmp.Or(r.by, userName()), Now: now}
	warnings, err := r.record(ctx, desk, args)
	if err != nil {
		return err
	}

	inForce, err := manual.ListChanges(ctx, desk)
	if err != nil {
		return err
	}
	inForce.Warnings = append(warnings, inForce.Warnings...)
	return r.print(inForce, func(w io.Writer) { printChanges(w, inForce) })
}

// record does what the arguments say, which is nothing if there are none.
func (r *recordCommand) record(ctx context.Context, desk decisions.Desk, args []string) (warnings []string, err error) {
	if len(args) == 0 {
		return nil, nil
	}
	verb := fleet.Fold(args[0])
	number, _ := strconv.Atoi(args[len(args)-1]) // 0 if it is missing, which no form below accepts
	switch {
	case verb == "followed" && len(args) == 1:
		status, err := desk.LastReport(ctx)
		if err != nil {
			return nil, err
		}
		return desk.Follow(ctx, status, decisions.AllDue)
	case verb == "undo" && number > 0:
		return nil, desk.Undo(ctx, int64(number))
	case verb == "standdown" && number > 0:
		return nil, r.recordChange(ctx, desk, manual.StandDown, number)
	case verb == "activate" && between(number, 1, maxCarsCalledIn):
		return nil, r.recordChange(ctx, desk, manual.Activate, number)
	case verb == "extend" && between(number, 1, maxCarsCalledIn):
		return nil, r.recordChange(ctx, desk, manual.Extend, number)
	}
	return nil, usagef("say followed, stand-down CARS, activate CARS, extend CARS or undo ID")
}

func (r *recordCommand) recordChange(ctx context.Context, desk decisions.Desk, kind manual.Kind, vehicles int) error {
	change, err := r.parseChange(desk.Config, desk.Now, kind)
	if err != nil {
		return err
	}
	change.Vehicles = vehicles

	err = manual.Record(ctx, desk, change)
	if ambiguous, ok := errors.AsType[manual.AmbiguousShiftError](err); ok {
		if ambiguous.Shifts[0].Class != "" {
			return usagef("%v; choose one with --shift, --until and --class", ambiguous)
		}
		return usagef("%v; choose one with --shift and --until", ambiguous)
	}
	return err
}

// parseChange reads the flags that describe a change.
func (r *recordCommand) parseChange(c *config.Config, now time.Time, kind manual.Kind) (manual.Change, error) {
	change := manual.Change{Kind: kind, Cars: fleet.NewNames(r.cars)}
	var err error
	if change.Class, err = classFlag(r.class, c.Fleet.CarClasses()); err != nil {
		return change, err
	}
	if change.Cars != "" && kind == manual.Activate {
		return change, usagef("--car is for cars that are in the roster; leave it out, " +
			"and put the new drivers in the roster when they are known")
	}
	if change.From, err = clockFlag("from", r.from, now.Add(-recordedLateBy)); err != nil {
		return change, err
	}

	if kind != manual.StandDown || r.until != "" {
		if change.Until, err = clockFlag("until", r.until, change.From); err != nil {
			return change, err
		}
		length := change.Until.Sub(change.From)
		if length <= 0 || length > oneDay {
			return change, usagef("--until must be within a day after --from")
		}
		if kind == manual.Extend && length > c.Disposal.MaxShift {
			return change, usagef("--until is %s after --from, which is more than a whole shift of %s; "+
				"give the old end as --from and the new as --until",
				words.Span(length), words.Span(c.Disposal.MaxShift))
		}
	}

	if kind != manual.Activate && r.shift != "" {
		change.ShiftStart, err = clockFlag("shift", r.shift, change.OnDutyAt().Add(-oneDay))
	}
	return change, err
}

// classFlag returns the class that --class names, or "" if the flag was not given.
func classFlag(text string, classes fleet.Classes) (string, error) {
	if text == "" {
		return "", nil
	}
	if len(classes) == 0 {
		return "", usagef("--class is given, but the config has no fleet.classes; leave it out")
	}
	class, known := classes.Find(text)
	if !known {
		return "", usagef("--class is %s, which is not in fleet.classes; %s",
			words.Quote(text), words.Suggest(text, classes.Names()))
	}
	return class, nil
}

func printChanges(w io.Writer, inForce manual.ChangesInForce) {
	const nameWidth = 40
	if len(inForce.Changes) == 0 {
		fmt.Fprintln(w, "No change is in force.")
	}
	for _, change := range inForce.Changes {
		who := words.Clip(change.RecordedBy, nameWidth)
		when := change.RecordedAt.Format("15:04")
		fmt.Fprintf(w, "%d: %s (%s, %s)\n", change.ID, view.DescribeChange(change.Advice), who, when)
		if slices.Contains(inForce.InRoster, change.ID) {
			fmt.Fprintln(w, "   The roster shows these cars too, and they count once. "+
				"If they are other cars, record them again.")
		}
	}
	printEach(w, "warning:", inForce.Conflicts)
	printEach(w, "warning:", inForce.Warnings)
}

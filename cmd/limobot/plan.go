package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/report"
)

type planFlags struct {
	shortfall     []int
	from, at, out string
	maxCut        int
	send          bool
}

func (a *app) planCommand() *cobra.Command {
	var f planFlags
	cmd := &cobra.Command{
		Use:   "plan",
		Short: "Find the cheapest disposal shifts for next week",
		Example: "  limobot plan --out next-week\n  limobot plan approve next-week/order.xlsx\n" +
			"  limobot plan --shortfall 0,0,0,0,0,0,0,3,3,5,9,9,9,6,6,8,10,10,7,6,4,3,2,2",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !cmd.Flags().Changed("shortfall") {
				return a.planWeek(cmd, f)
			}
			c, err := a.optionalConfig(cmd)
			if err != nil {
				return err
			}
			return a.planDay(cmd.Context(), c, f.shortfall)
		},
	}
	cmd.Flags().IntSliceVar(&f.shortfall, "shortfall", nil, "plan one day, from the `CARS` short in each of 24 hours from 05:00")
	cmd.Flags().StringVar(&f.from, "from", "", "the week's first `DATE` (default the next plan.week_starts)")
	cmd.Flags().StringVar(&f.at, "at", "", "plan as of `TIME`, in place of now")
	cmd.Flags().StringVar(&f.out, "out", "", "save plan.html, its chart and order.xlsx in `DIR`")
	cmd.Flags().IntVar(&f.maxCut, "max-cut", 0, "keep each hour within `N` cars below the week before, in place of plan.max_cut")
	cmd.Flags().BoolVar(&f.send, "send", false, "mail the plan to mail.planners")
	cmd.AddCommand(a.approveCommand())
	return cmd
}

type dayPlan struct {
	Hours     int             `json:"hours"`
	Optimal   bool            `json:"optimal"`
	Bound     int             `json:"bound"`
	Covered   bool            `json:"covered"`
	Uncovered [plan.Hours]int `json:"uncovered"`
	Shifts    []dayShift      `json:"shifts"`
}

type dayShift struct {
	Start    string `json:"start"`
	Hours    int    `json:"hours"`
	Vehicles int    `json:"vehicles"`
}

func (a *app) planDay(ctx context.Context, c *config.Config, cars []int) error {
	if len(cars) != plan.Hours || slices.Min(cars) < 0 || slices.Max(cars) > 100_000 {
		return usagef("--shortfall has %s; give 24, from 0 to 100,000, for the hours from 05:00", words.Count(len(cars), "number"))
	}
	shortfall, terms := [plan.Hours]int(cars), settings.PlanTerms(ctx, c)
	day := plan.Solve(shortfall, terms.DisposalRules, terms.Stop())
	result := dayPlan{day.Cost, day.Optimal, day.Bound, day.Short() == 0, day.Uncovered, []dayShift{}}
	for _, s := range day.Shifts {
		result.Shifts = append(result.Shifts, dayShift{plan.Clock(s.Start), s.Hours, s.Vehicles})
	}
	err := a.print(result, func(w io.Writer) {
		for _, s := range day.Shifts {
			fmt.Fprintf(w, "%s-%s  %s\n", plan.Clock(s.Start), plan.Clock(s.Start+s.Hours), words.Count(s.Vehicles, "car"))
		}
		fmt.Fprintf(w, "%s; %s.\n", words.Count(day.Cost, "car-hour"),
			map[bool]string{true: "no plan that covers as much is cheaper", false: fmt.Sprint("time ran out, and no plan that covers the day is under ", day.Bound)}[day.Optimal])
	})
	if obstacle := plan.Obstacle(day, shortfall, terms.DisposalRules); obstacle != "" {
		return errors.New("no plan covers the day, and with this one " + obstacle)
	}
	return err
}

type weekPlan struct {
	ID        int64   `json:"id"`
	Hours     float64 `json:"hours"`
	Uncovered int     `json:"uncovered"`
	plan.Week
	After []fleet.Hour `json:"after"`
}

func (a *app) planWeek(cmd *cobra.Command, f planFlags) error {
	c, err := a.loadConfig()
	if err != nil {
		return err
	}
	at, err := atFlag(f.at, c.Zone())
	from, fromErr := timeFlag("from", f.from, c.Zone())
	if from = fleet.AtClock(from, plan.DayStart); f.from == "" {
		from = settings.NextWeek(c, at)
	}
	if err = cmp.Or(err, fromErr); err == nil && (from.Before(fleet.HourOf(at)) || from.Sub(at) > settings.FurthestPlan || f.maxCut < 0) {
		err = usagef("the week must begin within 15 days after the time of planning, and --max-cut may not be negative; for a past week, give --at too")
	}
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("max-cut") {
		c.Plan.MaxCut = f.maxCut
	}
	db, err := openStore(cmd.Context(), c)
	if err != nil {
		return err
	}
	defer db.Close()
	made, err := weekplan.Make(cmd.Context(), db, c, from, at, userName())
	if err != nil {
		return err
	}
	week := made.Original
	document, err := report.RenderPlan(c, made.ID, week)
	if err == nil && f.out != "" {
		err = document.Save(f.out, "plan")
	}
	if err == nil && f.send {
		if err = bot.New(a.log).SendPlan(cmd.Context(), c, document); err == nil {
			err = db.MarkMailed(cmd.Context(), made.ID)
		}
	}
	after := week.After(week.Orders)
	result := weekPlan{made.ID, plan.Cost(week.Orders), plan.Uncovered(week.Short(week.Orders)), week, after}
	if result.Uncovered > 0 && err == nil {
		err = fault.Causef("no plan covers the week").
			Curef("this one leaves %s uncovered", words.Count(result.Uncovered, "car-hour"))
	}
	return cmp.Or(a.print(result, func(w io.Writer) { printWeek(w, week, document) }), err)
}

// printWeek adds to the planners' email the settings and the command that it leaves out.
func printWeek(w io.Writer, week plan.Week, email report.Document) {
	fmt.Fprintln(w, strings.TrimSpace(email.Text))
	for _, day := range week.Days {
		if day.Obstacle != "" {
			fmt.Fprintf(w, "In the config's terms: on %s, %s.\n", day.Start.Format("Mon 2 Jan"), day.Obstacle)
		}
	}
	fmt.Fprintf(w, "Or edit the %s that --out saves, and run `limobot plan approve` on it.\n", report.OrderFile)
}

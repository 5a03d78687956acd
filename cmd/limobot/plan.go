package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/report"
)

type planCommand struct {
	*app
	shortfall []int
	from      string
	at        string
	out       string
	maxCut    int
	send      bool
}

func newPlanCommand(a *app) *cobra.Command {
	p := &planCommand{app: a}
	cmd := &cobra.Command{
		Use:   "plan",
		Short: "Find the cheapest disposal shifts for next week",
		Example: examples(
			"limobot plan --out next-week",
			"limobot plan approve next-week/order.xlsx",
			"limobot plan --shortfall 0,0,0,0,0,0,0,3,3,5,9,9,9,6,6,8,10,10,7,6,4,3,2,2",
		),
		Args: cobra.NoArgs,
		RunE: p.run,
	}
	flags := cmd.Flags()
	flags.IntSliceVar(&p.shortfall, "shortfall", nil,
		"plan one day, from the `CARS` short in each of 24 hours from 05:00")
	flags.StringVar(&p.from, "from", "", "the week's first `DATE` (default the next plan.week_starts)")
	flags.StringVar(&p.at, "at", "", "plan as of `TIME`, in place of now")
	flags.StringVar(&p.out, "out", "", "save plan.html, its chart and order.xlsx in `DIR`")
	flags.IntVar(&p.maxCut, "max-cut", 0,
		"keep each hour within `N` cars below the week before, in place of plan.max_cut")
	flags.BoolVar(&p.send, "send", false, "mail the plan to mail.planners")
	cmd.AddCommand(newApproveCommand(a))
	return cmd
}

func (p *planCommand) run(cmd *cobra.Command, _ []string) error {
	if cmd.Flags().Changed("shortfall") {
		return p.planDay(cmd)
	}
	return p.planWeek(cmd)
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

	end string
}

func (p *planCommand) planDay(cmd *cobra.Command) error {
	c, err := p.loadConfigOrDefaults(cmd)
	if err != nil {
		return err
	}
	if len(p.shortfall) != plan.Hours || slices.Min(p.shortfall) < 0 || slices.Max(p.shortfall) > maxFleetSize {
		return usagef("--shortfall has %s; give 24, from 0 to 100,000, for the hours from 05:00",
			words.Count(len(p.shortfall), "number"))
	}
	shortfall := [plan.Hours]int(p.shortfall)
	terms := settings.PlanTerms(cmd.Context(), c)
	day := plan.Solve(shortfall, terms.DisposalRules, terms.Stop())

	result := dayPlan{
		Hours:     day.Cost,
		Optimal:   day.Optimal,
		Bound:     day.Bound,
		Covered:   day.Short() == 0,
		Uncovered: day.Uncovered,
		Shifts:    []dayShift{},
	}
	for _, s := range day.Shifts {
		start, end := plan.Clock(s.Start), plan.Clock(s.Start+s.Hours)
		result.Shifts = append(result.Shifts, dayShift{Start: start, Hours: s.Hours, Vehicles: s.Vehicles, end: end})
	}
	printErr := p.print(result, result.print)
	if obstacle := plan.Obstacle(day, shortfall, terms.DisposalRules); obstacle != "" {
		return errors.New("no plan covers the day, and with this one " + obstacle)
	}
	return printErr
}

func (d dayPlan) print(w io.Writer) {
	for _, s := range d.Shifts {
		fmt.Fprintf(w, "%s-%s  %s\n", s.Start, s.end, words.Count(s.Vehicles, "car"))
	}
	cost := words.Count(d.Hours, "car-hour")
	if d.Optimal {
		fmt.Fprintf(w, "%s; no plan that covers as much is cheaper.\n", cost)
	} else {
		fmt.Fprintf(w, "%s; time ran out, and no plan that covers the day is under %d.\n", cost, d.Bound)
	}
}

type weekPlan struct {
	ID        int64   `json:"id"`
	Hours     float64 `json:"hours"`
	Uncovered int     `json:"uncovered"`
	plan.Week
	After []fleet.Hour `json:"after"`
}

func (p *planCommand) planWeek(cmd *cobra.Command) error {
	ctx := cmd.Context()
	c, err := p.loadConfig()
	if err != nil {
		return err
	}
	at, from, err := p.parseWeek(c)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("max-cut") {
		c.Plan.MaxCut = p.maxCut
	}
	db, err := openStore(ctx, c)
	if err != nil {
		return err
	}
	defer db.Close()

	made, err := weekplan.Make(ctx, db, c, from, at, userName())
	if err != nil {
		return err
	}
	week := made.Original
	// The plan is stored by now, so it is printed even if its email cannot be made, saved or sent.
	email, failure := report.RenderPlan(c, made.ID, week)
	if failure == nil {
		failure = p.deliver(ctx, c, db, made.ID, email)
	}

	result := weekPlan{
		ID:        made.ID,
		Hours:     plan.Cost(week.Orders),
		Uncovered: plan.Uncovered(week.Short(week.Orders)),
		Week:      week,
		After:     week.After(week.Orders),
	}
	if err := p.print(result, func(w io.Writer) { printWeek(w, week, email) }); err != nil {
		return err
	}
	if failure != nil {
		return failure
	}
	if result.Uncovered > 0 {
		return fault.Causef("no plan covers the week").
			Curef("this one leaves %s uncovered", words.Count(result.Uncovered, "car-hour"))
	}
	return nil
}

// parseWeek returns the time of planning, and the start of the week to plan.
func (p *planCommand) parseWeek(c *config.Config) (at, from time.Time, err error) {
	if at, err = atFlag(p.at, c.Zone()); err != nil {
		return at, from, err
	}
	from = settings.NextWeek(c, at)
	if p.from != "" {
		firstDay, err := timeFlag("from", p.from, c.Zone())
		if err != nil {
			return at, from, err
		}
		from = fleet.AtClock(firstDay, plan.DayStart)
	}
	if from.Before(fleet.HourOf(at)) || from.Sub(at) > settings.FurthestPlan || p.maxCut < 0 {
		return at, from, usagef("the week must begin within 15 days after the time of planning, " +
			"and --max-cut may not be negative; for a past week, give --at too")
	}
	return at, from, nil
}

// deliver saves a plan's email and sends it, as far as the flags ask.
func (p *planCommand) deliver(
	ctx context.Context, c *config.Config, db *store.Store, planID int64, email report.Document,
) error {
	if p.out != "" {
		if err := email.Save(p.out, "plan"); err != nil {
			return err
		}
	}
	if !p.send {
		return nil
	}
	if err := bot.New(p.log).SendPlan(ctx, c, email); err != nil {
		return err
	}
	return db.Planning.MarkMailed(ctx, planID)
}

// printWeek prints the planners' email, and adds the settings and the command that the email leaves out.
func printWeek(w io.Writer, week plan.Week, email report.Document) {
	fmt.Fprintln(w, strings.TrimSpace(email.Text))
	for _, day := range week.Days {
		if day.Obstacle != "" {
			fmt.Fprintf(w, "In the config's terms: on %s, %s.\n", day.Start.Format("Mon 2 Jan"), day.Obstacle)
		}
	}
	fmt.Fprintf(w, "Or edit the %s that --out saves, and run `limobot plan approve` on it.\n", report.OrderFile)
}

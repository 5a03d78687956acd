package main

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

type forecastResult struct {
	At       time.Time          `json:"at"`
	Of       string             `json:"of"`
	Model    string             `json:"model"`
	Fallback string             `json:"fallback,omitempty"`
	Weights  map[string]float64 `json:"weights,omitempty"`
	Reliable bool               `json:"reliable"`
	Groups   []string           `json:"groups"`
	Hours    []forecastHour     `json:"hours"`
	Events   []comingEvent      `json:"events"`
}

type forecastHour struct {
	Start    time.Time `json:"start"`
	Booked   int       `json:"booked"`
	Model    float64   `json:"model"`    // before adjustments
	Forecast float64   `json:"forecast"` // after them
	Need     int       `json:"need"`
	// AtOnce is set under a service target, whose Need counts cars out at once.
	AtOnce fleet.AtOnce `json:"at_once,omitzero"`
	// Prebooked and AdHoc add up to Forecast. They are nil where jobs have no booking times.
	Prebooked *float64 `json:"prebooked"`
	AdHoc     *float64 `json:"ad_hoc"`
	// Groups is each group's own forecast, scaled so that they add up to Forecast.
	Groups map[string]float64 `json:"groups,omitempty"`
}

type comingEvent struct {
	fleet.Event
	Suggested forecast.Uplift `json:"suggested"`
}

func (a *app) forecastCommand() *cobra.Command {
	var s selection
	var atText, chart string
	var asCSV bool
	cmd := &cobra.Command{
		Use:     "forecast",
		Short:   "Forecast the coming hours from the stored history",
		Example: "  limobot forecast --horizon 7d --chart week.png\n  limobot forecast --by channel --of bookings --csv",
		Args:    cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
			at, err := atFlag(atText, c.Zone())
			if err == nil {
				err = s.load(ctx, db, c, at)
			}
			if err == nil {
				s.opts.Fits, err = s.fits(ctx, db, c, at)
			}
			if err != nil {
				return err
			}
			whole := forecast.Live(s.jobs, at, s.opts)
			if !whole.Reliable {
				fmt.Fprintf(a.stderr, "warning: there is too little recent history (%s) to trust this forecast\n", words.Count(whole.HistoryDays, "day"))
			}
			if whole.Hours, err = s.withServiceNeed(ctx, db, c, whole); err != nil {
				return err
			}
			if chart != "" {
				picture, err := report.ForecastChart(whole.Hours)
				if err = cmp.Or(err, os.WriteFile(chart, picture, 0o644)); err != nil {
					return err
				}
			}
			result := s.describe(c, whole)
			if asCSV && !a.json {
				return csv.NewWriter(a.stdout).WriteAll(result.rows(table.Inert))
			}
			return a.print(result, result.print)
		}),
	}
	s.addFlags(cmd)
	cmd.Flags().StringVar(&atText, "at", "", "forecast as of `TIME`, in place of now")
	cmd.Flags().StringVar(&chart, "chart", "", "save a chart as the PNG `FILE`")
	cmd.Flags().BoolVar(&asCSV, "csv", false, "print CSV")
	cmd.AddCommand(a.reviewCommand())
	return cmd
}

// fits brings the stored refits up to date, where they are of what is being forecast.
func (s *selection) fits(ctx context.Context, db *store.Store, c *config.Config, at time.Time) ([]forecast.Fit, error) {
	if s.of == "bookings" || at.After(time.Now()) {
		return forecasts.FitAll(c, s.jobs, at, at, s.opts), nil
	}
	if _, err := forecasts.Refit(ctx, c, at); err != nil {
		return nil, err
	}
	return forecasts.StoredFits(ctx, db, c, at)
}

// withServiceNeed returns a forecast's hours, with the need that a report would give under a service target.
func (s *selection) withServiceNeed(ctx context.Context, db *store.Store, c *config.Config, r forecast.Result) ([]fleet.Hour, error) {
	if s.of == "bookings" || s.percentile != 0 {
		return r.Hours, nil
	}
	target, err := forecasts.TargetFor(ctx, db, c, s.jobs, r, s.opts)
	if err != nil || target == nil {
		return r.Hours, err
	}
	return target.Risks(c, r).Fill(r.Hours, target.Price), nil
}

func hundredths(x float64) float64 { return math.Round(x*100) / 100 }

func (s *selection) describe(c *config.Config, whole forecast.Result) forecastResult {
	r := forecastResult{
		At: whole.At, Of: s.of, Model: whole.Spoke, Fallback: whole.Fallback, Weights: whole.Weights, Reliable: whole.Reliable,
		Groups: []string{}, Events: []comingEvent{},
	}
	for i, h := range whole.Hours {
		r.Hours = append(r.Hours, forecastHour{Start: h.Start, Booked: h.Booked, Model: whole.Unadjusted[i], Forecast: h.Forecast, Need: h.Need, AtOnce: h.AtOnce})
	}
	if adHoc, known := forecasts.AdHoc(s.jobs, c.Forecast.AdHocWithin); known && s.of == "vehicles" {
		for i, part := range forecast.Live(adHoc, whole.At, s.partOptions()).Hours {
			h := &r.Hours[i]
			late := min(part.Forecast, h.Forecast-float64(h.Booked-part.Booked))
			h.AdHoc, h.Prebooked = new(hundredths(late)), new(hundredths(h.Forecast-hundredths(late)))
		}
	}
	s.addGroups(&r)

	var coming []fleet.Event
	for _, e := range s.opts.Events {
		if e.End.After(whole.At) && e.Start.Before(whole.Hours[len(whole.Hours)-1].End()) {
			coming = append(coming, e)
		}
	}
	for i, uplift := range forecast.SuggestUplifts(s.jobs, whole.At, coming, s.opts) {
		r.Events = append(r.Events, comingEvent{coming[i], uplift})
	}
	return r
}

// addGroups shares out what is still to be booked in proportion to the groups' own forecasts.
func (s *selection) addGroups(r *forecastResult) {
	var parts [][]fleet.Hour
	for _, group := range s.groups {
		r.Groups, parts = append(r.Groups, group.Name), append(parts, forecast.Live(group.Jobs, r.At, s.partOptions()).Hours)
	}
	for i := range r.Hours {
		var booked, late float64
		for _, part := range parts {
			booked, late = booked+float64(part[i].Booked), late+part[i].Forecast-float64(part[i].Booked)+1e-9
		}
		h := &r.Hours[i]
		h.Groups = map[string]float64{}
		for g, part := range parts {
			own := float64(part[i].Booked)
			h.Groups[r.Groups[g]] = hundredths(own + max(0, h.Forecast-booked)*(part[i].Forecast-own+1e-9)/late)
		}
	}
}

// rows returns the hours as a table. Names from the export go through safe.
func (r forecastResult) rows(safe func(string) string) [][]string {
	rows := [][]string{{"start", "booked", "prebooked", "ad_hoc", "model", "forecast", "need"}}
	for _, name := range r.Groups {
		rows[0] = append(rows[0], safe(name))
	}
	for _, h := range r.Hours {
		row := []string{
			h.Start.Format("2006-01-02 15:04"), strconv.Itoa(h.Booked), strings.Trim(orDash("%.2f", h.Prebooked), "-"), strings.Trim(orDash("%.2f", h.AdHoc), "-"),
			fmt.Sprintf("%.2f", h.Model), fmt.Sprintf("%.2f", h.Forecast), strconv.Itoa(h.Need),
		}
		for _, name := range r.Groups {
			row = append(row, fmt.Sprintf("%.2f", h.Groups[name]))
		}
		rows = append(rows, row)
	}
	return rows
}

func (r forecastResult) print(w io.Writer) {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	for _, row := range r.rows(func(name string) string { return words.Clip(name, 20) }) {
		fmt.Fprintln(columns, strings.Join(row, "\t")+"\t")
	}
	_ = columns.Flush()
	fmt.Fprintf(w, "\n%s\n", report.DescribeModel(r.Model, r.Fallback))
	if r.Hours[0].AtOnce.Forecast > 0 {
		fmt.Fprintln(w, "Need counts cars out at once, for the service target. The other columns count every job that touches the hour.")
	}
	if r.Of == "vehicles" && r.Hours[0].AdHoc == nil {
		fmt.Fprintln(w, "Pre-booked and ad hoc cannot be told apart without bookings.columns.booked_at.")
	}
	for _, e := range r.Events {
		fmt.Fprintf(w, "%s: ", report.DescribeEvent(e.Event))
		if e.Suggested.From == 0 {
			fmt.Fprintln(w, "no past event of its category suggests an uplift.")
		} else {
			fmt.Fprintf(w, "%s of its category suggest add: %g.\n", words.Count(e.Suggested.From, "past event"), e.Suggested.Add)
		}
	}
}

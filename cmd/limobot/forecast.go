package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/analysis"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

type forecastCommand struct {
	*app
	forecastFlags
	at    string
	chart string
	csv   bool
}

func newForecastCommand(a *app) *cobra.Command {
	f := &forecastCommand{app: a}
	cmd := &cobra.Command{
		Use:   "forecast",
		Short: "Forecast the coming hours from the stored history",
		Example: examples(
			"limobot forecast --horizon 7d --chart week.png",
			"limobot forecast --by channel --of bookings --csv",
		),
		Args: cobra.NoArgs,
		RunE: a.withStore(f.run),
	}
	f.addTo(cmd)
	cmd.Flags().StringVar(&f.at, "at", "", "forecast as of `TIME`, in place of now")
	cmd.Flags().StringVar(&f.chart, "chart", "", "save a chart as the PNG `FILE`")
	cmd.Flags().BoolVar(&f.csv, "csv", false, "print CSV")
	cmd.AddCommand(newReviewCommand(a))
	return cmd
}

func (f *forecastCommand) run(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
	at, err := atFlag(f.at, c.Zone())
	if err != nil {
		return err
	}
	query, err := f.query()
	if err != nil {
		return err
	}
	data, err := analysis.Load(ctx, db, c, query, at)
	if err != nil {
		return err
	}
	result, err := data.Forecast(ctx, db, at)
	if err != nil {
		return err
	}

	if !result.Reliable {
		f.warnf("there is too little recent history (%s) to trust this forecast",
			words.Count(result.HistoryDays, "day"))
	}
	if f.chart != "" {
		picture, err := report.ForecastChart(result.ChartHours)
		if err != nil {
			return err
		}
		if err := os.WriteFile(f.chart, picture, 0o644); err != nil {
			return err
		}
	}
	if f.csv && !f.json {
		return csv.NewWriter(f.stdout).WriteAll(forecastRows(result, table.EscapeFormula))
	}
	return f.print(result, func(w io.Writer) { printForecast(w, result) })
}

// forecastRows returns the hours as a table with a header. The groups' names come from the export, so heading makes
// each of them safe to show.
func forecastRows(result analysis.Forecast, heading func(group string) string) [][]string {
	header := []string{"start", "booked", "prebooked", "ad_hoc", "model", "forecast", "need"}
	for _, group := range result.Groups {
		header = append(header, heading(group))
	}
	cars := func(number float64) string { return fmt.Sprintf("%.2f", number) }
	carsOrBlank := func(number *float64) string {
		if number == nil {
			return ""
		}
		return strings.TrimPrefix(cars(*number), "-") // rounding can leave -0.00
	}

	rows := [][]string{header}
	for _, h := range result.Hours {
		row := []string{
			h.Start.Format(dateAndTime), strconv.Itoa(h.Booked), carsOrBlank(h.Prebooked), carsOrBlank(h.AdHoc),
			cars(h.Model), cars(h.Forecast), strconv.Itoa(h.Need),
		}
		for _, group := range result.Groups {
			row = append(row, cars(h.Groups[group]))
		}
		rows = append(rows, row)
	}
	return rows
}

func printForecast(w io.Writer, result analysis.Forecast) {
	const headingWidth = 20
	columns := rightAligned(w)
	for _, row := range forecastRows(result, func(group string) string { return words.Clip(group, headingWidth) }) {
		fmt.Fprintln(columns, strings.Join(row, "\t")+"\t")
	}
	_ = columns.Flush()

	fmt.Fprintf(w, "\n%s\n", report.DescribeModel(result.Model, result.Fallback))
	if result.Hours[0].AtOnce.Forecast > 0 {
		fmt.Fprintln(w, "Need counts cars out at once, for the service target. "+
			"The other columns count every job that touches the hour.")
	}
	if result.Of == analysis.OfVehicles && result.Hours[0].AdHoc == nil {
		fmt.Fprintln(w, "Pre-booked and ad hoc cannot be told apart without bookings.columns.booked_at.")
	}
	for _, event := range result.Events {
		fmt.Fprintf(w, "%s: ", report.DescribeEvent(event.Event))
		if event.Suggested.From == 0 {
			fmt.Fprintln(w, "no past event of its category suggests an uplift.")
		} else {
			pastEvents := words.Count(event.Suggested.From, "past event")
			fmt.Fprintf(w, "%s of its category suggest add: %g.\n", pastEvents, event.Suggested.Add)
		}
	}
}

package dashboard

import (
	"context"
	"math"

	"github.com/limobot/limobot/internal/figures"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/present"
)

type driversView struct {
	dates
	figures.Drivers
	Type    string
	Rows    []driverRow
	Lengths present.Table
	// Outer and Inner place the fleet's spread on each driver's strip.
	Outer, Inner stretch
}

type driverRow struct {
	figures.Driver
	Verdict   string
	StandsOut bool
	Mark      float64 // on the strip
}

// stretch is part of a strip that is 100 wide.
type stretch struct{ X, Width float64 }

func readDrivers(ctx context.Context, v *visit) (any, error) {
	date, err := v.month(ctx)
	if err != nil {
		return nil, err
	}
	book, err := v.book(ctx, outlook.MonthOf(date.Date), date)
	if err != nil {
		return nil, err
	}
	d := driversView{dates: date, Type: v.text("type"), Drivers: book.Drivers(v.text("type"))}
	// The strip is centred on the usual length, and reaches half as far again as the fleet's spread.
	reach := 1.5 * max(100-d.Pace.Low, d.Pace.High-100, 1)
	place := func(pace float64) float64 { return math.Round(min(max(50+50*(pace-100)/reach, 4), 96)) }
	d.Outer = stretch{place(d.Pace.Low), place(d.Pace.High) - place(d.Pace.Low)}
	d.Inner = stretch{place(d.Pace.Lower), place(d.Pace.Upper) - place(d.Pace.Lower)}
	for _, driver := range d.Drivers.Drivers {
		row := driverRow{Driver: driver, Verdict: "usual", Mark: place(driver.Pace.Value)}
		switch {
		case driver.Timed < figures.EnoughJobs:
			row.Verdict = "too few to say"
		case driver.Pace.Value > d.Pace.Upper:
			row.Verdict, row.StandsOut = "longer than most", true
		case driver.Pace.Value < d.Pace.Lower:
			row.Verdict, row.StandsOut = "shorter than most", true
		}
		d.Rows = append(d.Rows, row)
	}
	d.Lengths = present.Table{Title: "The fleet's job lengths, in minutes", Head: []string{"Type", "Timed", "10th", "25th", "Median", "75th", "90th"}}
	for _, t := range d.Types {
		if t.Timed > 0 {
			d.Lengths.Add(t.Name, present.Decimal(float64(t.Timed), 0), math.Round(t.Low), math.Round(t.Lower), math.Round(t.Median), math.Round(t.Upper), math.Round(t.High))
		}
	}
	return d, nil
}

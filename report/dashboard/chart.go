package dashboard

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/view"
)

// pageChart is a chart, ready for a page. The template "chart" shows it. Its table has a row for each position,
// from which the page's script takes the values under the pointer.
type pageChart struct {
	chart.Layout
	Title, XTitle, YTitle string
	// Note says how to read it, if that is not plain.
	Note    string
	Figures *pageTable
}

// addChart makes a chart part of the page, with a table of its values.
func (v *visit) addChart(title string, c chart.Chart) *pageChart {
	return v.addChartWithTable(title, c, valuesTable(c))
}

// addChartWithTable is addChart with a table of the caller's, which must have a row for each position.
func (v *visit) addChartWithTable(title string, c chart.Chart, values view.Table) *pageChart {
	values.Title = title
	return &pageChart{Layout: c.Layout(), Title: title, XTitle: c.XTitle, YTitle: c.YTitle, Figures: v.addTable(values)}
}

// emptyChartOfDays returns a chart that has a position for each of some days, and at most so many labels.
func emptyChartOfDays[Day any](days []Day, mostLabels int, startOf func(Day) time.Time) chart.Chart {
	label := func(i int) string { return startOf(days[i]).Format("2 Jan") }
	return chart.Chart{
		Labels:    chart.SpacedLabels(len(days), mostLabels, label),
		Positions: chart.Names(days, func(day Day) string { return startOf(day).Format("Mon 2 Jan") }),
	}
}

// valuesTable has a row for each of a chart's positions, and a column for each series.
func valuesTable(c chart.Chart) view.Table {
	t := view.Table{Head: []string{cmp.Or(c.XTitle, "When")}}
	var columns [][]float64
	add := func(name string, values []float64) {
		t.Head = append(t.Head, name)
		columns = append(columns, values)
	}
	for _, line := range slices.Backward(c.Lines) {
		add(line.Name, line.Values)
	}
	for _, bar := range c.Bars {
		add(bar.Name, bar.Values)
	}
	for _, band := range c.Bands {
		add(band.Name+", from", band.Low)
		add(band.Name+", to", band.High)
	}

	for i, label := range c.Labels {
		row := []string{cmp.Or(label, strconv.Itoa(i+1))}
		if c.Positions != nil {
			row[0] = c.Positions[i]
		}
		for _, values := range columns {
			text := ""
			if i < len(values) && !math.IsNaN(values[i]) {
				text = view.Decimal(values[i], c.Decimals)
			}
			row = append(row, text)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

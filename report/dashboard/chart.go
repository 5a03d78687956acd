package dashboard

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/view"
)

// picture is a chart, ready for a page. The template "chart" shows it. Its table has a row for each position,
// from which the page's script takes the values under the pointer.
type picture struct {
	chart.Layout
	Title, XTitle, YTitle string
	// Note says how to read it, if that is not plain.
	Note    string
	Figures *table
}

// chart makes a chart part of the page, with a table of its values.
func (v *visit) chart(title string, c chart.Chart) *picture {
	return v.chartWith(title, c, valuesOf(c))
}

// chartWith is chart with a table of one's own, which must have a row for each position.
func (v *visit) chartWith(title string, c chart.Chart, values view.Table) *picture {
	values.Title = title
	return &picture{Layout: c.Layout(), Title: title, XTitle: c.XTitle, YTitle: c.YTitle, Figures: v.table(values)}
}

func valuesOf(c chart.Chart) view.Table {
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

package ingest

import (
	"fmt"
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/table"
)

// joinBookings returns one table of all the parts that hold bookings, and accounts for the others. If none does, it
// returns the part with the best header, so that the error can say which columns that lacks.
func joinBookings(parts []part, source config.Source) (*table.Table, Tally) {
	hasJobs := func(p part) bool { return sampleStarts(p.table, source).dated > 0 }
	reasons := make([]string, len(parts))
	var candidates []*table.Table
	for i, p := range parts {
		reasons[i] = whyLeftOut(p, parts, "bookings", source, hasJobs)
		if reasons[i] == "" {
			candidates = append(candidates, p.table)
		}
	}
	best := table.Best(candidates)
	if len(parts) == 1 {
		return best, Tally{}
	}

	var tally Tally
	var joined []*table.Table
	var previous *table.Table // the last of joined
	for i, p := range parts {
		if reasons[i] != "" {
			tally.leaveOut(p, reasons[i])
			if p.table != nil && p.Hidden && !isNotCurrent(p.Name) && holdsBookings(p.table, best, source) {
				warning := fmt.Sprintf("%s is hidden and was not read, though it has the columns; "+
					"show it, or name the one to read with bookings.sheet", p)
				tally.Warnings = append(tally.Warnings, warning)
			}
			continue
		}
		t := p.table
		if !holdsBookings(t, best, source) {
			t = asContinuation(t, previous, source)
		}
		switch {
		case t == nil && p.table == best:
			// It is accounted for below, if any other part is read.
		case t == nil:
			tally.leaveOutUnfit(p, "bookings")
		case slices.ContainsFunc(joined, func(earlier *table.Table) bool { return sameRows(earlier, t) }):
			tally.leaveOut(p, "it repeats an earlier one")
		default:
			joined = append(joined, t)
			previous = t
		}
	}

	if len(joined) == 0 {
		return best, tally
	}
	if !holdsBookings(best, best, source) {
		i := slices.IndexFunc(parts, func(p part) bool { return p.table == best })
		tally.leaveOutUnfit(parts[i], "bookings")
	}
	return table.Join(joined), tally
}

// holdsBookings reports whether t has the start's columns, and either dates in them or the same header as best.
func holdsBookings(t, best *table.Table, source config.Source) bool {
	found := sampleStarts(t, source)
	return t.Found && found.hasColumns && (found.dated > 0 || slices.Equal(t.Header, best.Header))
}

// sameRows reports whether two tables have the same rows, and have some. It compares a few rows before it reads all.
func sameRows(a, b *table.Table) bool {
	describe := func(t *table.Table, most int) (rows []string) {
		sampleRows(t, most, func(row table.Row) { rows = append(rows, fmt.Sprintf("%q", row.Cells())) })
		return rows
	}
	if first := describe(a, 3); len(first) == 0 || !slices.Equal(first, describe(b, 3)) {
		return false
	}
	return slices.Equal(describe(a, table.MaxRows), describe(b, table.MaxRows))
}

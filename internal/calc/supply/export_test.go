package supply_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAnExportReplacesOnlyWhatItCovers(t *testing.T) {
	base := func(from, to float64, cars int) fleet.Shift { return shift(fleet.Base, from, to, cars) }
	yesterday, lastNight := hired(-10, -4, 20), base(-3, 9, 15)
	today, tomorrow, later := hired(14, 20, 20), hired(38, 44, 20), hired(62, 68, 20)
	stored := rows{yesterday, lastNight, today, tomorrow}
	early, running := hired(1, 4, 2), hired(2, 10, 3)
	contract := base(-100, 100, 5)

	// Each export is read at 06:00.
	for name, c := range map[string]struct{ stored, export, want rows }{
		"it begins with last night": {
			stored, rows{lastNight, today, tomorrow}, stored,
		},
		"it begins with today": {stored, rows{today, tomorrow}, stored},
		"it ends with today":   {stored, rows{today}, stored},
		"it begins with now": {
			stored, rows{base(9, 21, 25), today}, rows{yesterday, lastNight, base(9, 21, 25), today, tomorrow},
		},
		"today's only row is deleted": {
			stored, rows{tomorrow}, rows{yesterday, lastNight, tomorrow},
		},
		"a day between two others is deleted": {
			rows{today, tomorrow, later}, rows{today, later}, rows{today, later},
		},
		"a row after the horizon and before the export's first stays": {
			rows{tomorrow, later}, rows{later}, rows{tomorrow, later},
		},
		"last night is deleted": {
			stored, rows{hired(-30, -26, 1), today}, rows{hired(-30, -26, 1), yesterday, today, tomorrow},
		},
		"a past row is deleted": {
			rows{hired(0, 3, 1), early, today}, rows{hired(0, 3, 1), today}, rows{hired(0, 3, 1), today},
		},
		"a past row has rolled off by its start": {
			rows{early, today}, rows{hired(2, 3, 1)}, rows{early, hired(2, 3, 1)},
		},
		"or by its end": {
			rows{early}, rows{hired(0, 20, 1)}, rows{hired(0, 20, 1), early},
		},
		"a running row is deleted": {rows{running, today}, rows{today}, rows{today}},
		"it stays if the export has only own cars that have not begun": {
			rows{running, hired(7, 12, 1)}, rows{base(9, 21, 25)}, rows{running, base(9, 21, 25)},
		},
		"but not if some have":       {rows{running}, rows{base(5, 21, 25)}, rows{base(5, 21, 25)}},
		"nor if it began after them": {rows{hired(6, 10, 3)}, rows{base(6, 21, 25)}, rows{base(6, 21, 25)}},

		"it cuts last night in two": {rows{lastNight}, rows{base(0, 9, 15)}, rows{base(-3, 0, 15), base(0, 9, 15)}},
		"two hours in": {
			rows{base(-2, 9, 15)}, rows{base(0, 9, 15)}, rows{base(-2, 0, 15), base(0, 9, 15)},
		},
		"less is a correction": {rows{base(-1.75, 9, 15)}, rows{base(0, 9, 15)}, rows{base(0, 9, 15)}},
		"so is another end":    {rows{lastNight}, rows{base(0, 10, 15)}, rows{base(0, 10, 15)}},
		"and a start that is not the export's": {
			rows{lastNight}, rows{hired(0, 9, 1), base(1, 9, 15)}, rows{hired(0, 9, 1), base(1, 9, 15)},
		},
		"an unlike row leaves it": {rows{lastNight}, rows{base(5, 20, 2)}, rows{lastNight, base(5, 20, 2)}},
		"so does another fleet's": {rows{lastNight}, rows{hired(0, 9, 15)}, rows{lastNight, hired(0, 9, 15)}},
		"and another driver's": {
			rows{lastNight}, rows{driven("Acme", base(0, 9, 15))}, rows{lastNight, driven("Acme", base(0, 9, 15))},
		},
		"a contract ends where a new row begins": {
			rows{contract}, rows{base(0, 24, 1)}, rows{base(-100, 0, 5), base(0, 24, 1)},
		},
		"but not a row after it": {
			rows{base(-100, 0, 5)}, rows{base(2, 24, 1)}, rows{base(-100, 0, 5), base(2, 24, 1)},
		},
		"a day's shift is no contract": {
			rows{base(-20, 4, 5)}, rows{base(0, 24, 1)}, rows{base(-20, 4, 5), base(0, 24, 1)},
		},
		"a contract is replaced by an earlier one": {
			rows{base(-100, 0, 5)}, rows{base(-130, 200, 1)}, rows{base(-130, 200, 1)},
		},
	} {
		Equal(t, name, supply.Export{Shifts: c.export, At: at(6), Until: at(18)}.ApplyTo(c.stored), c.want)
	}
}

func TestAnImportedFileCoversOnlyItsOwnDays(t *testing.T) {
	early, today, tomorrow, later := hired(1, 4, 2), hired(14, 20, 20), hired(38, 44, 20), hired(62, 68, 20)
	stored := rows{early, today, tomorrow, later}
	for name, c := range map[string]struct {
		export supply.Export
		want   rows
	}{
		"a day with no row stays": {supply.Export{Shifts: rows{today, later}}, stored},
		"unless the file lists it": {
			supply.Export{Shifts: rows{today, later}, Days: []time.Time{at(24)}}, rows{early, today, later},
		},
		"whole days are replaced": {supply.Export{Shifts: rows{today}, Whole: true}, rows{today, tomorrow, later}},
	} {
		c.export.At = at(6)
		Equal(t, name, c.export.ApplyTo(stored), c.want)
	}
}

func TestTheExtentOfAnExport(t *testing.T) {
	for name, c := range map[string]struct {
		shifts rows
		want   [2]time.Time
	}{
		"no rows":          {nil, [2]time.Time{}},
		"whole days":       {rows{hired(38, 44, 1), hired(14, 20, 1)}, [2]time.Time{at(0), at(48)}},
		"and a last night": {rows{hired(14, 20, 1), hired(44, 54, 1)}, [2]time.Time{at(0), at(54)}},
	} {
		from, to := supply.Export{Shifts: c.shifts}.Extent()
		Equal(t, name, [2]time.Time{from, to}, c.want)
	}
}

func TestRostersAreComparedRowByRow(t *testing.T) {
	a, b := hired(14, 22, 5), hired(14, 22, 6)
	Equal(t, "a row is taken out once", supply.Without(rows{a, b, a}, rows{a}), rows{b, a})
	Equal(t, "in another order", supply.SameRows(rows{a, b}, rows{b, a}), true)
	Equal(t, "with one more", supply.SameRows(rows{a}, rows{a, b}), false)
	Equal(t, "with another", supply.SameRows(rows{a}, rows{b}), false)

	before := rows{a, hired(6, 14, 2), hired(8, 16, 1), inHouse(8, 20, 9)}
	after := rows{a, b, hired(6, 14, 2), hired(9, 17, 0), of("van", a)}
	Equal(t, "edits of hired shifts", supply.Diff(before, after), []supply.Edit{
		{Start: at(8), End: at(16), Cars: -1},
		{Start: at(9), End: at(17), Cars: 0},
		{Start: at(14), End: at(22), Cars: 6},
		{Start: at(14), End: at(22), Cars: 5, Class: "van"},
	})
}

package ingest_test

import (
	"testing"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/ingest"
	. "github.com/limobot/limobot/internal/testkit"
)

const orderHeader = "Date,Start,Hours,Vehicles,Class\n"

func TestAnOrder(t *testing.T) {
	id, orders, err := ingest.ReadOrder(csvFile("Plan 12\n"+orderHeader+`2026-03-13,08:00,1,3,van
2026-03-13,09:00,4,0,
2026-03-13,22:00,3.5,1,
2026-03-14,05:00,24,2,
Total,,32.5,6,`), Config(t, ""))
	Must(t, err)
	Equal(t, "plan", id, 12)
	Equal(t, "orders", orders, []plan.Order{
		{Start: at(t, "13 08:00"), End: at(t, "13 09:00"), Vehicles: 3, Class: "van"},
		{Start: at(t, "13 22:00"), End: at(t, "14 01:30"), Vehicles: 1},
		{Start: at(t, "14 05:00"), End: at(t, "15 05:00"), Vehicles: 2},
	})
}

func TestOrdersThatAreRefused(t *testing.T) {
	const top = "Plan 12\n" + orderHeader
	for _, c := range []struct{ name, data, want string }{
		{"no title", orderHeader + "2026-03-13,08:00,4,3,", "is not an order from `limobot plan`"},
		{"no number of cars", top + "2026-03-13,08:00,4,,", "file.csv:3: vehicles is blank (0 drops the shift)"},
		{"under an hour", top + "2026-03-13,08:00,0.9,3,", `hours "0.9" is not a number from 1 to 24`},
		{"over a day", top + "2026-03-13,08:00,24.5,3,", `hours "24.5" is not a number from 1 to 24`},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, _, err := ingest.ReadOrder(csvFile(c.data), Config(t, ""))
			Contains(t, err, c.want)
		})
	}
}

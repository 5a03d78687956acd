package table_test

import (
	"testing"

	"github.com/limobot/limobot/internal/format/table"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAmounts(t *testing.T) {
	for text, want := range map[string]float64{
		"80": 80, ".5": 0.5, "0.125": 0.125, "1.2E+2": 120,
		"1,234": 1234, "1.234": 1234,
		"$1,234.50": 1234.5, "SGD 1 234,50": 1234.5, "1.234,50 €": 1234.5, "Rs. 1,23,456.00": 123456,
		"S$ 55": 55, "55 SCR": 55,
		"(80.00)": -80, "-$80": -80, "$-80": -80, "80-": -80, "80.00 CR": -80, "−80": -80,
	} {
		got, err := new(table.Amounts).Read(text)
		Equal(t, text+": the error", err, nil)
		Equal(t, text, got, want)
	}
	for _, text := range []string{"eighty", "80 to 90", "1.2.3", "12/03", "", "1000000000000"} {
		_, err := new(table.Amounts).Read(text)
		Equal(t, text+" is refused", err != nil, true)
	}

	var dinars table.Amounts
	dinars.Observe("0.250")
	got, _ := dinars.Read("12.500")
	Equal(t, "three decimals, where another amount shows the mark", got, 12.5)
}

func TestCountsAndHours(t *testing.T) {
	for text, want := range map[string]float64{"12": 12, "12,000": 12000, "12.500": 12500, "12.0": 12} {
		got, err := table.WholeNumber(text)
		Must(t, err)
		Equal(t, "the count "+text, got, want)
	}
	_, err := table.WholeNumber("12.5")
	Contains(t, err, "is not a whole number")
	_, err = table.WholeNumber("12.000")
	Contains(t, err, "may have a decimal mark or a thousands separator")

	for text, want := range map[string]float64{"7.5": 7.5, "7:30": 7.5, "07:45:00": 7.75, "8 hrs": 8, "8H": 8} {
		got, err := table.Hours(text)
		Must(t, err)
		Equal(t, "the length "+text, got, want)
	}
}

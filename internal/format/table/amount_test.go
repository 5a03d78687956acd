package table_test

import (
	"testing"

	"github.com/limobot/limobot/internal/format/table"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAmounts(t *testing.T) {
	for text, want := range map[string]any{
		"80": 80, "$1,234.50": 1234.5, "S$ 55": 55, "SGD 1 234,50": 1234.5, "1.234,50 €": 1234.5, "Rs. 1,23,456.00": 123456, "55 SCR": 55, ".5": 0.5,
		"1,234": 1234, "1.234": 1234, "1.2E+2": 120, "0.125": 0.125, "(80.00)": -80, "-$80": -80, "$-80": -80, "80-": -80, "80.00 CR": -80, "−80": -80,
		"eighty": nil, "80 to 90": nil, "1.2.3": nil, "12/03": nil, "": nil,
	} {
		got, err := new(table.Amounts).Read(text)
		if want == nil {
			Equal(t, text+" is refused", err != nil, true)
		} else {
			OldEqual(t, text, []any{got, err}, []any{want, nil})
		}
	}
	var dinars table.Amounts
	dinars.Observe("0.250")
	got, _ := dinars.Read("12.500")
	Equal(t, "three decimals, where another amount shows the mark", got, 12.5)
}

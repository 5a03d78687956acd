package dashboard

import (
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
)

func TestANumberMustBeWithinItsRange(t *testing.T) {
	for _, test := range []struct {
		text    string
		isWhole bool
		want    float64
		refusal string
	}{
		{text: " ", want: 0},
		{text: " 1 ", want: 1},
		{text: "2000", isWhole: true, want: 2000},
		{text: "1.5", want: 1.5},
		{text: "1.5", isWhole: true, refusal: `cars is "1.5"; use a whole number from 1 to 2,000`},
		{text: "0.99", refusal: `cars is "0.99"; use a number from 1 to 2,000`},
		{text: "2000.1", refusal: `cars is "2000.1"; use a number from 1 to 2,000`},
		{text: "NaN", refusal: `cars is "NaN"; use a number from 1 to 2,000`},
		{text: "two", refusal: `cars is "two"; use a number from 1 to 2,000`},
	} {
		got, err := numberRange{low: 1, high: 2000, isWhole: test.isWhole}.parseOptional("cars", test.text)
		refusal := ""
		if err != nil {
			refusal = err.Error()
		}
		Equal(t, test.text, got, test.want)
		Equal(t, "refusal of "+test.text, refusal, test.refusal)
	}
}

func TestSigningInLeadsOnlyToThisServer(t *testing.T) {
	for address, want := range map[string]string{
		"/plan?week=2026-04-06": "/plan?week=2026-04-06",
		"":                      "/",
		"plan":                  "/",
		"https://example.com/":  "/",
		"//example.com":         "/",
		"///example.com":        "/",
		`/\example.com`:         "/",
	} {
		Equal(t, address, localPath(address), want)
	}
}

package main

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/arima"
	"github.com/limobot/limobot/internal/calc/capacity"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestClockFlagTakesTheNextSuchTime(t *testing.T) {
	march := func(text string) time.Time { return Time(t, "Asia/Singapore", "2026-03-"+text) }
	for text, want := range map[string]string{
		"10:01":            "20 10:01",
		"10:00":            "21 10:00",
		"9am":              "21 09:00",
		"2026-03-19 08:00": "19 08:00",
	} {
		got, err := clockFlag("from", text, march("20 10:00"))
		Must(t, err)
		Equal(t, text, got, march(want))
	}
}

func TestFlagsThatHoldSeveralNumbers(t *testing.T) {
	for text, want := range map[string]capacity.Range{
		"7": {First: 7, Last: 7}, "30..39": {First: 30, Last: 39}, "1-100": {First: 1, Last: 100},
		"1-101": {}, "0-3": {}, "5-4": {}, "many": {},
	} {
		got, err := fleetSizesFlag("drivers", text)
		Equal(t, text, got, want)
		Equal(t, text+" is refused", err != nil, want == capacity.Range{})
	}
	for _, c := range []struct {
		numbers []int
		want    *arima.Order
	}{
		{[]int{5, 2, 5}, &arima.Order{P: 5, D: 2, Q: 5, Period: 2}},
		{[]int{1, 0, 3, 2, 1, 0, 53}, &arima.Order{P: 1, Q: 3, SP: 2, SD: 1, Period: 53}},
		{[]int{6, 0, 0}, nil}, {[]int{0, 3, 0}, nil}, {[]int{0, 0, -1}, nil}, {[]int{1, 1}, nil},
		{[]int{0, 0, 0, 0, 0, 0, 54}, nil},
	} {
		got, err := arimaOrderFlag(c.numbers)
		Equal(t, fmt.Sprint(c.numbers), got, c.want)
		Equal(t, fmt.Sprint(c.numbers, " is refused"), err != nil, c.want == nil)
	}
}

func TestExitStatusesAndMessages(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	Write(t, dir, "limobot.yaml", "site: {timezone: UTC}")
	for _, c := range []struct {
		line   string
		status int
		says   string
	}{
		{"version", exitOK, "limobot"},
		{"plan --shortfall 0,0,2,2,2" + strings.Repeat(",0", 19), exitOK, "07:00-10:00  2 cars\n6 car-hours;"},
		{"record activate 2 --at 2026-03-20T10:00 --from 17:00 --until 20:00", exitOK, "1: Activate 2 cars"},
		{"invoice missing.csv", exitFailed, "missing.csv"},
		{"check --config missing.yaml", exitBadUsage, "missing.yaml: there is no such file; write one"},
		{"demand", exitBadUsage, "See `limobot demand --help`"},
		{"demand --from 2026-03-02 --to 2026-03-02", exitBadUsage, "--to is not after --from"},
		{"forecast --horizon 90m", exitBadUsage, "use whole hours"},
		{"forecast --percentile NaN", exitBadUsage, "use 50 to 99.99"},
		{"record activate 10001", exitBadUsage, "say followed"},
		{"record extend 1 --from 10:00 --until 18:01", exitBadUsage, "more than a whole shift"},
		{"recipe snap r.yaml --area 1,1,0,5", exitBadUsage, "four numbers"},
	} {
		var output bytes.Buffer
		Equal(t, c.line, execute(t.Context(), strings.Fields(c.line), &output, &output), c.status)
		Contains(t, output.String(), c.says)
	}
}

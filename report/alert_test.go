package report_test

import (
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

func TestAnAlertsFactsSuitItsKindAndSubject(t *testing.T) {
	const failedStep = "Step “read”: no file."
	fact := func(title, text string) report.Fact { return report.Fact{Title: title, Text: text} }
	cure := fact("What to do", "Export it.")
	sent := fact("What operations were sent", "A stale report.")
	for name, test := range map[string]struct {
		kind, subject string
		want          []report.Fact
	}{
		"a failure":    {report.Failing, "roster", []report.Fact{fact("What failed", failedStep), cure, sent}},
		"its recovery": {report.Recovery, "roster", []report.Fact{fact("What had failed", failedStep), sent}},
		"a doubt": {report.Reminder, "roster_doubt",
			[]report.Fact{fact("What changed", "No file."), cure, sent}},
		"a settled doubt": {report.Recovery, "roster_doubt", []report.Fact{fact("What changed", "No file."), sent}},
		"a call-in": {report.Failing, report.Unconfirmed,
			[]report.Fact{fact("The call-in", "No file."), cure, sent}},
		"an answered call-in": {
			report.Recovery, report.Unconfirmed,
			[]report.Fact{fact("How it ended", "A stale report."), fact("The call-in", "No file.")},
		},
		"a test": {report.Test, report.Test, nil},
	} {
		alert := report.Alert{
			Kind: test.kind, Subject: test.subject, Operations: "a stale report",
			Failure: report.Failure{Step: "read", Cause: "no file", Cure: "export it"},
		}
		Equal(t, name, alert.Facts(), test.want)
	}
}

package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/words"
)

// The kinds of Alert.
const (
	Failing    = "alert"
	Reminder   = "reminder"
	Escalation = "escalation"
	Recovery   = "recovery"
	// Test is sent on request, to prove that alerts arrive.
	Test = "test"
)

// Unconfirmed is the Subject of an alert about an urgent call-in that nobody has answered. The bot has not failed.
const Unconfirmed = "unconfirmed"

// Alert is news of an incident. As JSON, it is what a plain webhook receives.
type Alert struct {
	Kind  string    `json:"kind"`
	Site  string    `json:"site"`
	At    time.Time `json:"at"`
	Since time.Time `json:"since"`
	// Subject is what the incident is about: bookings, roster, mail and so on.
	Subject string `json:"subject"`
	Failure
	// Operations says what the controllers were sent.
	Operations string `json:"operations,omitempty"`
	// Evidence is the folder that holds the screenshot, page or export.
	Evidence   string `json:"evidence,omitempty"`
	Screenshot []byte `json:"-"`
	// PassOn is set for people who get the alert only because those on call cannot be reached.
	PassOn bool `json:"-"`
}

// headlines gives, for each subject, what is wrong and what is right again.
var headlines = map[string][2]string{
	"bookings":       {"The bookings cannot be read", "The bookings can be read again"},
	"roster":         {"The roster cannot be read", "The roster can be read again"},
	"bookings_doubt": {"The bookings are in doubt", "The bookings are no longer in doubt"},
	"roster_doubt":   {"The roster is in doubt", "The roster is no longer in doubt"},
	"zone_doubt":     {"The site's time zone has changed", "The time zone is settled"},
	"forecast":       {"The forecast failed", "The forecast works again"},
	"report":         {"The report could not be made properly", "The report is whole again"},
	"store":          {"The database cannot be used", "The database works again"},
	"mail":           {"Mail is not getting through", "Mail is getting through again"},
	"config":         {"An edit to the config was refused", "The config is valid again"},
	"shortage":       {"Cars are short", "Cars are no longer short"},
	"plan":           {"Next week could not be planned", "Next week has been planned"},
	"summary":        {"The daily summary could not be made", "The daily summary works again"},
	"silence":        {"The bot has stopped reporting", "The bot is reporting again"},
	"webhook":        {"A webhook is not getting its alerts", "The webhooks are getting their alerts again"},
	"heartbeat":      {"The heartbeat is not reaching its monitor", "The heartbeat is reaching its monitor again"},
	"backup":         {"The database could not be backed up", "The database has been backed up"},
	Unconfirmed:      {"An urgent call-in is not confirmed", "The call-in no longer waits for an answer"},
	Test:             {"This is only a test of the alerts"},
}

// Fact is one titled paragraph of an alert.
type Fact struct{ Title, Text string }

// Title is the alert's subject line.
func (a Alert) Title() string {
	label := map[string]string{Failing: "ALERT", Reminder: "Still failing", Escalation: "ESCALATED", Recovery: "Recovered", Test: "TEST"}[a.Kind]
	return fmt.Sprintf("%s: %s · %s", label, a.headline(), a.Site)
}

func (a Alert) headline() string {
	if a.Kind == Recovery {
		return headlines[a.Subject][1]
	}
	return headlines[a.Subject][0]
}

// Lead says since when.
func (a Alert) Lead() string {
	since, lasted := a.Since.Format(dayAndTime), words.Span(max(a.At.Sub(a.Since), time.Second))
	if a.Kind == Recovery && a.Subject == Unconfirmed {
		return fmt.Sprintf("It was open for %s, from %s.", lasted, since)
	}
	switch a.Kind {
	case Failing:
		return "Since " + since + "."
	case Test:
		return "Nothing is wrong, and nothing needs doing. A real alert would reach you in the same way."
	case Recovery:
		return fmt.Sprintf("It lasted %s, from %s. Nothing more needs doing.", lasted, since)
	}
	return fmt.Sprintf("Since %s, for %s now.", since, lasted)
}

// Facts returns the body of the alert.
func (a Alert) Facts() []Fact {
	if a.Kind == Test {
		return nil
	}
	what := fmt.Sprintf("Step “%s”: %s", a.Step, words.Clip(a.Cause, 1500))
	all := []Fact{{"What failed", what}, {"What to do", a.Cure}, {"What operations were sent", a.Operations}}
	if a.Kind == Recovery {
		all = []Fact{{"What had failed", what}, all[2]}
	}
	if strings.HasSuffix(a.Subject, "_doubt") {
		all[0] = Fact{"What changed", words.Clip(a.Cause, 1500)}
	}
	if a.Subject == Unconfirmed {
		all[0] = Fact{"The call-in", words.Clip(a.Cause, 1500)}
	}
	if a.Subject == Unconfirmed && a.Kind == Recovery {
		all = []Fact{{"How it ended", a.Operations}, all[0]}
	}
	var facts []Fact
	if a.PassOn {
		facts = append(facts, Fact{"Please pass this on", "It could not be delivered to those who should deal with it."})
	}
	for _, fact := range all {
		if fact.Text != "" {
			facts = append(facts, Fact{fact.Title, words.Sentence(fact.Text)})
		}
	}
	if a.Evidence != "" {
		facts = append(facts, Fact{"Evidence on the bot's machine", a.Evidence})
	}
	return facts
}

type alertView struct {
	frame
	Lead          string
	Facts         []Fact
	HasScreenshot bool
}

func (a Alert) view() alertView {
	view := alertView{frame{a.Title(), a.Site, a.At.Format(dayAndTime), a.headline(), red}, a.Lead(), a.Facts(), a.Screenshot != nil}
	if a.Kind == Recovery || a.Kind == Test {
		view.Colour = green
	}
	return view
}

// Render makes the alert's email, with the site's templates where they work.
func (a Alert) Render(templatesDir string) Document {
	doc, _ := render(templatesDir, "alert", a.Title(), a.view()) // an alert must go out, and check reports the fault
	if a.Screenshot != nil {
		doc.Pictures["screenshot.png"] = a.Screenshot
	}
	return doc
}

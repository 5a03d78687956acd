package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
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

// headline is what an alert says while its subject is failing, and once it has recovered.
type headline struct{ failing, recovered string }

var headlinesBySubject = map[string]headline{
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
	Test:             {failing: "This is only a test of the alerts"},
}

// labelsByKind begin the subject lines.
var labelsByKind = map[string]string{
	Failing: "ALERT", Reminder: "Still failing", Escalation: "ESCALATED", Recovery: "Recovered", Test: "TEST",
}

// Fact is one titled paragraph of an alert.
type Fact struct{ Title, Text string }

// Title is the alert's subject line.
func (a Alert) Title() string {
	return fmt.Sprintf("%s: %s · %s", labelsByKind[a.Kind], a.headline(), a.Site)
}

func (a Alert) headline() string {
	if a.Kind == Recovery {
		return headlinesBySubject[a.Subject].recovered
	}
	return headlinesBySubject[a.Subject].failing
}

// Lead is the sentence under the headline, which says how long the incident has lasted.
func (a Alert) Lead() string {
	since := a.Since.Format(view.DayAndTime)
	lasted := words.Span(max(a.At.Sub(a.Since), time.Second))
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
	var facts []Fact
	if a.PassOn {
		const why = "It could not be delivered to those who should deal with it."
		facts = append(facts, Fact{"Please pass this on", why})
	}
	for _, fact := range a.incidentFacts() {
		if fact.Text != "" {
			facts = append(facts, Fact{fact.Title, words.Sentence(fact.Text)})
		}
	}
	if a.Evidence != "" {
		facts = append(facts, Fact{"Evidence on the bot's machine", a.Evidence})
	}
	return facts
}

// incidentFacts returns the paragraphs that suit the alert's kind and subject. Some may be blank.
func (a Alert) incidentFacts() []Fact {
	sent := Fact{"What operations were sent", a.Operations}
	switch {
	case a.Kind != Recovery:
		return []Fact{a.causeFact(), {"What to do", a.Cure}, sent}
	case a.Subject == Unconfirmed:
		return []Fact{{"How it ended", a.Operations}, a.causeFact()}
	}
	return []Fact{a.causeFact(), sent}
}

func (a Alert) causeFact() Fact {
	const mostCauseChars = 1500
	cause := words.Clip(a.Cause, mostCauseChars)
	failedStep := fmt.Sprintf("Step “%s”: %s", a.Step, cause)
	switch {
	case a.Subject == Unconfirmed:
		return Fact{"The call-in", cause}
	case strings.HasSuffix(a.Subject, "_doubt"):
		return Fact{"What changed", cause}
	case a.Kind == Recovery:
		return Fact{"What had failed", failedStep}
	}
	return Fact{"What failed", failedStep}
}

// alertView is what the templates alert.html and alert.txt see.
type alertView struct {
	frame
	Lead          string
	Facts         []Fact
	HasScreenshot bool
}

func (a Alert) view() alertView {
	colour := red
	if a.Kind == Recovery || a.Kind == Test {
		colour = green
	}
	return alertView{
		frame: frame{
			Subject: a.Title(), Site: a.Site, When: a.At.Format(view.DayAndTime),
			Headline: a.headline(), Colour: colour,
		},
		Lead: a.Lead(), Facts: a.Facts(), HasScreenshot: a.Screenshot != nil,
	}
}

// Render makes the alert's email, with the site's templates where they work.
func (a Alert) Render(templatesDir string) Document {
	// An alert must go out even if the site's templates are broken. `limobot check` reports that.
	doc, _ := render(templatesDir, "alert", a.Title(), a.view())
	if a.Screenshot != nil {
		doc.Pictures["screenshot.png"] = a.Screenshot
	}
	return doc
}

package view

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// vehicleNoun matches a class whose name can be counted by itself, as "van" can and "luxury" cannot.
var vehicleNoun = regexp.MustCompile(
	`(?i)(^| )(car|saloon|sedan|(mini)?van|mpv|suv|limo|limousine|estate|(mini)?bus|coach)$`)

// CarsOf counts cars of a class, which may be blank: "1 car", "2 vans", "3 luxury cars".
func CarsOf(count int, class string) string {
	switch lower := strings.ToLower(class); {
	case class == "":
		return words.Count(count, "car")
	case !vehicleNoun.MatchString(class):
		return words.Count(count, class+" car")
	case count != 1 && (strings.HasSuffix(lower, "bus") || strings.HasSuffix(lower, "coach")):
		return words.Count(count, class+"e") // buses, coaches
	}
	return words.Count(count, class)
}

// NamedCars lists the cars that a change names, and counts those that it does not. It is blank if it names none.
func NamedCars(a fleet.Advice) string {
	names := a.Cars.List()
	if len(names) == 0 {
		return ""
	}
	if rest := a.Vehicles - len(names); rest > 0 {
		names = append(names, fmt.Sprintf("%d more", rest))
	}
	// A name may have a comma of its own, as in "Tan, Ann".
	if strings.Contains(string(a.Cars), ",") {
		return strings.Join(names, "; ")
	}
	return words.And(names)
}

// DescribeChange describes a line of advice, or a change that was recorded.
func DescribeChange(a fleet.Advice) string {
	hours := a.From.Format("Mon 15:04") + " to " + a.Until.Format("15:04")
	text := fmt.Sprintf("%s %s, %s", a.Verb(), CarsOf(a.Vehicles, a.Class), hours)
	if names := NamedCars(a); names != "" {
		return text + ": " + names
	}
	return text
}

// DescribeMove describes a car that could be released if its jobs went to others.
func DescribeMove(m advice.Move) string {
	from := m.From.Format("15:04")
	if len(m.Jobs) == 0 {
		return fmt.Sprintf("%s has no job left, and can stand down from %s in the same call.", m.Car, from)
	}

	var jobs []string
	for _, job := range m.Jobs {
		text := "the " + job.Start.Format("15:04") + " job"
		if job.ID != "" {
			text = fmt.Sprintf("job %s (%s)", job.ID, job.Start.Format("15:04"))
		}
		jobs = append(jobs, text+" to "+cmp.Or(job.To, "another car"))
	}
	return fmt.Sprintf("Move %s, and %s can stand down from %s.", words.And(jobs), m.Car, from)
}

// DescribeRaise says who raised the service level, for when and why.
func DescribeRaise(r fleet.Raise) string {
	return words.Sentence(fmt.Sprintf("%s raised the service level from %s to %s, for %d times fewer misses: %s",
		r.By, r.From.Format("Mon 15:04"), r.Until.Format("15:04"), r.Factor, r.Reason))
}

// Vendor names whom the controller calls, with their number if it is known.
func Vendor(c *config.Config) string {
	if c.Disposal.Phone == "" {
		return c.Disposal.Vendor
	}
	return c.Disposal.Vendor + " on " + c.Disposal.Phone
}

// VendorMessage is what the vendor is asked to do.
type VendorMessage struct{ Subject, Text string }

// ToVendor writes the message for some changes. It names no guest and none of the hotel's own figures.
func ToVendor(c *config.Config, changes []fleet.Advice) VendorMessage {
	if len(changes) == 0 {
		return VendorMessage{}
	}
	var lines []string
	for _, a := range changes {
		lines = append(lines, "- "+vendorRequest(a))
	}
	return VendorMessage{
		Subject: fmt.Sprintf("%s: change to hired cars, %s", c.Site.Name, changes[0].From.Format("Mon 2 Jan")),
		Text:    fmt.Sprintf("%s asks you to:\n%s\nPlease confirm. Thank you.", c.Site.Name, strings.Join(lines, "\n")),
	}
}

// vendorRequest is the line of the vendor's message for one change.
func vendorRequest(a fleet.Advice) string {
	cars := CarsOf(a.Vehicles, a.Class)
	if names := NamedCars(a); names != "" {
		cars += " (" + names + ")"
	}
	start := a.ShiftStart.Format(DayAndTime)
	until := a.Until.Format("15:04")
	switch {
	case a.Extends():
		return fmt.Sprintf("Keep %s of the shift %s to %s on until %s.", cars, start, a.From.Format("15:04"), until)
	case a.Action == fleet.Activate:
		return fmt.Sprintf("Send %s for a new shift, %s to %s.", cars, a.From.Format(DayAndTime), until)
	case a.From.Equal(a.ShiftStart):
		return fmt.Sprintf("Cancel %s of the shift %s to %s.", cars, start, until)
	}
	return fmt.Sprintf("Release %s at %s, from the shift %s to %s.", cars, a.From.Format("15:04"), start, until)
}

// OrderToVendor writes the message for a week's order. If it replaces an earlier message, it says so.
func OrderToVendor(c *config.Config, w plan.Week, orders []plan.Order, replaces bool) VendorMessage {
	week := "the week from " + w.From.Format("Monday 2 January 2006")
	lines := []string{fmt.Sprintf("%s orders these cars for %s:", c.Site.Name, week)}
	if len(orders) == 0 {
		lines = []string{fmt.Sprintf("%s needs no hired cars for %s.", c.Site.Name, week)}
	}
	for _, o := range orders {
		hours := o.Start.Format(DayAndTime) + " to " + o.End.Format("15:04")
		lines = append(lines, "- "+hours+": "+CarsOf(o.Vehicles, o.Class))
	}
	if replaces {
		lines = append(lines, "This replaces our earlier order for that week.")
	}
	lines = append(lines, "Please confirm. Thank you.")
	return VendorMessage{Subject: c.Site.Name + ": order for " + week, Text: strings.Join(lines, "\n")}
}

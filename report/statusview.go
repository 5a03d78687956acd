package report

import (
	"fmt"
	"html/template"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
)

// These keep the HTML well under the size at which Gmail clips a message.
const (
	maxWarnings     = 10
	maxWarningChars = 400
)

// statusView is a Status in the words of the email. Its exported fields are what templates see.
type statusView struct {
	frame
	CallBy, Vendor, Phone string
	PhoneLink             template.URL
	Lead                  []string // under the headline
	Groups                []group
	Cautions              []string

	ChartTitle         string
	HasChart, HasAfter bool
	Rows               []hourRow
	Key                string // says what the figures in the rows count
	Pools              []string
	Desk               string // the dashboard's address
	Sources, Warnings  []string

	status  *Status
	config  *config.Config
	after   []advice.HourAfter
	verdict string
}

// hourRow is a row of the email's table of hours.
type hourRow struct {
	Hour                             string
	Booked, Need                     int
	Forecast, Supply, Balance, After string
	Shade                            string // the background's colour
}

// The backgrounds of the table's rows.
const (
	evenRowShade  = "#f4f6f8"
	oddRowShade   = "#ffffff"
	shortRowShade = "#fde3e0"
)

func newStatusView(s *Status, c *config.Config) *statusView {
	v := &statusView{
		frame:  frame{Site: s.Site, When: s.At.Format(view.DayAndTime)},
		Vendor: c.Disposal.Vendor, Phone: c.Disposal.Phone, PhoneLink: PhoneLink(c.Disposal.Phone),
		Desk:   c.Serve.URL,
		status: s, config: c, after: s.After,
	}
	if len(v.after) != len(s.Hours) {
		v.after = advice.After(s.Hours, s.Advice)
	}

	due, _ := s.dueAndLater(c)
	v.setVerdict(due)
	v.Subject = fmt.Sprintf("%s · %s, %s", v.verdict, s.Site, v.When)
	v.addOrders(due)
	v.addMoves()
	v.addOutlook()
	v.addCautions()
	v.addHours()
	v.addSources()
	v.addWarnings()
	return v
}

func (v *statusView) clock(t time.Time) string { return v.status.clock(t) }

// clock writes a time, with its day where that is not the report's.
func (s *Status) clock(t time.Time) string { return view.ClockNear(t, s.At) }

func (v *statusView) addHours() {
	s := v.status
	v.ChartTitle = "The next " + words.Count(len(s.Hours), "hour")
	v.HasAfter = len(s.Advice)+len(s.Provisional) > 0
	v.Key = s.tableKey(v.config)
	v.Pools = s.PoolNotes()
	for i := range s.Hours {
		v.Rows = append(v.Rows, v.row(i))
	}
}

func (v *statusView) row(hour int) hourRow {
	s, h := v.status, v.status.Hours[hour]
	booked, forecast := h.BesideNeed()
	row := hourRow{
		Hour: h.Start.Format("15:04"), Booked: booked, Forecast: fmt.Sprintf("%.0f", forecast), Need: h.Need,
		Supply: "?", Balance: "?", Shade: evenRowShade,
	}
	if hour%2 == 1 {
		row.Shade = oddRowShade
	}
	if !s.SupplyKnown {
		return row
	}

	row.Supply = strconv.Itoa(h.Supply)
	row.Balance = s.BalanceAt(hour)
	row.After = view.Balance(v.balanceAfter(hour))
	if s.isShortAt(hour) {
		row.Shade = shortRowShade
	}
	return row
}

// balanceAfter is an hour's balance with the advice followed. Where the advice's cars come in time for
// the hour's jobs, a dip at another moment is no shortage.
func (v *statusView) balanceAfter(hour int) int {
	after := v.after[hour]
	switch {
	case after.Class != "":
		return -after.Short
	case v.status.Service == nil:
		return after.Balance
	}
	return max(after.Balance, -after.Short)
}

// age says how old a source's data is. For a failed source that has a good copy, it can follow "the copy is".
func (v *statusView) age(source Source) string {
	switch age := v.status.At.Sub(source.AsOf); {
	case source.AsOf.IsZero():
		return "never read"
	case age.Abs() < time.Minute && source.Failed:
		return "less than a minute old"
	case age.Abs() < time.Minute:
		return "read just now"
	case age < 0:
		return "dated " + source.AsOf.Format(view.DayAndTime)
	default:
		return fmt.Sprintf("%s old (%s)", words.Span(age), v.clock(source.AsOf))
	}
}

// addSources lists what the figures rest on: the data, the model, the target and the events.
func (v *statusView) addSources() {
	s := v.status
	add := func(line string) { v.Sources = append(v.Sources, line) }
	for _, source := range s.Sources {
		line := fmt.Sprintf("%s: %s, %s", source.Name, v.age(source), words.Count(source.Rows, "row"))
		if source.Failed && source.AsOf.IsZero() {
			line = source.Name + ": STALE, no good copy yet"
		} else if source.Failed {
			line = fmt.Sprintf("%s: STALE, the last good copy is %s", source.Name, v.age(source))
		}
		add(words.Sentence(line))
	}
	add(fmt.Sprintf("History: %s.", words.Count(s.HistoryDays, "day")))
	if s.Model != "" {
		add(DescribeModel(s.Model, s.Fallback))
	}

	if s.Service != nil {
		add(s.Service.String())
	} else if v.config.PercentileKey() == "" && len(s.Hours) > 0 {
		add("Target: a wide margin for now, and the service target once there are eight weeks of history.")
	}
	for _, raise := range s.Raises[:min(len(s.Raises), maxWarnings)] {
		add(view.DescribeRaise(raise))
	}
	for _, event := range s.Events[:min(len(s.Events), maxWarnings)] {
		add("Event: " + DescribeEvent(event) + ".")
	}
}

// addWarnings lists the failures and warnings that the cautions have not told of already.
func (v *statusView) addWarnings() {
	var warnings []string
	for _, f := range v.status.Failures {
		if !v.status.isCaution(f.Cause) {
			warnings = append(warnings, fmt.Sprintf("the step “%s” failed: %s", f.Step, f.Cause))
		}
	}
	warnings = append(warnings, v.status.OtherWarnings()...)

	for _, warning := range warnings[:min(len(warnings), maxWarnings)] {
		v.Warnings = append(v.Warnings, words.Sentence(words.Clip(warning, maxWarningChars)))
	}
	if more := len(warnings) - maxWarnings; more > 0 {
		v.Warnings = append(v.Warnings, fmt.Sprintf("%d more are in the log.", more))
	}
}

// PhoneLink returns the address that rings a number.
func PhoneLink(number string) template.URL {
	// Only digits and a plus reach the link, so it is safe to vouch for.
	return template.URL("tel:" + strings.Map(func(r rune) rune {
		if r == '+' || r >= '0' && r <= '9' {
			return r
		}
		return -1
	}, number))
}

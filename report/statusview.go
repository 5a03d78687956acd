package report

import (
	"fmt"
	"html/template"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
)

// These keep the HTML well under the size at which Gmail clips a message.
const (
	maxWarnings     = 10
	maxWarningChars = 400
	maxOrders       = 20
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
	Rows               []row
	Key                string
	Pools              []string
	Desk               string // the dashboard's address
	Sources, Warnings  []string

	status  *Status
	config  *config.Config
	after   []advice.HourAfter
	verdict string
}

type row struct {
	Hour                             string
	Booked, Need                     int
	Forecast, Supply, Balance, After string
	Shade                            string
}

func newStatusView(s *Status, c *config.Config) *statusView {
	v := &statusView{status: s, config: c, after: s.After, Vendor: c.Disposal.Vendor, Phone: c.Disposal.Phone}
	if len(v.after) != len(s.Hours) {
		v.after = advice.After(s.Hours, s.Advice)
	}
	v.Site, v.When, v.Desk = s.Site, s.At.Format(dayAndTime), c.Serve.URL
	v.PhoneLink = PhoneLink(v.Phone)
	v.judge()
	v.cautionData()
	v.Subject = fmt.Sprintf("%s · %s, %s", v.verdict, s.Site, v.When)
	v.tabulate()
	v.describeData()
	return v
}

func (v *statusView) clock(t time.Time) string { return v.status.clock(t) }

// clock names a time, with its day where that is not the report's.
func (s *Status) clock(t time.Time) string {
	if fleet.DayNumber(t) != fleet.DayNumber(s.At) {
		return t.Format("Mon 15:04")
	}
	return t.Format("15:04")
}

func (v *statusView) tabulate() {
	s := v.status
	v.ChartTitle, v.HasAfter = "The next "+words.Count(len(s.Hours), "hour"), len(s.Advice)+len(s.Provisional) > 0
	v.Key, v.Pools = s.needKey(v.config), s.PoolNotes()
	for i, h := range s.Hours {
		booked, forecast := h.BesideNeed()
		r := row{
			Hour: h.Start.Format("15:04"), Booked: booked, Forecast: fmt.Sprintf("%.0f", forecast), Need: h.Need,
			Supply: "?", Balance: "?", Shade: [...]string{"#f4f6f8", "#ffffff"}[i%2],
		}
		if s.SupplyKnown {
			r.Supply, r.Balance, r.After = strconv.Itoa(h.Supply), s.BalanceAt(i), view.Balance(v.balanceAfter(i))
			if s.isShortAt(i) {
				r.Shade = "#fde3e0"
			}
		}
		v.Rows = append(v.Rows, r)
	}
}

// balanceAfter is an hour's balance with the advice followed. Where the advice's cars come in time for
// the hour's jobs, a dip at another moment is no shortage.
func (v *statusView) balanceAfter(hour int) int {
	if v.after[hour].Class != "" {
		return -v.after[hour].Short
	}
	if v.status.Service == nil {
		return v.after[hour].Balance
	}
	return max(v.after[hour].Balance, -v.after[hour].Short)
}

// age says how old a source's data is.
func (v *statusView) age(source Source) string {
	switch age := v.status.At.Sub(source.AsOf); {
	case source.AsOf.IsZero():
		return "never read"
	case age < time.Minute && age > -time.Minute:
		return "read just now"
	case age < 0:
		return "as of " + source.AsOf.Format(dayAndTime)
	default:
		return fmt.Sprintf("%s old (%s)", words.Span(age), v.clock(source.AsOf))
	}
}

func (v *statusView) describeData() {
	for _, source := range v.status.Sources {
		line := fmt.Sprintf("%s: %s, %s", source.Name, v.age(source), words.Count(source.Rows, "row"))
		if source.Failed {
			line = fmt.Sprintf("%s: STALE, %s", source.Name, v.age(source))
		}
		v.Sources = append(v.Sources, words.Sentence(line))
	}
	v.Sources = append(v.Sources, fmt.Sprintf("History: %s.", words.Count(v.status.HistoryDays, "day")))
	if v.status.Model != "" {
		v.Sources = append(v.Sources, DescribeModel(v.status.Model, v.status.Fallback))
	}
	if v.status.Service != nil {
		v.Sources = append(v.Sources, v.status.Service.String())
	} else if v.config.PercentileKey() == "" && len(v.status.Hours) > 0 {
		v.Sources = append(v.Sources, "Target: a wide margin for now, and the service target once there are eight weeks of history.")
	}
	for _, r := range v.status.Raises[:min(len(v.status.Raises), maxWarnings)] {
		v.Sources = append(v.Sources, view.Raise(r))
	}
	for _, e := range v.status.Events[:min(len(v.status.Events), maxWarnings)] {
		v.Sources = append(v.Sources, "Event: "+DescribeEvent(e)+".")
	}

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

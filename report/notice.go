package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/view"
)

// The kinds of Notice.
const (
	NoticeDue = "due"
	// NoticeOverdue is an urgent call-in that nobody has answered by its time.
	NoticeOverdue = "overdue"
)

// Notice tells controllers of what is due, and of nothing else. As JSON, it is what a plain webhook receives.
type Notice struct {
	Kind   string    `json:"kind"`
	Site   string    `json:"site"`
	At     time.Time `json:"at"`
	CallBy time.Time `json:"call_by,omitzero"`
	Title  string    `json:"title"`
	// Lines describe the advice, and end with whom to call.
	Lines  []string       `json:"lines"`
	Advice []fleet.Advice `json:"advice"`
	Link   string         `json:"link,omitempty"`
	// Text is all of it at once, for an SMS.
	Text string `json:"text"`
}

// DueNotice returns nil where nothing is due.
func (s *Status) DueNotice(c *config.Config) *Notice {
	due, _ := s.dueAndLater(c)
	if len(due) == 0 {
		return nil
	}
	callBy := earliestCallBy(due)
	call := fmt.Sprintf("Call %s by %s.", view.Vendor(c), s.clock(callBy))
	return s.withWording(&Notice{Kind: NoticeDue, At: s.At, CallBy: callBy, Advice: due}, "Do now", call)
}

// OverdueNotice reminds controllers of some call-ins that were due by a time.
func (s *Status) OverdueNotice(c *config.Config, lines []fleet.Advice, dueBy, at time.Time) *Notice {
	call := fmt.Sprintf("Call %s now, since this was due by %s. Then confirm it, or decline it.",
		view.Vendor(c), s.clock(dueBy))
	return s.withWording(&Notice{Kind: NoticeOverdue, At: at, CallBy: dueBy, Advice: lines}, "NOT CONFIRMED", call)
}

// TestNotice is sent on request, to prove that notices arrive.
func TestNotice(c *config.Config, at time.Time) Notice {
	const line = "Nothing needs doing. What is due would reach you in the same way."
	title := "TEST: this is only a test · " + c.Site.Name
	return Notice{
		Kind: Test, Site: c.Site.Name, At: at, Advice: []fleet.Advice{},
		Title: title, Lines: []string{line}, Text: title + ". " + line,
	}
}

// withWording writes the text of a notice that has its advice. Label begins its title, and call is its last line.
func (s *Status) withWording(n *Notice, label, call string) *Notice {
	n.Site, n.Link = s.Site, s.Link
	n.Title = fmt.Sprintf("%s: %s · %s", label, lowerFirst(s.summary(n.Advice)), s.Site)
	for _, a := range n.Advice {
		n.Lines = append(n.Lines, view.DescribeChange(a)+".")
	}
	if s.Stale {
		n.Lines = append(n.Lines, "The data is stale, so check the bookings by hand.")
	}
	if s.NamesUnchecked && n.Kind == NoticeDue {
		n.Lines = append(n.Lines, UncheckedNames)
	}
	n.Lines = append(n.Lines, call)
	n.Text = strings.TrimSpace(fmt.Sprintf("%s, %s: %s %s", label, s.Site, strings.Join(n.Lines, " "), n.Link))
	return n
}

// noticeView is what the templates notice.html and notice.txt see.
type noticeView struct {
	frame
	Lines []string
	Link  string
}

// Render makes the notice's email, with the site's templates where they work.
func (n *Notice) Render(templatesDir string) Document {
	data := noticeView{
		frame: frame{
			Subject: n.Title, Site: n.Site, When: n.At.Format(view.DayAndTime),
			Headline: "A call-in is not confirmed", Colour: red,
		},
		Lines: n.Lines, Link: n.Link,
	}
	// A notice must go out even if the site's templates are broken. `limobot check` reports that.
	doc, _ := render(templatesDir, "notice", n.Title, data)
	return doc
}

// IsUrgent reports whether a line adds cars for an hour that is short of its need without them.
func (s *Status) IsUrgent(a fleet.Advice) bool {
	isShort := func(h fleet.Hour) bool { return a.Touches(h) && h.Balance < 0 }
	isShortInPool := func(p fleet.PoolHours) bool {
		return slices.Contains(p.Cars, a.Class) && slices.ContainsFunc(p.Hours, isShort)
	}
	if a.Action != fleet.Activate {
		return false
	}
	return slices.ContainsFunc(s.Hours, isShort) || slices.ContainsFunc(s.Pools, isShortInPool)
}

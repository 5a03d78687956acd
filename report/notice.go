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
	// Lines word the advice, and end with whom to call.
	Lines  []string       `json:"lines"`
	Advice []fleet.Advice `json:"advice"`
	Link   string         `json:"link,omitempty"`
	// Text is all of it at once, for an SMS.
	Text string `json:"text"`
}

// DueNotice returns nil where nothing is due.
func (s *Status) DueNotice(c *config.Config) *Notice {
	due, _ := s.parted(c)
	if len(due) == 0 {
		return nil
	}
	callBy := slices.MinFunc(due, func(a, b fleet.Advice) int { return a.CallBy.Compare(b.CallBy) }).CallBy
	call := fmt.Sprintf("Call %s by %s.", view.Vendor(c), s.clock(callBy))
	return s.fill(&Notice{Kind: NoticeDue, At: s.At, CallBy: callBy, Advice: due}, "Do now", call)
}

// OverdueNotice reminds controllers of some call-ins that were due by a time.
func (s *Status) OverdueNotice(c *config.Config, lines []fleet.Advice, dueBy, at time.Time) *Notice {
	call := fmt.Sprintf("Call %s now, since this was due by %s. Then confirm it, or decline it.", view.Vendor(c), s.clock(dueBy))
	return s.fill(&Notice{Kind: NoticeOverdue, At: at, CallBy: dueBy, Advice: lines}, "NOT CONFIRMED", call)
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

// fill words a notice that has its advice.
func (s *Status) fill(n *Notice, label, call string) *Notice {
	n.Site, n.Link = s.Site, s.Link
	n.Title = fmt.Sprintf("%s: %s · %s", label, lowerFirst(s.summary(n.Advice)), s.Site)
	for _, a := range n.Advice {
		n.Lines = append(n.Lines, view.Change(a)+".")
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

type noticeView struct {
	frame
	Lines []string
	Link  string
}

// Render makes the notice's email, with the site's templates where they work.
func (n *Notice) Render(templatesDir string) Document {
	view := noticeView{frame{n.Title, n.Site, n.At.Format(dayAndTime), "A call-in is not confirmed", red}, n.Lines, n.Link}
	doc, _ := render(templatesDir, "notice", n.Title, view) // it must go out, and check reports the fault
	return doc
}

// IsUrgent reports whether a line adds cars for an hour that is short of its need without them.
func (s *Status) IsUrgent(a fleet.Advice) bool {
	isShort := func(h fleet.Hour) bool { return a.Touches(h) && h.Balance < 0 }
	inPool := func(p fleet.PoolHours) bool {
		return slices.Contains(p.Cars, a.Class) && slices.ContainsFunc(p.Hours, isShort)
	}
	return a.Action == fleet.Activate && (slices.ContainsFunc(s.Hours, isShort) || slices.ContainsFunc(s.Pools, inPool))
}

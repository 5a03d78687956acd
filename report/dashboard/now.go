package dashboard

import (
	"context"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/view"
	"github.com/limobot/limobot/report"
)

var nowPage = page{Path: "/", Title: "Now", template: "now.html", read: readNow, isUrgent: true}

var nowForms = map[string]form{
	"/answer":    controllerForm(nowPage, "followed", answerAtDesk),
	"/follow":    controllerForm(nowPage, "followed", followByPosition),
	"/change":    controllerForm(nowPage, "followed", changeShift),
	"/call-in":   controllerForm(nowPage, "followed", callIn),
	"/undo":      controllerForm(nowPage, "undone", undoChange),
	"/mail":      controllerForm(nowPage, "mailed", mailChanges),
	"/raise":     controllerForm(nowPage, "raised", raiseService),
	"/raise/end": controllerForm(nowPage, "lowered", endRaise),
	"/settle":    controllerForm(nowPage, "settled", settleDoubts),
}

// nowView is the controller's desk.
type nowView struct {
	Board *adviceBoard // nil before the first run
	Old   string       // how old the report is, once its advice may no longer be followed
	// Headline is the verdict on what is still open.
	Headline string
	Doubts   []doubtView

	Changes []decisions.Change
	// Untold are the ids of the recent changes that the bot has not mailed, and Message tells the vendor of them.
	Untold  []int64
	Message *vendorMessage

	Timeline *timeline
	Raises   []fleet.Raise
	Levels   []serviceLevel
	// Soon and Later are the times that the forms suggest, and Typed is what a refused one held.
	Soon, Later time.Time
	Typed       url.Values

	Chart  *pageChart
	Supply []hourSupply
	Health healthView
}

// serviceLevel is one of the steps by which the service level may be raised.
type serviceLevel struct {
	Factor int
	Label  string
}

// hourSupply lists one hour's cars, each with the source that it is known from.
type hourSupply struct {
	Title string
	Lines []string
}

func readNow(ctx context.Context, v *visit) (any, error) {
	n := &nowView{Typed: v.r.PostForm, Soon: fleet.HourOf(v.Now).Add(time.Hour)}
	n.Later = n.Soon.Add(v.Config.Disposal.MinShift)
	status, err := v.LastReport(ctx)
	if err != nil {
		return nil, err
	}
	if status != nil {
		if n.Board, err = v.deskBoard(ctx, status); err != nil {
			return nil, err
		}
		n.showReport(v)
	}
	n.Levels = serviceLevels(v, status)

	if err := n.readChanges(ctx, v); err != nil {
		return nil, err
	}
	if n.Doubts, err = readDoubts(ctx, v); err != nil {
		return nil, err
	}
	if n.Timeline, err = readTimeline(ctx, v); err != nil {
		return nil, err
	}
	if n.Raises, err = v.Raises(ctx); err != nil {
		return nil, err
	}
	if n.Health, err = readHealth(ctx, v); err != nil {
		return nil, err
	}
	return n, nil
}

func (n *nowView) readChanges(ctx context.Context, v *visit) (err error) {
	const stillNews = time.Hour
	if n.Changes, err = v.Changes(ctx, v.Now); err != nil {
		return err
	}
	var untold []fleet.Advice
	for _, c := range n.Changes {
		if c.Mailed == nil && v.Now.Sub(c.RecordedAt) < stillNews {
			n.Untold = append(n.Untold, c.ID)
			untold = append(untold, c.Advice)
		}
	}
	n.Message = v.messageFor(untold)
	return nil
}

// serviceLevels returns the choices. They show a percentage if the last report, which may be nil, went by one.
func serviceLevels(v *visit, status *report.Status) []serviceLevel {
	var steps []serviceLevel
	for _, factor := range decisions.RaiseFactors {
		label := fmt.Sprintf("%d times fewer misses", factor)
		if status != nil && status.Service != nil {
			raised := fleet.Raise{Factor: factor}.Apply(v.Config.Advice.Service)
			label += fmt.Sprintf(" (%g%%)", math.Round(raised*1e4)/1e4)
		}
		steps = append(steps, serviceLevel{factor, label})
	}
	return steps
}

func (n *nowView) showReport(v *visit) {
	s := n.Board.Status
	if !v.IsCurrent(s) {
		n.Old = words.Span(v.Now.Sub(s.At).Abs())
	}
	n.Headline = n.Board.verdict(v.Config)
	if len(s.Hours) > 0 {
		n.Chart = v.comingHoursChart(s)
		n.Supply = supplyByHour(s)
	}
}

// verdict is the report's own, until some of its lines have been answered.
func (b *adviceBoard) verdict(c *config.Config) string {
	if len(b.Answered) == 0 {
		return b.Status.Verdict
	}
	var open, declined []fleet.Advice
	for _, l := range b.Open {
		open = append(open, l.Advice)
	}
	for _, l := range b.Answered {
		if l.Declined != nil {
			declined = append(declined, l.Advice)
		}
	}
	return b.Status.VerdictAfter(c, open, declined)
}

func (v *visit) comingHoursChart(s *report.Status) *pageChart {
	c := view.BalanceChart(s.Hours, slices.Concat(s.Advice, s.Provisional))
	if !s.SupplyKnown {
		c.Bars = nil
	}

	t := view.Table{Head: []string{"Hour", "Booked", "Forecast", "Need", "Supply", "Balance"}, Notes: s.PoolNotes()}
	for i, h := range s.Hours {
		supply, balance := "no roster", "no roster"
		if s.SupplyKnown {
			supply, balance = strconv.Itoa(h.Supply), s.BalanceAt(i)
		}
		booked, forecast := h.BesideNeed()
		t.Add(h.Start.Format("15:04"), booked, view.Whole(forecast), h.Need, supply, balance)
	}
	return v.addChartWithTable("The next "+words.Count(len(s.Hours), "hour"), c, t)
}

func supplyByHour(s *report.Status) (hours []hourSupply) {
	for _, h := range s.Supply {
		var lines []string
		total := 0
		for _, cars := range h.Cars {
			lines = append(lines, view.DescribeCars(cars))
			total += cars.Cars
		}
		title := h.Start.Format("15:04") + ": " + words.Count(total, "car")
		hours = append(hours, hourSupply{Title: title, Lines: lines})
	}
	return hours
}

package dashboard

import (
	"context"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/view"
	"github.com/limobot/limobot/report"
)

// nowView is the controller's desk.
type nowView struct {
	Board *board // nil before the first run
	Old   string // how old the report is, once its advice may no longer be followed
	// Headline is the verdict on what is still open.
	Headline string
	Doubts   []doubtView

	Changes []decisions.Change
	// Untold are the numbers of the recent changes that the bot has not mailed, and Message tells the vendor of them.
	Untold  []int64
	Message *vendorMessage

	Timeline *timeline
	Raises   []fleet.Raise
	Levels   []level
	// Soon and Later are the times that the forms suggest, and Typed is what a refused one held.
	Soon, Later time.Time
	Typed       url.Values

	Chart  *picture
	Supply []hourSupply
	Health healthView
}

// level is one of the steps by which the service level may be raised.
type level struct {
	Factor int
	Label  string
}

// hourSupply is where one hour's cars are known from.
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
	n.Levels = levels(v, status)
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
	n.Changes, err = v.Changes(ctx, v.Now)
	var untold []fleet.Advice
	for _, c := range n.Changes {
		if c.Mailed == nil && v.Now.Sub(c.RecordedAt) < stillNews {
			n.Untold, untold = append(n.Untold, c.ID), append(untold, c.Advice)
		}
	}
	n.Message = v.messageFor(untold)
	return err
}

// levels describes the steps in the terms of the last report, which may be nil.
func levels(v *visit, status *report.Status) []level {
	var steps []level
	for _, factor := range decisions.RaiseFactors {
		label := fmt.Sprintf("%d times fewer misses", factor)
		if status != nil && status.Service != nil {
			raised := fleet.Raise{Factor: factor}.Apply(v.Config.Advice.Service)
			label += fmt.Sprintf(" (%g%%)", math.Round(raised*1e4)/1e4)
		}
		steps = append(steps, level{factor, label})
	}
	return steps
}

func (n *nowView) showReport(v *visit) {
	s := n.Board.Status
	if !v.IsCurrent(s) {
		n.Old = words.Span(v.Now.Sub(s.At).Abs())
	}
	n.Headline = s.Verdict
	if len(n.Board.Answered) > 0 {
		var open, declined []fleet.Advice
		for _, l := range n.Board.Open {
			open = append(open, l.Advice)
		}
		for _, l := range n.Board.Answered {
			if l.Declined != nil {
				declined = append(declined, l.Advice)
			}
		}
		n.Headline = s.VerdictAfter(v.Config, open, declined)
	}
	if len(s.Hours) == 0 {
		return
	}
	chart := view.BalanceChart(s.Hours, slices.Concat(s.Advice, s.Provisional))
	hours := view.Table{Head: []string{"Hour", "Booked", "Forecast", "Need", "Supply", "Balance"}, Notes: s.PoolNotes()}
	for i, h := range s.Hours {
		supply, balance := strconv.Itoa(h.Supply), s.BalanceAt(i)
		if !s.SupplyKnown {
			chart.Bars, supply, balance = nil, "no roster", "no roster"
		}
		booked, forecast := h.BesideNeed()
		hours.Add(h.Start.Format("15:04"), booked, view.Decimal(forecast, 0), h.Need, supply, balance)
	}
	for _, h := range s.Supply {
		var traced hourSupply
		cars := 0
		for _, c := range h.Cars {
			traced.Lines = append(traced.Lines, view.DescribeCars(c))
			cars += c.Cars
		}
		traced.Title = h.Start.Format("15:04") + ": " + words.Count(cars, "car")
		n.Supply = append(n.Supply, traced)
	}
	n.Chart = v.chartWith("The next "+words.Count(len(s.Hours), "hour"), chart, hours)
}

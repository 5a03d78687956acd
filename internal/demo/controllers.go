package demo

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
)

// reportEvery is longer than a real site's hour, so that the history is made sooner.
const reportEvery = 3 * time.Hour

// followAdvice makes the past reports, and has controllers answer them. They always call cars in when advised to, and
// follow the stand-downs of three reports in four.
func (h *History) followAdvice(ctx context.Context) error {
	var origins []time.Time
	for t := h.firstAdvisedWeek(); t.Before(h.At); t = t.Add(reportEvery) {
		origins = append(origins, t)
	}
	opts, err := settings.ConfiguredForecastOptions(h.Config, h.Config.Advice.Horizon)
	if err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(1, 2))
	var forecasts []store.Forecast
	var reports []fleet.Report
	desk := &controllers{History: h}
	err = forecast.Walk(h.jobs, origins, opts, false, func(r forecast.Result, _ []forecast.Result) error {
		for _, hour := range r.Hours {
			forecasts = append(forecasts, store.Forecast{
				Hour: hour.Start, MadeAt: r.At, Model: hour.Forecast, Adjusted: hour.Forecast,
			})
		}
		// The last hours' changes are left for the visitor's own report to advise.
		if h.At.Sub(r.At) <= 2*reportEvery {
			reports = append(reports, fleet.Report{At: r.At})
			return nil
		}
		if err := desk.refreshSupply(ctx, r.At); err != nil {
			return err
		}
		due := desk.dueAt(r, opts)
		reports = append(reports, fleet.Report{At: r.At, Due: due})
		return desk.answer(ctx, r.At, due, random.IntN(4) > 0)
	})
	if err != nil {
		return err
	}
	if err := h.Store.Reporting.AddReports(ctx, reports); err != nil {
		return err
	}
	return h.Store.Forecasting.SaveForecasts(ctx, forecasts)
}

// controllers answer the reports. Reading the supply from the store is slow, so they read it only now and then, and
// remember the changes that they have made since.
type controllers struct {
	*History
	stored       supply.Sources
	readAt       time.Time
	changesSince []supply.Change
}

func (h *controllers) currentSupply() supply.Sources { return h.stored.WithChanges(h.changesSince) }

func (h *controllers) refreshSupply(ctx context.Context, at time.Time) (err error) {
	const readEvery = 48 * time.Hour
	if at.Sub(h.readAt) < readEvery {
		return nil
	}
	h.readAt = at
	h.changesSince = nil
	h.stored, err = onduty.LoadSources(ctx, h.Store, h.Config, at, at.Add(readEvery+h.Config.Advice.Horizon))
	return err
}

// dueAt returns the advice that a forecast's report could not leave to the next.
func (h *controllers) dueAt(r forecast.Result, opts forecast.Options) []fleet.Advice {
	c, until := h.Config, r.At.Add(h.Config.Advice.Horizon)
	account := supply.Reconcile(h.currentSupply()).Within(r.At, until)
	isEarlierWeek := r.At.Before(h.firstPlannedWeek())
	hours := slices.Clone(r.Hours)
	if isEarlierWeek {
		// Weighing the risks would take too long for so many reports. About three quarters of an hour's jobs are out
		// at once, so that many cars and a few spare ones stand in for the service target.
		for i := range hours {
			hours[i].Need = hours[i].Need*3/4 + 3
		}
	}
	situation := advice.Situation{
		Now:     r.At,
		Hours:   account.Fill(hours, settings.InHouseCars(c)),
		Shifts:  account.Shifts(),
		Classes: c.Fleet.CarClasses(),
	}
	rules := settings.AdviceRules(c)
	if h.WithClasses && !isEarlierWeek {
		price := replay.Target(c.Advice.ServiceAt).Price(replay.Calibrate(nil, r.At).Multiple)
		risks := risk.Learn(h.jobs, r, opts).Assess(r, rules.Recourse(r.At, until))
		situation = situation.AtPrice(risks, price)
	}
	rules.Next = func(after time.Time) time.Time { return after.Add(reportEvery) }
	due, _ := advice.SplitDue(advice.Advise(situation, rules).Lines, rules.Next(r.At), rules.Reaction)

	// The vans' own need is not forecast here, and the last group's cars are left for the visitor to release.
	group := groupOrder(h.At)
	return slices.DeleteFunc(due, func(a fleet.Advice) bool {
		isForGroup := a.ShiftStart.Equal(group.Start) && a.Until.Equal(group.End)
		return a.Class == van || isForGroup
	})
}

// answer records the advice as followed, five minutes after its report.
func (h *controllers) answer(ctx context.Context, reportAt time.Time, due []fleet.Advice, standsDown bool) error {
	now := reportAt.Add(5 * time.Minute)
	var answer store.Answer
	for _, line := range due {
		if line.Action == fleet.StandDown && !standsDown {
			continue
		}
		change, isPossible := h.currentSupply().NewChange(line, now, reportAt)
		if !isPossible {
			continue
		}
		h.changesSince = append(h.changesSince, change)
		answer.Changes = append(answer.Changes, change)
		entry := store.AuditEntry{At: now, Who: h.Who, What: "Recorded: " + view.DescribeChange(line)}
		answer.AuditEntries = append(answer.AuditEntries, entry)
	}
	if len(answer.Changes) == 0 {
		return nil
	}
	_, err := h.Store.Decisions.AddAnswer(ctx, answer)
	return err
}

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

// followAdvice lives through the reports. Controllers always call cars in, and release them on three reports in four.
func (h *History) followAdvice(ctx context.Context) error {
	var origins []time.Time
	for t := h.installed(); t.Before(h.At); t = t.Add(reportEvery) {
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
		if err := desk.readSupply(ctx, r.At); err != nil {
			return err
		}
		due := desk.dueAt(r, opts)
		reports = append(reports, fleet.Report{At: r.At, Due: due})
		return desk.answer(ctx, r.At, due, random.IntN(4) > 0)
	})
	if err != nil {
		return err
	}
	if err := h.Store.AddReports(ctx, reports); err != nil {
		return err
	}
	return h.Store.SaveForecasts(ctx, forecasts)
}

// controllers answer the reports. They keep the supply in hand between two readings, which are slow.
type controllers struct {
	*History
	stored supply.Sources
	readAt time.Time
	since  []supply.Change
}

func (h *controllers) readSupply(ctx context.Context, at time.Time) (err error) {
	const readEvery = 48 * time.Hour
	if at.Sub(h.readAt) < readEvery {
		return nil
	}
	h.readAt, h.since = at, nil
	h.stored, err = onduty.Sources(ctx, h.Store, h.Config, at, at.Add(readEvery+h.Config.Advice.Horizon))
	return err
}

// dueAt returns the advice that a forecast's report could not leave to the next.
func (h *controllers) dueAt(r forecast.Result, opts forecast.Options) []fleet.Advice {
	c, until := h.Config, r.At.Add(h.Config.Advice.Horizon)
	account := supply.Reconcile(h.stored.WithChanges(h.since)).Within(r.At, until)
	isEarlier := r.At.Before(h.adopted())
	hours := slices.Clone(r.Hours)
	for i := range hours {
		if isEarlier {
			// Weighing the risks takes too long for so many reports. This many cars are out at once, with some to spare.
			hours[i].Need = hours[i].Need*3/4 + 3
		}
	}
	situation := advice.Situation{
		Now: r.At, Hours: account.Fill(hours, settings.InHouseCars(c)), Shifts: account.Shifts(), Classes: c.Fleet.CarClasses(),
	}
	rules := settings.AdviceRules(c)
	if h.WithClasses && !isEarlier {
		price := replay.Target(c.Advice.ServiceAt).Price(replay.Calibrate(nil, r.At).Multiple)
		situation = situation.AtPrice(risk.Learn(h.jobs, r, opts).Assess(r, rules.Recourse(r.At, until)), price)
	}
	rules.Next = func(after time.Time) time.Time { return after.Add(reportEvery) }
	due, _ := advice.Due(advice.Advise(situation, rules).Lines, rules.Next(r.At), rules.Reaction)
	// The vans' own need is not forecast here, and the last group's cars are left for the visitor to release.
	group := forAGroup(h.At)
	return slices.DeleteFunc(due, func(a fleet.Advice) bool {
		return a.Class == van || a.ShiftStart.Equal(group.Start) && a.Until.Equal(group.End)
	})
}

func (h *controllers) answer(ctx context.Context, reportAt time.Time, due []fleet.Advice, releases bool) error {
	now := reportAt.Add(5 * time.Minute)
	var answer store.Answer
	for _, line := range due {
		if line.Action == fleet.StandDown && !releases {
			continue
		}
		if change, possible := h.stored.WithChanges(h.since).NewChange(line, now, reportAt); possible {
			h.since = append(h.since, change)
			answer.Changes = append(answer.Changes, change)
			answer.Deeds = append(answer.Deeds, store.Deed{At: now, Who: h.Who, What: "Recorded: " + view.Change(line)})
		}
	}
	if len(answer.Changes) == 0 {
		return nil
	}
	_, err := h.Store.AddAnswer(ctx, answer)
	return err
}

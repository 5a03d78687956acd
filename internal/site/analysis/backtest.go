package analysis

import (
	"context"
	"time"

	"github.com/limobot/limobot/internal/calc/backtest"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/forecasts"
)

// Backtest is the scores of each model on the history.
type Backtest struct {
	backtest.Result
	Groups []GroupScores `json:"groups,omitempty"`
	// Gaps are the days with no data, which are not scored.
	Gaps demand.Gaps `json:"gaps,omitempty"`
}

// GroupScores are the scores on the jobs of one type or channel.
type GroupScores struct {
	Name   string           `json:"name"`
	Scores []backtest.Score `json:"scores"`
}

// Origins returns the times in [from, to) that a backtest forecasts from. A step of whole days keeps the time of day
// across daylight saving.
func Origins(from, to time.Time, every time.Duration) []time.Time {
	const day = 24 * time.Hour
	var origins []time.Time
	for next := from; next.Before(to); {
		origins = append(origins, next)
		if every%day == 0 {
			next = fleet.AddDays(from, len(origins)*int(every/day))
		} else {
			next = next.Add(every)
		}
	}
	return origins
}

// Backtest forecasts from each origin and scores the models, first on all the jobs and then on each group.
func (d *Dataset) Backtest(
	ctx context.Context, origins []time.Time, now time.Time, progress func(what string, done, total int),
) (Backtest, error) {
	const nameWidth = 30
	firstOrigin, lastOrigin := origins[0], origins[len(origins)-1]
	firstJob, lastJob := d.Extent()
	until := scoredUntil(firstOrigin, lastJob, now.In(d.config.Zone()))
	gaps := demand.GapsIn(d.jobs, firstOrigin, until)

	score := func(name string, jobs []fleet.Job, opts forecast.Options) (backtest.Result, error) {
		progress(name, 0, len(origins))
		opts.Fits = forecasts.FitAll(d.config, jobs, firstOrigin, lastOrigin, opts)
		return backtest.Run(jobs, origins, until, gaps, opts, func(done int) error {
			progress(name, done, len(origins))
			return ctx.Err()
		})
	}
	whole, err := score("origins", d.jobs, d.opts)
	if err != nil {
		return Backtest{}, err
	}
	result := Backtest{Result: whole}
	for _, group := range d.groups {
		part, err := score(words.Clip(group.Name, nameWidth), group.Jobs, d.subsetOptions())
		if err != nil {
			return Backtest{}, err
		}
		result.Groups = append(result.Groups, GroupScores{Name: group.Name, Scores: part.Scores})
	}

	for _, day := range gaps {
		if day.After(firstJob) && day.Before(lastOrigin.Add(d.Horizon)) {
			result.Gaps = append(result.Gaps, day)
		}
	}
	return result, nil
}

// scoredUntil returns the end of the hours whose demand is known. The history runs on into coming bookings, which are
// not all of the demand, so a backtest that starts in the past stops at the present hour.
func scoredUntil(firstOrigin, lastJob, now time.Time) time.Time {
	historyEnd := fleet.HourOf(lastJob).Add(time.Hour)
	if thisHour := fleet.HourOf(now); thisHour.Before(historyEnd) && firstOrigin.Before(thisHour) {
		return thisHour
	}
	return historyEnd
}

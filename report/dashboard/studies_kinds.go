package dashboard

import (
	"context"
	"fmt"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/capacity"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

// These keep a study's time and memory modest. The commands allow more.
const (
	longestRosterSearch = 5 * time.Minute
	mostReserveDays     = 62
	mostCapacityWeeks   = 26
	mostSimulatedDays   = 1000
	mostSimulatedJobs   = 3_000_000 // about 100 MB
	mostOwnFleet        = 2000
	mostReplayDays      = 35
)

// studySeed is that of the commands, so that both give the same answer.
const studySeed = 1

// studyKind is a question that a manager can ask.
type studyKind struct {
	ID, Name string
	// Heading is the question, and About says what the study does and what bounds it.
	Heading, About, Button string

	// slowness ranks the kinds by how long they take, from 1 for the quickest.
	slowness int
	// fields returns the boxes of its form, with their usual values.
	fields func(context.Context, decisions.Desk) ([]studyField, error)
	// ask turns a filled-in form into the question in words, and the work that answers it.
	ask func(c *config.Config, now time.Time, in studyInput) (question string, run studyRun, err error)
}

type studyRun func(context.Context, *store.Store, studies.Watcher) (studies.Outcome, error)

// Action is the path to which its form is posted.
func (k studyKind) Action() string { return "/studies/" + k.ID }

var studyKinds = []studyKind{
	{
		ID: "roster", Name: "Roster", Heading: "Who works when next week?", Button: "Make the roster",
		About: "This gives your own drivers a week of shifts that starts within 15 days. Raise the demand to see how " +
			"a busier week would go. It takes about a minute.",
		slowness: 3, fields: rosterFields, ask: askForRoster,
	},
	{
		ID: "reserve", Name: "Reserve", Heading: "How many drivers should be on call?", Button: "Work out the reserve",
		About: fmt.Sprintf("This finds the drivers to keep in reserve for each part of each day, for up to %d days. "+
			"It takes a few seconds.", mostReserveDays),
		slowness: 1, fields: reserveFields, ask: askForReserve,
	},
	{
		ID: "capacity", Name: "Fleet size", Heading: "How large should the fleet be?", Button: "Size the fleet",
		About: fmt.Sprintf("This tries a hundred fleets on the busiest of up to %d coming weeks. To see a fleet of "+
			"your own beside the best, give its drivers on duty at once and its vehicles. It takes a few seconds.",
			mostCapacityWeeks),
		slowness: 2, fields: capacityFields, ask: askForCapacity,
	},
	{
		ID: "replay", Name: "Replay", Heading: "How good is limobot's advice?", Button: "Replay these days",
		About: fmt.Sprintf("This lives through up to %d past days again, once following all of limobot's advice and "+
			"once by the hotel's rule of thumb. It takes about a minute.", mostReplayDays),
		slowness: 4, fields: replayFields, ask: askForReplay,
	},
}

func rosterFields(_ context.Context, d decisions.Desk) ([]studyField, error) {
	next := studies.NextRosterWeek(d.Config, d.Now)
	return []studyField{
		studyDate("from", "First day", next, fleet.AddDays(d.Now, 1), d.Now.Add(settings.FurthestPlan)),
		studyNumber("demand", "Demand, % of forecast", 100*d.Config.Staffing.Ratio, 1, 2000),
	}, nil
}

func askForRoster(c *config.Config, now time.Time, in studyInput) (string, studyRun, error) {
	request := studies.RosterRequest{
		At: now, From: in.dates["from"], Ratio: in.numbers["demand"] / 100,
		TimeLimit: min(c.Staffing.TimeLimit, longestRosterSearch), Seed: studySeed,
	}
	question := "Week from " + request.From.Format("Mon 2 Jan 2006")
	if request.Ratio != 1 {
		question += fmt.Sprintf(", at %g%% of the forecast", in.numbers["demand"])
	}
	return question, func(ctx context.Context, db *store.Store, w studies.Watcher) (studies.Outcome, error) {
		made, err := request.Run(ctx, c, db, w)
		if err != nil {
			return studies.Outcome{}, err
		}
		return studyOutcome(made.Page(), made.Files), nil
	}, nil
}

func reserveFields(_ context.Context, d decisions.Desk) ([]studyField, error) {
	const furthestDays = 92
	enough := 97.0
	if betas := d.Config.Reserve.Betas; len(betas) > 0 {
		enough = betas[len(betas)/2]
	}
	return []studyField{
		studyDate("from", "First day", fleet.AddDays(d.Now, 1), d.Now, fleet.AddDays(d.Now, furthestDays)),
		studyCount("days", "Days", 31, 1, mostReserveDays),
		studyNumber("enough", "Be enough, % of the time", enough, 50, 99.9),
	}, nil
}

func askForReserve(c *config.Config, now time.Time, in studyInput) (string, studyRun, error) {
	request := studies.ReserveRequest{
		At: now, RosterAt: now, From: in.dates["from"], Days: int(in.numbers["days"]),
		Betas: []float64{in.numbers["enough"]}, Seed: studySeed,
	}
	days := formatDays(request.From, fleet.AddDays(request.From, request.Days-1))
	question := fmt.Sprintf("%s, enough %g%% of the time", days, request.Betas[0])
	return question, func(ctx context.Context, db *store.Store, w studies.Watcher) (studies.Outcome, error) {
		made, err := request.Run(ctx, c, db, w)
		if err != nil {
			return studies.Outcome{}, err
		}
		return studyOutcome(made.Page(), nil), nil
	}, nil
}

func capacityFields(_ context.Context, d decisions.Desk) ([]studyField, error) {
	target, wait := studies.CapacityTarget(d.Config)
	own := func(name, label string) studyField {
		f := studyCount(name, label, 1, 1, mostOwnFleet)
		f.Value = ""
		f.IsOptional = true
		return f
	}
	return []studyField{
		studyCount("weeks", "Weeks ahead", 12, 1, mostCapacityWeeks),
		studyNumber("target", "Jobs to serve, %", target, 50, 99.999),
		studyNumber("wait", "Longest wait, minutes", wait.Minutes(), 0, 24*60),
		own("drivers", "Your drivers"),
		own("vehicles", "Your vehicles"),
	}, nil
}

func askForCapacity(c *config.Config, now time.Time, in studyInput) (string, studyRun, error) {
	request := studies.CapacityRequest{
		Periods: int(in.numbers["weeks"]), Availability: in.numbers["target"],
		MaxWait:    time.Duration(in.numbers["wait"] * float64(time.Minute)),
		OwnDrivers: int(in.numbers["drivers"]), OwnVehicles: int(in.numbers["vehicles"]),
		Days: mostSimulatedDays, MinDays: capacity.MinDays, MaxJobs: mostSimulatedJobs, Seed: studySeed,
	}
	if (request.OwnDrivers == 0) != (request.OwnVehicles == 0) {
		return "", nil, fault.Causef("a fleet of your own needs both its drivers and its vehicles").
			Curef("give both, or neither")
	}

	question := fmt.Sprintf("%s from %s, %g%% served %s", words.Count(request.Periods, "week"),
		now.Format("2 Jan 2006"), request.Availability, view.WithinWait(request.MaxWait))
	if request.OwnDrivers > 0 {
		question += fmt.Sprintf(", beside %s and %s",
			words.Count(request.OwnDrivers, "driver"), words.Count(request.OwnVehicles, "vehicle"))
	}
	return question, func(ctx context.Context, db *store.Store, w studies.Watcher) (studies.Outcome, error) {
		past, err := studies.WeeklyVolume(ctx, c, db, now)
		if err != nil {
			return studies.Outcome{}, err
		}
		made, err := request.Run(ctx, c, past, w)
		if err != nil {
			return studies.Outcome{}, err
		}
		return studyOutcome(made.Page(), nil), nil
	}, nil
}

// replayFields offers the last four whole weeks of the history, or as much of them as can be replayed.
func replayFields(ctx context.Context, d decisions.Desk) ([]studyField, error) {
	const usualDays, furthestYears = 28, 10
	oldest, newest, err := d.Store.Bookings.Extent(ctx)
	if err != nil {
		return nil, err
	}

	last := fleet.DayOf(fleet.AddDays(d.Now, -1))
	if !newest.IsZero() && newest.Before(last) {
		last = fleet.DayOf(newest)
	}
	earliest := last.AddDate(-furthestYears, 0, 0)
	if !oldest.IsZero() {
		// Where no day can be replayed yet, the study itself says what history it lacks.
		if day := studies.FirstReplayDay(d.Config, oldest); !day.After(last) {
			earliest = day
		}
	}
	first := fleet.AddDays(last, 1-usualDays)
	if first.Before(earliest) {
		first = earliest
	}
	return []studyField{
		studyDate("from", "First day", first, earliest, last),
		studyDate("last", "Last day", last, earliest, last),
		studyNumber("target", "Jobs to serve, %", d.Config.Advice.Service, 90, 99.999),
	}, nil
}

func askForReplay(c *config.Config, now time.Time, in studyInput) (string, studyRun, error) {
	first, last := in.dates["from"], in.dates["last"]
	days := fleet.DayNumber(last) - fleet.DayNumber(first) + 1
	if days < 1 {
		return "", nil, fault.Causef("the last day is before the first").Curef("change one of them")
	}
	if days > mostReplayDays {
		return "", nil, fault.Causef("those are %s", words.Count(days, "day")).
			Curef("replay at most %d at a time", mostReplayDays)
	}
	request := studies.ReplayRequest{
		From: first, To: fleet.DaysOn(last, 1), RosterAt: now, Target: in.numbers["target"],
	}
	question := fmt.Sprintf("%s, to serve %g%%", formatDays(first, last), request.Target)
	return question, func(ctx context.Context, db *store.Store, w studies.Watcher) (studies.Outcome, error) {
		made, err := request.Run(ctx, c, db, w)
		if err != nil {
			return studies.Outcome{}, err
		}
		return studyOutcome(made.Page(), nil), nil
	}, nil
}

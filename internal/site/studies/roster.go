package studies

import (
	"context"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/mip"
	"github.com/limobot/limobot/internal/calc/roster"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/cbc"
	"github.com/limobot/limobot/internal/view"
)

var (
	forecastingWeek = Step{"forecast", "Forecasting the week", 0, 5}
	searching       = Step{"search", "Looking for the best roster, which may end early", 5, 100}
)

// RosterRequest asks for the in-house drivers' week from a midnight.
type RosterRequest struct {
	At, From time.Time
	// Wants is the demand, or nil for the forecast as of At. Ratio multiplies either.
	Wants     []ingest.Want
	Ratio     float64
	TimeLimit time.Duration
	Seed      uint64
}

// NextRosterWeek returns the midnight at which the week after at's begins.
func NextRosterWeek(c *config.Config, at time.Time) time.Time {
	const planningDayStarts = 5 * time.Hour // after a roster's
	return fleet.DayOf(settings.NextWeek(c, at.Add(planningDayStarts)))
}

// CanBeForecast reports whether the week is neither begun nor too far ahead.
func (r RosterRequest) CanBeForecast() bool {
	return !r.From.Before(fleet.HourOf(r.At)) && r.From.Sub(r.At) <= settings.FurthestPlan
}

// Roster is a week's shifts.
type Roster struct {
	roster.Result
	Warnings []string
	// Files are roster.csv and roster.xlsx.
	Files map[string][]byte

	problem roster.Problem
	gap     float64
}

// Run makes the roster.
func (r RosterRequest) Run(ctx context.Context, shared *config.Config, db *store.Store, w Watcher) (*Roster, error) {
	c := *shared
	c.Staffing.Ratio = r.Ratio
	solver, err := cbc.Find(c.Staffing.Solver)
	if err != nil {
		return nil, explained{err, "Rosters need a program that is not installed. Ask the admin to install it."}
	}
	if err := w.begin(ctx, forecastingWeek); err != nil {
		return nil, err
	}
	week, err := NewStaffing(ctx, db, &c, r.From, r.At, r.Wants)
	if err != nil {
		return nil, err
	}
	if err := w.begin(ctx, searching); err != nil {
		return nil, err
	}
	search := &rosterSearch{watcher: w, solver: solver, gap: c.Staffing.Gap, limit: r.TimeLimit, began: time.Now()}
	result, err := roster.Solve(week.Problem, r.Seed,
		func() bool { return search.mustHurry(ctx) },
		func(m *mip.Model) (mip.Solution, error) { return search.solve(ctx, m) })
	if err != nil {
		return nil, err
	}
	list, err := view.RosterCSV(result, week.Others)
	if err != nil {
		return nil, err
	}
	grid, err := view.RosterWorkbook(week.Problem, result)
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{"roster.csv": list, "roster.xlsx": grid}
	return &Roster{Result: result, Warnings: week.Warnings, Files: files, problem: week.Problem, gap: c.Staffing.Gap}, nil
}

// Report is for the command.
func (r *Roster) Report() view.Study {
	return view.RosterStudy(r.problem, r.Result, r.gap, r.Warnings)
}

// Page is for the dashboard.
func (r *Roster) Page() view.StudyPage {
	return view.RosterPage(r.problem, r.Result, r.gap, r.Warnings)
}

// rosterSearch shares the time limit between the first search and the solver.
type rosterSearch struct {
	watcher Watcher
	solver  string
	gap     float64 // percent
	limit   time.Duration
	began   time.Time
}

func (s *rosterSearch) showTime() {
	s.watcher.show(searching, int(time.Since(s.began).Milliseconds()), int(s.limit.Milliseconds()))
}

// proceed does not count the time in which it gave way.
func (s *rosterSearch) proceed(ctx context.Context) error {
	asked := time.Now()
	err := s.watcher.proceed(ctx)
	s.began = s.began.Add(time.Since(asked))
	s.showTime()
	return err
}

func (s *rosterSearch) mustHurry(ctx context.Context) bool {
	return s.proceed(ctx) != nil || time.Since(s.began) > s.limit*2/3
}

func (s *rosterSearch) solve(ctx context.Context, m *mip.Model) (mip.Solution, error) {
	if err := s.proceed(ctx); err != nil {
		return mip.Solution{}, err
	}
	solved := make(chan struct{})
	var showing sync.WaitGroup
	defer showing.Wait()
	defer close(solved)
	showing.Go(func() {
		for {
			select {
			case <-solved:
				return
			case <-time.After(time.Second):
				s.showTime()
			}
		}
	})
	solve := cbc.Solve
	if s.watcher.GiveWay != nil {
		solve = cbc.SolveInBackground
	}
	return solve(ctx, s.solver, m, s.gap/100, s.began.Add(s.limit))
}

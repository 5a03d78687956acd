package studies

import (
	"context"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/mip"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/roster"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/cbc"
	"github.com/limobot/limobot/internal/view"
)

var (
	forecastingWeek = Step{Name: "forecast", Words: "Forecasting the week", From: 0, To: 5}
	searching       = Step{
		Name: "search", Words: "Looking for the best roster, which may end early", From: 5, To: 100,
	}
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
	// A planning day begins some hours after midnight, but a roster's day begins at midnight.
	return fleet.DayOf(settings.NextWeek(c, at.Add(plan.DayStart)))
}

// CanBeForecast reports whether the week is neither begun nor too far ahead.
func (r RosterRequest) CanBeForecast() bool {
	return !r.From.Before(fleet.HourOf(r.At)) && r.From.Sub(r.At) <= settings.FurthestPlan
}

// Roster is a week's shifts.
type Roster struct {
	roster.Result
	Warnings []error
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
		return nil, withPlainWords{err, "Rosters need a program that is not installed. Ask the admin to install it."}
	}

	if err := w.begin(ctx, forecastingWeek); err != nil {
		return nil, err
	}
	week, err := newStaffing(ctx, db, &c, r.From, r.At, r.Wants)
	if err != nil {
		return nil, err
	}

	if err := w.begin(ctx, searching); err != nil {
		return nil, err
	}
	search := &rosterSearch{watcher: w, solver: solver, gap: c.Staffing.Gap, limit: r.TimeLimit, began: time.Now()}
	mustHurry := func() bool { return search.mustHurry(ctx) }
	solve := func(m *mip.Model) (mip.Solution, error) { return search.solve(ctx, m) }
	result, err := roster.Solve(week.Problem, r.Seed, mustHurry, solve)
	if err != nil {
		return nil, err
	}

	files, err := rosterFiles(week, result)
	if err != nil {
		return nil, err
	}
	return &Roster{
		Result:   result,
		Warnings: week.warnings,
		Files:    files,
		problem:  week.Problem,
		gap:      c.Staffing.Gap,
	}, nil
}

func rosterFiles(week *staffing, result roster.Result) (map[string][]byte, error) {
	list, err := view.RosterCSV(result, week.otherFleets)
	if err != nil {
		return nil, err
	}
	grid, err := view.RosterWorkbook(week.Problem, result)
	if err != nil {
		return nil, err
	}
	return map[string][]byte{"roster.csv": list, "roster.xlsx": grid}, nil
}

// Report returns the answer as the command prints it.
func (r *Roster) Report() view.Study {
	return view.RosterStudy(r.problem, r.Result, r.gap, r.Warnings)
}

// Page returns the answer as the dashboard shows it.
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

// proceed is Watcher.proceed. The time for which the study is paused does not count against its limit.
func (s *rosterSearch) proceed(ctx context.Context) error {
	asked := time.Now()
	err := s.watcher.proceed(ctx)
	s.began = s.began.Add(time.Since(asked))
	s.showTime()
	return err
}

// mustHurry reports whether the first search should end, to leave the solver the last third of the time.
func (s *rosterSearch) mustHurry(ctx context.Context) bool {
	return s.proceed(ctx) != nil || time.Since(s.began) > s.limit*2/3
}

// solve runs the solver for the time that is left.
func (s *rosterSearch) solve(ctx context.Context, m *mip.Model) (mip.Solution, error) {
	if err := s.proceed(ctx); err != nil {
		return mip.Solution{}, err
	}
	stopShowing := s.showTimeEachSecond()
	defer stopShowing()

	solve := cbc.Solve
	if s.watcher.GiveWay != nil { // the solver cannot be paused, so it runs at a low priority instead
		solve = cbc.SolveInBackground
	}
	return solve(ctx, s.solver, m, s.gap/100, s.began.Add(s.limit))
}

func (s *rosterSearch) showTimeEachSecond() (stop func()) {
	stopped := make(chan struct{})
	var showing sync.WaitGroup
	showing.Go(func() {
		for {
			select {
			case <-stopped:
				return
			case <-time.After(time.Second):
				s.showTime()
			}
		}
	})
	return func() {
		close(stopped)
		showing.Wait()
	}
}

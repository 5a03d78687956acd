// Package studies answers the longer-range questions from a site's config and store. Each has a request with a Run
// method, which is the place to start: RosterRequest for next week's roster, ReserveRequest for the reserve drivers,
// CapacityRequest for the size of the fleet, and ReplayRequest for a replay of past days. The commands call these
// directly. For the dashboard, a Queue runs them in the background and keeps their answers in a Folder.
//
// No study changes the config that it is given, which a daemon shares with its cycles.
package studies

import (
	"context"

	"github.com/limobot/limobot/internal/sys/parallel"
)

// Step is a part of a study.
type Step struct {
	// Name is for a terminal, and Words for a page.
	Name, Words string
	// From and To say roughly how much of the study's time has gone at its start and its end, in percent.
	From, To int
}

// Watcher follows a study as it runs. The zero Watcher lets it run unseen.
type Watcher struct {
	// Show is called by one goroutine at a time.
	Show func(step Step, done, total int)
	// GiveWay is called between small pieces of work. It blocks while something more urgent runs.
	GiveWay func()
}

func (w Watcher) show(step Step, done, total int) {
	if w.Show != nil {
		w.Show(step, done, total)
	}
}

// proceed returns when the study may go on, or with an error if it was stopped.
func (w Watcher) proceed(ctx context.Context) error {
	if w.GiveWay != nil {
		w.GiveWay()
	}
	return ctx.Err()
}

// begin shows that a step has started, and then waits as proceed does.
func (w Watcher) begin(ctx context.Context, step Step) error {
	w.show(step, 0, 1)
	return w.proceed(ctx)
}

// pace lets a calculation's loop show its progress as that of a step, and pause between its rounds.
func (w Watcher) pace(ctx context.Context, step Step) parallel.Pace {
	return parallel.Pace{
		Proceed: func() error { return w.proceed(ctx) },
		Done:    func(done, total int) { w.show(step, done, total) },
	}
}

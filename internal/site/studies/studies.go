// Package studies answers the longer-range questions from a site's config and store: next week's roster, the reserve
// drivers, the size of the fleet, and a replay of past days. The commands and the dashboard both ask here. For the
// dashboard, a Queue runs them in the background and keeps their answers.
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

// begin is proceed at the start of a step.
func (w Watcher) begin(ctx context.Context, step Step) error {
	w.show(step, 0, 1)
	return w.proceed(ctx)
}

// pace is for a calculation whose one loop is the step.
func (w Watcher) pace(ctx context.Context, step Step) parallel.Pace {
	return parallel.Pace{
		Proceed: func() error { return w.proceed(ctx) },
		Done:    func(done, total int) { w.show(step, done, total) },
	}
}

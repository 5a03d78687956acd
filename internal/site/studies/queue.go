package studies

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

const (
	// MostWaiting is how many studies may wait behind the one that runs.
	MostWaiting = 4
	// Longest is how long one may run.
	Longest = 30 * time.Minute
)

// Outcome is what a study leaves.
type Outcome struct {
	Summary view.Card
	// Answer is kept as JSON.
	Answer any
	Files  map[string][]byte
}

// Order is a study that is asked for.
type Order struct {
	Folder         Folder
	Kind, Question string
	Who            string
	At             time.Time
	// Seen is the newest ID that its sender knew of. The same order from them since then was a double click.
	Seen int
	Work func(context.Context, Watcher) (Outcome, error)
	Log  *slog.Logger
}

// Queue runs studies in the background, one at a time. The zero Queue is ready, and holds no goroutine while idle.
type Queue struct {
	gate   gate
	worker sync.WaitGroup

	mu sync.Mutex
	// line has the running study first. One that was stopped stays there until its work has ended.
	line []*task
	// unsaved has those whose end could not be written down.
	unsaved []*task
	closed  bool
}

type task struct {
	order  Order
	record Record
	cancel context.CancelFunc // nil until it runs
}

// ErrOver refuses to stop a study that has ended by itself.
var ErrOver = errors.New("that study had already ended, so there was nothing to stop")

// Start puts a study in line and returns its ID, or that of the same study if it is there already.
func (q *Queue) Start(o Order) (int, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed {
		return 0, fault.Causef("limobot is shutting down, so the study was not started").
			Curef("try again once it is back")
	}
	records, err := q.list(o.Folder)
	if err != nil {
		return 0, err
	}
	active := 0
	for _, r := range records {
		isRepeat := r.ID > o.Seen && r.Who == o.Who && (r.State == Done || r.State == Failed)
		if r.Kind == o.Kind && r.Question == o.Question && (r.IsActive() || isRepeat) {
			return r.ID, nil
		}
		if r.IsActive() {
			active++
		}
	}
	if active > MostWaiting {
		return 0, fault.Causef("%d studies are waiting already, so this one was not started", MostWaiting).
			Curef("stop one, or try again when one has finished")
	}
	r := Record{ID: 1, Kind: o.Kind, Question: o.Question, Who: o.Who, At: o.At, State: Waiting}
	if len(records) > 0 {
		r.ID = records[0].ID + 1
	}
	if err := o.Folder.save(r); err != nil {
		return 0, fault.Causef("the study was not started: %w", err).
			Curef("ask the admin to check the space in the data folder")
	}
	q.line = append(q.line, &task{order: o, record: r})
	if len(q.line) == 1 {
		q.runFirst()
	}
	return r.ID, nil
}

// List returns a folder's studies, newest first.
func (q *Queue) List(f Folder) ([]Record, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.list(f)
}

func (q *Queue) list(f Folder) ([]Record, error) {
	ids, err := f.ids()
	if err != nil {
		return nil, err
	}
	inMemory := map[int]Record{}
	for place, t := range slices.Concat(q.line, q.unsaved) {
		if t.order.Folder != f {
			continue
		}
		r := t.record
		if r.State == Waiting {
			r.Progress = "Waiting for " + words.Count(place, "other") + " to finish"
		} else if r.State == Running && q.gate.isShut() {
			r.Progress = "Paused while the hourly report is made"
		}
		inMemory[r.ID] = r
	}
	records := slices.Collect(maps.Values(inMemory))
	for _, id := range ids {
		if _, found := inMemory[id]; found {
			continue
		}
		r := f.record(id)
		if r.IsActive() { // in a process that has gone
			r.State = CutOff
		}
		records = append(records, r)
	}
	slices.SortFunc(records, func(a, b Record) int { return b.ID - a.ID })
	return records, nil
}

// Stop ends a study that is waiting or running. Stopping it twice is harmless.
func (q *Queue) Stop(f Folder, id int, who string) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	place := slices.IndexFunc(q.line, func(t *task) bool { return t.order.Folder == f && t.record.ID == id })
	if place < 0 {
		if f.record(id).State == Stopped {
			return nil
		}
		return ErrOver
	}
	t := q.line[place]
	if t.record.State == Stopped {
		return nil
	}
	t.record.State, t.record.StoppedBy = Stopped, who
	if place == 0 {
		t.cancel()
	} else {
		q.line = slices.Delete(q.line, place, place+1)
	}
	q.save(t)
	return nil
}

// GiveWay pauses the studies until resume is called. It returns at once, and the running study pauses when it has
// done the small piece of work that it is at.
func (q *Queue) GiveWay() (resume func()) { return q.gate.shut() }

// Close cuts off the studies that are not over, and waits for the running one's work to end.
func (q *Queue) Close() {
	q.mu.Lock()
	q.closed = true
	if len(q.line) > 0 {
		q.line[0].cancel()
		q.line = q.line[:1]
	}
	q.mu.Unlock()
	q.worker.Wait()
}

// runFirst needs the lock.
func (q *Queue) runFirst() {
	t := q.line[0]
	ctx, cancel := context.WithTimeout(context.Background(), Longest)
	t.cancel = cancel
	t.record.State, t.record.Progress = Running, "Reading the history"
	q.worker.Go(func() {
		defer cancel()
		outcome, err := q.work(ctx, t)
		if q.gate.pass(ctx); ctx.Err() == nil {
			debug.FreeOSMemory() // an idle daemon would keep a study's heap for minutes
		}
		q.finish(t, outcome, err)
	})
}

// work turns a panic into an error, since it would otherwise end the daemon and its hourly reports.
func (q *Queue) work(ctx context.Context, t *task) (outcome Outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			t.order.Log.Error("a study crashed", "kind", t.order.Kind, "cause", cause, "stack", string(debug.Stack()))
			err = explained{
				fault.Causef("the study crashed: %v", cause).Curef("report this, with limobot's log"),
				"The study met a fault in limobot. The hourly reports are not affected. Show this page to the admin.",
			}
		}
	}()
	watcher := Watcher{GiveWay: func() { q.gate.pass(ctx) }, Show: func(step Step, done, total int) {
		q.mu.Lock()
		defer q.mu.Unlock()
		t.record.Progress = step.Words
		t.record.Percent = min(step.From+(step.To-step.From)*done/max(total, 1), 99)
	}}
	if err := watcher.proceed(ctx); err != nil {
		return Outcome{}, err
	}
	outcome, err = t.order.Work(ctx, watcher)
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return Outcome{}, explained{ctx.Err(), "The study was ended after " + words.Span(Longest) + ". Ask for fewer days."}
	}
	if err != nil {
		return Outcome{}, err
	}
	if err := t.order.Folder.saveOutcome(t.record.ID, outcome); err != nil {
		return Outcome{}, explained{err, "The answer could not be saved. Ask the admin to check the disk's free space."}
	}
	return outcome, nil
}

func (q *Queue) finish(t *task, outcome Outcome, err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	switch r := &t.record; {
	case r.State == Stopped:
	case err == nil:
		r.State, r.Summary, r.Files = Done, outcome.Summary, slices.Sorted(maps.Keys(outcome.Files))
	case q.closed:
		r.State = CutOff
	default:
		r.State, r.Failure = Failed, Explain(err)
		t.order.Log.Warn("a study failed", "kind", r.Kind, "error", err)
	}
	q.line = slices.Delete(q.line, 0, 1)
	q.save(t)
	if records, err := q.list(t.order.Folder); err == nil {
		t.order.Folder.prune(records)
	}
	if len(q.line) > 0 {
		q.runFirst()
	}
}

// save needs the lock.
func (q *Queue) save(t *task) {
	if err := t.order.Folder.save(t.record); err != nil {
		t.order.Log.Error("a study's end was not saved; check the space in the data folder", "error", err)
		q.unsaved = append(q.unsaved[max(0, len(q.unsaved)-Kept):], t)
	}
}

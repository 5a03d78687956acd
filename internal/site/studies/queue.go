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
	// MaxWaiting is how many studies may wait behind the one that runs.
	MaxWaiting = 4
	// TimeLimit is how long a study may run.
	TimeLimit = 30 * time.Minute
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
	// Seen is the newest ID that the sender knew of. If they have ordered the same since, this is a double click.
	Seen int
	Work func(context.Context, Watcher) (Outcome, error)
	Log  *slog.Logger
}

// Queue runs studies in the background, one at a time. The zero Queue is ready, and holds no goroutine while idle.
type Queue struct {
	gate   gate
	worker sync.WaitGroup

	mu sync.Mutex
	// tasks has the running study first, and then those that wait. A running study that was stopped stays first until
	// its work has ended.
	tasks []*task
	// unsaved has the studies that are over, but whose records could not be saved.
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

// Start queues a study and returns its ID, or that of the same study if it was ordered already.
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
	if i := slices.IndexFunc(records, o.repeats); i >= 0 {
		return records[i].ID, nil
	}
	if countActive(records) > MaxWaiting {
		return 0, fault.Causef("%d studies are waiting already, so this one was not started", MaxWaiting).
			Curef("stop one, or try again when one has finished")
	}

	record := Record{ID: 1, Kind: o.Kind, Question: o.Question, Who: o.Who, At: o.At, State: Waiting}
	if len(records) > 0 {
		record.ID = records[0].ID + 1
	}
	if err := o.Folder.save(record); err != nil {
		return 0, fault.Causef("the study was not started: %w", err).
			Curef("ask the admin to check the space in the data folder")
	}
	q.tasks = append(q.tasks, &task{order: o, record: record})
	if len(q.tasks) == 1 {
		q.runFirst()
	}
	return record.ID, nil
}

// repeats reports whether the order asks again for a study that is under way, or that its sender has only just started.
func (o Order) repeats(r Record) bool {
	isDoubleClick := r.ID > o.Seen && r.Who == o.Who && (r.State == Done || r.State == Failed)
	return r.Kind == o.Kind && r.Question == o.Question && (r.IsActive() || isDoubleClick)
}

func countActive(records []Record) (active int) {
	for _, r := range records {
		if r.IsActive() {
			active++
		}
	}
	return active
}

// List returns a folder's studies, newest first.
func (q *Queue) List(f Folder) ([]Record, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.list(f)
}

// list is List for a caller that holds the lock.
func (q *Queue) list(f Folder) ([]Record, error) {
	ids, err := f.ids()
	if err != nil {
		return nil, err
	}
	byID := q.recordsInMemory(f)
	for _, id := range ids {
		if _, found := byID[id]; found {
			continue
		}
		r := f.record(id)
		if r.IsActive() { // but not in this queue, so the process that ran it has gone
			r.State = CutOff
		}
		byID[id] = r
	}
	return slices.SortedFunc(maps.Values(byID), func(a, b Record) int { return b.ID - a.ID }), nil
}

// recordsInMemory returns, by ID, the records that are more up to date here than in their folder.
func (q *Queue) recordsInMemory(f Folder) map[int]Record {
	byID := map[int]Record{}
	for place, t := range slices.Concat(q.tasks, q.unsaved) {
		if t.order.Folder != f {
			continue
		}
		r := t.record
		switch {
		case r.State == Waiting:
			r.Progress = "Waiting for " + words.Count(place, "other") + " to finish"
		case r.State == Running && q.gate.isShut():
			r.Progress = "Paused while the hourly report is made"
		}
		byID[r.ID] = r
	}
	return byID
}

// Stop ends a study that is waiting or running. Stopping it twice is harmless.
func (q *Queue) Stop(f Folder, id int, who string) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	place := slices.IndexFunc(q.tasks, func(t *task) bool { return t.order.Folder == f && t.record.ID == id })
	if place < 0 {
		if f.record(id).State == Stopped {
			return nil
		}
		return ErrOver
	}
	t := q.tasks[place]
	if t.record.State == Stopped {
		return nil
	}
	t.record.State, t.record.StoppedBy = Stopped, who
	if place == 0 {
		t.cancel()
	} else {
		q.tasks = slices.Delete(q.tasks, place, place+1)
	}
	q.save(t)
	return nil
}

// Pause pauses the studies until resume is called. It returns at once, and the running study pauses when it has
// done the small piece of work that it is at.
func (q *Queue) Pause() (resume func()) { return q.gate.shut() }

// Close cuts off the studies that are not over, and waits for the running one's work to end.
func (q *Queue) Close() {
	q.mu.Lock()
	q.closed = true
	if len(q.tasks) > 0 {
		q.tasks[0].cancel()
		q.tasks = q.tasks[:1]
	}
	q.mu.Unlock()
	q.worker.Wait()
}

// runFirst starts the work of the first task. The caller must hold the lock.
func (q *Queue) runFirst() {
	t := q.tasks[0]
	ctx, cancel := context.WithTimeout(context.Background(), TimeLimit)
	t.cancel = cancel
	t.record.State, t.record.Progress = Running, "Reading the history"
	q.worker.Go(func() {
		defer cancel()
		outcome, err := q.work(ctx, t)
		q.gate.pass(ctx)
		if ctx.Err() == nil {
			debug.FreeOSMemory() // an idle daemon would keep a study's heap for minutes
		}
		q.finish(t, outcome, err)
	})
}

// work runs a study and saves its outcome. It turns a panic into an error, since a panic would end the daemon and its
// hourly reports.
func (q *Queue) work(ctx context.Context, t *task) (outcome Outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			t.order.Log.Error("a study crashed", "kind", t.order.Kind, "cause", cause, "stack", string(debug.Stack()))
			err = withPlainWords{
				fault.Causef("the study crashed: %v", cause).Curef("report this, with limobot's log"),
				"The study met a fault in limobot. The hourly reports are not affected. Show this page to the admin.",
			}
		}
	}()
	watcher := q.watcherOf(ctx, t)
	if err := watcher.proceed(ctx); err != nil {
		return Outcome{}, err
	}

	outcome, err = t.order.Work(ctx, watcher)
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		plain := "The study was ended after " + words.Span(TimeLimit) + ". Ask for fewer days."
		return Outcome{}, withPlainWords{ctx.Err(), plain}
	}
	if err != nil {
		return Outcome{}, err
	}
	if err := t.order.Folder.saveOutcome(t.record.ID, outcome); err != nil {
		const plain = "The answer could not be saved. Ask the admin to check the disk's free space."
		return Outcome{}, withPlainWords{err, plain}
	}
	return outcome, nil
}

// watcherOf returns a Watcher that pauses a task at the queue's gate, and notes its progress in its record.
func (q *Queue) watcherOf(ctx context.Context, t *task) Watcher {
	return Watcher{
		GiveWay: func() { q.gate.pass(ctx) },
		Show: func(step Step, done, total int) {
			q.mu.Lock()
			defer q.mu.Unlock()
			percent := step.From + (step.To-step.From)*done/max(total, 1)
			t.record.Progress = step.Words
			t.record.Percent = min(percent, 99) // since it is not over yet
		},
	}
}

// finish records how the running task ended, and starts the next.
func (q *Queue) finish(t *task, outcome Outcome, err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	switch r := &t.record; {
	case r.State == Stopped: // Stop has said all there is to say
	case err == nil:
		r.State = Done
		r.Summary = outcome.Summary
		r.Files = slices.Sorted(maps.Keys(outcome.Files))
	case q.closed:
		r.State = CutOff
	default:
		r.State, r.Failure = Failed, Explain(err)
		t.order.Log.Warn("a study failed", "kind", r.Kind, "error", err)
	}
	q.tasks = slices.Delete(q.tasks, 0, 1)
	q.save(t)
	if records, err := q.list(t.order.Folder); err == nil {
		t.order.Folder.prune(records)
	}
	if len(q.tasks) > 0 {
		q.runFirst()
	}
}

// save writes the record of a task that is over, or failing that keeps it in memory. The caller must hold the lock.
func (q *Queue) save(t *task) {
	if err := t.order.Folder.save(t.record); err != nil {
		t.order.Log.Error("a study's end was not saved; check the space in the data folder", "error", err)
		q.unsaved = append(q.unsaved[max(0, len(q.unsaved)-MaxKept):], t)
	}
}

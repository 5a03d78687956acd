package desktop

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

const (
	// briefSettle is how long a file that is only waited for must stay the same.
	briefSettle = 400 * time.Millisecond
	// clockSlack allows for file times that are coarser than the clock.
	clockSlack = 2 * time.Second
	// openFileSettleFactor is how many times longer a file must stay the same if a program still has it open.
	openFileSettleFactor = 5
)

type fileState struct {
	size     int64
	modified time.Time
}

func (r *Robot) filesLike(pattern string) map[string]fileState {
	pattern = yamlfile.Resolve(r.recipe.Dir(), pattern)
	paths, _ := filepath.Glob(pattern) // a bad pattern may still be a good name
	states := map[string]fileState{}
	for _, path := range append(paths, pattern) {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && !isLockFile(path) {
			states[path] = fileState{info.Size(), info.ModTime()}
		}
	}
	return states
}

// isLockFile knows the files by which LibreOffice and Excel mark a document as open.
func isLockFile(path string) bool {
	return strings.HasPrefix(filepath.Base(path), ".~lock.") || strings.HasPrefix(filepath.Base(path), "~$")
}

// noteFiles remembers the exports that are on disk already, so that none is taken for a new one.
func (r *Robot) noteFiles() {
	r.filesNotedAt, r.oldFiles, r.filesAtFirstInput = time.Now(), r.exportsOnDisk(), nil
}

func (r *Robot) exportsOnDisk() map[string]fileState {
	states := map[string]fileState{}
	r.recipe.Walk(func(s *recipe.Step) {
		if s.Args.File != "" {
			maps.Copy(states, r.filesLike(s.Args.File))
		}
	})
	return states
}

// isNew trusts a comparison with the file as it was. Only a name with variables in it, which could
// not be looked at beforehand, goes by the clock.
func (r *Robot) isNew(path string, state fileState) bool {
	if old, seen := r.oldFiles[path]; seen {
		return old != state
	}
	return state.modified.After(r.filesNotedAt.Add(-clockSlack))
}

// fileWaiter follows the file that a step waits for.
type fileWaiter struct {
	*task
	settling  time.Duration
	path      string
	state     fileState
	changed   time.Time
	staleNote string   // about an old file of that name
	newNames  []string // new files that fit the name too
}

// awaitFile returns the newest file that fits the step, once it is new and completely written.
func (t *task) awaitFile(settle time.Duration) (*fileWaiter, error) {
	w := &fileWaiter{task: t, settling: settle}
	return w, w.await()
}

func (w *fileWaiter) await() error {
	done, err := w.poll(w.isWritten)
	if !done && err == nil && w.predatesInput() {
		done, err = w.poll(w.isWritten) // once more, now that the deadline has passed
	}
	if done || err != nil {
		return err
	}
	return w.timeoutError()
}

func (w *fileWaiter) isWritten(own []desktoprpc.Window) (bool, error) {
	var newest fileState
	w.newNames = nil
	for path, state := range w.filesLike(w.Args.File) {
		if !w.isNew(path, state) {
			w.staleNote = fmt.Sprintf(
				"only an old export is there (%s, written %s ago)",
				filepath.Base(path),
				words.Span(time.Since(state.modified)),
			)
			continue
		}
		w.newNames = append(w.newNames, filepath.Base(path))
		if state.modified.After(newest.modified) {
			w.path, newest = path, state
		}
	}
	if newest != w.state {
		w.state, w.changed = newest, time.Now()
	}
	still := time.Since(w.changed)
	if w.state.size == 0 || still < w.settling {
		return false, nil
	}
	if w.predatesInput() && w.Action == "read" && w.stepCtx.Err() == nil {
		return false, nil // the steps may yet replace it
	}
	if !beingWritten(w.path) || isDocument(own, w.path) {
		return true, nil
	}
	return still >= openFileSettleFactor*max(w.settling, defaultSettle) && endsWhole(w.path), nil
}

// predatesInput reports whether the file is as it was before the recipe gave any input.
func (w *fileWaiter) predatesInput() bool {
	state, noted := w.filesAtFirstInput[w.path]
	return noted && state == w.state
}

// isDocument reports whether a window shows the file as its document. A spreadsheet keeps what it has
// saved open, and changes its title once it has.
func isDocument(own []desktoprpc.Window, path string) bool {
	name := filepath.Base(path)
	stem := strings.TrimSuffix(name, filepath.Ext(name))
	return slices.ContainsFunc(own, func(w desktoprpc.Window) bool {
		title := strings.TrimLeft(w.Title, "* ")
		return title == name || strings.HasPrefix(title, name+" ") || strings.HasPrefix(title, stem+" - Excel")
	})
}

// endsWhole reports whether a file ends with a line, or is a workbook, which can be read only when whole.
func endsWhole(path string) bool {
	export, err := table.Load(path)
	return err == nil &&
		(strings.HasSuffix(strings.TrimRight(export.Data, "\x00"), "\n") || strings.HasPrefix(export.Data, "PK"))
}

func (w *fileWaiter) timeoutError() error {
	switch waited := words.Span(w.Timeout); {
	case w.path != "" && time.Since(w.changed) < w.settling:
		return fault.Causef("the file was still growing after %s", waited).Curef("raise the timeout")
	case w.path != "" && w.state.size == 0:
		return fault.Causef("the file was still empty after %s", waited).
			Curef("%s", recipe.OrWaitLonger("check that the export works by hand", w.seemsBusy()))
	case w.path != "":
		return fault.Causef("the program still had the file open for writing after %s", waited).
			Curef("%s", recipe.OrWaitLonger("add a close step before this one", w.seemsBusy()))
	}
	windows, _ := w.windows(w.callCtx) // without them, the plainer message will do
	if meant, ok := w.currentWindow(windows); ok && !meant.Focused {
		return w.lostFocusError(meant)
	}
	return fault.Causef("%s after %s", cmp.Or(w.staleNote, "no file had appeared"), words.Span(w.Timeout)).
		Curef("%s", recipe.OrWaitLonger("check that the steps before this one save the export there", w.seemsBusy()))
}

// readFile takes the file once it has stopped changing, and the program's window agrees that it is whole.
func (t *task) readFile() (*table.Export, error) {
	w, err := t.awaitFile(t.settleTime())
	for ; err == nil; err = w.await() {
		if len(w.newNames) > 1 {
			slices.Sort(w.newNames)
			return nil, fault.Causef("several new files fit (%s), and one may be only part of the table", words.QuoteAll(w.newNames, 4)).
				Curef("name the one that is meant, or have the program write one")
		}
		export, err := table.Load(w.path)
		if err != nil {
			return nil, err
		}
		export.Name = filepath.Base(w.path)
		late := t.stepCtx.Err() != nil
		status := t.readStatus(export, false)
		switch unchanged := t.filesLike(t.Args.File)[w.path] == w.state; {
		case unchanged && status.blocker == nil:
			t.proofs.Proved("the file was written after the recipe began, and stayed the same for %s", words.Span(t.settleTime()))
			if w.predatesInput() {
				t.proofs.Unproved("the file was there before the first key or click, so it may not be what they asked for")
			}
			*t.proofs = append(*t.proofs, status.proofs...)
			t.noteFiles()
			maps.Copy(t.oldFiles, t.filesLike(t.Args.File))
			return &export, nil
		case status.isFinal || unchanged && late:
			return nil, status.blocker
		}
		time.Sleep(briefSettle)
	}
	return nil, err
}

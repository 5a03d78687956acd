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
	"github.com/limobot/limobot/scrapers/internal/proof"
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
			states[path] = fileState{size: info.Size(), modified: info.ModTime()}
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
	r.filesNotedAt = time.Now()
	r.oldFiles = r.exportsOnDisk()
	r.filesAtFirstInput = nil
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
	settling time.Duration // how long the file must stay the same

	path    string // of the newest file that fits, or blank
	state   fileState
	changed time.Time

	staleNote string   // about an old file that fits, for the error
	newNames  []string // of all the new files that fit
}

func (t *task) newFileWaiter(settling time.Duration) *fileWaiter {
	return &fileWaiter{task: t, settling: settling}
}

// await waits until the newest file that fits the step is new and completely written.
func (w *fileWaiter) await() error {
	done, err := w.poll(w.isWritten)
	if !done && err == nil && w.predatesInput() {
		// The deadline has passed and nothing has replaced the file, so isWritten will now take it.
		done, err = w.poll(w.isWritten)
	}
	if done || err != nil {
		return err
	}
	return w.timeoutError()
}

// isWritten reports whether a new file is there, and the program has finished writing it.
func (w *fileWaiter) isWritten(own []desktoprpc.Window) (bool, error) {
	w.scan()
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

// scan finds the newest of the new files that fit the step, and notes when that last changed.
func (w *fileWaiter) scan() {
	var newest fileState
	w.newNames = nil
	for path, state := range w.filesLike(w.Args.File) {
		name := filepath.Base(path)
		if !w.isNew(path, state) {
			age := words.Span(time.Since(state.modified))
			w.staleNote = fmt.Sprintf("only an old export is there (%s, written %s ago)", name, age)
			continue
		}
		w.newNames = append(w.newNames, name)
		if state.modified.After(newest.modified) {
			w.path, newest = path, state
		}
	}
	if newest != w.state {
		w.state = newest
		w.changed = time.Now()
	}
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
	if err != nil {
		return false
	}
	endsWithLine := strings.HasSuffix(strings.TrimRight(export.Data, "\x00"), "\n") // UTF-16 has a zero byte after it
	isZip := strings.HasPrefix(export.Data, "PK")
	return endsWithLine || isZip
}

func (w *fileWaiter) timeoutError() error {
	after := func(what, cure string) error {
		cause := fmt.Errorf("%s after %s", what, words.Span(w.Timeout))
		return fault.WithCure(cause, recipe.OrWaitLonger(cure, w.seemsBusy()))
	}
	switch appeared := w.path != ""; {
	case appeared && time.Since(w.changed) < w.settling:
		return fault.Causef("the file was still growing after %s", words.Span(w.Timeout)).Curef("raise the timeout")
	case appeared && w.state.size == 0:
		return after("the file was still empty", "check that the export works by hand")
	case appeared:
		return after("the program still had the file open for writing", "add a close step before this one")
	}
	windows, _ := w.windows(w.callCtx) // without them, the plainer message will do
	if meant, ok := w.currentWindow(windows); ok && !meant.Focused {
		return w.lostFocusError(meant)
	}
	what := cmp.Or(w.staleNote, "no file had appeared")
	return after(what, "check that the steps before this one save the export there")
}

// readFile takes the file once it has stopped changing, and the program's window agrees that it is whole.
func (t *task) readFile() (*table.Export, error) {
	w := t.newFileWaiter(t.settleTime())
	for {
		if err := w.await(); err != nil {
			return nil, err
		}
		export, err := w.load()
		if err != nil {
			return nil, err
		}
		isLate := t.stepCtx.Err() != nil
		status := t.readStatus(export, false)
		unchanged := t.filesLike(t.Args.File)[w.path] == w.state // while the window was read
		if unchanged && status.blocker == nil {
			w.accept(status.proofs)
			return &export, nil
		}
		if status.isFinal || unchanged && isLate {
			return nil, status.blocker
		}
		time.Sleep(briefSettle)
	}
}

// load reads the file that was waited for, provided that it is the only new one.
func (w *fileWaiter) load() (table.Export, error) {
	if len(w.newNames) > 1 {
		slices.Sort(w.newNames)
		return table.Export{}, fault.Causef("several new files fit (%s), and one may be only part of the table",
			words.QuoteAll(w.newNames, 4)).
			Curef("name the one that is meant, or have the program write one")
	}
	export, err := table.Load(w.path)
	if err != nil {
		return table.Export{}, err
	}
	export.Name = filepath.Base(w.path)
	return export, nil
}

// accept notes what was proved of the file, and that it is an old one from now on.
func (w *fileWaiter) accept(windowProofs proof.List) {
	w.proofs.Proved("the file was written after the recipe began, and stayed the same for %s", words.Span(w.settling))
	if w.predatesInput() {
		w.proofs.Unproved("the file was there before the first key or click, so it may not be what they asked for")
	}
	*w.proofs = append(*w.proofs, windowProofs...)
	w.noteFiles()
	maps.Copy(w.oldFiles, w.filesLike(w.Args.File))
}

package desktop

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"time"

	"github.com/limobot/limobot/internal/hands"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/internal/yamlfile"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

const (
	// settle is how long a closed file must stay the same to count as written.
	settle = 400 * time.Millisecond
	// clockSlack allows for file times that are coarser than the clock.
	clockSlack = 2 * time.Second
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
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			states[path] = fileState{info.Size(), info.ModTime()}
		}
	}
	return states
}

// noteFiles remembers the exports that are on disk already, so that none is taken for a new one.
func (r *Robot) noteFiles() {
	r.since, r.old = time.Now(), map[string]fileState{}
	r.recipe.Walk(func(s *recipe.Step) {
		if s.Args.File != "" {
			maps.Copy(r.old, r.filesLike(s.Args.File))
		}
	})
}

// isNew trusts a comparison with the file as it was. Only a name with variables in it, which could
// not be looked at beforehand, goes by the clock.
func (r *Robot) isNew(path string, state fileState) bool {
	if old, seen := r.old[path]; seen {
		return old != state
	}
	return state.modified.After(r.since.Add(-clockSlack))
}

// awaitFile returns the newest file that fits the step, once it is new and completely written.
func (t *task) awaitFile() (path string, err error) {
	var last fileState
	var changed time.Time
	stale := ""
	done, err := t.poll(func([]hands.Window) (bool, error) {
		var newest fileState
		for candidate, state := range t.filesLike(t.Args.File) {
			if !t.isNew(candidate, state) {
				stale = fmt.Sprintf("only an old export is there (%s, written %s ago)", filepath.Base(candidate), words.Span(time.Since(state.modified)))
			} else if state.modified.After(newest.modified) {
				path, newest = candidate, state
			}
		}
		if newest != last {
			last, changed = newest, time.Now()
		}
		return last.size > 0 && time.Since(changed) >= settle && !beingWritten(path), nil
	})
	if done || err != nil {
		return path, err
	}
	if path != "" {
		return "", fmt.Errorf("the file was still empty or being written after %s; raise the timeout", words.Span(t.Timeout))
	}
	windows, _ := t.windows(t.calls)
	if w, ok := t.current(windows); ok && !w.Focused {
		return "", t.lostFocus(w)
	}
	return "", fmt.Errorf("%s after %s; check that the steps before this one save the export there, or raise the timeout",
		cmp.Or(stale, "no file had appeared"), words.Span(t.Timeout))
}

func (t *task) read() (*table.Export, error) {
	path, err := t.awaitFile()
	if err != nil {
		return nil, err
	}
	export, err := table.Load(path)
	export.Name = filepath.Base(path)
	t.noteFiles()
	maps.Copy(t.old, t.filesLike(t.Args.File))
	return &export, err
}

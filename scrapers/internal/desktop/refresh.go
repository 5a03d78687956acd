package desktop

import (
	"context"
	"image"
	"time"

	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// refresh is a key that may have asked the program for new rows, with the window as it was before.
type refresh struct {
	at     time.Time
	before image.Image
}

func (t *task) noteRefresh(key recipe.Chord) {
	if len(key.Modifiers) > 0 || key.Key != "enter" && key.Key != "f5" {
		return
	}
	if view, err := t.captureWindow(); err == nil {
		t.pendingRefresh = &refresh{at: time.Now(), before: view}
	}
}

// awaitRefresh gives a window that Enter or F5 has not changed a while to do so. Its rows may be the old ones.
func (t *task) awaitRefresh() {
	asked := t.pendingRefresh
	t.pendingRefresh = nil
	if asked == nil {
		return
	}
	ctx, cancel := context.WithDeadline(t.stepCtx, asked.at.Add(min(t.Timeout/3, 10*time.Second)))
	defer cancel()
	// The step goes on whatever comes of this. A display that has failed fails the next input too.
	_, _ = recipe.Poll(ctx, func() (bool, error) {
		view, err := t.captureWindow()
		return err == nil && viewsDiffer(asked.before, view, nil), err
	})
}

package web

import (
	"context"

	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// Evidence masks the secrets on the page, and then takes its picture and its HTML.
func (r *Robot) Evidence(ctx context.Context) (evidence fault.Evidence) {
	for _, page := range r.windows(ctx) {
		_ = proto.PageStopLoading{}.Call(page) // a page that is being replaced answers nothing
	}
	frames := r.frames(ctx)
	if !maskSecrets(frames) {
		return fault.Evidence{} // no evidence is better than evidence that may show a secret
	}
	for _, f := range frames {
		var html string
		if f.call(&html, "html") == nil {
			evidence.Page += secret.Redact(html) + "\n"
		}
	}
	evidence.Screenshot = screenshot(frames)
	return evidence
}

// Picture waits a moment for the page to react to the last step, and takes its picture with the
// secrets masked.
func (r *Robot) Picture(ctx context.Context) []byte {
	t, end := r.newTask(ctx, recipe.Step{Timeout: maxQuietWait}, nil)
	defer end()
	_ = t.awaitQuiet(func() (bool, error) { return true, nil }) // a page that is still loading is shown as it is
	frames := r.frames(t.callCtx)
	defer func() {
		for _, f := range frames {
			_ = f.call(nil, "unmask") // a page that has gone needs none
		}
	}()
	if !maskSecrets(frames) {
		return nil
	}
	return screenshot(frames)
}

// maskSecrets hides the secrets in every frame, and reports whether it could.
func maskSecrets(frames []frame) bool {
	for _, f := range frames {
		var texts []string
		if f.call(&texts, "texts") != nil {
			return false
		}
		masked := map[string]string{}
		for _, text := range texts {
			if safe := secret.Redact(text); safe != text {
				masked[text] = safe
			}
		}
		if f.call(nil, "mask", masked) != nil {
			return false
		}
	}
	return true
}

func screenshot(frames []frame) []byte {
	if len(frames) == 0 {
		return nil
	}
	_ = proto.PageBringToFront{}.Call(frames[0].page) // if that fails, so does the capture
	shot, err := proto.PageCaptureScreenshot{}.Call(frames[0].page)
	if err != nil {
		return nil
	}
	return shot.Data
}

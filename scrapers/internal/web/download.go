package web

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/fault"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// download follows the browser's own events. rod's WaitDownload cannot tell a finished file from a
// cut-off one or a timeout.
func (t *task) download() (export *table.Export, err error) {
	t.watch.forgetDownload()
	if t.Args.URL != "" {
		err = t.navigate()
	} else {
		err = t.click()
	}
	if err != nil {
		return nil, err
	}
	t.strict = false // the file is the proof that the server has answered
	err = t.await(func(frames []frame) (bool, error) {
		if t.watch.look().download.id != "" {
			return true, nil
		}
		// Some applications show a text export in the window.
		var text string
		if !viewOf(frames).Plain || t.watch.look().refusal != nil || frames[0].call(&text, "plainText") != nil {
			return false, nil
		}
		export = &table.Export{Name: "the export", Data: text}
		return true, nil
	}, func([]frame) error {
		return fmt.Errorf("no download began in %s; check that this is what starts the export, or raise the timeout", words.Span(t.Timeout))
	})
	if err != nil || export != nil {
		return export, err
	}
	return t.receive()
}

func (t *task) receive() (*table.Export, error) {
	var d download
	_, err := recipe.Poll(t.deadline, func() (bool, error) {
		if exited, _ := t.process.Exited(); exited {
			return false, t.died()
		}
		d = t.watch.look().download
		return d.state != proto.BrowserDownloadProgressStateInProgress, nil
	})
	switch {
	case err != nil:
		return nil, err
	case d.state == proto.BrowserDownloadProgressStateInProgress:
		return nil, fmt.Errorf("the download had not finished after %s; raise the timeout, or fetch fewer days at once with chunk", words.Span(t.Timeout))
	case d.state != proto.BrowserDownloadProgressStateCompleted:
		return nil, errors.New("the download was cut off; check the network, and that the export works in a browser")
	}
	path := filepath.Join(t.downloads, d.id)
	defer os.Remove(path)
	export, err := table.Load(path)
	if export.Name = words.Clip(d.name, 80); err != nil || !export.IsLoginPage() {
		return &export, err
	}
	if t.login.stage == accepted {
		return nil, fmt.Errorf("%w (a login page came in place of the export)", recipe.ErrLoggedOut)
	}
	return nil, fault.Permanent(table.ErrLoginPage)
}

package web

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// download takes the file that a link or an address gives, and checks it against the page.
func (t *task) download() (*table.Export, error) {
	if t.Args.URL != "" {
		t.monitor.forgetDownload()
		if err := t.navigate(); err != nil {
			return nil, err
		}
		return t.awaitFile()
	}
	target, err := t.awaitLink()
	if err != nil {
		return nil, err
	}
	defer func() { t.reportOrder = nil }()
	shown := t.readShownTable()
	m, err := t.locate(target, toClick)
	if err != nil {
		return nil, err
	}
	t.monitor.forgetDownload()
	t.login.noteSubmit()
	if err := t.clickOn(m); err != nil {
		return nil, err
	}
	export, err := t.awaitFile()
	if err != nil {
		return nil, err
	}
	if err := t.checkFileAge(); err != nil {
		return nil, err
	}
	return export, t.checkExportSize(shown, *export)
}

// clockSlack allows for a server's times being in whole seconds, and kept by several machines.
const clockSlack = time.Minute

// checkFileAge fails a file that the server says is older than the click that asked for it.
func (t *task) checkFileAge() error {
	age := t.monitor.snapshot().fileAge
	order := t.reportOrder
	if order != nil && order.isQueued && age > time.Since(order.at)+clockSlack {
		return fault.Causef("the file is %s old, and so is not the report that was just asked for", words.Span(age)).
			Curef("add a wait for the words that show that it is ready")
	}
	return nil
}

// awaitFile follows the browser's own events. rod's WaitDownload cannot tell a finished file from a
// cut-off one or a timeout.
func (t *task) awaitFile() (export *table.Export, err error) {
	t.awaitsAllRequests = false // the file is the proof that the server has answered
	err = t.await(func(frames []frame) (bool, error) {
		if t.monitor.snapshot().download.id != "" {
			return true, nil
		}
		// Some applications show a text export in the window.
		showsText := viewOf(frames).Plain && t.monitor.snapshot().clientErr == nil
		var text string
		if !showsText || frames[0].call(&text, "plainText") != nil {
			return false, nil
		}
		export = &table.Export{Name: "the export", Data: text}
		return true, nil
	}, func(frames []frame) error {
		cure := recipe.OrWaitLonger("check that this is what starts the export", t.seemsBusy(frames))
		return fault.WithCure(fmt.Errorf("no download began in %s", words.Span(t.Timeout)), cure)
	})
	if err != nil || export != nil {
		return export, err
	}
	return t.receiveFile()
}

// receiveFile waits for the end of a download that has begun.
func (t *task) receiveFile() (*table.Export, error) {
	var d download
	_, err := recipe.Poll(t.stepCtx, func() (bool, error) {
		if exited, _ := t.process.Exited(); exited {
			return false, t.browserDiedError()
		}
		d = t.monitor.snapshot().download
		return d.state != proto.BrowserDownloadProgressStateInProgress, nil
	})
	switch {
	case err != nil:
		return nil, err
	case d.state == proto.BrowserDownloadProgressStateInProgress:
		return nil, fault.Causef("the download had not finished after %s", words.Span(t.Timeout)).
			Curef("raise the timeout, or fetch fewer days at once with chunk")
	case d.state != proto.BrowserDownloadProgressStateCompleted:
		return nil, fault.Causef("the download was cut off").
			Curef("check the network, and that the export works in a browser")
	}
	t.proofs.Proved("the download began after this step asked for it, and ran to its end")
	return t.loadDownload(d)
}

// loadDownload reads a finished download, and deletes its file.
func (t *task) loadDownload(d download) (*table.Export, error) {
	path := filepath.Join(t.downloadDir, d.id)
	defer os.Remove(path)
	export, err := table.Load(path)
	if err != nil {
		return nil, err
	}
	export.Name = words.Clip(d.name, 80)
	if !export.IsLoginPage() {
		return &export, nil
	}
	if t.login.stage == loginAccepted {
		return nil, fmt.Errorf("%w (a login page came in place of the export)", recipe.ErrLoggedOut)
	}
	return nil, fault.Permanent(table.ErrLoginPage)
}

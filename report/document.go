// Package report turns results into emails: HTML, plain text and PNG pictures.
package report

import (
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/internal/view"
	"github.com/limobot/limobot/templates"
)

// Document is a finished email.
type Document struct {
	Subject string `json:"subject"`
	Text    string `json:"text"`
	HTML    string `json:"html"`
	// Pictures holds PNG files by name. The HTML refers to each as cid:NAME.
	Pictures map[string][]byte `json:"pictures,omitempty"`
	// Files holds attachments by name.
	Files map[string][]byte `json:"files,omitempty"`
}

// frame is the top of every email.
type frame struct {
	Subject  string
	Site     string
	When     string
	Headline string
	Colour   string
}

// The colours of the frame. The headline says the same in words, since dark mode changes them.
const (
	green = "#1b6e45"
	red   = "#b3261e"
	amber = "#8a5200"
	slate = "#33445a"
)

const dayAndTime = view.DayAndTime

// render uses the built-in templates where the site's own fail, and returns their error beside a
// usable document.
func render(dir, name string, subject string, view any) (Document, error) {
	page, plain, err := templates.Render(dir, name, view)
	if err != nil && dir != "" {
		page, plain, _ = templates.Render("", name, view)
	}
	return Document{Subject: words.Clip(secret.Redact(subject), 200), Text: plain, HTML: page, Pictures: map[string][]byte{}}, err
}

// Save writes the document into dir as name.html and name.txt, with its pictures and attachments.
func (d Document) Save(dir, name string) error {
	files := map[string][]byte{
		name + ".html": []byte(strings.ReplaceAll(d.HTML, `src="cid:`, `src="`)),
		name + ".txt":  []byte("Subject: " + d.Subject + "\n\n" + d.Text),
	}
	for _, parts := range []map[string][]byte{d.Pictures, d.Files} {
		for file, data := range parts {
			files[filepath.Base(file)] = data
		}
	}
	err := os.MkdirAll(dir, 0o755)
	for file, data := range files {
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, file), data, 0o644)
		}
	}
	if err != nil {
		return fault.Causef("cannot save the report: %w", err).
			Curef("choose a folder that this user may write to")
	}
	return nil
}

// CheckTemplates tries a site's templates on made-up content.
func CheckTemplates(c *config.Config) error {
	at := time.Now().In(c.Zone())
	status := Status{At: at, SupplyKnown: true, Hours: []fleet.Hour{{Start: fleet.HourOf(at)}}}
	_, err := status.Render(c)
	views := map[string]any{
		"alert": Alert{}.view(), "notice": noticeView{}, "plan": planView{}, "summary": summaryView{}, "study": studyView{},
	}
	for name, view := range views {
		if err == nil {
			_, err = render(c.Templates, name, "", view)
		}
	}
	return err
}

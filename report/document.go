// Package report turns results into emails: HTML, plain text and PNG pictures.
//
// Start at Status, the result of one hourly cycle, and its Render method. The other emails are Alert, Notice,
// RenderPlan, RenderSummary and RenderStudy. Each fills in a view, such as statusView, and gives it to the templates of
// its name. A site may have its own copies of those, so the exported fields of the views must keep their names.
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

// render fills in the templates of an email. Where the site's own, in dir, fail, it uses the built-in ones, and
// returns the error beside a usable document.
func render(dir, name, subject string, data any) (Document, error) {
	const mostSubjectChars = 200
	page, plain, err := templates.Render(dir, name, data)
	if err != nil && dir != "" {
		page, plain, _ = templates.Render("", name, data)
	}
	subject = words.Clip(secret.Redact(subject), mostSubjectChars)
	return Document{Subject: subject, Text: plain, HTML: page, Pictures: map[string][]byte{}}, err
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
	if err := writeFiles(dir, files); err != nil {
		return fault.Causef("cannot save the report: %w", err).Curef("choose a folder that this user may write to")
	}
	return nil
}

func writeFiles(dir string, files map[string][]byte) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// CheckTemplates tries a site's templates on made-up content.
func CheckTemplates(c *config.Config) error {
	at := time.Now().In(c.Zone())
	status := Status{At: at, SupplyKnown: true, Hours: []fleet.Hour{{Start: fleet.HourOf(at)}}}
	if _, err := status.Render(c); err != nil {
		return err
	}

	blankViews := map[string]any{
		"alert":   Alert{}.view(),
		"notice":  noticeView{},
		"plan":    planView{},
		"summary": summaryView{},
		"study":   studyView{},
	}
	for name, data := range blankViews {
		if _, err := render(c.Templates, name, "", data); err != nil {
			return err
		}
	}
	return nil
}

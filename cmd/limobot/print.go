package main

import (
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/limobot/limobot/internal/format/words"
)

// dateAndTime is how tables show an hour.
const dateAndTime = "2006-01-02 15:04"

// print writes result as JSON if that was asked for, and otherwise calls asText.
func (a *app) print(result any, asText func(w io.Writer)) error {
	if !a.json {
		asText(a.stdout)
		return nil
	}
	encoder := json.NewEncoder(a.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(result)
}

// warnf writes a warning to stderr, where it does not spoil the JSON.
func (a *app) warnf(format string, args ...any) {
	fmt.Fprintln(a.stderr, "warning:", fmt.Sprintf(format, args...))
}

// printEach writes each item on a line of its own, after a label such as "warning:".
func printEach[T any](w io.Writer, label string, items []T) {
	for _, item := range items {
		fmt.Fprintln(w, label, item)
	}
}

// leftAligned returns a writer that lines up cells that are separated by tabs. It must be flushed.
func leftAligned(w io.Writer) *tabwriter.Writer {
	return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
}

// rightAligned is leftAligned for a table of numbers. The last cell of a row needs a tab after it too.
func rightAligned(w io.Writer) *tabwriter.Writer {
	return tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
}

// orDash formats a figure that may be unknown.
func orDash(format string, value *float64) string {
	if value == nil {
		return "-"
	}
	return fmt.Sprintf(format, *value)
}

// progressLogInterval is the least time between two log lines about progress.
const progressLogInterval = 3 * time.Second

// progressMeter shows how far a long task has come: on one line of a terminal, and otherwise in the log.
type progressMeter struct {
	app      *app
	onScreen bool
	loggedAt time.Time
}

func newProgressMeter(a *app) *progressMeter {
	return &progressMeter{app: a, loggedAt: time.Now()}
}

func (m *progressMeter) show(what string, done, total int) {
	if m.app.stderrIsTerminal {
		percent := 100 * done / max(total, 1)
		fmt.Fprintf(m.app.stderr, "\r%s: %s of %s (%d%%)  ", what, words.Number(done), words.Number(total), percent)
		m.onScreen = true
	} else if time.Since(m.loggedAt) > progressLogInterval {
		m.app.log.Info("progress", "of", what, "done", done, "total", total)
		m.loggedAt = time.Now()
	}
}

// clear wipes the line from the terminal once the task is over.
func (m *progressMeter) clear() {
	if m.onScreen {
		fmt.Fprintf(m.app.stderr, "\r%79s\r", "")
	}
}

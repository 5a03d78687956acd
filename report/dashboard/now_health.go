package dashboard

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
	"github.com/limobot/limobot/report"
)

// recentListed is how many of the latest runs the Now page lists, and how many of the latest incidents.
const recentListed = 8

// healthView says how the bot itself is doing.
type healthView struct {
	Verdict   string
	Healthy   bool
	Runs      *pageTable
	Incidents []store.Incident
}

func readHealth(ctx context.Context, v *visit) (h healthView, err error) {
	runs, err := v.Store.Reporting.RecentRuns(ctx, recentListed)
	if err != nil {
		return h, err
	}
	waiting, err := v.Store.Alerts.Outbox(ctx)
	if err != nil {
		return h, err
	}
	if h.Incidents, err = readIncidents(ctx, v); err != nil {
		return h, err
	}

	h.Runs = v.addTable(view.Table{Title: "Recent runs", Head: []string{"Report", "Result", "Took"}})
	for _, run := range runs {
		took := max(run.Ended.Sub(run.Began), time.Second)
		h.Runs.Add(run.At.Format(view.DayAndTime), resultOf(run), words.Span(took))
	}
	h.judge(v, runs, store.CountMessages(waiting))
	return h, nil
}

func resultOf(run store.Run) string {
	result := "Failed"
	if run.Good {
		result = "Good"
	}
	var status report.Status
	_ = json.Unmarshal(run.Report, &status) // a run that left no report still has its result
	switch {
	case len(status.InDoubt()) > 0:
		return "In doubt: " + words.And(status.InDoubt())
	case len(status.Failures) > 0:
		return result + ": " + status.Failures[0].Step
	}
	return result
}

// readIncidents returns the bot's incidents with those that its watchdog keeps, newest first.
func readIncidents(ctx context.Context, v *visit) ([]store.Incident, error) {
	incidents, err := v.Store.Alerts.RecentIncidents(ctx, recentListed)
	if err != nil {
		return nil, err
	}
	dir := filepath.Join(v.Config.DataDir, store.WatchdogDir)
	if !store.Exists(dir) {
		return incidents, nil
	}
	// The page is of use without the watchdog's incidents, so a failure to read them is ignored.
	if db, err := store.OpenWaiting(ctx, dir, v.Config.Zone(), time.Second); err == nil {
		defer db.Close()
		more, _ := db.Alerts.RecentIncidents(ctx, recentListed)
		incidents = append(incidents, more...)
	}
	slices.SortStableFunc(incidents, func(a, b store.Incident) int { return b.Since.Compare(a.Since) })
	return incidents, nil
}

// judge sets the verdict. The latest run comes first, and waiting counts the messages that are not sent yet.
func (h *healthView) judge(v *visit, runs []store.Run, waiting int) {
	var failing []string
	for _, i := range h.Incidents {
		if i.Ended.IsZero() && i.Subject != report.Unconfirmed {
			failing = append(failing, strings.Replace(i.Subject, "_doubt", " in doubt", 1))
		}
	}
	if len(runs) == 0 {
		h.Verdict = "No run has finished yet."
		return
	}
	switch next := v.Config.Schedule.Status.Next(runs[0].At); {
	case v.Now.Sub(next) > v.Config.Watchdog.Grace:
		h.Verdict = "Late: a report was due on " + next.Format(view.DayAndTime) + "."
	case len(failing) > 0:
		h.Verdict = "Failing: " + words.And(failing) + "."
	default:
		h.Verdict = "Working. The next report is due at " + next.Format("15:04") + "."
		h.Healthy = true
	}
	if waiting > 0 {
		h.Verdict += fmt.Sprintf(" Waiting to be sent: %s.", words.Count(waiting, "message"))
	}
}

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/when"
	"github.com/limobot/limobot/internal/words"
)

// app is what every command shares.
type app struct {
	configPath string
	dataDir    string
	json       bool

	stdout, stderr io.Writer
	terminal       bool // stderr is one
	log            *slog.Logger
	started        bool // the command line was understood
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

func (a *app) loadConfig() (*config.Config, error) {
	c, err := config.Load(a.configPath)
	if err == nil && a.dataDir != "" {
		c.DataDir = a.dataDir
	}
	return c, err
}

func openStore(ctx context.Context, c *config.Config) (*store.Store, error) {
	return store.Open(ctx, c.DataDir, c.Zone())
}

// withStore makes the body of a command that works on the site's config and history.
func (a *app) withStore(run func(ctx context.Context, c *config.Config, db *store.Store, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		c, err := a.loadConfig()
		if err != nil {
			return err
		}
		db, err := openStore(cmd.Context(), c)
		if err != nil {
			return err
		}
		defer db.Close()
		return run(cmd.Context(), c, db, args)
	}
}

// print writes result as JSON if that was asked for, and otherwise calls forPeople.
func (a *app) print(result any, forPeople func(w io.Writer)) error {
	if !a.json {
		forPeople(a.stdout)
		return nil
	}
	encoder := json.NewEncoder(a.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(result)
}

// progress shows how far a long task is: in place on a terminal, and otherwise as a log line every
// few seconds. Call the second result when it ends.
func (a *app) progress() (show func(what string, done, total int), end func()) {
	shown, logged := false, time.Now()
	show = func(what string, done, total int) {
		if a.terminal {
			fmt.Fprintf(a.stderr, "\r%s: %s of %s (%d%%)  ", what, words.Number(done), words.Number(total), 100*done/max(total, 1))
			shown = true
		} else if time.Since(logged) > 3*time.Second {
			a.log.Info("progress", "of", what, "done", done, "total", total)
			logged = time.Now()
		}
	}
	return show, func() {
		if shown {
			fmt.Fprintf(a.stderr, "\r%79s\r", "")
		}
	}
}

// timeFlag reads a flag's value in the site's zone. A flag that was not given is the zero time.
func timeFlag(name, text string, zone *time.Location) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	t, err := when.Moment(text, zone)
	if err != nil {
		return t, usagef("--%s %s %v", name, words.Quote(text), err)
	}
	return t, nil
}

// atFlag reads --at, whose default is the present.
func atFlag(text string, zone *time.Location) (time.Time, error) {
	if text == "" {
		return time.Now().In(zone).Truncate(time.Second), nil
	}
	return timeFlag("at", text, zone)
}

// rangeFlags reads --from and --to.
func rangeFlags(fromText, toText string, zone *time.Location) (from, to time.Time, err error) {
	if from, err = timeFlag("from", fromText, zone); err == nil {
		to, err = timeFlag("to", toText, zone)
	}
	if err == nil && !to.IsZero() && !to.After(from) {
		err = usagef("--to is not after --from; --to is the first moment that is left out, so for one day give the next day's date")
	}
	return from, to, err
}

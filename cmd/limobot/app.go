package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/user"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/store"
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

// openStore refuses a history that was stored under another time zone.
func openStore(ctx context.Context, c *config.Config) (*store.Store, error) {
	db, err := openStoreInAnyZone(ctx, c)
	if err != nil {
		return nil, err
	}
	if err := db.CheckZone(ctx); err != nil {
		_ = db.Close()
		return nil, err
	}
	return db, nil
}

func openStoreInAnyZone(ctx context.Context, c *config.Config) (*store.Store, error) {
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

// optionalConfig is loadConfig for a command that also works before there is any.
func (a *app) optionalConfig(cmd *cobra.Command) (*config.Config, error) {
	if _, err := os.Stat(a.configPath); err == nil || cmd.Flags().Changed("config") {
		return a.loadConfig()
	}
	c := config.Default(time.Local)
	c.DataDir = cmp.Or(a.dataDir, c.DataDir)
	return c, nil
}

// userName is who a change is recorded under, unless --by says.
func userName() string {
	if current, err := user.Current(); err == nil {
		return current.Username
	}
	return "unknown"
}

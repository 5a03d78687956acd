package main

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"os"
	"os/user"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/secret"
)

// app is what every command shares: the global flags, the config, and the places to print to.
type app struct {
	configPath string
	dataDir    string
	json       bool

	stdout, stderr   io.Writer
	stderrIsTerminal bool
	log              *slog.Logger

	// commandLineValid is set once cobra has accepted the flags and arguments.
	commandLineValid bool
}

// logTo sends the log, warnings and progress to w, with secrets masked.
func (a *app) logTo(w io.Writer) {
	file, isFile := w.(*os.File)
	a.stderrIsTerminal = isFile && term.IsTerminal(int(file.Fd()))
	a.stderr = secret.Writer(w)
	a.log = slog.New(slog.NewTextHandler(a.stderr, nil))
}

func (a *app) loadConfig() (*config.Config, error) {
	c, err := config.Load(a.configPath)
	if err != nil {
		return nil, err
	}
	c.DataDir = cmp.Or(a.dataDir, c.DataDir)
	return c, nil
}

// loadConfigOrDefaults is loadConfig for a command that also works before the site has a config.
func (a *app) loadConfigOrDefaults(cmd *cobra.Command) (*config.Config, error) {
	if exists(a.configPath) || cmd.Flags().Changed("config") {
		return a.loadConfig()
	}
	c := config.Default(time.Local)
	c.DataDir = cmp.Or(a.dataDir, c.DataDir)
	return c, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// openStore opens the site's database. It refuses a history that was stored under another time zone.
func openStore(ctx context.Context, c *config.Config) (*store.Store, error) {
	db, err := store.Open(ctx, c.DataDir, c.Zone())
	if err != nil {
		return nil, err
	}
	if err := db.CheckZone(ctx); err != nil {
		_ = db.Close()
		return nil, err
	}
	return db, nil
}

// storeCommand is the body of a command that works on the site's config and history.
type storeCommand func(ctx context.Context, c *config.Config, db *store.Store, args []string) error

// withStore returns a function for cobra that loads the config, opens the store, and calls run.
func (a *app) withStore(run storeCommand) func(*cobra.Command, []string) error {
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

// userName is the name that a change is recorded under, unless --by gives another.
func userName() string {
	current, err := user.Current()
	if err != nil {
		return "unknown"
	}
	return current.Username
}

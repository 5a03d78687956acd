package bot

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/scrapers"
)

// checkAll makes sure that a daemon could work with cfg, recipes and templates included.
func checkAll(cfg *config.Config) error {
	_, bookingsErr := scrapers.Check(cfg.Bookings.Source)
	_, rosterErr := scrapers.Check(cfg.Roster.Source)
	err := errors.Join(cfg.Require("bookings", "roster", "mail"), bookingsErr, rosterErr)
	if err == nil && cfg.Templates != "" {
		if err := report.CheckTemplates(cfg); err != nil {
			return cfg.Fault("templates", "is wrong: %v", err)
		}
	}
	return err
}

// settings follows a config file, and holds the last version that was good.
type settings struct {
	bot     *Bot
	path    string
	load    func() (*config.Config, error)
	current *config.Config
	// quiet keeps a bad edit from being reported, where another process does that.
	quiet bool

	loaded, seen string // the file's text when it was last loaded, and last looked at
	lookedAt     time.Time
}

func (b *Bot) newSettings(path string, load func() (*config.Config, error)) (s *settings, err error) {
	s = &settings{bot: b, path: path, load: load}
	s.loaded = s.text()
	s.current, err = load()
	return s, err
}

func (s *settings) text() string {
	data, _ := os.ReadFile(s.path) // load says why a file cannot be read
	return string(data)
}

// reload takes up an edit, and reports whether there was one. It waits until the file has been the
// same for two looks, since an editor may be half way through saving it.
func (s *settings) reload(ctx context.Context) bool {
	if time.Since(s.lookedAt) < 500*time.Millisecond {
		return false
	}
	before := s.seen
	if s.seen, s.lookedAt = s.text(), time.Now(); s.seen == s.loaded || s.seen != before {
		return false
	}
	s.loaded = s.seen
	edited, err := s.load()
	if err != nil {
		s.bot.log.Error("the edited config was refused, and the last good one stays in use", "error", err)
	} else {
		if was, now := s.current.Serve, &edited.Serve; edited.DataDir != s.current.DataDir || now.Listen != was.Listen || now.CertFile != was.CertFile || now.KeyFile != was.KeyFile {
			s.bot.log.Warn("changes to data_dir, and to serve other than its users, take effect at the next start")
			edited.DataDir, now.Listen, now.CertFile, now.KeyFile = s.current.DataDir, was.Listen, was.CertFile, was.KeyFile
		}
		s.current = edited
		s.bot.log.Info("config reloaded")
	}
	s.report(ctx, err)
	return true
}

// report tells the admin of a bad edit, or that the file is good again.
func (s *settings) report(ctx context.Context, refusal error) {
	if s.quiet {
		return
	}
	if refusal != nil {
		refusal = fmt.Errorf("%s; correct the file and save it, which needs no restart", strings.ReplaceAll(refusal.Error(), "\n", " | "))
	}
	now := time.Now().In(s.current.Zone())
	news := watchdog.News{At: now, Findings: []watchdog.Finding{{Subject: watchdog.Config, Step: "reload the config", Err: refusal}}}
	if refusal != nil {
		news.Operations = "their reports as usual, from the last good config"
	}
	if err := s.bot.watchdog.Record(ctx, s.current, news); err != nil && ctx.Err() == nil {
		s.bot.log.Error("cannot record the state of the config", "error", err)
	}
}

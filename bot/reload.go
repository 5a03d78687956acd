package bot

import (
	"errors"
	"os"
	"strings"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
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
	if err != nil {
		return err
	}
	return checkEdit(cfg)
}

// checkEdit refuses an edit that takes away what the bot needs to tell anybody of a fault. What was missing before
// the edit is left to fail where it is used.
func checkEdit(cfg *config.Config) error {
	earlier := cfg.EarlierGood()
	if earlier == nil {
		return nil
	}
	if err := cfg.CheckChannelFiles(); err != nil && earlier.CheckChannelFiles() == nil {
		return err
	}
	if cfg.DataDir == earlier.DataDir {
		return nil
	}
	if os.MkdirAll(cfg.DataDir, 0o700) != nil || !canWrite(cfg.DataDir) {
		return cfg.Fault("data_dir", "is %s, where nothing can be written; name a folder in which the bot's user may", cfg.DataDir)
	}
	return nil
}

// recheck is how often a refused config is tried again unchanged, since the fault may be in a recipe.
const recheck = 10 * time.Second

// configWatcher follows a config file, and holds the last version that was good.
type configWatcher struct {
	bot     *Bot
	path    string
	load    func() (*config.Config, error)
	check   func(*config.Config) error
	current *config.Config
	refusal error // of the file as it is now, or nil

	loaded, seen       string // the file's text when it was last loaded, and last looked at
	loadedAt, lookedAt time.Time
}

// newSettings starts on the last good config if the file is refused, and fails only if there is none.
func (b *Bot) newSettings(path string, load func() (*config.Config, error), check func(*config.Config) error) (*configWatcher, error) {
	s := &configWatcher{bot: b, path: path, load: load, check: check}
	s.loaded = s.text()
	if s.current, s.refusal = s.loadAndCheck(); s.refusal != nil {
		s.current = config.LoadLastGood(path, b.DataDir)
		if s.current == nil {
			return nil, s.refusal
		}
		b.log.Error("the config was refused, and the last good one is in use", "error", s.refusal)
	} else {
		b.KeepIfGood(s.current)
	}
	b.follow(s.current)
	return s, nil
}

func (s *configWatcher) loadAndCheck() (*config.Config, error) {
	s.loadedAt = time.Now()
	cfg, err := s.load()
	if err != nil {
		return nil, err
	}
	return cfg, s.check(cfg)
}

// KeepIfGood saves a config that a daemon could work with, for a start at which the file is refused.
func (b *Bot) KeepIfGood(cfg *config.Config) {
	if checkAll(cfg) != nil {
		return
	}
	if err := cfg.KeepAsLastGood(); err != nil {
		b.log.Warn("cannot keep a copy of the config", "error", err)
	}
}

func (b *Bot) follow(cfg *config.Config) {
	b.watchdog.Follow(cfg)
	b.lookout.Follow(cfg)
}

func (s *configWatcher) text() string {
	data, _ := os.ReadFile(s.path) // load says why a file cannot be read
	return string(data)
}

// reload takes up an edit, and reports whether there was one. It waits until the file has been the
// same for two looks, since an editor may be half way through saving it.
func (s *configWatcher) reload() bool {
	if time.Since(s.lookedAt) < 500*time.Millisecond {
		return false
	}
	before := s.seen
	s.seen, s.lookedAt = s.text(), time.Now()
	wasEdited := s.seen != s.loaded
	mayBeMended := s.refusal != nil && time.Since(s.loadedAt) > recheck
	if s.seen != before {
		return false // it may still be being saved
	}
	if !wasEdited && !mayBeMended {
		return false
	}
	s.loaded = s.seen
	edited, refusal := s.loadAndCheck()
	// Another process, which has a variable that this one lacks, may have kept the edit as good.
	if refusal == nil && s.current.CheckChannelFiles() == nil {
		refusal = edited.CheckChannelFiles()
	}
	s.refusal = refusal
	if refusal != nil {
		if wasEdited {
			s.bot.log.Error("the edited config was refused, and the last good one stays in use", "error", refusal)
		}
		return wasEdited
	}
	s.bot.KeepIfGood(edited)
	s.keepWhatNeedsARestart(edited)
	s.current = edited
	s.bot.follow(edited)
	s.bot.log.Info("config reloaded")
	return true
}

func (s *configWatcher) keepWhatNeedsARestart(edited *config.Config) {
	was, now := s.current.Serve, &edited.Serve
	if edited.DataDir != s.current.DataDir || now.Listen != was.Listen || now.CertFile != was.CertFile || now.KeyFile != was.KeyFile {
		s.bot.log.Warn("changes to data_dir, and to serve other than its users, take effect at the next start")
		edited.DataDir, now.Listen, now.CertFile, now.KeyFile = s.current.DataDir, was.Listen, was.CertFile, was.KeyFile
	}
}

// refusalNews tells the admin of a bad edit, and what operations get meanwhile, or that the file is good again.
func refusalNews(cfg *config.Config, refusal error, operations string) watchdog.News {
	finding := watchdog.Finding{Subject: watchdog.Config, Step: "load the config"}
	news := watchdog.News{At: time.Now().In(cfg.Zone())}
	if refusal != nil {
		faults := strings.ReplaceAll(refusal.Error(), "\n", " | ")
		finding.Err = fault.Causef("%s", faults).Curef("correct the file and save it, which needs no restart")
		news.Operations = operations
	}
	news.Findings = []watchdog.Finding{finding}
	return news
}

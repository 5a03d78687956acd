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

// checkForDaemon makes sure that a daemon could work with cfg, recipes and templates included.
func checkForDaemon(cfg *config.Config) error {
	// These are all reported together, so that one edit can mend them.
	_, bookingsErr := scrapers.Check(cfg.Bookings.Source)
	_, rosterErr := scrapers.Check(cfg.Roster.Source)
	if err := errors.Join(cfg.Require("bookings", "roster", "mail"), bookingsErr, rosterErr); err != nil {
		return err
	}
	if cfg.Templates != "" {
		if err := report.CheckTemplates(cfg); err != nil {
			return cfg.Fault("templates", "is wrong: %v", err)
		}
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
		return fault.WithCure(cfg.Fault("data_dir", "is %s, where nothing can be written", cfg.DataDir),
			"name a folder in which the bot's user may write")
	}
	return nil
}

const (
	// configPoll is how often the config file is read for edits.
	configPoll = 500 * time.Millisecond
	// refusedConfigRetry is how often a refused config is tried again unchanged, since the fault may be in a recipe.
	refusedConfigRetry = 10 * time.Second
)

// configLoader reads the config file, and applies the command line's overrides.
type configLoader = func() (*config.Config, error)

// configWatcher follows a config file, and holds the last version that was good.
type configWatcher struct {
	bot     *Bot
	path    string
	load    configLoader
	check   func(*config.Config) error
	current *config.Config
	refusal error // of the file as it is now, or nil

	loadedText, polledText string // the file's text when it was last loaded, and last polled
	loadedAt, polledAt     time.Time
}

// newConfigWatcher starts on the last good config if the file is refused, and fails only if there is none.
func (b *Bot) newConfigWatcher(
	path string, load configLoader, check func(*config.Config) error,
) (*configWatcher, error) {
	w := &configWatcher{bot: b, path: path, load: load, check: check}
	w.loadedText = w.text()
	w.current, w.refusal = w.loadAndCheck()
	if w.refusal == nil {
		b.KeepIfGood(w.current)
	} else {
		w.current = config.LoadLastGood(path, b.DataDir)
		if w.current == nil {
			return nil, w.refusal
		}
		b.log.Error("the config was refused, and the last good one is in use", "error", w.refusal)
	}
	b.follow(w.current)
	return w, nil
}

func (w *configWatcher) loadAndCheck() (*config.Config, error) {
	w.loadedAt = time.Now()
	cfg, err := w.load()
	if err != nil {
		return nil, err
	}
	return cfg, w.check(cfg)
}

// KeepIfGood saves a config that a daemon could work with, for a start at which the file is refused.
func (b *Bot) KeepIfGood(cfg *config.Config) {
	if checkForDaemon(cfg) != nil {
		return
	}
	if err := cfg.KeepAsLastGood(); err != nil {
		b.log.Warn("cannot keep a copy of the config", "error", err)
	}
}

func (b *Bot) follow(cfg *config.Config) {
	b.watchdog.Follow(cfg)
	b.silenceWatchdog.Follow(cfg)
}

func (w *configWatcher) text() string {
	data, _ := os.ReadFile(w.path) // load says why a file cannot be read
	return string(data)
}

// reload takes up an edit, and reports whether the current config or its refusal has changed.
func (w *configWatcher) reload() bool {
	if !w.pollIsSteady() {
		return false
	}
	wasEdited := w.polledText != w.loadedText
	mayBeMended := w.refusal != nil && time.Since(w.loadedAt) > refusedConfigRetry
	if !wasEdited && !mayBeMended {
		return false
	}

	w.loadedText = w.polledText
	edited, refusal := w.loadAndCheck()
	// checkEdit compares with the last good config on disk. But another process, which has a variable that this one
	// lacks, may have kept the edit as good already.
	if refusal == nil && w.current.CheckChannelFiles() == nil {
		refusal = edited.CheckChannelFiles()
	}
	w.refusal = refusal
	if refusal != nil {
		if wasEdited {
			w.bot.log.Error("the edited config was refused, and the last good one stays in use", "error", refusal)
		}
		return wasEdited
	}

	w.bot.KeepIfGood(edited)
	w.keepWhatNeedsARestart(edited)
	w.current = edited
	w.bot.follow(edited)
	w.bot.log.Info("config reloaded")
	return true
}

// pollIsSteady reads the file if it is time to, and reports whether it is the same as at the poll before. If it is
// not, an editor may be half way through saving it.
func (w *configWatcher) pollIsSteady() bool {
	if time.Since(w.polledAt) < configPoll {
		return false
	}
	previous := w.polledText
	w.polledText, w.polledAt = w.text(), time.Now()
	return w.polledText == previous
}

// keepWhatNeedsARestart undoes the edits that a running process cannot follow.
func (w *configWatcher) keepWhatNeedsARestart(edited *config.Config) {
	running, serve := w.current.Serve, &edited.Serve
	sameTLS := serve.CertFile == running.CertFile && serve.KeyFile == running.KeyFile
	if edited.DataDir == w.current.DataDir && serve.Listen == running.Listen && sameTLS {
		return
	}
	w.bot.log.Warn("changes to data_dir, and to serve other than its users, take effect at the next start")
	edited.DataDir = w.current.DataDir
	serve.Listen = running.Listen
	serve.CertFile, serve.KeyFile = running.CertFile, running.KeyFile
}

// refusalNews tells the admin of a refused config and what operations get meanwhile, or with a nil refusal, that the
// file is good again.
func refusalNews(cfg *config.Config, refusal error, operations string) watchdog.News {
	finding := watchdog.Finding{Subject: watchdog.Config, Step: "load the config"}
	news := watchdog.News{At: time.Now().In(cfg.Zone())}
	if refusal != nil {
		oneLine := strings.ReplaceAll(refusal.Error(), "\n", " | ")
		finding.Err = fault.Causef("%s", oneLine).Curef("correct the file and save it, which needs no restart")
		news.Operations = operations
	}
	news.Findings = []watchdog.Finding{finding}
	return news
}

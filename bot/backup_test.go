package bot_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestARestoreBringsBackAllOfABackupAndNothingElse(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	s.play(event{0, good, mail(fresh)})
	backup := filepath.Join(t.TempDir(), "backup.db")
	Must(t, bot.BackUp(t.Context(), s.config, backup))
	jobs := s.number("SELECT count(*) FROM jobs")
	s.play(event{1, good, mail(fresh)})
	Write(t, s.config.DataDir, "limobot.db-wal", "left by a kill")

	restored, err := bot.Restore(t.Context(), s.config, backup)
	Must(t, err)
	Equal(t, "jobs", restored.Jobs, jobs)
	Equal(t, "runs", s.number("SELECT count(*) FROM runs"), 1)
	Equal(t, "journal mode", s.sql("PRAGMA journal_mode"), "wal")
	Equal(t, "integrity", s.sql("PRAGMA integrity_check"), "ok")
	s.play(event{2, good, mail(fresh)})
	s.config.DataDir = restored.Replaced
	Equal(t, "runs in the database that was replaced", s.number("SELECT count(*) FROM runs"), 2)
}

func TestABadBackupReplacesNothing(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	s.play(event{0, good, mail(fresh)})
	whole, err := os.ReadFile(s.database())
	Must(t, err)
	newer := []byte(string(whole))
	newer[63] = 99 // the low byte of user_version
	for text, fault := range map[string]string{
		"": "not a limobot database", "id,start\n": "is no database", string(whole[:len(whole)/2]): "damaged",
		string(newer): "newer limobot",
	} {
		_, err := bot.Restore(t.Context(), s.config, Write(t, t.TempDir(), "backup.db", text))
		Contains(t, err, "nothing was restored", fault)
	}
	Equal(t, "runs", s.number("SELECT count(*) FROM runs"), 1)
}

func names(t *testing.T, dir string) (names []string) {
	entries, err := os.ReadDir(dir)
	Must(t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func TestOnlyTheSitesOwnOldBackupsArePruned(t *testing.T) {
	Slow(t)
	s := newSite(t, "backup: {dir: backups, keep: 2}")
	s.play(event{0, good, mail(fresh)})
	Write(t, s.config.Backup.Dir, "limobot-20200101-030000.db", "made by hand")
	Write(t, s.config.Backup.Dir, "annex-scheduled-20200101-030000.db", "another site's")
	Must(t, os.Chtimes(Write(t, s.config.Backup.Dir, ".limobot-backup-1", "cut off"), s.start, s.start))
	for day := range 3 {
		_, err := bot.BackUpAndPrune(t.Context(), s.config, s.hour(24*day))
		Must(t, err)
	}
	kept := []string{
		"annex-scheduled-20200101-030000.db", "harbour-hotel-scheduled-20260401-100000.db",
		"harbour-hotel-scheduled-20260402-100000.db", "limobot-20200101-030000.db",
	}
	Equal(t, "kept", names(t, s.config.Backup.Dir), kept)

	Must(t, os.WriteFile(s.database(), []byte("not a database at all"), 0o600))
	_, err := bot.BackUpAndPrune(t.Context(), s.config, s.hour(100))
	Contains(t, err, "damaged")
	Equal(t, "kept after a backup that failed", names(t, s.config.Backup.Dir), kept)
}

func TestALostDatabaseDoesNotPushOutTheBackupsOfTheRealOne(t *testing.T) {
	Slow(t)
	s := newSite(t, "backup: {dir: backups, keep: 1}")
	s.play(event{0, good, mail(fresh)})
	_, err := bot.BackUpAndPrune(t.Context(), s.config, s.hour(0))
	Must(t, err)
	Must(t, os.RemoveAll(s.config.DataDir))
	s.play(event{1, empty, mail(alert, stale)})
	_, err = bot.BackUpAndPrune(t.Context(), s.config, s.hour(1))
	Contains(t, err, "less than half the size", "limobot restore")
	Equal(t, "backups", len(names(t, s.config.Backup.Dir)), 2)
}

func TestAnUnusableBackupFolderHasACure(t *testing.T) {
	c := Config(t, "backup: {dir: unmounted/backups}")
	_, err := bot.BackUpAndPrune(t.Context(), c, time.Now())
	Equal(t, "message", err.Error(), bot.CheckBackupDir(c).Error())
	_, cure := fault.Explain(err)
	Contains(t, cure, "check that this folder exists")
}

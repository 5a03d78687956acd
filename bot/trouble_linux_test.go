package bot_test

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	. "github.com/limobot/limobot/internal/testkit"
)

const storeAlert, storeRecovery = "duty: ALERT: The database cannot be used", "duty: Recovered: The database works again"

func TestACorruptDatabase(t *testing.T) {
	Slow(t)
	for name, damage := range map[string]func(whole []byte) []byte{
		"header": func(whole []byte) []byte { return slices.Concat([]byte("not a database at all"), whole[21:]) },
		"pages":  func(whole []byte) []byte { return slices.Concat(whole[:8192], make([]byte, len(whole)-8192)) },
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, "")
			s.play(event{0, good, mail(fresh)})
			whole, err := os.ReadFile(s.database())
			Must(t, err)
			write := func(data []byte) func(*site, int) {
				return func(s *site, hour int) { good(s, hour); Must(t, os.WriteFile(s.database(), data, 0o600)) }
			}
			s.play(event{1, write(damage(whole)), mail(storeAlert, stale)}, event{2, good, mail(stale)})
			Contains(t, s.post.Messages()[1].Text, "is damaged", "restore a backup")
			after, _ := os.ReadFile(s.database())
			Equal(t, "the damaged file was left as it was", slices.Equal(after, damage(whole)), true)
			s.play(event{3, write(whole), mail(fresh, storeRecovery)}, event{4, good, mail(fresh)})
			Equal(t, "the spare is gone", errors.Is(os.Remove(filepath.Join(s.config.DataDir, "spare")), os.ErrNotExist), true)
		})
	}
}

func TestADatabaseFromANewerVersionIsRefused(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	s.play(event{0, good, mail(fresh)})
	data, err := os.ReadFile(s.database())
	Must(t, err)
	data[63] = 99 // the low byte of user_version
	Must(t, os.WriteFile(s.database(), data, 0o600))
	_, err = bot.Import(t.Context(), s.config, bot.ImportOptions{})
	Contains(t, err, "written by a newer limobot (format 99", "upgrade limobot")
	s.play(event{1, good, mail(storeAlert, stale)})
}

// fillDisk makes every write to the data folder fail, and returns the undoing. It mounts a small file
// system and fills it, or where it may not, forbids this process to grow any file.
func fillDisk(t *testing.T, dir string) (fill, free func()) {
	Must(t, os.MkdirAll(dir, 0o700))
	if syscall.Mount("tmpfs", dir, "tmpfs", 0, "size=16m") == nil {
		t.Cleanup(func() { Must(t, syscall.Unmount(dir, syscall.MNT_DETACH)) })
		filler := filepath.Join(dir, "filler")
		return func() { _ = os.WriteFile(filler, make([]byte, 16<<20), 0o600) }, func() { Must(t, os.Remove(filler)) }
	}
	signal.Ignore(syscall.SIGXFSZ)
	var usual syscall.Rlimit
	Must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	free = func() { Must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual)) }
	t.Cleanup(free)
	return func() { Must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Max: usual.Max})) }, free
}

func TestAFullDisk(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	fill, free := fillDisk(t, s.config.DataDir)
	s.play(event{0, good, mail(fresh)})
	jobs := s.sql("SELECT count(*) FROM jobs")
	daemon := func(hour int, want ...string) {
		_, _ = s.bot.Run(t.Context(), s.config, bot.RunOptions{At: s.hour(hour)})
		Equal(t, "mail", s.arrived(), want)
	}
	fill()
	daemon(1, storeAlert, stale)
	daemon(2, stale)
	free()
	Contains(t, s.post.Messages()[1].Text, "space")
	daemon(3, fresh, storeRecovery)
	Equal(t, "jobs", s.sql("SELECT count(*) FROM jobs"), jobs)
	Equal(t, "integrity", s.sql("PRAGMA integrity_check"), "ok")
}

// A pipe that nobody writes to blocks its reader as a dead network share would.
func TestAHungStep(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	pipe := filepath.Join(t.TempDir(), "share")
	Must(t, syscall.Mkfifo(pipe, 0o600))
	file := s.config.Bookings.File
	s.config.Bookings.File, s.config.Bookings.Timeout = pipe, time.Second
	s.play(event{0, unchanged, mail(alert, stale)})
	Contains(t, s.post.Messages()[0].Text, "the step hung, and was given up after 1 s")
	s.config.Bookings.File, s.config.Bookings.Timeout = file, time.Minute
	s.play(event{1, good, mail(recovery, fresh)})
	Must(t, os.WriteFile(pipe, nil, 0o600))
}

func TestARejectedLoginIsNotTriedAgainUntilSomethingChanges(t *testing.T) {
	Slow(t)
	hotel := openHotel(t)
	c, right := hotel.Config, hotel.Site.Password
	c.Roster.Desktop, c.Roster.File, c.Bookings.HistoryDays = "", filepath.Join(filepath.Dir(c.Roster.Desktop), "roster.xlsx"), 2
	tried := func(hours time.Duration, password string) (tried bool, err error) {
		Write(t, filepath.Dir(c.Bookings.Web), "password.txt", password)
		status, err := bot.New(quiet).Run(t.Context(), c, bot.RunOptions{At: hotel.At.Add(hours * time.Hour)})
		return strings.Contains(fmt.Sprint(status.Steps), "collect bookings"), err
	}
	for hours, want := range []bool{true, false, false, false, true} {
		got, err := tried(time.Duration(hours), "wrong-password")
		Equal(t, fmt.Sprint("tried in hour ", hours), got, want)
		Contains(t, err, "the login was rejected")
	}
	got, err := tried(5, right)
	Must(t, err)
	Equal(t, "tried with a new password", got, true)
}

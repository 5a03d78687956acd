package desktop_test

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/robottest"
)

func TestMain(m *testing.M) { RunWithPrograms(m, "limobot-desktop") }

// newDesktop has a roster.xlsx of two shifts in its folder.
func newDesktop(t *testing.T, programs ...string) *robottest.Robot {
	r := robottest.New(t, append(programs, "Xvfb", "openbox")...)
	Must(t, demo.WriteRoster(filepath.Join(r.Dir, "roster.xlsx"), []fleet.Shift{
		{Driver: "Zoë", Fleet: fleet.InHouse, Start: robottest.Now, End: robottest.Now.Add(12 * time.Hour), Count: 1},
		{Fleet: fleet.Base, Start: robottest.Now, End: robottest.Now.Add(time.Hour), Count: 10},
	}))
	return r
}

var exportedRoster = []string{"Zoë|in_house|2026/03/31 13:00:00|2026/04/01 01:00:00|1",
	"|base|2026/03/31 13:00:00|2026/03/31 14:00:00|10"}

func TestGnumeric(t *testing.T) {
	r := newDesktop(t, "gnumeric", "xclip")
	r.Yields(robottest.Example(t, "gnumeric.yaml"), exportedRoster...)
	r.Yields(robottest.Example(t, "gnumeric-clipboard.yaml"), "Zoë|in_house|2026-03-31 13:00|2026-04-01 01:00|1",
		"|base|2026-03-31 13:00|2026-03-31 14:00|10")
}

func TestLibreOffice(t *testing.T) {
	r := newDesktop(t, "soffice", "xclip")
	t.Setenv("HOME", t.TempDir()) // a first start, with its Tip of the Day
	r.Yields(robottest.Example(t, "libreoffice.yaml"), "Zoë|in_house|2026-03-31 13:00|2026-04-01 01:00|1",
		"|base|2026-03-31 13:00|2026-03-31 14:00|10")
	locks, _ := filepath.Glob(filepath.Join(r.Dir, ".~lock*"))
	Equal(t, "locks left beside the roster", locks, []string{})
}

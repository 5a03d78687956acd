package bot_test

import (
	"bytes"
	"image/png"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/demo"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

func TestMain(m *testing.M) { RunWithPrograms(m, "limobot-desktop") }

var quiet = slog.New(slog.DiscardHandler)

// openHotel starts the practice hotel, whose two sources are worked by real robots.
func openHotel(t testing.TB) *demo.Hotel {
	t.Helper()
	Need(t, "chromium", "Xvfb", "openbox", "gnumeric")
	Tidy(t)
	hotel, err := demo.Open(t.Context(), t.TempDir(), demo.Options{At: Time(t, "Asia/Singapore", "2026-03-31 13:00")})
	Must(t, err)
	t.Cleanup(hotel.Close)
	Equal(t, "stand-ins for robots", hotel.Notes, []string{})
	hotel.Config.Watchdog.RetryWait = 0
	return hotel
}

// alertAndStaleReport checks that exactly those two arrived, and returns the alert.
func alertAndStaleReport(t *testing.T, hotel *demo.Hotel, status *report.Status) demo.Received {
	t.Helper()
	mail := hotel.Inbox.Messages()
	if len(mail) != 2 {
		t.Fatalf("%d messages arrived, not an alert and a report", len(mail))
	}
	Equal(t, "recipients", [][]string{mail[0].To, mail[1].To}, [][]string{{"duty@example.com"}, {"controllers@example.com"}})
	Contains(t, mail[1].Subject, "STALE")
	Equal(t, "stale", status.Stale, true)
	Equal(t, "stand-down advised", standsDown(status), false)
	return mail[0]
}

func TestAWrongPasswordGivesOneAlert(t *testing.T) {
	Slow(t)
	hotel := openHotel(t)
	typed := hotel.Site.Password
	hotel.Site.Password = "changed since"
	status, err := bot.New(quiet).Run(t.Context(), hotel.Config, bot.RunOptions{At: hotel.At})
	Contains(t, err, "the login was rejected")

	alert := alertAndStaleReport(t, hotel, status)
	Equal(t, "subject", alert.Subject, "ALERT: The bookings cannot be read · Harbour Hotel")
	Contains(t, alert.Text, "collect bookings", "bookings.yaml:", "Wrong username or password",
		"Check the name and password", "marked stale")
	_, err = png.Decode(bytes.NewReader(alert.Pictures["screenshot.png"]))
	Must(t, err)
	i := slices.IndexFunc(status.Steps, func(s report.Step) bool { return s.Name == "collect bookings" })
	Equal(t, "tries at the login", status.Steps[i].Tries, 1)

	pages, _ := filepath.Glob(filepath.Join(hotel.Config.DataDir, "evidence", "*", "page.html"))
	Equal(t, "pages kept", len(pages), 1)
	page, _ := os.ReadFile(pages[0])
	info, _ := os.Stat(pages[0])
	Equal(t, "mode of the evidence", info.Mode(), 0o600)
	Equal(t, "the password is in the evidence", strings.Contains(string(page), typed), false)
}

func TestAProgramThatWillNotStartGivesOneAlert(t *testing.T) {
	Slow(t)
	for command, cause := range map[string]string{
		"no-such-roster-program":                       "no-such-roster-program: executable file not found",
		`[sh, -c, "echo licence expired >&2; exit 3"]`: "exit status 3: licence expired",
	} {
		t.Run(cause[:4], func(t *testing.T) {
			hotel := openHotel(t)
			hotel.Config.Roster.Desktop = Write(t, t.TempDir(), "roster.yaml",
				"steps:\n- launch: "+command+"\n- wait: Roster\n- read: ${export}\n")
			status, err := bot.New(quiet).Run(t.Context(), hotel.Config, bot.RunOptions{At: hotel.At})
			Contains(t, err, cause)
			alert := alertAndStaleReport(t, hotel, status)
			Contains(t, alert.Text, "The roster cannot be read", "the program did not start", cause)
			Equal(t, "advice with no roster at all", len(status.Advice), 0)
		})
	}
}

package dashboard_test

import (
	"net/http"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/limobot/limobot/bot"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestTheNowPageTracesCarsAndSettlesADoubt(t *testing.T) {
	Slow(t)
	s := hotel(t, 35)
	Contains(t, s.ask("/", nil).Body, "Where the cars are known from", "base cars, ", "from the roster: B01",
		"from the approved order of plan 1")

	export, err := os.ReadFile(s.config.Bookings.File)
	Must(t, err)
	rows := slices.DeleteFunc(strings.Split(string(export), "\n"),
		regexp.MustCompile(`,2026-03-31,1[789]:`).MatchString)
	Write(t, s.config.Dir(), "bookings.csv", strings.Join(rows, "\n"))
	_, err = bot.New(quiet).Run(t.Context(), s.config, bot.RunOptions{At: s.at})
	Contains(t, err, "have vanished")

	page := s.ask("/", nil).Body.String()
	Contains(t, page, "The data was in doubt", "have vanished", "accept the bookings")
	form := url.Values{"source": {"bookings"}, "who": {"duty"}, "seen": {"an older doubt"}}
	Contains(t, s.ask("/settle", form).Body, "Nothing was accepted")
	form.Set("seen", regexp.MustCompile(`name="seen" value="(\w+)"`).FindStringSubmatch(page)[1])
	Equal(t, "status", s.ask("/settle", form).Code, http.StatusSeeOther)
	Contains(t, s.journal()[0], "duty: Accepted the bookings.", "have vanished")
	Equal(t, "stale", s.run(bot.RunOptions{At: s.at}).Stale, false)
}

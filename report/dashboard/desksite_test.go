package dashboard_test

import (
	"fmt"
	"html"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/demo"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
	"github.com/limobot/limobot/report"
)

// deskSite is a small hotel whose 13:00 report has just come. Its own cars cover the need, so that Ann and Cy can
// go. Bob has a job at 16:00, and the hired van is wanted then.
type deskSite struct {
	*site
	post   *smtptest.Server
	status *report.Status
}

const deskRoster = `driver,fleet,start,end,count,class
,base,2026-03-30 00:00,2026-04-20 00:00,9,
Own van,in_house,2026-03-31 08:00,2026-04-01 08:00,1,van
Ann,disposal,2026-03-31 09:00,2026-03-31 17:00,1,saloon
Bob,disposal,2026-03-31 09:00,2026-03-31 17:00,1,saloon
Cy,disposal,2026-03-31 09:00,2026-03-31 17:00,1,saloon
Vi,disposal,2026-03-31 09:00,2026-03-31 17:00,1,van
`

// deskBookings has two to four saloon jobs in each hour of three weeks, and then the given rows.
func deskBookings(at time.Time, rows string) string {
	var text strings.Builder
	text.WriteString("id,start,booked_at,class,driver\n")
	const layout = "2006-01-02 15:04"
	for hour := -20 * 24; hour < 24; hour++ {
		start := at.Add(time.Duration(hour) * time.Hour)
		for n := range 2 + hour*hour%5/2 {
			booked := start.AddDate(0, 0, -2)
			if n > 1 {
				booked = start
			}
			if !booked.After(at) {
				fmt.Fprintf(&text, "S%d.%d,%s,%s,saloon,\n", hour, n, start.Format(layout), booked.Format(layout))
			}
		}
	}
	return text.String() + rows
}

const deskJobs = `B1,2026-03-31 16:00,2026-03-30 10:00,saloon,Bob
V1,2026-03-31 16:00,2026-03-30 10:00,van,
V2,2026-03-31 16:00,2026-03-30 10:00,van,
`

// newDeskSite takes the keys of serve. Its url is that of no server unless they give one.
func newDeskSite(t *testing.T, serve string) *deskSite {
	t.Helper()
	if !strings.Contains(serve, "url:") {
		serve = strings.TrimSuffix("url: https://limobot.example.com, "+serve, ", ")
	}
	post := smtptest.NewServer(t, nil)
	s := &deskSite{post: post, site: newSite(t, Config(t, fmt.Sprintf(`
bookings: {file: bookings.csv, max_age: 0}
roster: {file: roster.csv}
checks: {frozen_after: 0}
job_types: {Single Trip: {mean: 50m, sd: 5m}}
advice: {percentile: 90, min_buffer: 0, call_cost: 1h}
fleet: {classes: {saloon: {}, van: {covers: [saloon]}}}
disposal: {vendor: Acme Limo, phone: "+65 0000 0000", email: vendor@example.com, hourly_rate: 50}
mail: {host: 127.0.0.1, port: %d, tls: none, from: bot@example.com, operations: [ops@example.com]}
serve: {%s}`, post.Port, serve)))}
	Write(t, s.config.Dir(), "roster.csv", deskRoster)
	Write(t, s.config.Dir(), "bookings.csv", deskBookings(s.at, deskJobs))
	s.status = s.run(bot.RunOptions{At: s.at})
	return s
}

// edit changes the config.
func (s *deskSite) edit(old, edited string) {
	text, err := os.ReadFile(filepath.Join(s.config.Dir(), "limobot.yaml"))
	Must(s.t, err)
	c, err := config.Load(Write(s.t, s.config.Dir(), "limobot.yaml", strings.Replace(string(text), old, edited, 1)))
	Must(s.t, err)
	*s.config = *c
}

// link is the path of the one in the first email.
func (s *deskSite) link() string {
	return regexp.MustCompile(`/advice/\S+`).FindString(s.post.Messages()[0].Text)
}

func (s *deskSite) vendorMail() (messages []demo.Received) {
	for _, m := range s.post.Messages() {
		if m.To[0] == "vendor@example.com" {
			messages = append(messages, m)
		}
	}
	return messages
}

// page returns the words of a page.
func (s *deskSite) page(path string) string {
	return wordsOf(s.ask(path, nil).Body.String())
}

func wordsOf(page string) string {
	return strings.Join(strings.Fields(html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(page, " "))),
		" ")
}

// answer is the form that a page would post, with some fields as pairs.
func (s *deskSite) answer(path string, fields ...string) url.Values {
	seen := regexp.MustCompile(`name="seen" value="(\w+)"`).FindStringSubmatch(s.ask(path, nil).Body.String())
	if seen == nil {
		s.t.Fatalf("%s has nothing to answer:\n%s", path, s.page(path))
	}
	return fieldsOf(append(fields, "seen", seen[1])...)
}

func fieldsOf(pairs ...string) url.Values {
	form := url.Values{"who": {"desk"}}
	for i := 0; i < len(pairs); i += 2 {
		form.Add(pairs[i], pairs[i+1])
	}
	return form
}

// hiredAt is the hired cars of an hour, by a report that is made some minutes after the first.
func (s *deskSite) hiredAt(minutes, hour int) int {
	status := s.run(bot.RunOptions{At: s.at.Add(time.Duration(minutes) * time.Minute), DryRun: true})
	Equal(s.t, "conflicts", status.Conflicts, nil)
	return status.Hours[hour-status.At.Hour()].Disposal
}

func fromAfar(r *http.Request) { r.RemoteAddr, r.Host = "192.0.2.1:50000", "limobot.example.com" }

package main

import (
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/proc"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

// mailpit is a real mail catcher, which parses what it gets independently of our own inbox.
type mailpit struct{ smtp, api string }

func startMailpit(t *testing.T) mailpit {
	Need(t, "mailpit")
	m := mailpit{FreeAddress(t), FreeAddress(t)}
	server, err := proc.Start(exec.Command("mailpit", "--smtp", m.smtp, "--listen", m.api, "--database",
		filepath.Join(t.TempDir(), "mail.db"),
		"--disable-version-check", "--smtp-disable-rdns"))
	Must(t, err)
	t.Cleanup(server.Stop)
	Eventually(t, "Mailpit", func() bool { return m.get("messages", new(any)) == nil })
	return m
}

func (m mailpit) get(path string, result any) error {
	response, err := http.Get("http://" + m.api + "/api/v1/" + path)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	return json.NewDecoder(response.Body).Decode(result)
}

// throughRobotsToMailpit runs the demo and checks that its one email arrives whole.
func throughRobotsToMailpit(t *testing.T, args ...string) (result demoResult, subject string) {
	Need(t, "chromium", "Xvfb", "openbox", "gnumeric")
	box := startMailpit(t)
	Tidy(t)
	limobot(t, &result, append(args, "demo", "--smtp", box.smtp, "--out", t.TempDir())...)
	Equal(t, "stand-ins for robots", result.Notes, []string{})

	type inlinePart struct{ ContentID, ContentType string }
	var list struct{ Total int }
	var mail struct {
		Subject, HTML, Text string
		Inline              []inlinePart
	}
	Must(t, box.get("messages", &list))
	Must(t, box.get("message/latest", &mail))
	Equal(t, "messages", list.Total, 1)
	Equal(t, "pictures", mail.Inline, []inlinePart{{"chart.png", "image/png"}})
	Contains(t, mail.Subject, result.Verdict)
	Contains(t, mail.HTML, `src="cid:chart.png"`, "Balance")
	Contains(t, mail.Text, "Bookings: read just now", "Roster: read just now")
	Equal(t, "stale", result.Stale, false)
	Equal(t, "hours", len(result.Hours), 12)
	return result, mail.Subject
}

func TestTheDemoGivesTheSameReportThroughRobotsAndThroughFiles(t *testing.T) {
	const at = "--at=2026-03-31T13:00"
	byRobots, _ := throughRobotsToMailpit(t, at)
	if len(byRobots.Advice) == 0 {
		t.Error("the demo advises nothing")
	}
	released, classes := 0, map[string]bool{}
	for _, a := range byRobots.Advice {
		if a.Action == fleet.StandDown {
			released += a.Vehicles
			Equal(t, "cars that a stand-down names", len(a.Cars.List()), a.Vehicles)
		}
	}
	for _, cars := range byRobots.Supply[6].Cars {
		classes[cars.Class] = true
	}
	Equal(t, "a few cars are released", released > 0 && released < 10, true)
	Equal(t, "classes", classes, map[string]bool{"saloon": true, "van": true})

	// A machine with neither robot.
	path, err := exec.LookPath("limobot")
	Must(t, err)
	t.Setenv("PATH", filepath.Dir(path))
	out, config := t.TempDir(), Write(t, t.TempDir(), "limobot.yaml",
		"site: {timezone: Asia/Singapore}\nbrowser: {path: no-such-browser}")
	var byFiles demoResult
	limobot(t, &byFiles, "demo", at, "--config", config, "--out", out)
	Contains(t, strings.Join(byFiles.Notes, "\n"), "A file stands in for the booking application",
		"A file stands in for the roster application")
	Equal(t, "hours", byFiles.Hours, byRobots.Hours)
	Equal(t, "advice", byFiles.Advice, byRobots.Advice)
	page, err := os.ReadFile(byFiles.Report)
	Must(t, err)
	Contains(t, string(page), `src="chart.png"`)
}

func TestYourCabsThroughRobotsMatchesItsFiles(t *testing.T) {
	site := []string{"--config", Shared(t, "yourcabs.yaml"), "--at", "2013-08-20T10:00"}
	var byFiles report.Status
	limobot(t, &byFiles, append(site, "run", "--dry-run", "--data-dir", t.TempDir())...)
	byRobots, subject := throughRobotsToMailpit(t, append(site, "--bookings", Shared(t, "yourcabs-2013.csv"))...)
	Contains(t, subject, "YourCabs 2013, Tue 20 Aug 10:00")
	Equal(t, "hours", byRobots.Hours, byFiles.Hours)
	Equal(t, "advice", byRobots.Advice, byFiles.Advice)
	if len(byFiles.Advice) == 0 {
		t.Error("no advice")
	}
}

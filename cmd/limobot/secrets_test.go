package main

import (
	"fmt"
	"html"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
)

// Every part fails in the way most likely to repeat a secret back.
func TestNoSecretReachesLogsMailOrEvidence(t *testing.T) {
	Need(t, "chromium", "Xvfb", "openbox", "zenity")
	secrets := map[string]string{
		"WEB_PASSWORD":     "web s3cr3t&<x>",
		"DESKTOP_PASSWORD": "desk-s3cr3t",
		"SMTP_PASSWORD":    "smtp-s3cr3t",
		"HOOK":             "http://" + FreeAddress(t) + "/hook-s3cr3t",
	}
	for name, value := range secrets {
		t.Setenv(name, value)
	}
	var arguments string
	tmp := Tidy(t)
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		arguments += fmt.Sprint(Processes(tmp))
		typed := r.FormValue("p")
		var complaint string
		if typed != "" {
			complaint = "Wrong password: " + html.EscapeString(typed)
		}
		const page = `<!DOCTYPE html><form><p>%s</p><a href="?p=%s">again</a>` +
			`<input name=p type=password aria-label=Password value="%s"></form>`
		fmt.Fprintf(w, page, complaint, url.QueryEscape(typed), html.EscapeString(typed))
	}))
	defer site.Close()
	dir, post := t.TempDir(), smtptest.NewServer(t,
		&smtptest.Options{Mechanism: "PLAIN", Accept: "\x00bot\x00smtp-s3cr3t"})
	Write(t, dir, "web.yaml",
		`steps: [{open: "`+site.URL+`"}, {fill: {label: Password, text: "${WEB_PASSWORD}"}}, `+
			`{press: enter}, {download: Export}]`)
	Write(t, dir, "desktop.yaml",
		`steps: [{launch: [sh, -c, "env > data/env.txt; zenity --entry >&2; exit 1"]}, `+
			`{type: "${DESKTOP_PASSWORD}"}, {press: enter}, {read: x.csv}]`)
	config := Write(t, dir, "limobot.yaml", fmt.Sprintf(`site: {timezone: UTC}
bookings: {web: web.yaml}
roster: {desktop: desktop.yaml}
watchdog: {retries: 0, heartbeat: "${HOOK}", webhooks: ["${HOOK}"]}
mail: {host: 127.0.0.1, port: %d, tls: none, username: bot, password: "${SMTP_PASSWORD}",
  from: a@example.com, operations: b@example.com, on_call: c@example.com}`, post.Port))

	written := map[string]string{}
	for _, args := range [][]string{{"run", "--json", "--out", filepath.Join(dir, "data",
		"out")}, {"check", "--live", "--json"}} {
		output, _ := program(t, append(args, "--config", config)...).CombinedOutput()
		written[args[0]] = string(output)
		Contains(t, written[args[0]], "Wrong password: [secret]", "exit status 1: [secret]")
	}
	written["arguments"] = arguments
	for i, m := range post.Messages() {
		written[fmt.Sprint("mail ", i)] = m.Raw + m.Text + m.HTML
	}
	Must(t, filepath.WalkDir(filepath.Join(dir, "data"), func(path string, _ fs.DirEntry, err error) error {
		data, _ := os.ReadFile(path)
		written[path] = string(data)
		return err
	}))
	Contains(t, slices.Collect(maps.Keys(written)), "mail 2", "page.html", "limobot.db", "report.html", "env.txt")
	for place, text := range written {
		if at := strings.Index(text, "s3cr3t"); at >= 0 {
			t.Errorf("%s has a secret: %q", place, text[max(0, at-80):at+6])
		}
	}
}

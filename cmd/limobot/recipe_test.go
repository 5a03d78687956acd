package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
)

func TestATrialAndALiveCheckSayWhatWasProved(t *testing.T) {
	Need(t, "chromium")
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `<!DOCTYPE html><p>1 booking</p><table><tr><th colspan=3><th>id<th>start
			<tr><td>Edit<td>Copy<td>Delete<td>J1<td>2026-03-31 09:00</table>`)
	}))
	defer site.Close()
	dir := t.TempDir()
	recipe := Write(t, dir, "jobs.yaml", "steps:\n- open: "+site.URL+"\n- table")
	flags := []string{"--config", Write(t, dir, "limobot.yaml", "site: {timezone: UTC}\nbookings: {web: jobs.yaml}")}
	const proved = `line 3, proved: 1 row, and the application says "1 booking"`

	var result recipeRunResult
	limobot(t, &result, append(flags, "recipe", "run", recipe, "--film", filepath.Join(dir, "film"))...)
	Equal(t, "header", result.Header, []string{"", "", "", "id", "start"})
	Contains(t, result.Proofs, proved)
	output, err := program(t, append(flags, "check", "--live")...).CombinedOutput()
	Must(t, err)
	Contains(t, string(output), proved)

	Write(t, dir, "jobs.yaml", "steps:\n- open: "+site.URL+"\n- {download: <b>Export, timeout: 2s}")
	Contains(t, failureOf(t, append(flags, "recipe", "run", recipe, "--film", filepath.Join(dir, "film"))...),
		"film.html")
	page, err := os.ReadFile(filepath.Join(dir, "film", "film.html"))
	Must(t, err)
	Contains(t, string(page), "It failed", "Line 3: download text &#34;&lt;b&gt;Export", `<img src="step-002.png"`)
}

func TestTheLogCanGoToAFile(t *testing.T) {
	log := filepath.Join(t.TempDir(), "serve.log")
	Equal(t, "printed", failureOf(t, "serve", "--config", "missing.yaml", "--log", log), "")
	written, err := os.ReadFile(log)
	Must(t, err)
	Contains(t, string(written), "missing.yaml")
}

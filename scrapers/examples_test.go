package scrapers_test

import (
	"database/sql"
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers"
	"github.com/limobot/limobot/scrapers/internal/robottest"
)

const adminerIndex = `<?php
function adminer_object(): AdminerPlugin {
	foreach (["plugin", "version-noverify", "login-password-less"] as $name) include_once "/usr/share/adminer/plugins/$name.php";
	return new AdminerPlugin([new AdminerVersionNoverify, new AdminerLoginPasswordLess(password_hash("right-password", PASSWORD_DEFAULT))]);
}
include "/usr/share/adminer/adminer.php";`

func startAdminer(t *testing.T) {
	Need(t, "php")
	dir, address := t.TempDir(), FreeAddress(t)
	Write(t, dir, "index.php", adminerIndex)
	db, err := sql.Open("sqlite", filepath.Join(dir, "desk.db"))
	Must(t, err)
	_, err = db.Exec(`CREATE TABLE jobs (id INTEGER PRIMARY KEY, start TEXT, type TEXT);
		INSERT INTO jobs VALUES (1, '2026-03-28 23:00', 'Too old'), (2, '2026-03-29 08:00', 'Tour, "Gold"'), (3, '2026-04-01 09:30', 'Ferry')`)
	Must(t, errors.Join(err, db.Close()))
	cmd := exec.Command("php", "-d", "session.save_path="+dir, "-d", "sys_temp_dir="+dir, "-S", address, "-t", dir)
	server, err := proc.Start(cmd)
	Must(t, err)
	t.Cleanup(server.Stop)
	Eventually(t, "Adminer", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	t.Setenv("ADMINER_URL", "http://"+address+"/")
	t.Setenv("ADMINER_DATABASE", filepath.Join(dir, "desk.db"))
}

func TestAdminer(t *testing.T) {
	startAdminer(t)
	r := robottest.New(t, "chromium")
	t.Setenv("ADMINER_PASSWORD", "right-password")
	r.Yields(robottest.Example(t, "adminer.yaml"), `2|2026-03-29 08:00|Tour, "Gold"`, "3|2026-04-01 09:30|Ferry")
	t.Setenv("ADMINER_PASSWORD", "wrong-password")
	_ = r.Fails(robottest.Example(t, "adminer.yaml"), fault.ErrRejected.Error())
}

func TestARecordingBecomesAWorkingRecipe(t *testing.T) {
	site := strings.Fields(strings.SplitN(practice(t, on("never", 0, nil)), "open: ", 2)[1])[0]
	recording, err := os.ReadFile("testdata/recording.json")
	Must(t, err)
	recipe, variables, err := scrapers.FromRecording(strings.ReplaceAll(string(recording),
		"https://bookings.example.com/login", site))
	Must(t, err)
	Equal(t, "variables", variables, []string{"BOOKINGS_USERNAME", "BOOKINGS_PASSWORD"})
	Equal(t, "the password is in the recipe", strings.Contains(recipe, "hunter"), false)
	Contains(t, recipe, `{label: "From", text: "${from}"}`, `{label: "To", text: "${to}"}`)
	t.Setenv("BOOKINGS_USERNAME", "night-desk")
	robottest.New(t, "chromium").Yields(recipe, theJob)

	// A password field that nothing names as one.
	recipe, _, err = scrapers.FromRecording(`{"steps": [{"type": "navigate", "url": "https://a:hunter1@example.com/"},
		{"type": "change", "value": "hunter2", "selectors": [["#f2"], ["text/hunter2"]]}, {"type": "click", "selectors": [["text/hunter2"], ["#f2"]]}]}`)
	Must(t, err)
	Equal(t, "the password is in the recipe", strings.Contains(recipe, "hunter"), false)
	_, _, err = scrapers.FromRecording("const puppeteer = require('puppeteer');")
	Contains(t, err, `export it as "JSON"`)
}

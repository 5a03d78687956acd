package desktop_test

import (
	"bytes"
	"encoding/base64"
	"errors"
	"image"
	"image/png"
	"path/filepath"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers"
	"github.com/limobot/limobot/scrapers/internal/robottest"
)

// sh is a launch step for a shell script, on the robot's own display.
func sh(script string) string {
	return "\n- launch: [sh, -c, '" + strings.ReplaceAll(script, "'", "''") + "']"
}

func TestALoginDialog(t *testing.T) {
	const password = `Aa1 !"#$%&'()*+,-./:;<=>?@[\]^_{|}~`
	t.Setenv("ROSTER_PASSWORD", password)
	t.Setenv("LC_ALL", "C") // as under a service manager
	r := newDesktop(t, "zenity", "xclip", "tesseract")
	r.Yields("steps:"+sh(`{ echo typed; zenity --forms --title Login --add-entry Operator --add-password Password --separator " " | base64 -w0; } > out.csv`)+`
- if: {window: Licence notice}
  then: [{focus: Licence notice}, {press: enter}]
- focus: Login
- fill: {label: Password, text: "${ROSTER_PASSWORD}"}
- fill: {label: Operator, text: Zoë 李}
- click: {text: OK}
- read: out.csv`, base64.StdEncoding.EncodeToString([]byte("Zoë 李 "+password+"\n")))
}

func TestARefusedLoginIsNotWorthRetrying(t *testing.T) {
	t.Setenv("ROSTER_PASSWORD", "stale-password")
	err := newDesktop(t, "zenity").Fails("steps:"+sh(`zenity --entry --title Login; zenity --error --title "Login failed"`)+`
- focus: Login
- type: ${ROSTER_PASSWORD}
- press: enter
- {wait: Roster, timeout: 4s}
- read: out.csv`, "recipe.yaml:6", `"Login failed"`)
	Equal(t, "rejected", errors.Is(err, fault.ErrRejected), true)
}

func TestEvidenceHidesAWindowThatWasGivenASecret(t *testing.T) {
	t.Setenv("ROSTER_PASSWORD", "shown in the clear")
	err := newDesktop(t, "zenity").Fails("steps:\n- launch: zenity --entry\n- type: ${ROSTER_PASSWORD}\n- {read: out.csv, timeout: 1s}", "no file had appeared")
	shot, err := png.Decode(bytes.NewReader(fault.EvidenceOf(err).Screenshot))
	Must(t, err)
	window, shades := shot.Bounds().Inset(32), map[any]bool{}
	for y := window.Min.Y; y < window.Max.Y; y++ {
		for x := window.Min.X; x < window.Max.X; x++ {
			shades[shot.At(x, y)] = true
		}
	}
	Equal(t, "shades in the window", len(shades), 1)
}

func TestAMovedWindowIsFoundByPictureTextAndPoint(t *testing.T) {
	r := newDesktop(t, "gnumeric", "xdotool", "tesseract")
	start := "steps:\n- launch: gnumeric --no-splash roster.xlsx\n- wait: roster.xlsx\n- wait: {text: Statistics}"
	finish := "\n- click: Export Data\n- click: Export as CSV File\n- wait: Export the current\n- press: ctrl+a\n- type: ${export}\n- press: enter\n- read: ${export}"
	draft := Write(t, r.Dir, "draft.yaml", start+"\n- click: {picture: data.png}"+finish)
	anchor, places, err := scrapers.Snap(t.Context(), r.Config, scrapers.Snapshot{Recipe: draft, Text: "Data"},
		r.Request())
	Must(t, err)
	Equal(t, "places that the anchor matches", places, 1)
	var file bytes.Buffer
	Must(t, png.Encode(&file, anchor))
	Write(t, r.Dir, "data.png", file.String())

	move := sh("xdotool search --onlyvisible --name roster.xlsx windowmove --sync %1 37 151; echo moved > moved") + "\n- wait: {file: moved}"
	r.Yields(start+move+"\n- click: {picture: data.png}"+finish, exportedRoster...)
	r.Yields(start+move+"\n- click: {text: Data}"+finish, exportedRoster...)
	_ = r.Fails(start+"\n- {click: {text: Dates}, timeout: 1s}"+finish,
		`recipe.yaml:5: click text "Dates": not seen in 1 s (nearest: "Data"`)

	_, _, err = scrapers.Snap(t.Context(), r.Config,
		scrapers.Snapshot{Recipe: draft, Line: 4, Area: image.Rect(0, 0, 5000, 20)}, r.Request())
	Contains(t, err, "not inside the window")
	r.Yields("steps:"+sh(`zenity --question --title Ask --width 300 --height 100 && printf "answer\nyes" > out.csv`)+"\n- focus: Ask"+
		strings.Replace(move, "roster.xlsx", "Ask", 1)+"\n- click: {at: [335, 96]}\n- read: out.csv", "yes")
}

func TestStolenFocusStopsTheTyping(t *testing.T) {
	t.Setenv("ROSTER_PASSWORD", strings.Repeat("x", 3000))
	r := newDesktop(t, "zenity")
	login, typing := "steps:\n- launch: zenity --entry --title Login\n- focus: Login",
		"\n- type: ${ROSTER_PASSWORD}\n- press: enter\n- read: out.csv"
	// In the middle of the password, and before it.
	_ = r.Fails(login+sh("zenity --entry --title Chat")+typing,
		`recipe.yaml:5: type: the focus was stolen from "Login" by "Chat"`)
	_ = r.Fails(login+sh("zenity --entry --title Chat")+"\n- {if: Chat, within: 20s, then: [{if: Never, click: {at: [1, 1]}}]}"+typing, `recipe.yaml:6: type: the focus was stolen`)
}

func TestAnUnexpectedDialog(t *testing.T) {
	recipe := strings.Replace(robottest.Example(t, "gnumeric.yaml"), "  - wait: {window: Export the current}",
		"  - {if: Export the, within: 20s, then: [{if: Never, press: a}]}", 1)
	_ = newDesktop(t, "gnumeric").Fails(recipe, `an unexpected dialog, "Export the current workbook or sheet to"`,
		`is in front of "roster.xlsx`)
}

func TestAKilledXServer(t *testing.T) {
	r := newDesktop(t, "gnumeric")
	r.After = func(step string) {
		if strings.HasPrefix(step, "wait") {
			r.Kill("Xvfb")
		}
	}
	_ = r.Fails(robottest.Example(t, "gnumeric.yaml"), "press alt+d", "the X server died")
}

func TestAnExportMustBeNewAndComplete(t *testing.T) {
	r := newDesktop(t)
	Write(t, r.Dir, "out-1.csv", "id\nold\n") // only just written, but before the recipe began
	_ = r.Fails("steps:\n- launch: sleep 60\n- {read: out-*.csv, timeout: 1s}",
		"only an old export is there (out-1.csv")
	r.Yields("steps:"+sh("sleep 1; { echo id; echo first; sleep 1.5; echo last; } > out-1.csv")+"\n- read: out-*.csv",
		"first", "last")
}

// A display of the test's own stands in for a desktop that is shared with other programs.
func TestASharedDisplay(t *testing.T) {
	r := newDesktop(t, "zenity")
	display := robottest.StartDisplay(t)
	r.Config.Desktop.Display = display.Name
	display.Launch(t, "sh", "-c", `{ echo typed; zenity --entry --title Login; } > "$0"`,
		filepath.Join(r.Dir, "out.csv"))

	// A window that was there before is somebody else's, however like its title.
	_ = r.Fails("steps:\n- launch: sleep 60\n- {focus: Login, timeout: 1s}\n- read: out.csv", "no window opened")
	r.Yields("steps:\n- attach: Login\n- type: hello\n- press: enter\n- read: out.csv", "hello")

	display.Lock(t)
	_ = r.Fails("steps:\n- attach: Login\n- read: out.csv", "the desktop is locked")
	display.Stop()
	_ = r.Fails("steps:\n- attach: Login\n- read: out.csv", "is missing or refuses this user")
}

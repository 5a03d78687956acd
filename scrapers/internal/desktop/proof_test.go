package desktop_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/robottest"
)

// planner starts a recipe with the program in testdata, which has those faults.
func planner(faults string) string {
	return "steps:\n- launch: /usr/bin/python3 " + filepath.Join(Root(), "scrapers", "internal", "desktop", "testdata",
		"planner.py") + " " + faults + "\n- focus: Planner"
}

func plannerRows() (rows []string) {
	for i := range 12 {
		rows = append(rows, fmt.Sprintf("D%d|2026-03-%d 08:00", i, 29+i%3))
	}
	return rows
}

const quickCopy = "\n- {clipboard: {total: none}, settle: 100ms}"

func TestTypingUnderOtherLayoutsAndCapsLock(t *testing.T) {
	const text = `Zy@q/<9> 1000 aa ËÉß Жж 一二三四五六七八九十甲乙丙丁戊己庚辛壬癸子丑寅卯`
	r := newDesktop(t, "xclip", "xdotool", "setxkbmap")
	display := robottest.StartDisplay(t)
	r.Config.Desktop.Display = display.Name
	run := func(command ...string) {
		cmd := exec.Command(command[0], command[1:]...)
		cmd.Env = append(os.Environ(), "DISPLAY="+display.Name)
		Must(t, cmd.Run())
	}
	run("xdotool", "key", "Caps_Lock")
	for _, layout := range []string{"us", "fr", "ru"} {
		run("setxkbmap", layout)
		r.Yields(planner("")+"\n- type: '"+text+"'\n- press: [A, a, '?', +, é, menu]"+quickCopy, text+"Aa?+é[menu]")
		Equal(t, "Caps Lock is on again under "+layout, display.CapsLock(t), true)
	}
}

func TestAFieldIsReadBack(t *testing.T) {
	r := newDesktop(t, "xclip")
	const fill = "\n- fill: {at: [50, 10], text: '${from}'}"
	for _, fault := range []string{"sleepy", "late"} {
		r.Yields(planner(fault)+fill+quickCopy, "2026-03-29")
		Contains(t, r.Proofs, "line 4, proved: the field reads back")
	}
	r.Yields(planner("advancing")+fill+"\n- press: ctrl+a\n- press: f1"+quickCopy, "2026-03-29|keep")
	_ = r.Fails(planner("narrow")+fill+quickCopy,
		`recipe.yaml:4: fill at 50,10: the field shows "2026-03" after "2026-03-29" was typed`)
}

func TestACopyIsTakenOnlyWhenItIsWhole(t *testing.T) {
	r := newDesktop(t, "xclip", "tesseract")
	const selectAll = "\n- press: [f5, ctrl+a]"
	r.Yields(planner("slow")+selectAll+"\n- {clipboard: ctrl+c, timeout: 2m}", plannerRows()...)
	Contains(t, r.Proofs, `proved: 12 rows, and the application says "Total 12 shifts"`)
	r.Yields(planner("slow")+selectAll+"\n- {clipboard: {total: none}, settle: 4s}", plannerRows()...)
	_ = r.Fails(planner("short")+selectAll+"\n- {clipboard: ctrl+c, timeout: 1s}", "only 12 of its 20 rows")
}

func TestGoneIsSeenFirstOrTheWindowRests(t *testing.T) {
	r := newDesktop(t, "xclip", "tesseract")
	wait := func(words string) string {
		return "timeout: 1m\n" + planner("slow") + "\n- press: f5\n- wait: {text: " + words + ", gone: true}\n- press: ctrl+a" + quickCopy
	}
	r.Yields(wait("Loading"), plannerRows()...) // which is on grey
	Contains(t, r.Proofs, `proved: text "Loading" was seen, and then went`)
	r.Yields("settle: 4s\n"+wait("Misspelt"), plannerRows()...)
	Contains(t, r.Proofs, `not proved: text "Misspelt" was never seen`)
}

func TestAFileIsTakenOnlyWhenItIsWhole(t *testing.T) {
	r := newDesktop(t, "zenity")
	r.Yields("steps:"+sh("echo id > out.csv; for row in a b; do sleep 1; echo $row >> out.csv; done")+"\n- {read: out.csv, settle: 4s}", "a", "b")
	r.Yields("steps:"+sh("printf 'id\\nold' > own.csv; zenity --info; sleep 3; printf 'id\\nnew' > own.csv")+"\n- press: enter\n- read: own.csv", "new")
	_ = r.Fails("steps:"+sh("echo id | tee part-1.csv > part-2.csv")+"\n- read: part-*.csv",
		`several new files fit ("part-1.csv" and "part-2.csv")`)
	err := r.Fails("steps:"+sh("exec > held.csv; printf 'id\\nhal'; sleep 60")+"\n- {read: held.csv, timeout: 3s}",
		"still had the file open", "add a close step")
	Equal(t, "advises a longer timeout", strings.Contains(err.Error(), "timeout"), false)
}

func TestADialogOverAnExportIsHeeded(t *testing.T) {
	r := newDesktop(t, "zenity", "tesseract")
	export := func(rest string) string {
		return "steps:\n- launch: zenity --entry --title Roster\n- focus: Roster" + sh(rest) + "\n- {if: Export, within: 20s, pause: 1ms}\n- read: out.csv"
	}
	const start = "printf 'id\\na\\n' > out.csv; "
	r.Yields(export(start+"{ sleep 6; echo b >> out.csv; } | zenity --progress --title Export --text Rows --auto-close"), "a", "b")
	_ = r.Fails(export(start+"zenity --warning --title Export --text 'The export failed at row 2'"),
		"The export failed at row 2", "may not be whole")
}

func TestStrayDialogsAreDismissedOrQuoted(t *testing.T) {
	r := newDesktop(t, "xclip", "tesseract")
	steps := planner("") + "\n- type: one\n- press: f6\n- pause: 1s\n- type: two" + quickCopy
	r.Yields("dismiss: [{window: Reminder, press: escape}]\n"+steps, "onetwo")
	_ = r.Fails(steps, `an unexpected dialog, "Reminder" (which says "Your licence ends soon")`, "dismiss")
}

func TestAProgramIsClosedPolitelyAndSavesNothing(t *testing.T) {
	r := newDesktop(t, "xclip", "tesseract")
	_ = r.Fails(planner("unsaved")+"\n- {focus: Never, timeout: 1s}"+quickCopy, "no such window")
	lock, err := os.ReadFile(filepath.Join(r.Dir, "lock"))
	Must(t, err)
	Equal(t, "its lock", string(lock), "released")
}

func TestAWindowThatAnotherProgramOpensLaterGetsNoInput(t *testing.T) {
	r := newDesktop(t, "zenity")
	display := robottest.StartDisplay(t)
	r.Config.Desktop.Display = display.Name
	r.After = func(step string) {
		if strings.HasPrefix(step, "launch") {
			display.Launch(t, "zenity", "--entry", "--title", "Login to chat")
		}
	}
	_ = r.Fails("steps:\n- launch: sleep 60\n- {focus: Login, timeout: 1s}\n- type: password\n- read: out.csv",
		`"Login to chat", which is another program's`)

	display.Launch(t, "zenity", "--entry", "--title", "Login to roster")
	_ = r.Fails("steps:\n- attach: Login\n- read: out.csv", "two programs have such a window")
}

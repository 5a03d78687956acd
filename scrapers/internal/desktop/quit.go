package desktop

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

const (
	// quitTimeout is how long the programs have, in all, to close their windows.
	quitTimeout = 10 * time.Second
	// answerTimeout is how long one window has to close or to ask a question.
	answerTimeout = 4 * time.Second
	// exitTimeout is how long a program whose windows have closed has to end.
	exitTimeout = 4 * time.Second
)

// stopPrograms closes the launched programs as a person would, and then ends whatever is left. A
// program that is killed outright leaves its locks, and opens a recovery dialog on the next run.
func (r *Robot) stopPrograms() {
	if len(r.programs) > 0 && r.closeWindows() {
		ctx, cancel := context.WithTimeout(context.Background(), exitTimeout)
		defer cancel()
		haveEnded := func() (bool, error) { return !slices.ContainsFunc(r.programsWithWindows, isRunning), nil }
		_, _ = recipe.Poll(ctx, haveEnded) // those that have not are stopped below
	}
	for _, program := range r.programs {
		program.Stop()
	}
}

func isRunning(p *proc.Process) bool {
	exited, _ := p.Exited()
	return !exited
}

// closeWindows asks each window to close, topmost first, and reports whether all did.
func (r *Robot) closeWindows() bool {
	// A call that is cut short would cost the helper, so the calls get longer than the loop.
	calls, cancel := context.WithTimeout(context.Background(), quitTimeout+answerTimeout)
	defer cancel()
	var first []desktoprpc.Window
	asked := map[uint64]time.Time{}
	for began := time.Now(); time.Since(began) < quitTimeout; time.Sleep(50 * time.Millisecond) {
		windows, err := r.windows(calls)
		if err != nil {
			return false
		}
		windows = slices.DeleteFunc(windows, func(w desktoprpc.Window) bool { return !r.wasLaunched(w) })
		if len(windows) == 0 {
			return true
		}
		if first == nil {
			first = windows
		}
		top := windows[len(windows)-1]
		if at, wasAsked := asked[top.ID]; wasAsked {
			if time.Since(at) > answerTimeout {
				return false
			}
			continue
		}
		isQuestion := !isOpen(first, top) // a window that came since, such as "Save changes?"
		if !isQuestion || !r.declineToSave(calls, top) {
			_ = r.helper.call(calls, desktoprpc.Dismiss, top.ID, nil) // if it stays open, the program is ended
		}
		asked[top.ID] = time.Now()
	}
	return false
}

var (
	discardButtons = []string{"Don't Save", "Do not save", "Close without Saving", "Discard Changes", "Discard",
		"Nicht speichern", "Ne pas enregistrer", "No guardar"}
	asksToSave = regexp.MustCompile(`(?i)\bsave\b.*\?`)
	asksToQuit = regexp.MustCompile(`(?i)\b(quit|exit)\b.*\?`)
)

// declineToSave clicks the button that lets a program go without saving anything, if its question has one.
func (r *Robot) declineToSave(ctx context.Context, question desktoprpc.Window) bool {
	time.Sleep(500 * time.Millisecond) // for it to be drawn
	read := r.readDialogText(ctx, question)
	said := strings.Join(read.phrases(), " ")
	buttons := discardButtons
	if asksToSave.MatchString(said) && !strings.Contains(strings.ToLower(said), "without") {
		buttons = append(slices.Clone(buttons), "No")
	} else if asksToQuit.MatchString(said) && !strings.Contains(strings.ToLower(said), "sav") {
		buttons = []string{"Yes", "Quit", "Exit", "OK"}
	}
	for _, button := range buttons {
		places := read.find(button)
		if len(places) == 0 {
			continue
		}
		var sent desktoprpc.Sent
		click := desktoprpc.Input{Window: question.ID, Button: "left", Point: middleOf(places[len(places)-1])}
		return r.helper.call(ctx, desktoprpc.Send, click, &sent) == nil && !sent.Withheld
	}
	return false
}

package proc_test

import (
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/sys/proc"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestStopEndsChildrenAndDaemons(t *testing.T) {
	Slow(t)
	dir := Tidy(t)
	p, err := proc.Start(exec.Command("sh", "-c", `trap "" TERM; sleep 300 & setsid -f sleep 301; wait`))
	Must(t, err)
	Eventually(t, "the programs to start", func() bool { return len(Processes(dir)) >= 3 })
	p.Stop()
	Equal(t, "left running", Processes(dir), map[int]string{})
}

func TestLastWords(t *testing.T) {
	p, err := proc.Start(exec.Command("sh", "-c", "echo no licence >&2; exit 3"))
	Must(t, err)
	defer p.Stop()
	<-p.Done()
	Equal(t, "last words", p.ExitSummary(), "exit status 3: no licence")
}

func TestAbandonedScratchIsSweptAndOneInUseIsNot(t *testing.T) {
	dir := Tidy(t)
	inUse, err := proc.NewScratch()
	Must(t, err)
	defer inUse.Remove()
	profile := Write(t, dir, "limobot-run-1/profile", "")
	hourAgo := time.Now().Add(-time.Hour)
	Must(t, os.Chtimes(dir+"/limobot-run-1", hourAgo, hourAgo))
	Must(t, os.Chtimes(inUse.Dir, hourAgo, hourAgo))

	next, err := proc.NewScratch()
	Must(t, err)
	next.Remove()
	_, err = os.Stat(profile)
	Equal(t, "the abandoned folder is gone", os.IsNotExist(err), true)
	_, err = os.Stat(inUse.Dir)
	Must(t, err)
}

package proc_test

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/sys/proc"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestLowerPriority(t *testing.T) {
	p, err := proc.Start(exec.Command("sleep", "300"))
	Must(t, err)
	defer p.Kill()
	Must(t, p.LowerPriority())
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.PID()))
	Must(t, err)
	Equal(t, "niceness", strings.Fields(string(stat))[18], "19")
}

// Package proc runs other programs so that nothing of them outlives the work: not their children,
// and not their temporary files. It also keeps this process small between cycles.
package proc

import (
	"crypto/rand"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/secret"
)

// stopGrace is how long a program has to tidy up after it is asked to stop.
const stopGrace = 2 * time.Second

// Process is a running program and whatever it starts.
type Process struct {
	cmd    *exec.Cmd
	tree   tree
	output tail
	done   chan struct{}
	err    error
	stop   sync.Once
}

// Start starts cmd with this process's environment, less its secrets, and cmd.Env on top. What it
// prints is kept for ExitSummary, unless cmd sends it elsewhere.
func Start(cmd *exec.Cmd) (*Process, error) {
	p := &Process{cmd: cmd, done: make(chan struct{})}
	p.tree.mark = "LIMOBOT_TREE=" + rand.Text()
	cmd.Env = append(append(secret.Environ(), cmd.Env...), p.tree.mark)
	if cmd.Stdout == nil {
		cmd.Stdout = &p.output
	}
	if cmd.Stderr == nil {
		cmd.Stderr = &p.output
	}
	// A grandchild may hold the output open long after the program has gone.
	cmd.WaitDelay = 200 * time.Millisecond
	if err := p.tree.start(cmd); err != nil {
		return nil, err
	}
	go func() {
		defer close(p.done)
		p.err = cmd.Wait()
		if cmd.ProcessState != nil && cmd.ProcessState.Success() {
			p.err = nil // running out of WaitDelay is no failure of the program
		}
	}()
	return p, nil
}

// PID is the program's process id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Includes reports whether pid is the program or one that it started, however indirectly.
func (p *Process) Includes(pid int) bool { return pid > 0 && p.tree.includes(p.cmd.Process, pid) }

// Done is closed when the program has ended.
func (p *Process) Done() <-chan struct{} { return p.done }

// Exited reports whether the program has ended, and its error if it failed.
func (p *Process) Exited() (exited bool, err error) {
	select {
	case <-p.done:
		return true, p.err
	default:
		return false, nil
	}
}

// ExitSummary describes an ended program for a message: how it ended, and the last that it printed.
func (p *Process) ExitSummary() string {
	status := "exit status 0"
	if _, err := p.Exited(); err != nil {
		status = err.Error()
	}
	lines := strings.Split(strings.TrimSpace(p.output.String()), "\n")
	if last := strings.Join(lines[max(0, len(lines)-2):], " "); last != "" {
		status += ": " + words.Clip(secret.Redact(last), 300)
	}
	return status
}

// Output returns the end of what the program has printed.
func (p *Process) Output() string { return p.output.String() }

// Stop asks the program to end, and then ends it and everything that it started.
func (p *Process) Stop() {
	p.end(func() {
		if exited, _ := p.Exited(); !exited && p.tree.askToStop(p.cmd.Process) {
			select {
			case <-p.done:
			case <-time.After(stopGrace):
			}
		}
	})
}

// Kill ends the program and everything that it started, without asking first.
func (p *Process) Kill() { p.end(func() {}) }

// end calls beforeKill and kills the tree, once only. A nil Process needs no ending.
func (p *Process) end(beforeKill func()) {
	if p == nil {
		return
	}
	p.stop.Do(func() {
		beforeKill()
		p.tree.kill(p.cmd.Process)
		<-p.done
	})
}

const tailBytes = 8192

// tail keeps the last tailBytes of a stream.
type tail struct {
	mu   sync.Mutex
	data []byte
}

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.data = append(t.data, p...)
	t.data = t.data[max(0, len(t.data)-tailBytes):]
	return len(p), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.data)
}

// FindProgram returns the path of a program that is installed next to this one, or else on PATH.
func FindProgram(name string) (string, error) {
	if self, err := os.Executable(); err == nil {
		dir := self[:strings.LastIndexAny(self, `/\`)+1]
		if path, err := exec.LookPath(dir + name); err == nil {
			return path, nil
		}
	}
	return exec.LookPath(name)
}

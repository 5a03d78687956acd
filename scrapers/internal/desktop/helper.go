package desktop

import (
	"context"
	"errors"
	"net/rpc"
	"os"
	"os/exec"
	"time"

	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
)

// helper is the limobot-desktop child.
type helper struct {
	process *proc.Process
	client  *rpc.Client
	display *display
}

func findHelper(opts Options) (string, error) {
	find, name := proc.FindProgram, "limobot-desktop"
	if opts.Helper != "" {
		find, name = exec.LookPath, opts.Helper
	}
	path, err := find(name)
	if err != nil {
		return "", fault.Permanent(fault.Causef("the program %s was not found", name).
			Curef("install it beside limobot, or set desktop.helper"))
	}
	return path, nil
}

func startHelper(ctx context.Context, opts Options, d *display) (*helper, error) {
	path, err := findHelper(opts)
	if err != nil {
		return nil, err
	}
	childIn, out, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer childIn.Close()
	in, childOut, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, out.Close())
	}
	h := &helper{client: rpc.NewClient(desktoprpc.Pipe{ReadCloser: in, Out: out}), display: d}
	cmd := proc.WithoutConsole(exec.CommandContext(context.WithoutCancel(ctx), path, "serve"))
	cmd.Env = d.env
	cmd.Stdin, cmd.Stdout = childIn, childOut
	h.process, err = proc.Start(cmd)
	_ = childOut.Close() // the child has its own copy, and its exit must end our reading
	if err != nil {
		h.close()
		return nil, err
	}
	if err := h.greet(ctx); err != nil {
		h.close()
		return nil, err
	}
	return h, nil
}

func (h *helper) greet(ctx context.Context) error {
	var version int
	err := h.call(ctx, desktoprpc.Hello, none, &version)
	switch {
	case errors.As(err, new(rpc.ServerError)):
		return fault.WithCure(err, "correct desktop.display, or remove it and the bot starts its own")
	case err == nil && version != desktoprpc.Version:
		return fault.Permanent(fault.Causef("limobot-desktop is of another version than limobot").
			Curef("install the two together"))
	}
	return err
}

const (
	// callLimit is how long the helper has to answer, beside the time that typing takes.
	callLimit = 30 * time.Second
	// typingLimit is how long it has for each byte that it types.
	typingLimit = 100 * time.Millisecond
)

const none = desktoprpc.None(false)

// call makes one of the calls of package desktoprpc. A nil result is thrown away.
func (h *helper) call(ctx context.Context, name string, argument, result any) error {
	if result == nil {
		result = new(desktoprpc.None)
	}
	limit := callLimit
	if in, ok := argument.(desktoprpc.Input); ok {
		limit += time.Duration(len(in.Text)) * typingLimit
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	select {
	case call := <-h.client.Go(name, argument, result, nil).Done:
		if call.Error != nil {
			return h.diagnose(desktoprpc.DecodeError(call.Error))
		}
		return nil
	case <-ctx.Done():
		h.close() // so that a late answer is not written to result
		return fault.Causef("the display did not answer in time").
			Curef("check that the machine is not overloaded")
	}
}

// diagnose replaces the error of a call with the death of the display or the helper, if that caused it.
func (h *helper) diagnose(err error) error {
	// When the display dies, the helper and the program go with it, in any order.
	select {
	case <-h.process.Done():
		time.Sleep(50 * time.Millisecond)
	case <-time.After(200 * time.Millisecond):
	}
	if gone := h.display.check(); gone != nil {
		return gone
	}
	if exited, _ := h.process.Exited(); exited {
		return fault.Causef("limobot-desktop ended (%s)", h.process.ExitSummary()).
			Curef("check that the display is there and that its libraries are installed")
	}
	return err
}

// close gives the helper a moment to put the keyboard back as it found it.
func (h *helper) close() {
	_ = h.client.Close()
	if h.process != nil {
		select {
		case <-h.process.Done():
		case <-time.After(2 * time.Second):
		}
	}
	h.process.Kill()
}

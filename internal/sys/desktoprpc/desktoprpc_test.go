package desktoprpc_test

import (
	"errors"
	"fmt"
	"net"
	"net/rpc"
	"testing"

	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
)

type failingChild struct{ err error }

func (c failingChild) Send(desktoprpc.Input, *desktoprpc.Sent) error { return c.err }

func TestACureCrossesToTheParent(t *testing.T) {
	blocked := fault.Causef("the keys were blocked; all of them").Curef("unlock the desktop")
	for name, c := range map[string]struct {
		sent        error
		cause, cure string
	}{
		"with a cure": {
			desktoprpc.EncodeError(fmt.Errorf("typing: %w", blocked)),
			"typing: the keys were blocked; all of them", "unlock the desktop",
		},
		"without a cure": {desktoprpc.EncodeError(errors.New("no; never")), "no; never", ""},
		"not encoded":    {errors.New("no display"), "no display", ""},
	} {
		t.Run(name, func(t *testing.T) {
			parent, child := net.Pipe()
			server := rpc.NewServer()
			Must(t, server.RegisterName("Hands", failingChild{c.sent}))
			go server.ServeConn(child)
			client := rpc.NewClient(parent)
			defer client.Close()

			err := desktoprpc.DecodeError(client.Call(desktoprpc.Send, desktoprpc.Input{}, new(desktoprpc.Sent)))
			cause, cure := fault.Explain(err)
			Equal(t, "cause", cause, c.cause)
			Equal(t, "cure", cure, c.cure)
			Equal(t, "it is known to be the child's", errors.As(err, new(rpc.ServerError)), true)
		})
	}
}

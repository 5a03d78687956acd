package recipe

import (
	"context"
	"errors"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

// ErrLoggedOut is what a robot returns when a login that had worked has expired. Play then logs in again.
var ErrLoggedOut = errors.New("the login expired")

// Robot carries out steps whose variables are filled in.
type Robot interface {
	// Do performs a step, within step.Timeout, and returns the table if the step yields one. It adds
	// the checks that it made to proofs.
	Do(ctx context.Context, step Step, proofs *proof.List) (*table.Export, error)
	// Present reports whether target is there or appears within that time.
	Present(ctx context.Context, target Target, within time.Duration) (bool, error)
	// Reset forgets the login and the open pages or programs.
	Reset(ctx context.Context) error
	// Evidence shows what the robot sees.
	Evidence(ctx context.Context) fault.Evidence
	// Picture is a PNG of what the robot sees, with secrets masked, or nil. It disturbs nothing.
	Picture(ctx context.Context) []byte
}

// SessionKeeper is a robot whose login can outlast the run.
type SessionKeeper interface {
	// SaveSession stores the login for later runs. finished is set once the table has been read.
	SaveSession(ctx context.Context, finished bool) error
	// LoggedIn notes the site's storage before the recipe sets filters and turns pages. A site may store those too,
	// and they must not carry over to the next run.
	LoggedIn(ctx context.Context)
	// DropSession makes the next Reset start without the stored login. It reports false if that
	// cannot help.
	DropSession() bool
}

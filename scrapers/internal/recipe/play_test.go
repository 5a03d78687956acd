package recipe

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

// scriptedRobot notes what it is told to do. Its table steps fail with each of failures in turn, and then succeed.
type scriptedRobot struct {
	failures   []error
	hasSession bool
	log        []string
}

func (r *scriptedRobot) Do(_ context.Context, step Step, proofs *proof.List) (*table.Export, error) {
	r.log = append(r.log, strings.TrimSpace(step.Action+" "+step.Args.Text))
	if step.Action != "table" {
		return nil, nil
	}
	proofs.Proved("it was read")
	if len(r.failures) > 0 {
		err := r.failures[0]
		r.failures = r.failures[1:]
		return nil, err
	}
	export := table.FromRows("jobs", [][]string{{"id", "start"}, {"J1", "2026-03-30"}})
	return &export, nil
}

func (r *scriptedRobot) Present(_ context.Context, target Target, _ time.Duration) (bool, error) {
	return target.Text == "Shown", nil
}

func (r *scriptedRobot) Reset(context.Context) error {
	r.log = append(r.log, "reset")
	return nil
}

func (r *scriptedRobot) DropSession() bool {
	had := r.hasSession
	r.hasSession = false
	return had
}

func (*scriptedRobot) Evidence(context.Context) fault.Evidence { return fault.Evidence{Page: "<p>"} }
func (*scriptedRobot) Picture(context.Context) []byte          { return nil }
func (*scriptedRobot) SaveSession(context.Context, bool) error { return nil }
func (*scriptedRobot) LoggedIn(context.Context)                {}

const withLogin = "login: [{open: 'https://example.com'}]\n"

var errCovered = fault.Causef("it is covered; by a banner").Curef("close that first")

func TestTheOrderOfSteps(t *testing.T) {
	for _, c := range []struct {
		name, recipe, want string
		robot              scriptedRobot
	}{
		{
			name:   "ifs",
			recipe: open + "- {if: Hidden, click: A}\n- {if: Shown, then: [{click: B}, {pause: 1ms}]}\n- table",
			want:   "open, click B, table",
		},
		{
			name:   "chunks share one login",
			recipe: withLogin + "chunk: 2d\ncheck_dates: false\nsteps: [{type: '${from:D}-${to:D}'}, table]",
			want:   "open, type 29-30, table, type 31-1, table, type 2-2, table",
		},
		{
			name:   "without a login section each chunk starts afresh",
			recipe: "chunk: 4d\n" + open + "- table",
			want:   "open, table, reset, open, table",
		},
		{name: "a chunk as long as the range", recipe: "chunk: 5d\n" + open + "- table", want: "open, table"},
		{
			name:   "an expired login is renewed twice",
			recipe: withLogin + "steps: [table]",
			robot:  scriptedRobot{failures: []error{ErrLoggedOut, ErrLoggedOut}},
			want:   "open, table, reset, open, table, reset, open, table",
		},
		{
			name:   "a failure is tried again without the stored session",
			recipe: withLogin + "steps: [table]",
			robot:  scriptedRobot{failures: []error{errCovered}, hasSession: true},
			want:   "open, table, reset, open, table",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, _, err := mustLoad(t, c.recipe).Play(t.Context(), &c.robot, fiveDays, t.TempDir())
			testkit.Must(t, err)
			testkit.Equal(t, "steps", strings.Join(c.robot.log, ", "), c.want)
		})
	}
}

func TestOnlyTheLastAttemptsProofsAreKept(t *testing.T) {
	robot := &scriptedRobot{failures: []error{ErrLoggedOut}}
	_, proofs, err := mustLoad(t, open+"- table").Play(t.Context(), robot, fiveDays, t.TempDir())
	testkit.Must(t, err)
	testkit.Equal(t, "proofs", proofs, proof.List{{Line: 3, Held: true, Text: "it was read"}})
}

func TestAFailureKeepsItsCureAndItsEvidence(t *testing.T) {
	for _, c := range []struct {
		name, steps string
		robot       scriptedRobot
		cause, cure string
	}{
		{
			name:  "a robot's error",
			steps: "- table",
			robot: scriptedRobot{failures: []error{errCovered}},
			cause: "r.yaml:3: table: it is covered; by a banner",
			cure:  "close that first",
		},
		{
			name:  "a permanent error is not tried without the session",
			steps: "- table",
			robot: scriptedRobot{failures: []error{fault.Permanent(errCovered)}, hasSession: true},
			cause: "r.yaml:3: table: it is covered; by a banner",
			cure:  "close that first",
		},
		{
			name:  "a login that expires a third time",
			steps: "- table",
			robot: scriptedRobot{failures: []error{ErrLoggedOut, ErrLoggedOut, ErrLoggedOut}},
			cause: "r.yaml:3: table: the login expired, and again after each of 2 new logins",
			cure:  "check that the account may export",
		},
		{
			name:  "a skipped table",
			steps: "- {if: Hidden, table: x}",
			cause: "r.yaml: the step that yields the table was skipped",
			cure:  "check its if",
		},
		{
			name:  "rows of other dates",
			steps: "- type: ${from+1w}\n- table",
			cause: `the days from 5 Apr 2026, but the column "start" runs from 30 Mar 2026 to 30 Mar 2026`,
			cure:  "check that the recipe's dates",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, _, err := mustLoad(t, open+c.steps).Play(t.Context(), &c.robot, fiveDays, t.TempDir())
			testkit.Contains(t, cureOf(t, err), c.cure)
			if cause, _ := fault.Explain(err); !strings.HasSuffix(cause, c.cause) {
				t.Errorf("the cause is %q, which does not end with %q", cause, c.cause)
			}
			testkit.Equal(t, "evidence", fault.EvidenceOf(err).Page, "<p>")
		})
	}
}

func TestTheSourcesDeadlineReplacesTheErrorThatItCaused(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(fault.Causef("it took too long").Curef("raise the timeout"))
	robot := &scriptedRobot{failures: []error{errors.New("connection closed")}}
	_, _, err := mustLoad(t, open+"- table").Play(ctx, robot, fiveDays, t.TempDir())
	testkit.Equal(t, "cure", cureOf(t, err), "raise the timeout")
}

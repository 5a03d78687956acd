package recipe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

const (
	// maxRenewals is how often one chunk may log in again.
	maxRenewals = 2
	// pictureTimeout is how long a robot has to take a picture or gather evidence.
	pictureTimeout = 10 * time.Second
)

// Request says which dates to fetch.
type Request struct {
	Now      time.Time
	From, To time.Time // the first and last days
	// Trace, if set, is told of each step once it is done or skipped.
	Trace func(line int, step string, took time.Duration)
	// Film, if set, is given a picture after each step that is done, and after the one that fails.
	Film func(line int, step string, picture []byte)
	// Ask, if set, puts a recipe's question to a person.
	Ask func(question string) (string, error)
	// ReadOptions has the source's settings for reading its exports.
	ReadOptions table.Options
}

// Play runs the recipe, once for each chunk of the dates, and returns the tables and what was proved
// of them. Files go in scratch. A failure names the recipe's line and carries the robot's evidence.
func (r *Recipe) Play(
	ctx context.Context, robot Robot, request Request, scratch string,
) ([]table.Export, proof.List, error) {
	p := player{expander: expander{recipe: r}, robot: robot, scratch: scratch}
	var exports []table.Export
	var proofs proof.List
	for _, chunk := range r.chunks(request) {
		p.request = chunk
		export, err := p.playChunk(ctx)
		if err != nil {
			return nil, nil, fault.WithEvidence(err, gatherEvidence(ctx, robot))
		}
		exports = append(exports, export)
		proofs = append(proofs, p.proofs...)
	}
	return exports, proofs, nil
}

// gatherEvidence ignores ctx's deadline. That may be what failed, and the evidence is wanted most then.
func gatherEvidence(ctx context.Context, robot Robot) fault.Evidence {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), pictureTimeout)
	defer cancel()
	return robot.Evidence(ctx)
}

// chunks splits a request into requests of at most r.Chunk each.
func (r *Recipe) chunks(request Request) []Request {
	days := int(r.Chunk / (24 * time.Hour))
	var chunks []Request
	rest := request
	for days > 0 && fleet.AddDays(rest.From, days-1).Before(rest.To) {
		chunk := rest
		chunk.To = fleet.AddDays(rest.From, days-1)
		chunks = append(chunks, chunk)
		rest.From = fleet.AddDays(rest.From, days)
	}
	return append(chunks, rest)
}

// player is one run of a recipe.
type player struct {
	expander
	robot     Robot
	scratch   string
	robotUsed bool // the robot must be reset before it logs in again
	loggedIn  bool

	// What the current attempt has gathered.
	export    *table.Export
	proofs    proof.List
	requested proof.DateRange
}

// playChunk fetches the table for p.request. If the login expires, it logs in and plays every step again, since the
// filters that earlier steps set were lost with the login.
func (p *player) playChunk(ctx context.Context) (table.Export, error) {
	for renewals := 0; ; renewals++ {
		err := p.attempt(ctx)
		if err != nil && p.dropSessionAfter(ctx, err) {
			p.loggedIn = false
			err = p.attempt(ctx)
		}
		if err == nil {
			return p.finishChunk(ctx)
		}
		if !errors.Is(err, ErrLoggedOut) {
			return table.Export{}, err
		}
		if renewals == maxRenewals {
			return table.Export{}, fault.Causef("%w, and again after each of %d new logins", err, maxRenewals).
				Curef("check that the account may export, and that nobody else is using it")
		}
		p.loggedIn = false
	}
}

// finishChunk returns the table of an attempt that succeeded, and keeps its session.
func (p *player) finishChunk(ctx context.Context) (table.Export, error) {
	if p.recipe.isDraft {
		return table.Export{}, nil
	}
	if p.export == nil {
		return table.Export{}, fault.Causef("%s: the step that yields the table was skipped", p.recipe.Path).
			Curef("check its if")
	}
	return *p.export, p.saveSession(ctx, true)
}

// dropSessionAfter drops the stored session if an attempt without it could get past err, and reports whether it did.
// A site that remembers the browser may leave out a form or a banner that the recipe expects.
func (p *player) dropSessionAfter(ctx context.Context, err error) bool {
	keeper, keepsSession := p.robot.(SessionKeeper)
	mayHelp := ctx.Err() == nil && fault.Retryable(err) && !errors.Is(err, ErrLoggedOut)
	return keepsSession && mayHelp && keeper.DropSession()
}

// attempt plays the steps once, after the login steps if those are needed.
func (p *player) attempt(ctx context.Context) error {
	folder, err := os.MkdirTemp(p.scratch, "export")
	if err != nil {
		return err
	}
	p.folder = folder
	p.export = nil
	p.proofs = nil
	p.requested = proof.DateRange{}

	if !p.loggedIn {
		if err := p.logIn(ctx); err != nil {
			return err
		}
	}
	if err := p.playSteps(ctx, p.recipe.Steps); err != nil {
		// The login may have spent a one-time code, so it is worth keeping. The step's error is the one to report.
		_ = p.saveSession(ctx, false)
		return err
	}
	return nil
}

func (p *player) logIn(ctx context.Context) error {
	if p.robotUsed {
		if err := p.robot.Reset(ctx); err != nil {
			return err
		}
	}
	p.robotUsed = true
	if err := p.playSteps(ctx, p.recipe.Login); err != nil {
		return err
	}
	// A recipe with no login section logs in among its steps, so each chunk starts afresh.
	p.loggedIn = len(p.recipe.Login) > 0
	return nil
}

func (p *player) saveSession(ctx context.Context, finished bool) error {
	if keeper, ok := p.robot.(SessionKeeper); ok {
		return keeper.SaveSession(ctx, finished)
	}
	return nil
}

func (p *player) playSteps(ctx context.Context, steps []Step) error {
	for _, step := range steps {
		began := time.Now()
		step.Timeout = cmp.Or(step.Timeout, p.recipe.Timeout)
		step.Settle = cmp.Or(step.Settle, p.recipe.Settle)
		done, err := p.playStep(ctx, step)
		took := time.Since(began)
		if done || err != nil {
			p.film(ctx, step)
		}
		if err != nil {
			if ctx.Err() != nil {
				err = context.Cause(ctx)
			}
			return fmt.Errorf("%s: %s: %w", p.recipe.location(step.Line), step, err)
		}
		p.trace(step, done, took)
		if done {
			if err := p.playSteps(ctx, step.Then); err != nil {
				return err
			}
		}
	}
	return nil
}

// playStep plays one step, but not those under its then. done is false if its if did not hold.
func (p *player) playStep(ctx context.Context, step Step) (done bool, err error) {
	if step.If != nil {
		condition, err := p.resolve(Args{Target: *step.If})
		if err != nil {
			return false, err
		}
		present, err := p.robot.Present(ctx, condition.Target, step.Within)
		if !present || step.Action == "" {
			return present, err
		}
	}
	if step.Action == "pause" { // the one action that needs no robot
		return true, Sleep(ctx, step.Args.For)
	}
	step, err = p.prepare(step)
	if err != nil {
		return false, err
	}
	return true, p.perform(ctx, step)
}

// perform has the robot do a prepared step, and keeps its table and its proofs.
func (p *player) perform(ctx context.Context, step Step) error {
	isPastLogin := step.YieldsTable(p.recipe.Kind) || !step.Requested.IsZero()
	if keeper, ok := p.robot.(SessionKeeper); ok && isPastLogin {
		keeper.LoggedIn(ctx)
	}

	var proofs proof.List
	export, err := p.robot.Do(ctx, step, &proofs)
	if err != nil {
		return err
	}
	if export != nil {
		if err := checkExport(step, *export, &proofs); err != nil {
			return err
		}
		p.export = export
	}
	for _, result := range proofs {
		result.Line = cmp.Or(result.Line, step.Line)
		p.proofs = append(p.proofs, result)
	}
	return nil
}

// prepare fills in a step's variables, and notes the dates that it gives to the application.
func (p *player) prepare(step Step) (Step, error) {
	onlyLooks := step.Action == "wait" || step.Action == "focus"
	if p.recipe.CheckDates && !onlyLooks {
		for _, text := range append([]string{step.Args.Text, step.Args.URL, step.Args.Option}, step.Args.Command...) {
			p.requested = p.widenRange(p.requested, text)
		}
	}
	step.Days = p.daysIn(step.Args.Text)
	step.Requested = p.requested
	step.ReadOptions = p.request.ReadOptions

	var err error
	step.Args, err = p.resolve(step.Args)
	return step, err
}

// checkExport makes the checks that need nothing but the export, whichever robot fetched it.
func checkExport(step Step, export table.Export, proofs *proof.List) error {
	if step.Requested.IsZero() {
		return nil
	}
	sheet, readable := proof.ReadSheet(export, step.ReadOptions)
	if !readable {
		proofs.Unproved("the export could not be read to check its dates")
		return nil
	}
	return step.Requested.Check(proofs, sheet)
}

func (p *player) trace(step Step, done bool, took time.Duration) {
	if p.request.Trace == nil {
		return
	}
	what := step.String()
	if !done {
		what += " (not there, so skipped)"
	}
	p.request.Trace(step.Line, what, took)
}

func (p *player) film(ctx context.Context, step Step) {
	if p.request.Film == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), pictureTimeout)
	defer cancel()
	p.request.Film(step.Line, step.String(), p.robot.Picture(ctx))
}

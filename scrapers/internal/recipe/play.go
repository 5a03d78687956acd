package recipe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

// ErrLoggedOut is a robot's word that a login that had worked has expired.
var ErrLoggedOut = errors.New("the login expired")

// maxRenewals is how often one chunk may log in again.
const maxRenewals = 2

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
	// LoggedIn notes the site's storage before the recipe filters and turns pages, which a site may
	// store too.
	LoggedIn(ctx context.Context)
	// DropSession makes the next Reset start without the stored login. It reports false if that
	// cannot help.
	DropSession() bool
}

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
func (r *Recipe) Play(ctx context.Context, robot Robot, request Request, scratch string) ([]table.Export, proof.List, error) {
	p := player{expander: expander{recipe: r, request: request}, robot: robot, scratch: scratch}
	var exports []table.Export
	var proofs proof.List
	for _, chunk := range r.chunks(request) {
		p.request = chunk
		yielded, err := p.playChunk(ctx)
		if err != nil {
			// The deadline may be what failed, and the evidence is wanted most then.
			looking, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
			defer cancel()
			return nil, nil, fault.WithEvidence(err, robot.Evidence(looking))
		}
		exports, proofs = append(exports, yielded), append(proofs, p.proofs...)
	}
	return exports, proofs, nil
}

func (r *Recipe) chunks(whole Request) []Request {
	days := int(r.Chunk / (24 * time.Hour))
	var chunks []Request
	for days > 0 && fleet.AddDays(whole.From, days-1).Before(whole.To) {
		chunk := whole
		chunk.To, whole.From = fleet.AddDays(whole.From, days-1), fleet.AddDays(whole.From, days)
		chunks = append(chunks, chunk)
	}
	return append(chunks, whole)
}

type player struct {
	expander
	robot     Robot
	scratch   string
	robotUsed bool // the robot has state that a fresh start must clear
	loggedIn  bool
	export    *table.Export
	proofs    proof.List
	requested proof.DateRange
}

// playChunk starts again from the login when that expires, since the filters that earlier steps
// set went with it.
func (p *player) playChunk(ctx context.Context) (table.Export, error) {
	for renewals := 0; ; renewals++ {
		err := p.attempt(ctx)
		if p.dropsSession(ctx, err) {
			p.loggedIn = false
			err = p.attempt(ctx)
		}
		switch {
		case err == nil && p.recipe.isDraft:
			return table.Export{}, nil
		case err == nil && p.export == nil:
			return table.Export{}, fault.Causef("%s: the step that yields the table was skipped", p.recipe.Path).
				Curef("check its if")
		case err == nil:
			return *p.export, p.saveSession(ctx, true)
		case !errors.Is(err, ErrLoggedOut):
			return table.Export{}, err
		case renewals == maxRenewals:
			return table.Export{}, fault.Causef("%w, and again after each of %d new logins", err, maxRenewals).
				Curef("check that the account may export, and that nobody else is using it")
		}
		p.loggedIn = false
	}
}

// dropsSession reports whether a failed attempt is to be made again without the stored session. A site
// that remembers the browser may leave out a form or a banner that the recipe expects.
func (p *player) dropsSession(ctx context.Context, err error) bool {
	keeper, ok := p.robot.(SessionKeeper)
	mayHelp := err != nil && ctx.Err() == nil && fault.Retryable(err) && !errors.Is(err, ErrLoggedOut)
	return ok && mayHelp && keeper.DropSession()
}

func (p *player) attempt(ctx context.Context) (err error) {
	if p.folder, err = os.MkdirTemp(p.scratch, "export"); err != nil {
		return err
	}
	p.export, p.proofs, p.requested = nil, nil, proof.DateRange{}
	if !p.loggedIn {
		if p.robotUsed {
			if err := p.robot.Reset(ctx); err != nil {
				return err
			}
		}
		p.robotUsed = true
		if err := p.playSteps(ctx, p.recipe.Login); err != nil {
			return err
		}
		p.loggedIn = len(p.recipe.Login) > 0
	}
	err = p.playSteps(ctx, p.recipe.Steps)
	if err != nil {
		// A code that was good for one use has been spent, whatever went wrong after it.
		_ = p.saveSession(ctx, false)
	}
	return err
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

func (p *player) playStep(ctx context.Context, step Step) (done bool, err error) {
	if step.If != nil {
		condition, err := p.resolve(Args{Target: *step.If})
		if err != nil {
			return false, err
		}
		if present, err := p.robot.Present(ctx, condition.Target, step.Within); !present || step.Action == "" {
			return present, err
		}
	}
	if step.Action == "pause" {
		return true, Sleep(ctx, step.Args.For)
	}
	if step, err = p.prepare(step); err != nil {
		return false, err
	}
	if keeper, ok := p.robot.(SessionKeeper); ok && (step.YieldsTable(p.recipe.Kind) || step.Requested != proof.DateRange{}) {
		keeper.LoggedIn(ctx)
	}
	var proofs proof.List
	export, err := p.robot.Do(ctx, step, &proofs)
	if err == nil && export != nil {
		p.export = export
		err = checkExport(step, *export, &proofs)
	}
	for _, one := range proofs {
		one.Line = cmp.Or(one.Line, step.Line)
		p.proofs = append(p.proofs, one)
	}
	return true, err
}

// prepare fills in a step's variables, and notes the dates that it gives to the application.
func (p *player) prepare(step Step) (_ Step, err error) {
	if p.recipe.CheckDates && step.Action != "wait" && step.Action != "focus" {
		for _, text := range append([]string{step.Args.Text, step.Args.URL, step.Args.Option}, step.Args.Command...) {
			p.requested = p.widenRange(p.requested, text)
		}
	}
	step.Days, step.Requested, step.ReadOptions = p.daysIn(step.Args.Text), p.requested, p.request.ReadOptions
	step.Args, err = p.resolve(step.Args)
	return step, err
}

// checkExport makes the checks that need nothing but the export, whichever robot fetched it.
func checkExport(step Step, export table.Export, proofs *proof.List) error {
	if step.Requested == (proof.DateRange{}) {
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
	looking, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	p.request.Film(step.Line, step.String(), p.robot.Picture(looking))
}

// String describes the step as it was typed, without anything that it types.
func (s Step) String() string {
	if s.Action == "" && s.If != nil {
		return "if " + s.If.String()
	}
	what := cmp.Or(s.Args.TargetFor(s.Action).String(), words.Clip(s.Args.URL, 100), strings.Join(s.Args.Keys, ", "))
	if s.Args.For > 0 {
		what = words.Span(s.Args.For)
	}
	if len(s.Args.Command) > 0 {
		what = s.Args.Command[0]
	}
	return strings.TrimSpace(s.Action + " " + what)
}

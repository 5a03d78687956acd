package recipe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fault"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
)

// ErrLoggedOut is a robot's word that a login that had worked has expired.
var ErrLoggedOut = errors.New("the login expired")

// maxRenewals is how often one chunk may log in again.
const maxRenewals = 2

// Robot carries out steps whose variables are filled in.
type Robot interface {
	// Do performs a step, within step.Timeout, and returns the table if the step yields one.
	Do(ctx context.Context, step Step) (*table.Export, error)
	// Present reports whether target is there or appears within that time.
	Present(ctx context.Context, target Target, within time.Duration) (bool, error)
	// Reset forgets the login and the open pages or programs.
	Reset(ctx context.Context) error
	// Evidence shows what the robot sees.
	Evidence(ctx context.Context) fault.Evidence
}

// Request says which dates to fetch.
type Request struct {
	Now      time.Time
	From, To time.Time // the first and last days
	// Trace, if set, is told of each step once it is done or skipped.
	Trace func(line int, step string, took time.Duration)
}

// Play runs the recipe, once for each chunk of the dates, and returns the tables. Files go in
// scratch. A failure names the recipe's line and carries the robot's evidence.
func (r *Recipe) Play(ctx context.Context, robot Robot, request Request, scratch string) ([]table.Export, error) {
	p := player{values: values{recipe: r, request: request}, robot: robot, scratch: scratch}
	var exports []table.Export
	for _, chunk := range r.chunks(request) {
		p.request = chunk
		yielded, err := p.playChunk(ctx)
		if err != nil {
			// The deadline may be what failed, and the evidence is wanted most then.
			looking, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
			defer cancel()
			return nil, fault.WithEvidence(err, robot.Evidence(looking))
		}
		exports = append(exports, yielded)
	}
	return exports, nil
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
	values
	robot    Robot
	scratch  string
	used     bool // the robot has state that a fresh start must clear
	loggedIn bool
	export   *table.Export
}

// playChunk starts again from the login when that expires, since the filters that earlier steps
// set went with it.
func (p *player) playChunk(ctx context.Context) (table.Export, error) {
	for renewals := 0; ; renewals++ {
		err := p.attempt(ctx)
		switch {
		case err == nil && p.recipe.draft:
			return table.Export{}, nil
		case err == nil && p.export == nil:
			return table.Export{}, fmt.Errorf("%s: the step that yields the table was skipped; check its if", p.recipe.Path)
		case err == nil:
			return *p.export, nil
		case !errors.Is(err, ErrLoggedOut):
			return table.Export{}, err
		case renewals == maxRenewals:
			return table.Export{}, fmt.Errorf("%w, and again after each of %d new logins; check that the account may export, and that nobody else is using it", err, maxRenewals)
		}
		p.loggedIn = false
	}
}

func (p *player) attempt(ctx context.Context) (err error) {
	if p.folder, err = os.MkdirTemp(p.scratch, "export"); err != nil {
		return err
	}
	if p.export = nil; !p.loggedIn {
		if p.used {
			if err := p.robot.Reset(ctx); err != nil {
				return err
			}
		}
		p.used = true
		if err := p.play(ctx, p.recipe.Login); err != nil {
			return err
		}
		p.loggedIn = len(p.recipe.Login) > 0
	}
	return p.play(ctx, p.recipe.Steps)
}

func (p *player) play(ctx context.Context, steps []Step) error {
	for _, step := range steps {
		began := time.Now()
		step.Timeout = cmp.Or(step.Timeout, p.recipe.Timeout)
		done, err := p.step(ctx, step)
		if err != nil {
			if ctx.Err() != nil {
				err = context.Cause(ctx)
			}
			return fmt.Errorf("%s: %s: %w", p.recipe.place(step.Line), step, err)
		}
		if note := map[bool]string{false: " (not there, so skipped)"}[done]; p.request.Trace != nil {
			p.request.Trace(step.Line, step.String()+note, time.Since(began))
		}
		if done {
			if err := p.play(ctx, step.Then); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *player) step(ctx context.Context, step Step) (done bool, err error) {
	if step.If != nil {
		condition, err := p.resolve(Args{Target: *step.If})
		if err != nil {
			return false, err
		}
		if present, err := p.robot.Present(ctx, condition.Target, step.Within); !present || step.Action == "" {
			return present, err
		}
	}
	if step.Args, err = p.resolve(step.Args); err != nil {
		return false, err
	}
	export, err := p.robot.Do(ctx, step)
	if export != nil {
		p.export = export
	}
	return true, err
}

// String describes the step as it was typed, without anything that it types.
func (s Step) String() string {
	if s.Action == "" && s.If != nil {
		return "if " + s.If.String()
	}
	what := cmp.Or(s.Args.Finder(s.Action).String(), words.Clip(s.Args.URL, 100), strings.Join(s.Args.Keys, ", "))
	if len(s.Args.Command) > 0 {
		what = s.Args.Command[0]
	}
	return strings.TrimSpace(s.Action + " " + what)
}

// Poll calls try until it is done or fails. It reports false once ctx has ended, but tries at least
// once.
func Poll(ctx context.Context, try func() (done bool, err error)) (bool, error) {
	for pause := 10 * time.Millisecond; ; pause = min(pause*3/2, 150*time.Millisecond) {
		if done, err := try(); done || err != nil {
			return done, err
		}
		select {
		case <-ctx.Done():
			return false, nil
		case <-time.After(pause):
		}
	}
}

// Nearest words the candidates that are most like what was sought, for the middle of a message.
func Nearest(sought string, candidates []string) string {
	if len(candidates) == 0 {
		return ""
	}
	nearest := words.ByLikeness(sought, candidates)
	return " (nearest: " + words.QuoteAll(nearest[:min(5, len(nearest))], 5) + ")"
}

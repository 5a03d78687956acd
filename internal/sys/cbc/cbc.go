// Package cbc solves integer programs with COIN-OR's CBC, which runs as a child process.
package cbc

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/calc/mip"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
)

// tuning suits a model whose relaxation is nearly whole already, on which cuts only cost time.
// Preprocessing can discard the start.
const tuning = "preprocess off cuts off heuristicsOnOff off feasibilityPump on Rins on DivingCoefficient on"

// Find returns the program to run. Path may be blank.
func Find(path string) (string, error) {
	found, err := exec.LookPath(cmp.Or(path, "cbc"))
	if err != nil {
		return "", fault.Causef("the solver %s was not found", cmp.Or(path, "cbc")).
			Curef("install CBC (coinor-cbc on Debian), or set staffing.solver to its path")
	}
	return found, nil
}

// Solve runs program until it is within gap, a share, of the best possible, or until the deadline.
func Solve(ctx context.Context, program string, m *mip.Model, gap float64, deadline time.Time) (mip.Solution, error) {
	return solve(ctx, program, m, gap, deadline, false)
}

// SolveInBackground is Solve at the lowest priority, so that all else on the machine comes first.
func SolveInBackground(
	ctx context.Context, program string, m *mip.Model, gap float64, deadline time.Time,
) (mip.Solution, error) {
	return solve(ctx, program, m, gap, deadline, true)
}

func solve(
	ctx context.Context, program string, m *mip.Model, gap float64, deadline time.Time, inBackground bool,
) (mip.Solution, error) {
	scratch, err := proc.NewScratch()
	if err != nil {
		return mip.Solution{}, err
	}
	defer scratch.Remove()
	var model, start bytes.Buffer
	in := func(name string) string { return filepath.Join(scratch.Dir, name) }
	if err := cmp.Or(m.WriteLP(&model), m.WriteStart(&start), os.WriteFile(in("model.lp"), model.Bytes(), 0o600), os.WriteFile(in("start"), start.Bytes(), 0o600)); err != nil {
		return mip.Solution{}, fault.Causef("cannot write the model: %w", err).
			Curef("check the space in the temporary folder")
	}
	// CBC looks at its clock only between steps, so it is asked to stop early, and is ended if it does not.
	seconds := max(time.Until(deadline).Seconds()*0.85, 0.01)
	args := fmt.Sprintf("model.lp mipstart start %s timeMode elapsed seconds %.2f ratioGap %f primalSimplex solve solution solution", tuning, seconds, gap)
	cmd := proc.WithoutConsole(exec.CommandContext(context.WithoutCancel(ctx), program, strings.Fields(args)...))
	cmd.Dir = scratch.Dir
	process, err := proc.Start(cmd)
	if err != nil {
		return mip.Solution{}, fault.Causef("the solver did not start: %w", err).Curef("check staffing.solver")
	}
	defer process.Kill()
	if inBackground {
		_ = process.LowerPriority() // it may have ended already
	}
	select {
	case <-ctx.Done():
		return mip.Solution{}, context.Cause(ctx)
	case <-time.After(time.Until(deadline)):
		return mip.Solution{}, nil
	case <-process.Done():
	}
	answer, err := os.ReadFile(in("solution"))
	if err != nil { // its exit status says nothing
		return mip.Solution{}, fault.Causef("the solver gave no answer (%s)", process.LastWords()).
			Curef("check that %s is CBC 2.10 or later", program)
	}
	return read(string(answer), process.Output(), m.Len(), gap)
}

var (
	boundLine = regexp.MustCompile(`Lower bound:\s+(\S+)`)
	valueLine = regexp.MustCompile(`(?m)^[\s*]*\d+\s+x(\d+)\s+(\S+)`)
)

func read(answer, log string, variables int, gap float64) (s mip.Solution, err error) {
	status, values, _ := strings.Cut(answer, "\n")
	_, costText, _ := strings.Cut(status, "objective value")
	cost, _ := strconv.ParseFloat(strings.TrimSpace(costText), 64)
	if found := boundLine.FindStringSubmatch(log); found != nil {
		s.Bound, _ = strconv.ParseFloat(found[1], 64)
	} else if strings.HasPrefix(status, "Optimal (within gap") {
		s.Bound = cost * (1 - gap)
	} else if strings.HasPrefix(status, "Optimal") {
		s.Bound = cost
	}
	switch {
	case strings.Contains(status, "no integer solution"):
		return s, nil
	case !strings.HasPrefix(status, "Optimal") && !strings.HasPrefix(status, "Stopped"):
		return mip.Solution{}, fmt.Errorf("the solver answered %q", strings.TrimSpace(status))
	}
	s.Values = make([]float64, variables)
	for _, found := range valueLine.FindAllStringSubmatch(values, -1) {
		if i, _ := strconv.Atoi(found[1]); i < variables && err == nil {
			s.Values[i], err = strconv.ParseFloat(found[2], 64)
		}
	}
	return s, err
}

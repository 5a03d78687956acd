// Package cbc solves integer programs with COIN-OR's CBC, which runs as a child process.
package cbc

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/calc/mip"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
)

// tuning suits a model whose relaxation is nearly integral already, so that cuts only cost time. Preprocessing is off
// because it can discard the starting solution.
const tuning = "preprocess off cuts off heuristicsOnOff off feasibilityPump on Rins on DivingCoefficient on"

// The files in the solver's scratch folder.
const (
	modelFile    = "model.lp"
	startFile    = "start"
	solutionFile = "solution"
)

// Find returns the program to run: that at path, or if path is blank, cbc on the PATH.
func Find(path string) (string, error) {
	found, err := exec.LookPath(cmp.Or(path, "cbc"))
	if err != nil {
		return "", fault.Causef("the solver %s was not found", cmp.Or(path, "cbc")).
			Curef("install CBC (coinor-cbc on Debian), or set staffing.solver to its path")
	}
	return found, nil
}

// Solve runs program until its solution is within gap, a fraction, of the best possible, or until the deadline. If it
// has found no solution by then, the result has no Values, and that is no error.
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
	if err := writeInputs(scratch.Dir, m); err != nil {
		return mip.Solution{}, fault.Causef("cannot write the model: %w", err).
			Curef("check the space in the temporary folder")
	}

	args := arguments(gap, time.Until(deadline))
	cmd := proc.WithoutConsole(exec.CommandContext(context.WithoutCancel(ctx), program, args...))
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
	// CBC exits with 0 even when it fails, so a missing file is the only sign.
	answer, err := os.ReadFile(filepath.Join(scratch.Dir, solutionFile))
	if err != nil {
		return mip.Solution{}, fault.Causef("the solver gave no answer (%s)", process.ExitSummary()).
			Curef("check that %s is CBC 2.10 or later", program)
	}
	return parseSolution(string(answer), process.Output(), m.Len(), gap)
}

func writeInputs(dir string, m *mip.Model) error {
	if err := writeFile(filepath.Join(dir, modelFile), m.WriteLP); err != nil {
		return err
	}
	return writeFile(filepath.Join(dir, startFile), m.WriteStart)
}

func writeFile(path string, write func(io.Writer) error) error {
	var text bytes.Buffer
	if err := write(&text); err != nil {
		return err
	}
	return os.WriteFile(path, text.Bytes(), 0o600)
}

// arguments returns CBC's command line, which it carries out in order.
func arguments(gap float64, timeLeft time.Duration) []string {
	// CBC looks at its clock only between steps, so it is asked to stop early. It is killed if it does not.
	const shareOfTime = 0.85
	seconds := max(timeLeft.Seconds()*shareOfTime, 0.01)
	limits := fmt.Sprintf("timeMode elapsed seconds %.2f ratioGap %f", seconds, gap)
	return slices.Concat(
		[]string{modelFile, "mipstart", startFile},
		strings.Fields(tuning),
		strings.Fields(limits),
		[]string{"primalSimplex", "solve", "solution", solutionFile},
	)
}

package cbc

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/limobot/limobot/internal/calc/mip"
)

var (
	boundLine = regexp.MustCompile(`Lower bound:\s+(\S+)`)
	// valueLine matches a variable's row number, name and value. Stars mark a value that breaks a constraint.
	valueLine = regexp.MustCompile(`(?m)^[\s*]*\d+\s+x(\d+)\s+(\S+)`)
)

// parseSolution reads CBC's solution file, which is a line of status and then a line for each variable that is not 0.
func parseSolution(answer, log string, variables int, gap float64) (mip.Solution, error) {
	status, values, _ := strings.Cut(answer, "\n")
	solution := mip.Solution{Bound: parseBound(status, log, gap)}
	switch {
	case strings.Contains(status, "no integer solution"):
		return solution, nil
	case !strings.HasPrefix(status, "Optimal") && !strings.HasPrefix(status, "Stopped"):
		return mip.Solution{}, fmt.Errorf("the solver answered %q", strings.TrimSpace(status))
	}

	solution.Values = make([]float64, variables)
	for _, match := range valueLine.FindAllStringSubmatch(values, -1) {
		index, err := strconv.Atoi(match[1])
		if err != nil || index >= variables {
			continue // it is none of the model's variables
		}
		solution.Values[index], err = strconv.ParseFloat(match[2], 64)
		if err != nil {
			return mip.Solution{}, err
		}
	}
	return solution, nil
}

// parseBound returns a cost that no solution is under. It falls back on 0, which is always true, for what
// it cannot read.
func parseBound(status, log string, gap float64) float64 {
	if match := boundLine.FindStringSubmatch(log); match != nil {
		bound, _ := strconv.ParseFloat(match[1], 64)
		return bound
	}
	_, costText, _ := strings.Cut(status, "objective value")
	cost, _ := strconv.ParseFloat(strings.TrimSpace(costText), 64)
	switch {
	case strings.HasPrefix(status, "Optimal (within gap"):
		return cost * (1 - gap)
	case strings.HasPrefix(status, "Optimal"):
		return cost
	}
	return 0
}

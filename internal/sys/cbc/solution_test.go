package cbc

import (
	"testing"

	"github.com/limobot/limobot/internal/calc/mip"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestParseSolution(t *testing.T) {
	const (
		values = "\n      0 x0   2   0\n**    2 x2   0.5   0\n      3 x3   9   0\n"
		log    = "Lower bound:     70.5\n"
	)
	found := []float64{2, 0, 0.5}
	for status, c := range map[string]struct {
		log  string
		want mip.Solution
	}{
		"Optimal - objective value 100":                             {"", mip.Solution{Values: found, Bound: 100}},
		"Optimal (within gap tolerance) - objective value 100":      {"", mip.Solution{Values: found, Bound: 75}},
		"Stopped on time - objective value 100":                     {log, mip.Solution{Values: found, Bound: 70.5}},
		"Stopped on iterations - objective value 100":               {"", mip.Solution{Values: found}},
		"Stopped on time (no integer solution) - objective value 1": {log, mip.Solution{Bound: 70.5}},
	} {
		got, err := parseSolution(status+values, c.log, 3, 0.25)
		Must(t, err)
		Equal(t, status, got, c.want)
	}

	_, err := parseSolution("Infeasible - objective value 0"+values, "", 3, 0)
	Contains(t, err, `the solver answered "Infeasible`)
	_, err = parseSolution("Optimal - objective value 0\n 0 x0 two 0\n", "", 3, 0)
	Contains(t, err, `"two"`)
}

package mip_test

import (
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/calc/mip"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAModelIsWrittenForTheSolver(t *testing.T) {
	var m mip.Model
	var sum mip.Sum
	sum.Add(-1, m.Continuous(0.5))
	cars := m.Integer(3, 10, 4)
	sum.Add(2, cars)
	m.Require(nil, mip.Exactly, 1)
	m.Require(sum, mip.AtLeast, 7)

	var lp, start strings.Builder
	Must(t, m.WriteLP(&lp))
	Must(t, m.WriteStart(&start))
	Equal(t, "model", lp.String(), `Minimize
cost:
 +0.5 x0
 +3 x1
Subject To
r0: -1 x0
 +2 x1
 >= 7
Bounds
 0 <= x1 <= 10
Generals
 x1
End
`)
	Equal(t, "start", start.String(), "Stopped on time - objective value 0\n1 x1 4\n")
	Equal(t, "variables", m.Len(), 2)
	Equal(t, "a count is rounded", mip.Solution{Values: []float64{0, 3.9999}}.Count(cars), 4)
}

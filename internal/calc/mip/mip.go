// Package mip builds a mixed integer program, and writes it in the files that solvers read. Start at Model. Package cbc
// runs a solver on it.
package mip

import (
	"bufio"
	"fmt"
	"io"
	"math"
)

// Var is a variable of a Model. It is never negative.
type Var int

// Sum is a linear expression.
type Sum []Term

// Term is a multiple of a variable.
type Term struct {
	Coefficient float64
	Var         Var
}

// Add appends a term.
func (s *Sum) Add(coefficient float64, v Var) {
	*s = append(*s, Term{Coefficient: coefficient, Var: v})
}

// Relation compares a Sum with a number.
type Relation string

// The relations.
const (
	AtMost  Relation = "<="
	AtLeast Relation = ">="
	Exactly Relation = "="
)

// Model is a cost to be minimised under constraints.
type Model struct {
	vars []variable
	rows []row
}

type variable struct {
	cost, upperBound, start float64
	isInteger               bool
}

type row struct {
	sum      Sum
	relation Relation
	bound    float64
}

// Integer adds an integer variable from 0 to upperBound, each unit of which adds cost to the objective. Start is its
// value in a solution that is known already.
func (m *Model) Integer(cost, upperBound, start float64) Var {
	m.vars = append(m.vars, variable{cost: cost, upperBound: upperBound, start: start, isInteger: true})
	return Var(len(m.vars) - 1)
}

// Continuous adds a real variable with no upper bound.
func (m *Model) Continuous(cost float64) Var {
	m.vars = append(m.vars, variable{cost: cost, upperBound: math.Inf(1)})
	return Var(len(m.vars) - 1)
}

// Len returns the number of variables.
func (m *Model) Len() int { return len(m.vars) }

// Require adds a constraint. An empty sum adds none.
func (m *Model) Require(sum Sum, relation Relation, bound float64) {
	if len(sum) > 0 {
		m.rows = append(m.rows, row{sum: sum, relation: relation, bound: bound})
	}
}

// WriteLP writes the model in CPLEX's LP format, with variable n called xn. No text from a user goes into it.
func (m *Model) WriteLP(to io.Writer) error {
	w := bufio.NewWriter(to)
	fmt.Fprintln(w, "Minimize\ncost:")
	for i, v := range m.vars {
		fmt.Fprintf(w, " %+g x%d\n", v.cost, i)
	}
	fmt.Fprintln(w, "Subject To")
	for i, r := range m.rows {
		fmt.Fprintf(w, "r%d:", i)
		for _, t := range r.sum {
			fmt.Fprintf(w, " %+g x%d\n", t.Coefficient, t.Var)
		}
		fmt.Fprintf(w, " %s %g\n", r.relation, r.bound)
	}
	fmt.Fprintln(w, "Bounds")
	m.eachInteger(func(i int, v variable) { fmt.Fprintf(w, " 0 <= x%d <= %g\n", i, v.upperBound) })
	fmt.Fprintln(w, "Generals")
	m.eachInteger(func(i int, _ variable) { fmt.Fprintf(w, " x%d\n", i) })
	fmt.Fprintln(w, "End")
	return w.Flush()
}

// WriteStart writes the known solution in the format of CBC's own solution files, which is what CBC can start from.
func (m *Model) WriteStart(to io.Writer) error {
	w := bufio.NewWriter(to)
	fmt.Fprintln(w, "Stopped on time - objective value 0")
	m.eachInteger(func(i int, v variable) { fmt.Fprintf(w, "%d x%d %g\n", i, i, v.start) })
	return w.Flush()
}

func (m *Model) eachInteger(do func(int, variable)) {
	for i, v := range m.vars {
		if v.isInteger {
			do(i, v)
		}
	}
}

// Solution is what a solver found in the time that it had.
type Solution struct {
	// Values is nil where it found no solution.
	Values []float64
	// Bound is a cost that no solution is under, or 0.
	Bound float64
}

// Count returns the value of an integer variable.
func (s Solution) Count(v Var) int { return int(math.Round(s.Values[v])) }

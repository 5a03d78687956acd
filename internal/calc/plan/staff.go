package plan

import "math/bits"

// staff finds the numbers of cars for the chosen shifts that cover the hours before final with the
// least waste before cut, and returns that waste. From final on, other shifts may help.
func (s *search) staff(final, cut int) int {
	t, duty := &s.lp, &s.duty
	t.reset()
	// Each shift has one car for certain, and the program finds how many more.
	first := 0
	for i, c := range s.chosen {
		hours := min(c.Start+c.Hours, final) - c.Start
		first += hours
		t.column(hours)
		if s.crowded(c) {
			t.row(1<<i, -1, 1-s.cars, -1)
		}
	}
	needed, level := 0, 0
	for h := s.first; h < min(final, Hours); h++ {
		needed += s.need[h]
		switch level = max(level, s.need[h]-bits.OnesCount32(duty[h])); {
		case s.short && level > 0:
			t.row(duty[h], 1, level, t.column(penalty+1))
		case h+1 < min(final, Hours) && duty[h+1] == duty[h]:
			continue // hours with the same shifts make one constraint
		case level > 0:
			t.row(duty[h], 1, level, -1)
		}
		level = 0
	}
	for h := final; h < cut; h++ {
		t.row(duty[h], -1, bits.OnesCount32(duty[h])-s.need[h], t.column(1))
	}
	cost, feasible := t.solve()
	if !feasible {
		return s.limit
	}
	return first + cost - needed
}

// maxSize bounds both rows and columns: one for each shift and each hour of two days.
const maxSize = 3 * Hours

// tableau is the dual simplex method for minimising a cost, which is never negative, subject to rows
// of "at least". Shifts are runs of hours, so the matrix is totally unimodular: every entry stays 0
// or ±1, and the answer is in whole cars.
type tableau struct {
	rows, columns int
	entries       [maxSize][maxSize]int8
	slack         [maxSize]int // each row's basic variable's value
	cost          [maxSize]int
	// Variables are numbered by their first column, and from maxSize by their first row.
	inRow, inColumn [maxSize]int
}

func (t *tableau) reset() { t.rows, t.columns = 0, 0 }

func (t *tableau) column(cost int) int {
	t.cost[t.columns], t.inColumn[t.columns] = cost, t.columns
	t.columns++
	return t.columns - 1
}

// row adds: sign × (the sum of the columns in set) + the extra column, if any, is at least least.
func (t *tableau) row(set uint32, sign int8, least, extra int) {
	entries := &t.entries[t.rows]
	*entries = [maxSize]int8{}
	for i := 0; set != 0; i, set = i+1, set>>1 {
		entries[i] = sign * int8(set&1)
	}
	if extra >= 0 {
		entries[extra] = 1
	}
	t.slack[t.rows], t.inRow[t.rows] = -least, maxSize+t.rows
	t.rows++
}

// solve takes the lowest-numbered variable at each choice, which rules out cycling.
func (t *tableau) solve() (cost int, feasible bool) {
	for {
		out, in := -1, -1
		for r := range t.rows {
			if t.slack[r] < 0 && (out < 0 || t.inRow[r] < t.inRow[out]) {
				out = r
			}
		}
		if out < 0 {
			return cost, true
		}
		for c, entry := range t.entries[out][:t.columns] {
			if entry > 0 && (in < 0 || t.cost[c] < t.cost[in] || t.cost[c] == t.cost[in] && t.inColumn[c] < t.inColumn[in]) {
				in = c
			}
		}
		if in < 0 {
			return 0, false
		}
		cost -= t.cost[in] * t.slack[out]
		t.pivot(out, in)
	}
}

func (t *tableau) pivot(out, in int) {
	pivot, price := t.entries[out][:t.columns], t.cost[in]
	for c := range pivot {
		pivot[c] = -pivot[c]
	}
	pivot[in], t.slack[out], t.cost[in] = 1, -t.slack[out], 0
	for c, entry := range pivot {
		t.cost[c] += price * int(entry)
	}
	for r := range t.rows {
		if factor := t.entries[r][in]; r != out && factor != 0 {
			row := t.entries[r][:len(pivot)]
			row[in], t.slack[r] = 0, t.slack[r]+int(factor)*t.slack[out]
			for c, entry := range pivot {
				row[c] += factor * entry
			}
		}
	}
	t.inRow[out], t.inColumn[in] = t.inColumn[in], t.inRow[out]
}

// value returns a column's variable in the last solution.
func (t *tableau) value(column int) int {
	for r := range t.rows {
		if t.inRow[r] == column {
			return t.slack[r]
		}
	}
	return 0
}

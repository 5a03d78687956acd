package plan

// maxSize bounds both rows and columns: one for each shift and each hour of two days.
const maxSize = 3 * Hours

// noColumn is the extra column of a row that has none.
const noColumn = -1

// tableau is the dual simplex method, for minimising costs that are never negative subject to rows of "at least".
// Shifts are runs of consecutive hours, so the matrix is totally unimodular: every entry stays 0 or ±1, and the answer
// is in whole cars.
type tableau struct {
	rows, columns int
	entries       [maxSize][maxSize]int8
	basicValue    [maxSize]int // by row
	cost          [maxSize]int // the reduced cost, by column
	// basic is each row's variable, and nonBasic each column's. A column's own variable has the column's number, and a
	// row's slack variable has maxSize plus the row's number.
	basic, nonBasic [maxSize]int
}

func (t *tableau) reset() { t.rows, t.columns = 0, 0 }

// addColumn adds a variable, and returns its number.
func (t *tableau) addColumn(cost int) int {
	t.cost[t.columns] = cost
	t.nonBasic[t.columns] = t.columns
	t.columns++
	return t.columns - 1
}

// addRow adds the constraint: sign × (the sum of the columns whose bits are in set) + the extra column ≥ least.
func (t *tableau) addRow(set uint32, sign int8, least, extra int) {
	entries := &t.entries[t.rows]
	*entries = [maxSize]int8{}
	for column := 0; set != 0; column++ {
		entries[column] = sign * int8(set&1)
		set >>= 1
	}
	if extra != noColumn {
		entries[extra] = 1
	}
	t.basicValue[t.rows] = -least
	t.basic[t.rows] = maxSize + t.rows
	t.rows++
}

// solve returns the least cost. It breaks ties by the lowest-numbered variable (Bland's rule), which rules out cycling.
func (t *tableau) solve() (cost int, isFeasible bool) {
	for {
		row := t.leavingRow()
		if row < 0 {
			return cost, true
		}
		column := t.enteringColumn(row)
		if column < 0 {
			return 0, false
		}
		cost -= t.cost[column] * t.basicValue[row]
		t.pivot(row, column)
	}
}

// leavingRow returns a row whose constraint is broken, or -1.
func (t *tableau) leavingRow() int {
	best := -1
	for row := range t.rows {
		if t.basicValue[row] < 0 && (best < 0 || t.basic[row] < t.basic[best]) {
			best = row
		}
	}
	return best
}

// enteringColumn returns the cheapest column that can mend a row, or -1.
func (t *tableau) enteringColumn(row int) int {
	best := -1
	for column, entry := range t.entries[row][:t.columns] {
		if entry <= 0 {
			continue
		}
		if best < 0 || t.cost[column] < t.cost[best] ||
			(t.cost[column] == t.cost[best] && t.nonBasic[column] < t.nonBasic[best]) {
			best = column
		}
	}
	return best
}

// pivot exchanges a row's variable with a column's. Their entry is always 1, so nothing needs dividing.
func (t *tableau) pivot(leaving, entering int) {
	pivotRow := t.entries[leaving][:t.columns]
	for column := range pivotRow {
		pivotRow[column] = -pivotRow[column]
	}
	pivotRow[entering] = 1
	t.basicValue[leaving] = -t.basicValue[leaving]

	enteringCost := t.cost[entering]
	t.cost[entering] = 0
	for column, entry := range pivotRow {
		t.cost[column] += enteringCost * int(entry)
	}

	for r := range t.rows {
		factor := t.entries[r][entering]
		if r == leaving || factor == 0 {
			continue
		}
		row := t.entries[r][:len(pivotRow)]
		row[entering] = 0
		t.basicValue[r] += int(factor) * t.basicValue[leaving]
		for column, entry := range pivotRow {
			row[column] += factor * entry
		}
	}
	t.basic[leaving], t.nonBasic[entering] = t.nonBasic[entering], t.basic[leaving]
}

// value returns a column's variable in the last solution.
func (t *tableau) value(column int) int {
	for r := range t.rows {
		if t.basic[r] == column {
			return t.basicValue[r]
		}
	}
	return 0
}

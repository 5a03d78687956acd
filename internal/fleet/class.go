package fleet

import (
	"cmp"
	"slices"
)

// Class is a kind of car.
type Class struct {
	Name    string
	Aliases []string
	// Covers names the other classes whose jobs its cars can do.
	Covers []string
	// Default marks the class of jobs and cars that name none.
	Default bool
}

// CanDo reports whether the class's cars can do the jobs of a class.
func (c Class) CanDo(jobs string) bool { return c.Name == jobs || slices.Contains(c.Covers, jobs) }

// Classes are a site's kinds of car, the most capable first. A site that has none calls every class "".
type Classes []Class

// NewClasses puts classes in order, the most capable first: those that cover more others, then those that fewer others
// can stand in for. Of two that are equal, the default comes last.
func NewClasses(classes []Class) Classes {
	sorted := Classes(slices.Clone(classes))
	rank := func(c Class) int {
		if c.Default {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(sorted, func(a, b Class) int {
		moreCovers := len(b.Covers) - len(a.Covers)
		fewerStandIns := len(Classes(classes).ableToDo(a.Name)) - len(Classes(classes).ableToDo(b.Name))
		return cmp.Or(moreCovers, fewerStandIns, rank(a)-rank(b))
	})
	return sorted
}

// Names lists the classes' names.
func (cs Classes) Names() []string {
	var names []string
	for _, c := range cs {
		names = append(names, c.Name)
	}
	return names
}

// Default returns the class of what names none.
func (cs Classes) Default() string {
	for _, c := range cs {
		if c.Default {
			return c.Name
		}
	}
	return ""
}

// Find returns the class that a word stands for. A blank or unknown word gives the default, and only
// the unknown one is reported.
func (cs Classes) Find(word string) (name string, known bool) {
	if word == "" || len(cs) == 0 {
		return cs.Default(), true
	}
	folded := Fold(word)
	isWord := func(spelling string) bool { return spelling == word || Fold(spelling) == folded }
	for _, c := range cs {
		if isWord(c.Name) || slices.ContainsFunc(c.Aliases, isWord) {
			return c.Name, true
		}
	}
	return cs.Default(), false
}

// OfCar returns the class of a car. One of an unknown class counts as the least capable.
func (cs Classes) OfCar(word string) string {
	name, known := cs.Find(word)
	if !known {
		return cs[len(cs)-1].Name
	}
	return name
}

// CanDo reports whether a car can do a job, given the word for the class of each.
func (cs Classes) CanDo(car, job string) bool {
	jobs, _ := cs.Find(job)
	return len(cs) == 0 || slices.Contains(cs.ableToDo(jobs), cs.OfCar(car))
}

// ableToDo names the classes whose cars can do the jobs of a class.
func (cs Classes) ableToDo(jobs string) []string {
	var able []string
	for _, c := range cs {
		if c.CanDo(jobs) {
			able = append(able, c.Name)
		}
	}
	return able
}

// Pool is the jobs of some classes, and all the classes of car that can do any of them. Every job can be
// given a car exactly when no pool is short.
//
// Where vans cover saloons there are two: the vans for van jobs, and the whole fleet for all jobs.
type Pool struct {
	Jobs []string `json:"jobs"`
	Cars []string `json:"cars"`
}

// Filler is the class that is hired when the pool is short: the least capable one that will do.
func (p Pool) Filler() string { return p.Jobs[len(p.Jobs)-1] }

// Shifts returns the shifts of the pool's cars. Their classes must be names, not an export's words.
func (p Pool) Shifts(shifts []Shift) []Shift {
	var found []Shift
	for _, s := range shifts {
		if slices.Contains(p.Cars, s.Class) {
			found = append(found, s)
		}
	}
	return found
}

// Whole returns the pool of all jobs and all cars.
func (cs Classes) Whole() Pool { return Pool{Jobs: cs.Names(), Cars: cs.Names()} }

// Pools returns the pools that are smaller than the whole fleet. It leaves out those that can be short only
// if another is.
func (cs Classes) Pools() []Pool {
	var pools []Pool
	for chosen := 1; chosen < 1<<len(cs)-1; chosen++ { // each bit stands for a class
		var jobs []string
		for i, c := range cs {
			if chosen&(1<<i) != 0 {
				jobs = append(jobs, c.Name)
			}
		}
		if pool := cs.poolFor(jobs); cs.hasAllItsJobs(pool) && cs.sharesCars(jobs) {
			pools = append(pools, pool)
		}
	}
	return pools
}

func (cs Classes) poolFor(jobs []string) Pool {
	pool := Pool{Jobs: jobs}
	for _, c := range cs {
		if slices.ContainsFunc(jobs, c.CanDo) {
			pool.Cars = append(pool.Cars, c.Name)
		}
	}
	return pool
}

// hasAllItsJobs reports whether a pool lists every class of job that only its cars can do.
func (cs Classes) hasAllItsJobs(pool Pool) bool {
	isOutside := func(car string) bool { return !slices.Contains(pool.Cars, car) }
	for _, c := range cs {
		if !slices.Contains(pool.Jobs, c.Name) && !slices.ContainsFunc(cs.ableToDo(c.Name), isOutside) {
			return false
		}
	}
	return true
}

// sharesCars reports whether some classes of job are all linked by cars that can do more than one of them.
func (cs Classes) sharesCars(jobs []string) bool {
	linked := []string{jobs[0]}
	for i := 0; i < len(linked); i++ {
		for _, other := range jobs {
			doesBoth := func(c Class) bool { return c.CanDo(linked[i]) && c.CanDo(other) }
			if !slices.Contains(linked, other) && slices.ContainsFunc(cs, doesBoth) {
				linked = append(linked, other)
			}
		}
	}
	return len(linked) == len(jobs)
}

// PoolHours is a pool's demand against its supply.
type PoolHours struct {
	Pool
	Hours []Hour `json:"hours"`
}

package advice_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

var saloonsAndVans = fleet.NewClasses([]fleet.Class{{Name: "saloon", Default: true},
	{Name: "van", Covers: []string{"saloon"}}})

func driven(driver string, s fleet.Shift) fleet.Shift { s.Driver = driver; return s }

func ofClass(class string, s fleet.Shift) fleet.Shift { s.Class = class; return s }

func job(id, driver string, from, until float64) advice.Assignment {
	return advice.Assignment{ID: id, Driver: driver, From: at(from), Until: at(until)}
}

func describeCars(lines []fleet.Advice) (words []string) {
	for i, text := range describe(lines) {
		words = append(words, fmt.Sprint(text, " ", lines[i].Class, lines[i].Cars.List()))
	}
	return words
}

func TestWhichCarsAreReleased(t *testing.T) {
	ann, bob := driven("Ann Tan", hired(6, 15, 1)), driven("Bob", hired(6, 15, 1))
	plate := func(vehicle string, s fleet.Shift) fleet.Shift { s.Vehicle = vehicle; return s }
	for name, c := range map[string]struct {
		shifts []fleet.Shift
		jobs   []advice.Assignment
		want   []string
	}{
		"both are free": {
			[]fleet.Shift{ann, bob}, nil, []string{"Stand down 2 10:45-15:00 [Ann Tan Bob]"},
		},
		"one is on a job": {
			[]fleet.Shift{ann, bob}, []advice.Assignment{job("1", "TAN, Ann", 9.5, 11.1)},
			[]string{"Stand down 1 10:45-15:00 [Bob]", "Stand down 1 11:15-15:00 [Ann Tan]"},
		},
		"one has a job later": {
			[]fleet.Shift{ann, bob}, []advice.Assignment{job("1", "bob", 14, 15.5)},
			[]string{"Stand down 1 10:45-15:00 [Ann Tan]"},
		},
		"its name is spelt another way": {
			[]fleet.Shift{ann, bob}, []advice.Assignment{job("1", "Mdm A. Tan", 14, 15.5)},
			[]string{"Stand down 1 10:45-15:00 [Bob]"},
		},
		"a job after the shift does not count": {
			[]fleet.Shift{bob}, []advice.Assignment{job("1", "Bob", 15, 16)},
			[]string{"Stand down 1 10:45-15:00 [Bob]"},
		},
		"the bookings have only the plate": {
			[]fleet.Shift{plate("SLD 12", bob)}, []advice.Assignment{{Vehicle: "sld12", From: at(14), Until: at(15)}},
			nil,
		},
		"the roster has only the plate": {
			[]fleet.Shift{plate("SLD 12", hired(6, 15, 1))}, nil, []string{"Stand down 1 10:45-15:00 [SLD 12]"},
		},
		"a make names no car": {
			[]fleet.Shift{plate("Benz", hired(6, 15, 1)), plate("Benz", hired(6, 15, 1))}, nil,
			[]string{"Stand down 2 10:45-15:00 []"},
		},
		"nor does a team's name": {
			[]fleet.Shift{driven("Acme", hired(6, 15, 2)), bob}, nil, []string{"Stand down 3 10:45-15:00 [Bob]"},
		},
	} {
		s := situation(10, []int{5, 5, 5, 5, 5}, c.shifts...)
		s.Jobs = c.jobs
		Equal(t, name, describeCars(advice.Advise(s, usualRules).Lines), c.want)
	}
}

func TestAJobIsMovedOnlyToACarThatCanTakeIt(t *testing.T) {
	own := func(driver, class string) fleet.Shift {
		return fleet.Shift{Fleet: fleet.InHouse, Driver: driver, Class: class, Start: at(0), End: at(24), Count: 1}
	}
	moves := func(jobs ...advice.Assignment) (words []string) {
		s := situation(10, []int{5, 5, 5, 5, 5}, ofClass("van", driven("Bob", hired(6, 15, 1))), own("Sam", "saloon"),
			own("Val", "van"))
		s.Shifts[len(s.Shifts)-1].Class = "saloon"
		s.Classes, s.Jobs = saloonsAndVans, jobs
		for _, m := range advice.Advise(s, usualRules).Moves {
			for _, j := range m.Jobs {
				words = append(words, fmt.Sprintf("%s from %s to %q at %s", j.ID, m.Car, j.To, m.From.Format("15:04")))
			}
		}
		return words
	}
	forVan := job("J1", "Bob", 14, 15)
	forVan.Class = "van"
	Equal(t, "any car's job", moves(job("J1", "Bob", 14, 15)), []string{`J1 from Bob to "Sam" at 10:45`})
	Equal(t, "a van's job", moves(forVan), []string{`J1 from Bob to "Val" at 10:45`})
	Equal(t, "the other van is busy", moves(forVan, job("J2", "Val", 13.5, 14.5)), nil)
	Equal(t, "only unnamed cars are free",
		moves(job("J1", "Bob", 14, 15), job("J2", "Val", 14, 15),
			job("J3", "Sam", 14, 15)), []string{`J1 from Bob to "" at 10:45`})
	Equal(t, "it has begun", moves(job("J1", "Bob", 9, 15)), nil)
}

// withNeeds gives a situation classes, and each pool the sum of its classes' needs in each hour.
func withNeeds(s advice.Situation, classes fleet.Classes, needs map[string][]int) advice.Situation {
	s.Classes, s.Pools = classes, nil
	hoursOf := func(pool fleet.Pool) []fleet.Hour {
		hours := slices.Clone(s.Hours)
		for i := range hours {
			hours[i].Need = 0
			for _, class := range pool.Jobs {
				hours[i].Need += needs[class][i]
			}
			hours[i].Booked = hours[i].Need
		}
		return balance.Supply(hours, pool.Shifts(s.Shifts), balance.NoLimit)
	}
	for _, pool := range classes.Pools() {
		s.Pools = append(s.Pools, advice.Pool{PoolHours: fleet.PoolHours{Pool: pool, Hours: hoursOf(pool)}})
	}
	s.Hours = hoursOf(classes.Whole())
	return s
}

func TestClassesInTheAdvice(t *testing.T) {
	saloons, vans := ofClass("saloon", hired(6, 15, 3)), ofClass("van", hired(6, 15, 3))
	for name, c := range map[string]struct {
		shifts        []fleet.Shift
		saloons, vans int
		want          []string
	}{
		"a spare saloon cannot do a van's job": {
			[]fleet.Shift{saloons, vans}, 2, 2, []string{"Stand down 3 10:45-15:00 saloon[]"},
		},
		"a van is kept for a saloon's job": {
			[]fleet.Shift{vans}, 11, 0, []string{"Stand down 1 10:45-15:00 van[]"},
		},
		"vans come while saloons go": {
			[]fleet.Shift{saloons}, 2, 1, []string{"Activate 1 10:45-15:00 van[]", "Stand down 3 10:45-15:00 saloon[]"},
		},
		"a saloon comes where any car will do": {nil, 11, 0, []string{"Activate 1 10:45-15:00 saloon[]"}},
		"a van that comes counts for both":     {nil, 10, 1, []string{"Activate 1 10:45-15:00 van[]"}},
	} {
		s := situation(10, make([]int, 5), c.shifts...)
		s.Shifts[len(s.Shifts)-1].Class = "saloon"
		s = withNeeds(s, saloonsAndVans,
			map[string][]int{"saloon": slices.Repeat([]int{c.saloons}, 5), "van": slices.Repeat([]int{c.vans}, 5)})
		Equal(t, name, describeCars(advice.Advise(s, usualRules).Lines), c.want)
	}
}

// drawFleet makes a day with up to three classes that cover each other at random, and named cars with jobs.
func drawFleet(t *rapid.T) (advice.Situation, map[string][]int) {
	number := func(name string, low, high int) int { return rapid.IntRange(low, high).Draw(t, name) }
	names := []string{"a", "b", "c"}[:number("classes", 1, 3)]
	var classes []fleet.Class
	needs := map[string][]int{}
	for i, name := range names {
		covers := slices.DeleteFunc(slices.Clone(names),
			func(other string) bool { return other == name || number("covers", 0, 2) > 0 })
		classes = append(classes, fleet.Class{Name: name, Covers: covers, Default: i == 0})
		for range 8 {
			needs[name] = append(needs[name], number("need", 0, 3))
		}
	}
	s := advice.Situation{Now: at(10)}
	for hour := range 8 {
		s.Hours = append(s.Hours, fleet.Hour{Start: at(float64(10 + hour))})
	}
	for shift := range number("shifts", 2, 6) {
		start := float64(number("start", 24, 56)) / 4
		row := ofClass(rapid.SampledFrom(names).Draw(t, "class"),
			hired(start, start+float64(number("length", 3, 8)), 1))
		for car := range number("cars", 1, 6) {
			name := fmt.Sprintf("car %d.%d", shift, 10+car)
			s.Shifts = append(s.Shifts, driven(name, row))
			for range max(0, number("jobs", -1, 2)) {
				from := start + float64(number("job", -12, 96))/12
				s.Jobs = append(s.Jobs,
					job(fmt.Sprint(len(s.Jobs)), name, from, from+float64(number("job's length", 3, 24))/12))
			}
		}
	}
	return withNeeds(s, fleet.NewClasses(classes), needs), needs
}

// withNamedReleased plays out stand-downs by their names alone.
func withNamedReleased(t *rapid.T, s advice.Situation, lines []fleet.Advice) []fleet.Shift {
	cars, drawn := slices.Clone(s.Shifts), map[string]bool{}
	for _, a := range lines {
		if !a.ShiftStart.IsZero() && len(a.Cars.List()) != a.Vehicles {
			t.Fatalf("not every car is named: %+v", a)
		}
		for _, name := range a.Cars.List() {
			car := &cars[slices.IndexFunc(cars, func(car fleet.Shift) bool { return car.Driver == name })]
			if drawn[name] || car.Class != a.Class || !car.Start.Equal(a.ShiftStart) {
				t.Fatalf("%s is named twice, or is not of that shift: %+v", name, a)
			}
			drawn[name] = true
			if a.Action == fleet.StandDown {
				car.End = a.From
			}
		}
	}
	return cars
}

func TestNoNamedCarIsReleasedUnderAJob(t *testing.T) {
	Slow(t)
	released, moved := 0, 0
	Property(t, func(t *rapid.T) {
		s, _ := drawFleet(t)
		result := advice.Advise(s, usualRules)
		lines := slices.Concat(result.Lines, result.Provisional)
		cars := withNamedReleased(t, s, lines)
		jobs, movedJobs := slices.Clone(s.Jobs), map[string]bool{}
		check := func(name string, from, until time.Time) {
			for _, j := range jobs {
				if j.Driver == name && j.Until.After(from) && j.From.Before(until) {
					t.Fatalf("%s leaves at %s, and has %+v", name, from, j)
				}
			}
		}
		for _, a := range lines {
			for _, name := range a.Cars.List() {
				if a.Action == fleet.StandDown {
					released++
					check(name, a.From, a.Until)
				}
			}
		}
		for _, move := range result.Moves {
			moved++
			for _, j := range move.Jobs {
				if movedJobs[j.ID] {
					t.Fatalf("job %s is moved twice", j.ID)
				}
				movedJobs[j.ID] = true
				moving := &jobs[slices.IndexFunc(jobs, func(other advice.Assignment) bool { return other.ID == j.ID })]
				taker := cars[slices.IndexFunc(cars, func(car fleet.Shift) bool { return car.Driver == j.To })]
				if !moving.From.After(s.Now) || taker.Start.After(moving.From) || taker.End.Before(moving.Until) {
					t.Fatalf("%+v cannot take %+v", taker, moving)
				}
				check(j.To, moving.From, moving.Until)
				moving.Driver = j.To
			}
			check(move.Car, move.From, move.Until)
		}
	})
	if released < 500 || moved < 50 {
		t.Errorf("the property was hardly tried: %d cars released, %d moved", released, moved)
	}
}

// unserved gives each job a car of its own by augmenting paths, and returns how many get none. It knows nothing of
// pools.
func unserved(classes fleet.Classes, jobs []string, cars []fleet.Shift) int {
	jobOf := slices.Repeat([]int{-1}, len(cars))
	var place func(job int, tried map[int]bool) bool
	place = func(job int, tried map[int]bool) bool {
		for i, car := range cars {
			if tried[i] || !classes.CanDo(car.Class, jobs[job]) {
				continue
			}
			tried[i] = true
			if jobOf[i] < 0 || place(jobOf[i], tried) {
				jobOf[i] = job
				return true
			}
		}
		return false
	}
	count := 0
	for job := range jobs {
		if !place(job, map[int]bool{}) {
			count++
		}
	}
	return count
}

func TestNoClassIsLeftUnderItsNeed(t *testing.T) {
	Slow(t)
	releases, callIns := 0, 0
	Property(t, func(t *rapid.T) {
		s, needs := drawFleet(t)
		rules := usualRules
		rules.MinBuffer = 0
		result := advice.Advise(s, rules)
		lines := slices.Concat(result.Lines, result.Provisional)
		onlyReleases, everything := withNamedReleased(t, s, result.Lines), withNamedReleased(t, s, lines)
		for _, a := range lines {
			if a.Action == fleet.StandDown {
				releases++
				continue
			}
			callIns++
			everything = append(everything,
				slices.Repeat([]fleet.Shift{{Class: a.Class, Start: a.From, End: a.Until}}, a.Vehicles)...)
		}
		for quarter := 4; quarter < 4*len(s.Hours); quarter++ { // no car can come in the first hour
			var jobs []string
			for _, class := range s.Classes.Names() {
				jobs = append(jobs, slices.Repeat([]string{class}, needs[class][quarter/4])...)
			}
			moment := s.Now.Add(time.Duration(quarter) * fleet.Quarter)
			lacking := func(cars []fleet.Shift) int {
				cars = slices.DeleteFunc(slices.Clone(cars),
					func(car fleet.Shift) bool { return car.Start.After(moment) || !car.End.After(moment) })
				return unserved(s.Classes, jobs, cars)
			}
			if lacking(onlyReleases) > lacking(s.Shifts) || lacking(everything) > 0 {
				t.Fatalf("at %s, %d jobs had no car. With the releases %d have none, and with all of %v, %d",
					moment, lacking(s.Shifts), lacking(onlyReleases), describeCars(lines), lacking(everything))
			}
		}
	})
	if min(releases, callIns) < 300 {
		t.Errorf("the property was hardly tried: %d releases, %d call-ins", releases, callIns)
	}
}

func TestADriverWithAnotherShiftIsNotKeptOn(t *testing.T) {
	shifts := []fleet.Shift{driven("Ann", hired(6, 12, 1)), driven("Bob", hired(6, 12, 1)),
		driven("Bob", hired(12, 20, 1))}
	rules := usualRules
	rules.MinBuffer = 0
	advise := func(needs ...int) []string {
		return describeCars(advice.Advise(situation(11, needs, shifts...), rules).Lines)
	}
	Equal(t, "one more is needed", advise(12, 12, 12, 11, 11), []string{"Extend 1 12:00-14:00 [Ann]"})
	Contains(t, advise(12, 13, 13, 11, 11), "Extend 1 12:00-14:00 [Ann]", "Activate 1 ")
}

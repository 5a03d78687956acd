package config

import (
	"maps"
	"slices"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// mostClasses bounds the forecasts that a cycle makes, which are one for each set of classes that share cars.
const mostClasses = 6

// Class is a kind of car.
type Class struct {
	Covers  []string `yaml:"covers" doc:"The other classes whose jobs its cars can do. List each one, since cover is not passed on."`
	Aliases []string `yaml:"aliases" doc:"Other names for the class in the bookings or the roster."`
}

// CarClasses returns the classes of car, ready to be looked up.
func (f Fleet) CarClasses() fleet.Classes {
	var classes []fleet.Class
	for _, name := range slices.Sorted(maps.Keys(f.Classes)) {
		class := f.Classes[name]
		classes = append(classes, fleet.Class{
			Name: name, Aliases: class.Aliases, Covers: class.Covers, Default: name == f.DefaultClass,
		})
	}
	return fleet.NewClasses(classes)
}

func (c *Config) checkClasses() {
	f := &c.Fleet
	names := c.file.InOrder("fleet.classes", slices.Collect(maps.Keys(f.Classes)))
	if len(names) > mostClasses {
		c.file.Fail("fleet.classes", "has %d classes; keep %d at most, and list the others as aliases", len(names), mostClasses)
		return
	}
	owners := map[string]string{} // by folded name or alias
	for _, name := range names {
		owners[fleet.Fold(name)] = name
	}
	for _, name := range names {
		c.checkAliases(name, owners)
	}
	resolve := func(key, word string) string {
		name, known := owners[fleet.Fold(word)]
		switch {
		case len(names) == 0:
			c.file.Fail(key, "is set, but there are no classes; list them, as in fleet.classes: {saloon: {}, van: {covers: [saloon]}}")
		case !known:
			c.file.Fail(key, "has %s, which is not in fleet.classes; %s", words.Quote(word), words.Suggest(word, names))
		}
		return name
	}
	for _, name := range names {
		class := f.Classes[name]
		var covers []string
		for _, word := range class.Covers {
			if other := resolve("fleet.classes."+name+".covers", word); other != name && !slices.Contains(covers, other) {
				covers = append(covers, other)
			}
		}
		class.Covers = covers
		f.Classes[name] = class
	}
	for i, r := range f.Rotations {
		if r.Class != "" {
			f.Rotations[i].Class = resolve(rotationKey(i)+".class", r.Class)
		}
	}
	if f.DefaultClass != "" {
		f.DefaultClass = resolve("fleet.default_class", f.DefaultClass)
	} else if len(names) > 0 {
		f.DefaultClass = slices.MinFunc(names, func(a, b string) int { return len(f.Classes[a].Covers) - len(f.Classes[b].Covers) })
	}
}

// checkAliases adds a class's aliases to owners.
func (c *Config) checkAliases(name string, owners map[string]string) {
	if fleet.Fold(name) == "" {
		c.file.Fail("fleet.classes", "has a class with no name; give it one, such as saloon")
	}
	for _, alias := range c.Fleet.Classes[name].Aliases {
		if other, taken := owners[fleet.Fold(alias)]; taken && other != name {
			c.file.Fail("fleet.classes."+name+".aliases", "has %s, which also stands for %s; keep it under one class",
				words.Quote(alias), other)
		}
		owners[fleet.Fold(alias)] = name
	}
}

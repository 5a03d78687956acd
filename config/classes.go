package config

import (
	"maps"
	"slices"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// maxClasses bounds the forecasts that a cycle makes, which are one for each set of classes that share cars.
const maxClasses = 6

// Class is a kind of car.
type Class struct {
	Covers  []string `yaml:"covers" doc:"The other classes whose jobs this class's cars can do. List every one: a bus that covers vans does not also cover what vans cover."`
	Aliases []string `yaml:"aliases" doc:"Other names that the bookings or the roster use for this class."`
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

// checkClasses also replaces each mention of a class by that class's own name, and chooses the default class.
func (c *Config) checkClasses() {
	f := &c.Fleet
	names := c.file.InOrder("fleet.classes", slices.Collect(maps.Keys(f.Classes)))
	if len(names) > maxClasses {
		c.file.Fail("fleet.classes", "has %d classes", len(names)).
			Curef("keep %d at most, and list the others as aliases", maxClasses)
		return
	}
	index := c.indexClasses(names)

	for _, name := range names {
		class := f.Classes[name]
		var covers []string
		for _, word := range class.Covers {
			other := c.resolveClass(index, "fleet.classes."+name+".covers", word)
			if other != name && !slices.Contains(covers, other) {
				covers = append(covers, other)
			}
		}
		class.Covers = covers
		f.Classes[name] = class
	}
	for i, r := range f.Rotations {
		if r.Class != "" {
			f.Rotations[i].Class = c.resolveClass(index, rotationKey(i)+".class", r.Class)
		}
	}

	if f.DefaultClass != "" {
		f.DefaultClass = c.resolveClass(index, "fleet.default_class", f.DefaultClass)
	} else if len(names) > 0 {
		byCover := func(a, b string) int { return len(f.Classes[a].Covers) - len(f.Classes[b].Covers) }
		f.DefaultClass = slices.MinFunc(names, byCover)
	}
}

// classIndex finds a class by any of its names.
type classIndex struct {
	names  []string          // in the order of the file
	byWord map[string]string // by folded name or alias
}

// indexClasses also refuses a class with no name, and an alias that stands for two classes.
func (c *Config) indexClasses(names []string) classIndex {
	byWord := map[string]string{}
	for _, name := range names {
		byWord[fleet.Fold(name)] = name
	}
	for _, name := range names {
		if fleet.Fold(name) == "" {
			c.file.Fail("fleet.classes", "has a class with no name").Curef("give it one, such as saloon")
		}
		for _, alias := range c.Fleet.Classes[name].Aliases {
			if other, taken := byWord[fleet.Fold(alias)]; taken && other != name {
				key := "fleet.classes." + name + ".aliases"
				c.file.Fail(key, "has %s, which also stands for %s", words.Quote(alias), other).
					Curef("keep it under one class")
			}
			byWord[fleet.Fold(alias)] = name
		}
	}
	return classIndex{names: names, byWord: byWord}
}

// resolveClass returns the class that word stands for. If there is none, it notes a fault of key.
func (c *Config) resolveClass(index classIndex, key, word string) string {
	name, known := index.byWord[fleet.Fold(word)]
	switch {
	case len(index.names) == 0:
		c.file.Fail(key, "is set, but there are no classes").
			Curef("list them, as in fleet.classes: {saloon: {}, van: {covers: [saloon]}}")
	case !known:
		c.file.Fail(key, "has %s, which is not in fleet.classes", words.Quote(word)).
			Curef("%s", words.Suggest(word, index.names))
	}
	return name
}

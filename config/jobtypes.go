package config

import (
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// JobType is how long a kind of trip takes.
type JobType struct {
	Mean    time.Duration `yaml:"mean,short" range:"1m..14d" doc:"The usual time for which a job of this type keeps a car busy. It is required."`
	SD      time.Duration `yaml:"sd" range:"0..14d" doc:"The standard deviation of the job's length. If it is not set, it is a quarter of the mean."`
	Aliases []string      `yaml:"aliases" doc:"Other names that the export uses for this type."`
}

func builtInTypes() map[string]JobType {
	minutes := func(mean, sd time.Duration) JobType {
		return JobType{Mean: mean * time.Minute, SD: sd * time.Minute}
	}
	return map[string]JobType{
		"Round Trip":        minutes(95, 20),
		"Single Trip":       minutes(70, 15),
		"Airport Arrival":   minutes(90, 20),
		"Airport Departure": minutes(50, 10),
		"Ferry Arrival":     minutes(90, 20),
		"Ferry Departure":   minutes(40, 10),
		"Malaysia Transfer": minutes(360, 60),
	}
}

// Types returns the job types, ready to be looked up.
func (c *Config) Types() fleet.Types {
	types := make([]fleet.JobType, 0, len(c.JobTypes))
	for name, t := range c.JobTypes {
		types = append(types, fleet.JobType{Name: name, Aliases: t.Aliases, Mean: t.Mean, SD: t.SD})
	}
	return fleet.NewTypes(types, c.Bookings.DefaultType)
}

func (c *Config) checkJobTypes() {
	names := slices.Sorted(maps.Keys(c.JobTypes))
	typeOfAlias := map[string]string{}
	for _, name := range names {
		key, jobType := "job_types."+name, c.JobTypes[name]
		if jobType.Mean == 0 {
			c.file.Fail(key, "has no mean").Curef("give its usual length, as in {mean: 70m}")
		}
		if jobType.SD == 0 && !c.Sets(key+".sd") {
			jobType.SD = jobType.Mean / 4
			c.JobTypes[name] = jobType
		}
		for _, alias := range jobType.Aliases {
			if other, taken := typeOfAlias[fleet.Fold(alias)]; taken && other != name {
				c.file.Fail(key+".aliases", "has %s, which is also an alias of %s", words.Quote(alias), other).
					Curef("keep it under one type")
			}
			typeOfAlias[fleet.Fold(alias)] = name
		}
	}

	if _, known := c.Types().Find(c.Bookings.DefaultType); !known || c.Bookings.DefaultType == "" {
		c.file.Fail("bookings.default_type", "is %s, which is not in job_types", words.Quote(c.Bookings.DefaultType)).
			Curef("%s", words.Suggest(c.Bookings.DefaultType, names))
	}
}

// checkTypeExists refuses a key that names an unknown job type.
func (c *Config) checkTypeExists(key, name string) {
	if _, known := c.Types().Find(name); !known {
		c.file.Fail(key, "has %s, which is not in job_types", words.Quote(name)).
			Curef("%s", words.Suggest(name, slices.Sorted(maps.Keys(c.JobTypes))))
	}
}

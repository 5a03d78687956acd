package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/charset"
	"github.com/limobot/limobot/internal/format/words"
)

var fleetNames = []string{string(fleet.InHouse), string(fleet.Base), string(fleet.Disposal)}

func (c *Config) checkSite() {
	if c.Site.Timezone.location == nil {
		c.file.Fail("site.timezone", "is missing; add it, as in site: {name: Harbour Hotel, timezone: Asia/Singapore}")
	}
}

func (c *Config) checkBookings() {
	c.checkSource("bookings", &c.Bookings.Source, fleet.JobFields)
	c.Bookings.Statuses = c.checkNames("bookings.statuses", c.Bookings.Statuses, []string{"active", "cancelled", "unserved"})
}

func (c *Config) checkRoster() {
	c.checkSource("roster", &c.Roster.Source, fleet.ShiftFields)
	c.Roster.Fleets = c.checkNames("roster.fleets", c.Roster.Fleets, fleetNames)
	c.Roster.Statuses = c.checkNames("roster.statuses", c.Roster.Statuses, []string{"working", "off"})
}

func (c *Config) checkSource(section string, s *Source, fields []string) {
	var set []string
	for key, path := range map[string]string{"file": s.File, "web": s.Web, "desktop": s.Desktop} {
		if path != "" {
			set = append(set, key)
		}
	}
	if slices.Sort(set); len(set) > 1 {
		c.file.Fail(section, "has %s; keep one source", words.And(set))
	}
	if strings.Contains(s.Web, "://") {
		c.file.Fail(section+".web", "is an address; name a recipe file here, and put the address in its open step")
	}
	c.checkEncoding(section, s.Encoding)
	s.Columns = c.checkNames(section+".columns", s.Columns, fields)
}

func (c *Config) checkEncoding(section, encoding string) {
	if encoding == "" {
		return
	}
	if err := charset.Check(encoding); err != nil {
		c.file.Fail(section+".encoding", "is wrong: %v", err)
	}
}

// checkNames returns entries under the allowed names that their keys spell.
func (c *Config) checkNames(section string, entries map[string][]string, allowed []string) map[string][]string {
	checked := map[string][]string{}
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		if i := slices.IndexFunc(allowed, func(name string) bool { return fleet.Fold(name) == fleet.Fold(key) }); i >= 0 {
			checked[allowed[i]] = entries[key]
		} else {
			c.file.Fail(section+"."+key, "is not a known key; %s", words.Suggest(key, allowed))
		}
	}
	return checked
}

func (c *Config) checkJobTypes() {
	names := slices.Sorted(maps.Keys(c.JobTypes))
	owner := map[string]string{}
	for _, name := range names {
		if c.JobTypes[name].Mean == 0 {
			c.file.Fail("job_types."+name, "has no mean; give its usual length, as in {mean: 70m}")
		}
		if t := c.JobTypes[name]; t.SD == 0 && !c.file.Has("job_types."+name+".sd") {
			t.SD = t.Mean / 4
			c.JobTypes[name] = t
		}
		for _, alias := range c.JobTypes[name].Aliases {
			if other, taken := owner[fleet.Fold(alias)]; taken && other != name {
				c.file.Fail("job_types."+name+".aliases", "has %s, which is also an alias of %s; keep it under one type", words.Quote(alias), other)
			}
			owner[fleet.Fold(alias)] = name
		}
	}
	if _, known := c.Types().Find(c.Bookings.DefaultType); !known || c.Bookings.DefaultType == "" {
		c.file.Fail("bookings.default_type", "is %s, which is not in job_types; %s",
			words.Quote(c.Bookings.DefaultType), words.Suggest(c.Bookings.DefaultType, names))
	}
}

func (c *Config) checkType(key, name string) {
	if _, known := c.Types().Find(name); !known {
		c.file.Fail(key, "has %s, which is not in job_types; %s", words.Quote(name), words.Suggest(name, slices.Sorted(maps.Keys(c.JobTypes))))
	}
}

func (c *Config) checkFleet() {
	c.Fleet.Members = c.checkNames("fleet.members", c.Fleet.Members, fleetNames)
	for i, r := range c.Fleet.Rotations {
		if r.Drivers == 0 || r.Hours == (hours{}) || r.FirstDay.day.IsZero() {
			c.file.Fail(rotationKey(i), "is incomplete; give all of {drivers: 9, hours: 08:00-20:00, first_day: 2026-01-05}")
		}
	}
}

func rotationKey(i int) string { return fmt.Sprintf("fleet.rotations[%d]", i) }

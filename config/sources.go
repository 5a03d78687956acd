package config

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/charset"
	"github.com/limobot/limobot/internal/format/words"
)

// Source says where a table comes from and how it is written.
type Source struct {
	File        string              `yaml:"file" doc:"The file to read, which something else must keep up to date. It may be CSV, a workbook, HTML, JSON or iCalendar."`
	Web         string              `yaml:"web" doc:"The recipe that the web robot follows to fetch the export, in place of a file."`
	Desktop     string              `yaml:"desktop" doc:"The recipe that the desktop robot follows to fetch the export, in place of a file."`
	Timeout     time.Duration       `yaml:"timeout" default:"5m" range:"1s..2h" doc:"The longest time that one attempt to collect the export may take."`
	DaysBack    int                 `yaml:"days_back" default:"2" range:"0..3660" doc:"How many days before today a recipe starts fetching. This sets ${from} in the recipe."`
	DaysAhead   int                 `yaml:"days_ahead" default:"14" range:"1..366" doc:"How many days after today a recipe fetches. This sets ${to} in the recipe."`
	Columns     map[string][]string `yaml:"columns" doc:"Which column of the export holds each field. Give a list to join several columns, such as a date and a time. A column that is named like its field needs no entry."`
	DateOrder   string              `yaml:"date_order" enum:"dmy|mdy|ymd" doc:"The order of day, month and year in dates such as 03/04/2026."`
	Timezone    zone                `yaml:"timezone" doc:"The time zone of the export's times, such as UTC, if it is not the hotel's. It applies only to times that carry no offset of their own."`
	Encoding    string              `yaml:"encoding" doc:"The code page of a file that is not Unicode, such as windows-1251 or gbk."`
	Sheet       string              `yaml:"sheet" doc:"The name or number of the one sheet to read. If it is not set, every visible sheet that has the columns is read."`
	MaxRejected float64             `yaml:"max_rejected" default:"5%" range:"0..100" doc:"The export is refused if more than this share of its rows cannot be read."`
}

// Bookings is the source of jobs.
type Bookings struct {
	Source
	DefaultType     string              `yaml:"default_type" default:"Single Trip" doc:"The job type that is given to a row whose type is blank or unknown."`
	Statuses        map[string][]string `yaml:"statuses" doc:"The export's own words for a job that is active, cancelled or unserved, in addition to the usual words. A cancelled job is not demand. An unserved job is one for which no car was found."`
	MaxUnknownTypes float64             `yaml:"max_unknown_types" default:"25%" range:"0..100" doc:"A run fails if more than this share of the jobs have both an unknown type and no end time."`
	MaxMissing      float64             `yaml:"max_missing" default:"25%" range:"0..100" doc:"The share of a day's stored jobs that may vanish from an export before their loss is held in doubt. If you set it above 25%, losses up to that share are taken as usual."`
	HistoryDays     int                 `yaml:"history_days" default:"112" range:"0..3660" doc:"How many days of history a recipe fetches in the first run."`
	DurationUnit    string              `yaml:"duration_unit" enum:"hours|minutes|seconds" doc:"The unit of a bare number in the duration column."`
	MaxAge          time.Duration       `yaml:"max_age" default:"3h" range:"0..365d" doc:"A bookings file counts as stale once it is this old. Set it to 0 to turn the check off."`
}

// Roster is the source of shifts.
type Roster struct {
	Source
	DefaultFleet string              `yaml:"default_fleet" default:"in_house" enum:"in_house|base|disposal" doc:"The fleet that is given to a row that names none."`
	Fleets       map[string][]string `yaml:"fleets" doc:"The export's own words for the in_house, base and disposal fleets, in addition to the usual words."`
	Codes        map[string]duty     `yaml:"codes" doc:"What each code in the roster means. Give the times of its shift, such as 08:00-20:00, or the word off."`
	Statuses     map[string][]string `yaml:"statuses" doc:"The roster's own statuses and notes that mean working or off, in addition to the usual words. A driver with any other status or note is left out."`
	HiddenRows   string              `yaml:"hidden_rows" enum:"skip|count" doc:"Whether the hidden rows of a workbook count as supply. If it is not set, they are left out with a warning."`
}

// Configured reports whether the source names a file or a recipe.
func (s Source) Configured() bool { return s.File != "" || s.Web != "" || s.Desktop != "" }

// ZoneOr returns the zone of the source's times, which is site unless the source names another.
func (s Source) ZoneOr(site *time.Location) *time.Location { return cmp.Or(s.Timezone.location, site) }

func (c *Config) checkBookings() {
	c.checkSource("bookings", &c.Bookings.Source, fleet.JobFields)
	statuses := []string{"active", "cancelled", "unserved"}
	c.Bookings.Statuses = c.checkNames("bookings.statuses", c.Bookings.Statuses, statuses)
}

func (c *Config) checkRoster() {
	c.checkSource("roster", &c.Roster.Source, fleet.ShiftFields)
	c.Roster.Fleets = c.checkNames("roster.fleets", c.Roster.Fleets, fleetNames)
	c.Roster.Statuses = c.checkNames("roster.statuses", c.Roster.Statuses, []string{"working", "off"})
}

func (c *Config) checkSource(section string, s *Source, fields []string) {
	var given []string
	for key, path := range map[string]string{"file": s.File, "web": s.Web, "desktop": s.Desktop} {
		if path != "" {
			given = append(given, key)
		}
	}
	if len(given) > 1 {
		slices.Sort(given)
		c.file.Fail(section, "has %s", words.And(given)).Curef("keep one source")
	}
	if strings.Contains(s.Web, "://") {
		c.file.Fail(section+".web", "is an address").
			Curef("name a recipe file here, and put the address in its open step")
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

// checkNames refuses any key of entries that is not one of the allowed names. It returns the entries with their keys
// spelt as in allowed, so that "Booked At" becomes "booked_at".
func (c *Config) checkNames(section string, entries map[string][]string, allowed []string) map[string][]string {
	checked := map[string][]string{}
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		i := slices.IndexFunc(allowed, func(name string) bool { return fleet.Fold(name) == fleet.Fold(key) })
		if i >= 0 {
			checked[allowed[i]] = entries[key]
		} else {
			c.file.Fail(section+"."+key, "is not a known key").Curef("%s", words.Suggest(key, allowed))
		}
	}
	return checked
}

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
	File        string              `yaml:"file" doc:"A CSV, workbook, HTML, JSON or iCalendar file that something else keeps up to date."`
	Web         string              `yaml:"web" doc:"A recipe for the web robot."`
	Desktop     string              `yaml:"desktop" doc:"A recipe for the desktop robot."`
	Timeout     time.Duration       `yaml:"timeout" default:"5m" range:"1s..2h" doc:"Longest that one try at collecting may take."`
	DaysBack    int                 `yaml:"days_back" default:"2" range:"0..3660" doc:"A recipe's ${from} is this many days before today."`
	DaysAhead   int                 `yaml:"days_ahead" default:"14" range:"1..366" doc:"A recipe's ${to} is this many days after today."`
	Columns     map[string][]string `yaml:"columns" doc:"The column for each field. A list joins columns. A column named like its field needs no entry."`
	DateOrder   string              `yaml:"date_order" enum:"dmy|mdy|ymd" doc:"Order of the parts in dates such as 03/04/2026."`
	Timezone    zone                `yaml:"timezone" doc:"The zone of times that have no offset, such as UTC, where it is not the site's."`
	Encoding    string              `yaml:"encoding" doc:"Code page of a file that is not Unicode, such as windows-1251 or gbk."`
	Sheet       string              `yaml:"sheet" doc:"Name or number of the one sheet to read. Without it, every visible sheet that has the columns is read."`
	MaxRejected float64             `yaml:"max_rejected" default:"5%" range:"0..100" doc:"Share of unreadable rows above which the export is refused."`
}

// Bookings is the source of jobs.
type Bookings struct {
	Source
	DefaultType     string              `yaml:"default_type" default:"Single Trip" doc:"Job type of rows whose type is blank or unknown."`
	Statuses        map[string][]string `yaml:"statuses" doc:"The export's words for active, cancelled (no demand) and unserved (no car was found), beyond the usual ones."`
	MaxUnknownTypes float64             `yaml:"max_unknown_types" default:"25%" range:"0..100" doc:"Share of jobs with an unknown type and no end time above which a run fails."`
	MaxMissing      float64             `yaml:"max_missing" default:"25%" range:"0..100" doc:"Share of a day's stored jobs that an export may drop before they are held in doubt. Above 25%, losses up to it are taken as usual."`
	HistoryDays     int                 `yaml:"history_days" default:"112" range:"0..3660" doc:"Days of history that a recipe fetches in the first run."`
	DurationUnit    string              `yaml:"duration_unit" enum:"hours|minutes|seconds" doc:"What a bare number in the duration column counts."`
	MaxAge          time.Duration       `yaml:"max_age" default:"3h" range:"0..365d" doc:"Age at which a bookings file counts as stale. 0 turns the check off."`
}

// Roster is the source of shifts.
type Roster struct {
	Source
	DefaultFleet string              `yaml:"default_fleet" default:"in_house" enum:"in_house|base|disposal" doc:"Fleet of rows that name none."`
	Fleets       map[string][]string `yaml:"fleets" doc:"The export's words for in_house, base and disposal, beyond the usual ones."`
	Codes        map[string]duty     `yaml:"codes" doc:"What each code in a roster means: times such as 08:00-20:00, or off."`
	Statuses     map[string][]string `yaml:"statuses" doc:"The roster's statuses and notes that mean working or off, beyond the usual ones. A driver with any other is left out."`
	HiddenRows   string              `yaml:"hidden_rows" enum:"skip|count" doc:"Whether a workbook's hidden rows are supply. Without it, they are left out with a warning."`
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
			c.file.Fail(section+"."+key, "is not a known key").Cure = words.Suggest(key, allowed)
		}
	}
	return checked
}

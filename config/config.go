// Package config defines limobot.yaml: its keys, their defaults and their checks.
//
// Start reading at Config, whose struct tags give each key its default, its range and its entry in docs/config.md,
// and at Load. A larger section has a file of its own, with its type, its methods and its check.
package config

import (
	"time"

	"github.com/limobot/limobot/internal/format/yamlfile"
)

// Config is one site's settings. Load fills in the defaults and makes the paths usable from the
// working directory.
type Config struct {
	Site      Site               `yaml:"site"`
	DataDir   string             `yaml:"data_dir" default:"data" doc:"The folder that holds the database, the raw exports and the evidence of failures."`
	Templates string             `yaml:"templates" doc:"A folder of your own templates. Each file in it replaces the built-in template of the same name."`
	Schedule  Schedule           `yaml:"schedule"`
	Bookings  Bookings           `yaml:"bookings"`
	Roster    Roster             `yaml:"roster"`
	JobTypes  map[string]JobType `yaml:"job_types" doc:"Your kinds of trip, by name. They are added to the built-in ones."`
	Fleet     Fleet              `yaml:"fleet"`
	Demand    Demand             `yaml:"demand"`
	Forecast  Forecast           `yaml:"forecast"`
	Advice    Advice             `yaml:"advice"`
	Disposal  Disposal           `yaml:"disposal"`
	Plan      Plan               `yaml:"plan"`
	Staffing  Staffing           `yaml:"staffing"`
	Reserve   Reserve            `yaml:"reserve"`
	Capacity  Capacity           `yaml:"capacity"`
	Invoice   Invoice            `yaml:"invoice"`
	Costs     Costs              `yaml:"costs"`
	Budget    map[string]Budget  `yaml:"budget" doc:"What each calendar year may cost, such as {2026: 9000000}. The amount is spread evenly over the days of the year."`
	Targets   Targets            `yaml:"targets"`
	Mail      Mail               `yaml:"mail"`
	Notify    Notify             `yaml:"notify"`
	Checks    Checks             `yaml:"checks"`
	Watchdog  Watchdog           `yaml:"watchdog"`
	Serve     Serve              `yaml:"serve"`
	Retention Retention          `yaml:"retention"`
	Backup    Backup             `yaml:"backup"`
	Browser   Browser            `yaml:"browser"`
	Desktop   Desktop            `yaml:"desktop"`

	file *yamlfile.File
	// text is the file as it was read.
	text string
	// dataDirInFile stays as the file has it when --data-dir replaces DataDir.
	dataDirInFile string
}

// Site names the hotel and its clock.
type Site struct {
	Name     string `yaml:"name" default:"limobot" doc:"The hotel's name, which is shown in each email."`
	Timezone zone   `yaml:"timezone" doc:"The hotel's time zone, such as Asia/Singapore. It is required."`
}

// Zone returns the site's time zone.
func (c *Config) Zone() *time.Location { return c.Site.Timezone.location }

func (c *Config) checkSite() {
	if c.Site.Timezone.location == nil {
		c.file.Fail("site.timezone", "is missing").
			Curef("add it, as in site: {name: Harbour Hotel, timezone: Asia/Singapore}")
	}
}

// Schedule says when serve works.
type Schedule struct {
	Status  cronLine `yaml:"status" default:"0 * * * *" doc:"When the bot runs a cycle and makes the status report. This and the other schedules are cron lines in the hotel's time zone."`
	Plan    cronLine `yaml:"plan" default:"0 9 * * 5" doc:"When next week is planned. The plan is made after the first cycle at or after this time."`
	Summary cronLine `yaml:"summary" default:"0 6 * * *" doc:"When the summary of the day before is mailed. It is sent after the first cycle at or after this time."`
	Backup  cronLine `yaml:"backup" default:"0 3 * * *" doc:"When the database is copied to backup.dir. The copy is made after the first cycle at or after this time."`
	Refit   cronLine `yaml:"refit" default:"0 0 1 * *" doc:"The days on which the slow forecast models are fitted again. Each fit uses the history up to the midnight that starts that day."`
}

// Demand says how jobs become cars.
type Demand struct {
	Measure string `yaml:"measure" default:"ongoing" enum:"ongoing|peak" doc:"How an hour's demand is counted: ongoing counts every job that overlaps the hour, and peak counts the most jobs that run at one moment. Setting this key makes the advice follow a percentile in place of advice.service."`
}

// Browser sets up the web robot.
type Browser struct {
	Path      string `yaml:"path" doc:"The Chromium, Chrome or Edge program that the web robot uses. If it is not set, the usual places are searched."`
	NoSandbox bool   `yaml:"no_sandbox" doc:"Turns off the browser's sandbox, which some containers cannot provide. The sandbox is always off when the bot runs as root."`
}

// Desktop sets up the desktop robot.
type Desktop struct {
	Helper  string `yaml:"helper" doc:"The limobot-desktop program. If it is not set, the bot looks for it beside limobot and then on PATH."`
	Display string `yaml:"display" doc:"On Linux, the X display that the desktop robot uses, such as :0. If it is not set, the bot starts a private display."`
}

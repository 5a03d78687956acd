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
	DataDir   string             `yaml:"data_dir" default:"data" doc:"Folder for the database, raw exports and failure evidence."`
	Templates string             `yaml:"templates" doc:"Folder whose files replace the built-in templates of the same name."`
	Schedule  Schedule           `yaml:"schedule"`
	Bookings  Bookings           `yaml:"bookings"`
	Roster    Roster             `yaml:"roster"`
	JobTypes  map[string]JobType `yaml:"job_types" doc:"Kinds of trip by name, added to the built-in ones."`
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
	Budget    map[string]Budget  `yaml:"budget" doc:"What each calendar year may cost, such as {2026: 9000000}. It is spread evenly over the year's days."`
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
	Name     string `yaml:"name" default:"limobot" doc:"Shown in each email."`
	Timezone zone   `yaml:"timezone" doc:"The site's time zone, such as Asia/Singapore. Required."`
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
	Status  cronLine `yaml:"status" default:"0 * * * *" doc:"When the status report is made, as a cron line in the site's zone."`
	Plan    cronLine `yaml:"plan" default:"0 9 * * 5" doc:"When next week is planned. The plan follows the first cycle from then."`
	Summary cronLine `yaml:"summary" default:"0 6 * * *" doc:"When the summary of the day before is mailed. It follows the first cycle from then."`
	Backup  cronLine `yaml:"backup" default:"0 3 * * *" doc:"When the database is copied to backup.dir. It follows the first cycle from then."`
	Refit   cronLine `yaml:"refit" default:"0 0 1 * *" doc:"The days on which the slow models are fitted again, to the history up to that midnight."`
}

// Demand says how jobs become cars.
type Demand struct {
	Measure string `yaml:"measure" default:"ongoing" enum:"ongoing|peak" doc:"Count the jobs that overlap each hour, or the most that run at one moment. Setting it puts the advice on a percentile."`
}

// Browser sets up the web robot.
type Browser struct {
	Path      string `yaml:"path" doc:"Chromium, Chrome or Edge. Without it, the usual places are searched."`
	NoSandbox bool   `yaml:"no_sandbox" doc:"Turn off the browser's sandbox, which some containers cannot provide. It is always off for root."`
}

// Desktop sets up the desktop robot.
type Desktop struct {
	Helper  string `yaml:"helper" doc:"The limobot-desktop program. Without it, it is sought beside limobot and then on PATH."`
	Display string `yaml:"display" doc:"On Linux, an X display to use, such as :0. Without it, the bot starts a private one."`
}

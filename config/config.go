// Package config defines limobot.yaml: its keys, their defaults and their checks.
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

	file         *yamlfile.File
	text         string // of the file, as it was read
	namedDataDir string // by the file, whatever has been put in its place since
}

// Site names the hotel and its clock.
type Site struct {
	Name     string `yaml:"name" default:"limobot" doc:"Shown in each email."`
	Timezone zone   `yaml:"timezone" doc:"The site's time zone, such as Asia/Singapore. Required."`
}

// Schedule says when serve works.
type Schedule struct {
	Status  cronLine `yaml:"status" default:"0 * * * *" doc:"When the status report is made, as a cron line in the site's zone."`
	Plan    cronLine `yaml:"plan" default:"0 9 * * 5" doc:"When next week is planned. The plan follows the first cycle from then."`
	Summary cronLine `yaml:"summary" default:"0 6 * * *" doc:"When the summary of the day before is mailed. It follows the first cycle from then."`
	Backup  cronLine `yaml:"backup" default:"0 3 * * *" doc:"When the database is copied to backup.dir. It follows the first cycle from then."`
	Refit   cronLine `yaml:"refit" default:"0 0 1 * *" doc:"The days on which the slow models are fitted again, to the history up to that midnight."`
}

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

// JobType is how long a kind of trip takes.
type JobType struct {
	Mean    time.Duration `yaml:"mean,short" range:"1m..14d" doc:"Usual time for which the job holds a car. Required."`
	SD      time.Duration `yaml:"sd" range:"0..14d" doc:"Standard deviation of that time. Without it, a quarter of the mean."`
	Aliases []string      `yaml:"aliases" doc:"Other names for the type in the export."`
}

// Fleet states the cars and the shifts that never change.
type Fleet struct {
	InHouseVehicles *int       `yaml:"in_house_vehicles" range:"0..100000" doc:"The hotel's own cars. Without it, each in-house driver on shift counts as a car."`
	BaseVehicles    int        `yaml:"base_vehicles" range:"0..100000" doc:"Contractor cars that are always there. They count except where the roster lists the same cars."`
	Rotations       []Rotation `yaml:"rotations" doc:"In-house teams on a fixed cycle. They count except where the roster lists the same shifts."`

	InHouseHourlyRate float64             `yaml:"in_house_hourly_rate" range:"0..100000000" doc:"What an hour of an in-house shift costs, in disposal.currency."`
	BaseHourlyRate    float64             `yaml:"base_hourly_rate" range:"0..100000000" doc:"Price of one base car for one hour."`
	Members           map[string][]string `yaml:"members" doc:"The vehicles or drivers of in_house, base and disposal as the bookings name them, such as [B1, B2] or [DX*], where the roster does not name them."`

	Classes      map[string]Class `yaml:"classes" doc:"Kinds of car, such as {saloon: {}, van: {covers: [saloon]}}. Without it, any car can do any job."`
	DefaultClass string           `yaml:"default_class" doc:"The class of jobs and cars that name none, base_vehicles among them. Without it, the first of those that cover the fewest others."`
}

// Rotation is a team that works some days and then rests.
type Rotation struct {
	Drivers  int    `yaml:"drivers" range:"1..10000" doc:"Drivers in the team. Required."`
	Hours    hours  `yaml:"hours" doc:"The team's shift, such as 21:00-09:00. Required."`
	FirstDay date   `yaml:"first_day" doc:"Any date on which the team began a run of working days. Required."`
	DaysOn   int    `yaml:"days_on" default:"4" range:"1..60" doc:"Working days in a row."`
	DaysOff  int    `yaml:"days_off" default:"4" range:"0..60" doc:"Days of rest after them."`
	Class    string `yaml:"class" doc:"The class of the team's cars. Without it, fleet.default_class."`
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

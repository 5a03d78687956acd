package config

import (
	"errors"
	"io/fs"
	"path/filepath"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/yamlfile"
)

// Load reads and checks the config at path. Its error lists each fault with file, line, key and
// cure. Sections that only some commands use are checked by Require.
func Load(path string) (*Config, error) {
	text, err := yamlfile.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, yamlfile.Problems{{File: path, Message: "there is no such file; write one with `limobot init`, or name yours with --config"}}
	} else if err != nil {
		return nil, err
	}
	return decode(path, text)
}

func decode(path, text string) (*Config, error) {
	c := &Config{JobTypes: builtInTypes(), text: text}
	file, err := yamlfile.Decode(path, text, c)
	if err != nil {
		return nil, err
	}
	c.file = file
	// Values that did not decode would only add false complaints.
	if err := file.Err(); err != nil {
		return nil, err
	}
	checks := []func(){
		c.checkSite, c.checkBookings, c.checkRoster, c.checkJobTypes, c.checkFleet, c.checkClasses, c.checkForecast,
		c.checkAdvice, c.checkDisposal, c.checkStaffing, c.checkInvoice, c.checkMail, c.checkNotify, c.checkWatchdog, c.checkServe,
		c.checkCosts, c.checkBudget, c.checkTargets,
	}
	for _, check := range checks {
		check()
	}
	if err := file.Err(); err != nil {
		return nil, err
	}
	c.resolvePaths()
	c.namedDataDir = c.DataDir
	c.hideSecrets()
	return c, nil
}

// Default returns the settings of an empty config whose site keeps the given zone.
func Default(location *time.Location) *Config {
	c := &Config{JobTypes: builtInTypes(), file: &yamlfile.File{}}
	yamlfile.Defaults(c)
	c.Site.Timezone.location = location
	return c
}

// Schema returns the config's JSON Schema, for editors.
func Schema() []byte { return yamlfile.Schema(&Config{}, "limobot config") }

func builtInTypes() map[string]JobType {
	minutes := func(mean, sd time.Duration) JobType { return JobType{Mean: mean * time.Minute, SD: sd * time.Minute} }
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

// Dir is the folder that the config's paths are relative to.
func (c *Config) Dir() string { return filepath.Dir(c.file.Path) }

func (c *Config) resolvePaths() {
	paths := []*string{&c.DataDir, &c.Templates, &c.Mail.CAFile, &c.Forecast.EventsFile, &c.Serve.CertFile, &c.Serve.KeyFile, &c.Backup.Dir}
	for _, s := range []*Source{&c.Bookings.Source, &c.Roster.Source} {
		paths = append(paths, &s.File, &s.Web, &s.Desktop)
	}
	// A program's bare name is looked up on PATH.
	for _, program := range []*string{&c.Browser.Path, &c.Desktop.Helper, &c.Staffing.Solver} {
		if strings.ContainsAny(*program, `/\`) {
			paths = append(paths, program)
		}
	}
	for _, path := range paths {
		*path = yamlfile.Resolve(c.Dir(), *path)
	}
}

// Fault returns an error that points to key in the config file. The message follows the key.
func (c *Config) Fault(key, format string, args ...any) error {
	return yamlfile.Problems{c.file.Problem(key, format, args...)}
}

// Require checks that the named sections, of "bookings", "roster" and "mail", are complete.
func (c *Config) Require(sections ...string) error {
	var faults []error
	need := func(missing bool, key, cure string) {
		if missing {
			faults = append(faults, c.Fault(key, "is missing; %s", cure))
		}
	}
	for _, section := range sections {
		switch section {
		case "bookings":
			need(!c.Bookings.Configured(), "bookings.file", "set it, or bookings.web or bookings.desktop to a recipe")
		case "roster":
			need(!c.Roster.Configured() && c.Fleet.BaseVehicles == 0 && len(c.Fleet.Rotations) == 0,
				"roster.file", "set it, or roster.web or roster.desktop to a recipe, or state the shifts under fleet")
		case "mail":
			need(!c.Mail.Configured(), "mail.host", "name the SMTP server, or use --dry-run to send nothing, or set mail.graph")
			need(c.Mail.From == "", "mail.from", "give the sender's address")
			need(len(c.Mail.Operations) == 0, "mail.operations", "list who gets the status report")
		}
	}
	return errors.Join(faults...)
}

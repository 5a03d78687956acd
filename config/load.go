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
		const cure = "write one with `limobot init`, or name yours with --config"
		return nil, yamlfile.Problems{{File: path, Message: "there is no such file", Cure: cure}}
	}
	if err != nil {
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
	c.checkSections()
	if err := file.Err(); err != nil {
		return nil, err
	}

	c.resolvePaths()
	c.dataDirInFile = c.DataDir
	c.hideSecrets()
	return c, nil
}

// checkSections notes the faults that the struct tags cannot express, and fills in the values that depend on others.
func (c *Config) checkSections() {
	c.checkSite()
	c.checkBookings()
	c.checkRoster()
	c.checkJobTypes()
	c.checkFleet()
	c.checkClasses()
	c.checkForecast()
	c.checkAdvice()
	c.checkDisposal()
	c.checkStaffing()
	c.checkInvoice()
	c.checkMail()
	c.checkNotify()
	c.checkWatchdog()
	c.checkServe()
	c.checkCosts()
	c.checkBudget()
	c.checkTargets()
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

// Dir is the folder that the config's paths are relative to.
func (c *Config) Dir() string { return filepath.Dir(c.file.Path) }

// resolvePaths makes the paths, which are relative to the file, usable from the working directory.
func (c *Config) resolvePaths() {
	paths := []*string{
		&c.DataDir, &c.Templates, &c.Mail.CAFile, &c.Forecast.EventsFile,
		&c.Serve.CertFile, &c.Serve.KeyFile, &c.Backup.Dir,
	}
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

// Fault returns an error that points to key in the config file. The message is worded to follow the key's name.
func (c *Config) Fault(key, format string, args ...any) error {
	return yamlfile.Problems{c.file.Problem(key, format, args...)}
}

// Sets reports whether the config file gives a key, such as "advice.service".
func (c *Config) Sets(key string) bool { return c.file != nil && c.file.Has(key) }

// Require checks that the named sections, of "bookings", "roster" and "mail", are complete.
func (c *Config) Require(sections ...string) error {
	var problems yamlfile.Problems
	require := func(isSet bool, key, cure string) {
		if !isSet {
			problem := c.file.Problem(key, "is missing")
			problem.Cure = cure
			problems = append(problems, problem)
		}
	}
	for _, section := range sections {
		switch section {
		case "bookings":
			require(c.Bookings.Configured(), "bookings.file", "set it, or bookings.web or bookings.desktop to a recipe")
		case "roster":
			hasShifts := c.Roster.Configured() || c.Fleet.BaseVehicles != 0 || len(c.Fleet.Rotations) > 0
			require(hasShifts, "roster.file",
				"set it, or roster.web or roster.desktop to a recipe, or state the shifts under fleet")
		case "mail":
			require(c.Mail.Configured(), "mail.host",
				"name the SMTP server, or use --dry-run to send nothing, or set mail.graph")
			require(c.Mail.From != "", "mail.from", "give the sender's address")
			require(len(c.Mail.Operations) > 0, "mail.operations", "list who gets the status report")
		}
	}
	if len(problems) == 0 {
		return nil
	}
	return problems
}

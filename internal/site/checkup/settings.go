package checkup

import (
	"errors"
	"fmt"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/sys/cbc"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/scrapers"
)

// CheckSettings warns of what is doubtful or missing in a config that has loaded, and tries the templates, the events
// and the certificate that it names.
func (f *Findings) CheckSettings(c *config.Config) {
	f.Warn(c.Doubts()...)
	if why := c.IgnoredService(); why != "" {
		f.Warn(errors.New(why))
	}
	f.Warn(c.Require("bookings", "roster", "mail"))

	if c.Templates != "" {
		if err := report.CheckTemplates(c); err != nil {
			f.Fail(c.Fault("templates", "is wrong: %v", err))
		} else {
			f.pass("the templates in %s work", c.Templates)
		}
	}
	if c.Forecast.EventsFile != "" {
		if _, err := settings.ConfiguredForecastOptions(c, 0); err != nil {
			f.Fail(c.Fault("forecast.events_file", "cannot be read: %v", err))
		} else {
			f.pass("%s is valid", c.Forecast.EventsFile)
		}
	}
	if c.Serve.CertFile != "" {
		_, err := c.Serve.Certificate()
		f.Record(err, "%s and its key are valid", c.Serve.CertFile)
	}
}

// CheckSolver looks for CBC. Only `limobot roster` needs it, so its absence matters only where that has been set up.
func (f *Findings) CheckSolver(c *config.Config) {
	solver, err := cbc.Find(c.Staffing.Solver)
	switch {
	case err == nil:
		f.pass("limobot roster can use the solver %s", solver)
	case len(c.Staffing.Drivers) > 0 || c.Staffing.Solver != "":
		f.Warn(fmt.Errorf("limobot roster cannot run: %w", err))
	default:
		f.pass("the solver CBC is not installed, and only limobot roster needs it")
	}
}

// Recipes returns the faults in the site's recipes, without running them.
func Recipes(c *config.Config) error {
	_, bookingsErr := scrapers.Check(c.Bookings.Source)
	_, rosterErr := scrapers.Check(c.Roster.Source)
	return errors.Join(bookingsErr, rosterErr)
}

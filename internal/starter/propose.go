package starter

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/view"
)

// Exports are the paths of a new site's exports. Either may be blank.
type Exports struct{ Bookings, Roster string }

// Propose works out a site's settings from its exports, for a config that will be in configDir.
func Propose(name string, zone *time.Location, exports Exports, configDir string) (Site, error) {
	site := Site{Name: name, Zone: zone.String(), Bookings: ingest.BookingsProposal{Columns: ExampleColumns}}
	c := config.Default(zone)
	c.Bookings.MaxRejected = 100 // `limobot check` will tell of bad rows, once there is a config to correct

	if exports.Bookings != "" {
		export, err := table.Load(exports.Bookings)
		if err != nil {
			return Site{}, err
		}
		proposal, err := ingest.ProposeBookings(export, c)
		switch {
		case err == nil:
			site.Bookings = proposal
			site.BookingsFile = relativeTo(configDir, exports.Bookings)
		case exports.Roster == "" && ingest.IsGrid(export): // a roster was given in place of bookings
			exports.Roster = exports.Bookings
		default:
			return Site{}, err
		}
	}

	if exports.Roster != "" {
		export, err := table.Load(exports.Roster)
		if err != nil {
			return Site{}, err
		}
		if site.Roster, err = ingest.ProposeRoster(export, *c, time.Now().In(zone)); err != nil {
			return Site{}, err
		}
		site.RosterFile = relativeTo(configDir, exports.Roster)
	}
	return site, nil
}

// relativeTo returns path as a config in dir should name it: relative if it is within dir, and otherwise absolute.
func relativeTo(dir, path string) string {
	dir, _ = filepath.Abs(dir)
	path, _ = filepath.Abs(path)
	if relative, err := filepath.Rel(dir, path); err == nil && filepath.IsLocal(relative) {
		path = relative
	}
	return filepath.ToSlash(path)
}

// MachineZone names this machine's time zone, or UTC where the zone has no name, as on Windows.
func MachineZone() string {
	link, _ := os.Readlink("/etc/localtime")
	_, linkedZone, _ := strings.Cut(link, "zoneinfo/")
	for _, name := range []string{os.Getenv("TZ"), linkedZone} {
		if _, err := config.ParseZone(name); err == nil {
			return name
		}
	}
	return "UTC"
}

const exampleDate = "Mon 2 Jan 2006 "

// ExampleJobs describes the first rows of the bookings as they were understood.
func (s Site) ExampleJobs(zone *time.Location) []string {
	c := config.Default(zone)
	s.Bookings.SetTypes(c)
	lines := []string{}
	for _, row := range s.Bookings.Examples {
		row.Start = row.Start.In(zone)
		job := row.Start.Format(exampleDate) + view.JobAsRead(row.Job, c.Types())
		lines = append(lines, fmt.Sprintf("line %d: %s", row.Line, job))
	}
	return lines
}

// ExampleShifts describes the first shifts of the roster as they were understood.
func (s Site) ExampleShifts() []string {
	lines := []string{}
	for _, shift := range s.Roster.Examples {
		lines = append(lines, shift.Start.Format(exampleDate)+view.ShiftAsRead(shift))
	}
	return lines
}

package demo

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/starter"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers"
)

// openBookings starts the practice site, and points the config's web robot at it. On a machine with no browser, it
// points the config at a file instead.
func (h *Hotel) openBookings(ctx context.Context) (err error) {
	c := h.Config
	source := ReferenceConfig().Bookings.Source
	if missing := scrapers.Missing(c, config.Source{Web: "any"}); missing != nil {
		h.noteStandIn("booking", missing)
		source.File, err = h.writeBookingsFile()
	} else {
		source.Web, err = h.startSite(ctx)
	}
	if err != nil {
		return err
	}
	c.Bookings.Source = source
	c.Bookings.Statuses = nil
	return nil
}

func (h *Hotel) writeBookingsFile() (path string, err error) {
	export, err := bookingsCSV(h.Site.Jobs, time.Time{}, h.At)
	if err != nil {
		return "", err
	}
	return h.writeFile("bookings.csv", export)
}

// startSite serves the practice site on a free port, and writes a recipe that logs in to it.
func (h *Hotel) startSite(ctx context.Context) (recipePath string, err error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	h.server = &http.Server{Handler: h.Site.Handler(), ReadHeaderTimeout: time.Minute}
	go func() { _ = h.server.Serve(listener) }()

	if _, err := h.writeFile("password.txt", h.Site.Password); err != nil {
		return "", err
	}
	recipe := strings.NewReplacer(
		starter.ExampleSite, "http://"+listener.Addr().String(),
		`"${BOOKINGS_USER}"`, h.Site.Username,
		`"${BOOKINGS_PASSWORD}"`, `"${file:password.txt}"`,
	).Replace(starter.BookingsRecipe)
	return h.writeFile("bookings.yaml", recipe)
}

// openRoster saves the roster as a workbook, for the desktop robot to export from Gnumeric. On a machine that cannot
// do that, the config reads the workbook itself.
func (h *Hotel) openRoster() (err error) {
	c := h.Config
	c.Roster = ReferenceConfig().Roster
	workbook := filepath.Join(h.dir, "roster.xlsx")
	if err := WriteRoster(workbook, h.Shifts); err != nil {
		return err
	}
	if missing := missingForDesktop(c); missing != nil {
		h.noteStandIn("roster", missing)
		c.Roster.File = workbook
		return nil
	}
	c.Roster.Desktop, err = h.writeFile("roster.yaml", starter.RosterRecipe)
	return err
}

func missingForDesktop(c *config.Config) error {
	if err := scrapers.Missing(c, config.Source{Desktop: "any"}); err != nil {
		return err
	}
	if _, err := exec.LookPath("gnumeric"); err != nil {
		return fault.Causef("the spreadsheet program is not installed").Curef("install gnumeric")
	}
	return nil
}

// openInbox starts the inbox and makes it the config's only channel, so that a real config reaches no real person.
func (h *Hotel) openInbox(ctx context.Context) (err error) {
	if h.Inbox, err = OpenInbox(ctx); err != nil {
		return err
	}
	c, blank := h.Config, ReferenceConfig()
	c.Watchdog = blank.Watchdog
	c.Notify = blank.Notify
	c.Serve = blank.Serve
	c.Mail = blank.Mail

	c.Mail.Host = "127.0.0.1"
	c.Mail.Port = h.Inbox.Port
	c.Mail.TLS = "none"
	c.Mail.From = "limobot@example.com"
	c.Mail.Operations = []string{"controllers@example.com"}
	c.Mail.OnCall = []string{"duty@example.com"}
	return nil
}

func (h *Hotel) writeFile(name, text string) (path string, err error) {
	path = filepath.Join(h.dir, name)
	return path, os.WriteFile(path, []byte(text), 0o600)
}

func (h *Hotel) noteStandIn(application string, missing error) {
	h.Notes = append(h.Notes, fmt.Sprintf("A file stands in for the %s application, because %v.", application, missing))
}

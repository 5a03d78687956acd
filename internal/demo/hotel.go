package demo

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/starter"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers"
)

// Options vary the hotel.
type Options struct {
	At time.Time // zero picks a time that suits the data
	// Bookings is a real export to load in place of generated jobs.
	Bookings string
	// Config, if set, describes that export, and gives the site's zone, rules and roster file.
	Config *config.Config
}

// Hotel is a running practice site and inbox, and the config of a bot that uses them.
type Hotel struct {
	Config *config.Config
	At     time.Time
	Site   *Site
	Shifts []fleet.Shift
	Inbox  *Inbox
	// Notes says what was assumed, and which robots the machine cannot run.
	Notes []string

	dir    string
	server *http.Server
}

// Open sets the hotel up, with its files in dir. The caller must Close it.
func Open(ctx context.Context, dir string, opts Options) (*Hotel, error) {
	h := &Hotel{dir: dir, At: opts.At, Site: &Site{Username: "practice", Password: rand.Text()}}
	if h.Config = opts.Config; h.Config == nil {
		h.Config = ReferenceConfig()
	}
	h.Config.DataDir = filepath.Join(dir, "data")
	err := h.loadJobs(opts)
	if err == nil {
		h.Site.Now = h.At
		err = h.loadShifts(ctx, opts)
	}
	for _, open := range []func(context.Context) error{h.openBookings, h.openRoster, h.openInbox} {
		if err == nil {
			err = open(ctx)
		}
	}
	if err != nil {
		h.Close()
		return nil, err
	}
	return h, nil
}

// ReferenceConfig returns the settings of the reference hotel, without sources or mail.
func ReferenceConfig() *config.Config {
	zone, err := time.LoadLocation("Asia/Singapore")
	if err != nil {
		zone = time.FixedZone("+08", 8*3600)
	}
	c := config.Default(zone)
	c.Site.Name = "Harbour Hotel"
	c.Disposal.HourlyRate, c.Disposal.Currency = 55, "SGD"
	c.Bookings.Columns = starter.ExampleColumns
	return c
}

// Close stops the site and the inbox.
func (h *Hotel) Close() {
	if h.server != nil {
		_ = h.server.Close()
	}
	if h.Inbox != nil {
		h.Inbox.Close()
	}
}

func (h *Hotel) loadJobs(opts Options) error {
	c := h.Config
	if opts.Bookings == "" {
		if h.At.IsZero() {
			h.At = fleet.AtClock(time.Now().In(c.Zone()), 13*time.Hour)
		}
		h.Site.Jobs = Jobs(fleet.AddDays(h.At, -c.Bookings.HistoryDays), fleet.AddDays(h.At, 15), c.Types(), 1)
		return nil
	}
	export, err := table.Load(opts.Bookings)
	if err == nil && opts.Config == nil {
		err = h.guessMapping(export)
	}
	if err != nil {
		return err
	}
	bookings, err := ingest.OpenBookings(export, c)
	if err == nil {
		err = bookings.Jobs(func(_ string, job fleet.Job) error {
			h.Site.Jobs = append(h.Site.Jobs, job)
			return nil
		}, func(string) {})
	}
	if err != nil || len(h.Site.Jobs) == 0 {
		return cmp.Or(err, fault.Causef("%s has no jobs", export.Name).Curef("export some"))
	}
	slices.SortStableFunc(h.Site.Jobs, func(a, b fleet.Job) int { return a.Start.Compare(b.Start) })
	if h.At.IsZero() { // near the end, but clear of its thin last days
		h.At = fleet.AtClock(h.Site.Jobs[len(h.Site.Jobs)*95/100].Start, 10*time.Hour)
	}
	return nil
}

func (h *Hotel) guessMapping(export table.Export) error {
	c := h.Config
	proposal, err := ingest.Propose(export, c)
	if proposal.Ambiguous != nil {
		return fmt.Errorf("%w, in a config from `limobot init --from` that you then pass with --config", proposal.Ambiguous)
	}
	c.Site.Name, c.Bookings.Columns, c.Disposal.HourlyRate = filepath.Base(export.Name), proposal.Columns, 0
	c.Bookings.DurationUnit = proposal.DurationUnit
	proposal.SetTypes(c)
	h.Notes = append(h.Notes, "The export's columns and job lengths are guesses. To set them, write a config with `limobot init --from` and pass it with --config.")
	return err
}

func (h *Hotel) loadShifts(ctx context.Context, opts Options) error {
	c := h.Config
	if c.Roster.File == "" {
		var cars int
		h.Shifts, cars = Roster(h.Site.Jobs, c.Types(), fleet.AddDays(h.At, -1), fleet.AddDays(h.At, 7))
		c.Fleet = config.Fleet{InHouseVehicles: &cars}
		if opts.Bookings == "" {
			h.hireByName(ctx)
		}
		return nil
	}
	export, err := table.Load(c.Roster.File)
	if err != nil {
		return err
	}
	roster, err := ingest.ReadRoster(export, c, h.At)
	if err == nil {
		h.Shifts = roster.Shifts
	}
	return err
}

// hireByName gives the made-up hotel its two classes and named hired cars, and gives the day's jobs to its cars.
func (h *Hotel) hireByName(ctx context.Context) {
	addClasses(&h.Config.Fleet)
	own := withOwnVans(slices.DeleteFunc(h.Shifts, func(s fleet.Shift) bool { return s.Fleet == fleet.Disposal }))
	yesterday := fleet.AtClock(fleet.AddDays(h.At, -1), plan.DayStart)
	orders := hire(ctx, h.Config, h.Site.Jobs, own, yesterday, usualSpare).Orders
	orders = append(orders, forAGroup(h.At))
	h.Shifts = slices.Concat(own, namedRows(orders))
	today := fleet.Between(h.Site.Jobs, fleet.DayOf(h.At), h.At.Add(assignedAhead))
	dispatch(today, h.Shifts, h.Config.Fleet.CarClasses(), h.At)
}

func (h *Hotel) write(name, text string) (path string, err error) {
	path = filepath.Join(h.dir, name)
	return path, os.WriteFile(path, []byte(text), 0o600)
}

func (h *Hotel) fallBack(source string, missing error) {
	h.Notes = append(h.Notes, fmt.Sprintf("A file stands in for the %s application, because %v.", source, missing))
}

func (h *Hotel) openBookings(ctx context.Context) error {
	c := h.Config
	source := ReferenceConfig().Bookings.Source
	c.Bookings.Statuses = nil
	defer func() { c.Bookings.Source = source }()
	if missing := scrapers.Missing(c, config.Source{Web: "any"}); missing != nil {
		h.fallBack("booking", missing)
		var export bytes.Buffer
		err := WriteBookings(&export, Rows(h.Site.Jobs, time.Time{}, fleet.AddDays(h.At, 15), h.At))
		if err == nil {
			source.File, err = h.write("bookings.csv", export.String())
		}
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	h.server = &http.Server{Handler: h.Site.Handler(), ReadHeaderTimeout: time.Minute}
	go func() { _ = h.server.Serve(listener) }()
	if _, err := h.write("password.txt", h.Site.Password); err != nil {
		return err
	}
	source.Web, err = h.write("bookings.yaml", strings.NewReplacer(starter.ExampleSite, "http://"+listener.Addr().String(),
		`"${BOOKINGS_USER}"`, h.Site.Username, `"${BOOKINGS_PASSWORD}"`, `"${file:password.txt}"`).Replace(starter.BookingsRecipe))
	return err
}

func (h *Hotel) openRoster(context.Context) (err error) {
	c := h.Config
	c.Roster = ReferenceConfig().Roster
	workbook := filepath.Join(h.dir, "roster.xlsx")
	if err := WriteRoster(workbook, h.Shifts); err != nil {
		return err
	}
	missing := scrapers.Missing(c, config.Source{Desktop: "any"})
	if _, err := exec.LookPath("gnumeric"); err != nil && missing == nil {
		missing = fault.Causef("the spreadsheet program is not installed").Curef("install gnumeric")
	}
	if missing != nil {
		h.fallBack("roster", missing)
		c.Roster.File = workbook
		return nil
	}
	c.Roster.Desktop, err = h.write("roster.yaml", starter.RosterRecipe)
	return err
}

func (h *Hotel) openInbox(ctx context.Context) (err error) {
	if h.Inbox, err = OpenInbox(ctx); err != nil {
		return err
	}
	// Nothing of a real config's may reach real people.
	c, blank := h.Config, ReferenceConfig()
	c.Mail, c.Watchdog, c.Notify, c.Serve = blank.Mail, blank.Watchdog, blank.Notify, blank.Serve
	c.Mail.Host, c.Mail.Port, c.Mail.TLS, c.Mail.From = "127.0.0.1", h.Inbox.Port, "none", "limobot@example.com"
	c.Mail.Operations, c.Mail.OnCall = []string{"controllers@example.com"}, []string{"duty@example.com"}
	return nil
}

// SaveMail saves the mail that has arrived into dir: the operations' email as "report", and any other as "alert".
// A message that cannot be saved does not stop the others.
func (h *Hotel) SaveMail(dir string) error {
	var failures []error
	for _, message := range h.Inbox.Messages() {
		name := "alert"
		if slices.Equal(message.To, h.Config.Mail.Operations) {
			name = "report"
		}
		failures = append(failures, message.Save(dir, name))
	}
	return errors.Join(failures...)
}

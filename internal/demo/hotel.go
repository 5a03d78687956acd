// Package demo is a made-up hotel to practise on: generated bookings and rosters, a booking site with a login, and an
// inbox. Everything listens on loopback.
//
// Start at Open, which sets up the hotel for one cycle, or at History.Write, which gives it a past. Both draw on Jobs
// and Roster. The same arguments always give the same hotel, so the order of the random draws matters.
package demo

import (
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"path/filepath"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/starter"
)

// Options say what hotel to open. The zero value gives the made-up one, today.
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
	h := &Hotel{dir: dir, At: opts.At, Config: opts.Config, Site: &Site{Username: "practice", Password: rand.Text()}}
	if h.Config == nil {
		h.Config = ReferenceConfig()
	}
	h.Config.DataDir = filepath.Join(dir, "data")
	if err := h.setUp(ctx, opts); err != nil {
		h.Close()
		return nil, err
	}
	return h, nil
}

func (h *Hotel) setUp(ctx context.Context, opts Options) error {
	if opts.Bookings == "" {
		h.generateJobs()
	} else if err := h.loadJobs(opts); err != nil {
		return err
	}
	h.Site.Now = h.At

	if h.Config.Roster.File == "" {
		h.generateShifts(ctx, opts)
	} else if err := h.loadShifts(); err != nil {
		return err
	}

	if err := h.openBookings(ctx); err != nil {
		return err
	}
	if err := h.openRoster(); err != nil {
		return err
	}
	return h.openInbox(ctx)
}

// ReferenceConfig returns the settings of the reference hotel, without sources or mail.
func ReferenceConfig() *config.Config {
	zone, err := time.LoadLocation("Asia/Singapore")
	if err != nil {
		zone = time.FixedZone("+08", 8*3600)
	}
	c := config.Default(zone)
	c.Site.Name = "Harbour Hotel"
	c.Disposal.HourlyRate = 55
	c.Disposal.Currency = "SGD"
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

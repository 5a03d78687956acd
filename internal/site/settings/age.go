package settings

import (
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// CheckBookingsAge returns an error if a bookings file of this age is too old to advise on.
func CheckBookingsAge(c *config.Config, age time.Duration) error {
	if limit := c.Bookings.MaxAge; limit <= 0 || age <= limit {
		return nil
	}
	return fault.Causef("%s was last written %s ago", c.Bookings.File, words.Span(age)).
		Curef("export it again, or check the job that exports it, or raise bookings.max_age")
}

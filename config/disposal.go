package config

import (
	"net/mail"
	"regexp"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// Disposal is the vendor's terms.
type Disposal struct {
	MinShift      time.Duration `yaml:"min_shift" default:"3h" range:"1h..24h" doc:"The shortest shift that may be ordered. A car that has started is not released until it has worked this long."`
	MaxShift      time.Duration `yaml:"max_shift" default:"8h" range:"1h..24h" doc:"The longest shift that may be ordered."`
	EarliestStart clock         `yaml:"earliest_start" default:"05:00" doc:"No shift may start before this time of day."`
	LatestStart   clock         `yaml:"latest_start" default:"23:00" doc:"No shift may start after this time of day."`
	MaxShifts     int           `yaml:"max_shifts" default:"6" range:"1..24" doc:"The largest number of different shifts in one order."`
	MaxVehicles   int           `yaml:"max_vehicles" default:"60" range:"1..10000" doc:"The largest number of cars in one shift."`
	Notice        time.Duration `yaml:"notice" default:"30m" range:"0..48h" doc:"How much notice the vendor needs to release cars or to send them."`
	HourlyRate    float64       `yaml:"hourly_rate" range:"0..100000000" doc:"The price of one car for one hour. If it is set, reports show amounts of money."`
	Currency      string        `yaml:"currency" doc:"The currency that is written before amounts, such as SGD or $."`
	Vendor        string        `yaml:"vendor" default:"the vendor" doc:"The name of whoever the controller calls to change the cars."`
	Phone         string        `yaml:"phone" doc:"The vendor's phone number, which the report shows as a link."`
	Email         string        `yaml:"email" doc:"The vendor's email address. The bot mails a change or an order there only when a controller tells it to."`
	WhatsApp      string        `yaml:"whatsapp" doc:"The vendor's WhatsApp number, with its country code. If it is not set, disposal.phone is used, provided that it begins with +."`

	SameDay          SameDay          `yaml:"same_day"`
	LateCancellation LateCancellation `yaml:"late_cancellation"`
}

// SameDay is the vendor's terms for cars that were not ordered ahead.
type SameDay struct {
	HourlyRate  float64       `yaml:"hourly_rate" range:"0..100000000" doc:"The price of one hour of a car that is called in or extended. If it is not set, disposal.hourly_rate is used."`
	Notice      time.Duration `yaml:"notice" range:"0..48h" doc:"How much notice the vendor needs to send more cars. If it is not set, disposal.notice is used."`
	MaxVehicles *int          `yaml:"max_vehicles" range:"0..10000" doc:"The largest number of called-in or extended cars that may be on duty at once. If it is not set, there is no limit."`
}

// LateCancellation is what the vendor charges for a stand-down at short notice.
type LateCancellation struct {
	Within time.Duration `yaml:"within" range:"0..14d" doc:"A stand-down counts as late if the vendor gets less notice than this."`
	Fee    float64       `yaml:"fee" range:"0..100000000" doc:"The fee for each car in a late stand-down."`
	Share  float64       `yaml:"share" range:"0..100" doc:"The share of the released hours that must still be paid after a late stand-down, such as 50%."`
}

// Rules returns the terms that shifts must keep.
func (d Disposal) Rules() fleet.DisposalRules {
	r := fleet.DisposalRules{
		MinShift:      d.MinShift,
		MaxShift:      d.MaxShift,
		EarliestStart: d.EarliestStart.sinceMidnight,
		LatestStart:   d.LatestStart.sinceMidnight,
		MaxShifts:     d.MaxShifts,
		MaxVehicles:   d.MaxVehicles,
		Notice:        d.Notice,
		SameDay:       fleet.SameDayTerms{Notice: d.SameDay.Notice, MaxVehicles: d.SameDay.MaxVehicles},
		Late:          fleet.LateTerms{Within: d.LateCancellation.Within, Share: d.LateCancellation.Share / 100},
	}
	// The calculations count money in hours at the ordinary rate.
	if d.HourlyRate > 0 {
		r.SameDay.Premium = max(0, d.SameDay.HourlyRate/d.HourlyRate-1)
		r.Late.Fee = d.LateCancellation.Fee / d.HourlyRate
	}
	return r
}

var internationalNumber = regexp.MustCompile(`^\+?[1-9][0-9 ().-]{6,20}$`)

// WhatsAppNumber returns the digits of the vendor's number with its country code, or "" if that is not known.
func (d Disposal) WhatsAppNumber() string {
	number := d.WhatsApp
	if number == "" && strings.HasPrefix(d.Phone, "+") && internationalNumber.MatchString(d.Phone) {
		number = d.Phone
	}
	// The 0 in +44 (0)20 is dialled only from within the country.
	return strings.NewReplacer("(0)", "", "+", "", " ", "", "(", "", ")", "", ".", "", "-", "").Replace(number)
}

func (c *Config) checkDisposal() {
	d := c.Disposal
	if d.MinShift > d.MaxShift {
		c.file.Fail("disposal.min_shift", "is %s, more than max_shift (%s)",
			words.Span(d.MinShift), words.Span(d.MaxShift)).
			Curef("lower it, or raise max_shift")
	}
	if _, err := mail.ParseAddress(d.Email); d.Email != "" && err != nil {
		c.file.Fail("disposal.email", "is %s", words.Quote(d.Email)).
			Curef("use one address, such as dispatch@example.com")
	}
	if d.WhatsApp != "" && !internationalNumber.MatchString(d.WhatsApp) {
		c.file.Fail("disposal.whatsapp", "is %s", words.Quote(d.WhatsApp)).
			Curef(`give the number with its country code, such as "+65 6123 4567"`)
	}
	c.checkSameDay()
	c.checkLateCancellation()
}

func (c *Config) failWithoutRate(key string) {
	c.file.Fail(key, "cannot be weighed without disposal.hourly_rate").Curef("add that too")
}

func (c *Config) checkSameDay() {
	d := c.Disposal
	switch rate := d.SameDay.HourlyRate; {
	case rate > 0 && d.HourlyRate == 0:
		c.failWithoutRate("disposal.same_day.hourly_rate")
	case rate > 0 && rate < d.HourlyRate:
		c.file.Fail("disposal.same_day.hourly_rate", "is %g, less than disposal.hourly_rate (%g)", rate, d.HourlyRate).
			Curef("give the whole price, not the surcharge")
	}
	switch notice := d.SameDay.Notice; {
	case notice > 0 && notice < d.Notice:
		c.file.Fail("disposal.same_day.notice", "is %s, less than disposal.notice (%s)",
			words.Span(notice), words.Span(d.Notice)).
			Curef("raise it, or lower that")
	case notice > 0 && notice+2*time.Hour > c.Advice.Horizon:
		c.file.Fail("disposal.same_day.notice", "is %s, so no report would see a shortage in time", words.Span(notice)).
			Curef("make advice.horizon at least 2 hours longer than it")
	}
}

func (c *Config) checkLateCancellation() {
	const key = "disposal.late_cancellation"
	late := c.Disposal.LateCancellation
	charged := late.Fee > 0 || late.Share > 0
	switch {
	case late.Fee > 0 && c.Disposal.HourlyRate == 0:
		c.failWithoutRate(key + ".fee")
	case late.Share > 0 && late.Share < 1:
		c.file.Fail(key+".share", "is %g%%", late.Share).Curef("give a percentage, such as 50%%")
	case charged && late.Within <= c.Disposal.Notice:
		c.file.Fail(key, "would never apply").
			Curef("set its within to more than disposal.notice, as in {within: 24h, share: 50%%}")
	case !charged && late.Within > 0:
		c.file.Fail(key, "has no charge").Curef("add a fee or a share, as in {within: 24h, share: 50%%}")
	}
}

package mail

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"maps"
	netmail "net/mail"
	"slices"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/report"
)

// Message is a document with its headers.
type Message struct {
	report.Document
	ID   string    `json:"-"` // without angle brackets
	Date time.Time `json:"date"`
	To   []string  `json:"to"`
	// ReplyTo are those who should get an answer in the sender's place.
	ReplyTo []string `json:"reply_to,omitempty"`
}

func envelope(address string) string {
	parsed, err := netmail.ParseAddress(address)
	if err != nil {
		return "<>"
	}
	return (&netmail.Address{Address: parsed.Address}).String()
}

func compose(from string, m Message) ([]byte, error) {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	err := errors.Join(msg.From(from), msg.To(m.To...))
	if len(m.ReplyTo) > 0 {
		err = errors.Join(err, msg.SetAddrHeader(gomail.HeaderReplyTo, m.ReplyTo...))
	}
	msg.SetMessageIDWithValue(m.ID)
	msg.SetDateWithValue(m.Date)
	msg.Subject(words.Clip(m.Subject, 250))
	// These keep out-of-office replies away.
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetGenHeader("X-Auto-Response-Suppress", "All")
	msg.SetBodyString(gomail.TypeTextPlain, m.Text)
	if m.HTML != "" {
		msg.AddAlternativeString(gomail.TypeTextHTML, m.HTML)
	}
	for _, name := range slices.Sorted(maps.Keys(m.Pictures)) {
		// go-mail adds no angle brackets, and Outlook needs them.
		err = errors.Join(err, msg.EmbedReader(name, bytes.NewReader(m.Pictures[name]), gomail.WithFileContentID("<"+name+">")))
	}
	for _, name := range slices.Sorted(maps.Keys(m.Files)) {
		err = errors.Join(err, msg.AttachReader(name, bytes.NewReader(m.Files[name])))
	}
	var body bytes.Buffer
	if err == nil {
		_, err = msg.WriteTo(&body)
	}
	if err != nil {
		return nil, fault.Permanent(fault.Causef("the message cannot be written (%w)", err).
			Curef("check the addresses under mail"))
	}
	return body.Bytes(), nil
}

// NewID returns a Message-ID in the domain of the address from.
func NewID(from string) string {
	_, domain, _ := strings.Cut(bare(from), "@")
	return strings.ToLower(rand.Text()) + "@" + cmp.Or(domain, "limobot.invalid")
}

// bare returns an address without its name and brackets.
func bare(address string) string { return strings.Trim(envelope(address), "<>") }

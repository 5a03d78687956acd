package mail

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"io"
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

// envelopeAddress returns an address as SMTP wants it: in angle brackets, and without its display name.
func envelopeAddress(address string) string {
	parsed, err := netmail.ParseAddress(address)
	if err != nil {
		return "<>"
	}
	return (&netmail.Address{Address: parsed.Address}).String()
}

// compose returns a message in MIME form.
func compose(from string, m Message) ([]byte, error) {
	var body bytes.Buffer
	if err := writeMIME(&body, from, m); err != nil {
		return nil, fault.Permanent(fault.Causef("the message cannot be written (%w)", err).
			Curef("check the addresses under mail"))
	}
	return body.Bytes(), nil
}

func writeMIME(w io.Writer, from string, m Message) error {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	if err := setHeaders(msg, from, m); err != nil {
		return err
	}

	msg.SetBodyString(gomail.TypeTextPlain, m.Text)
	if m.HTML != "" {
		msg.AddAlternativeString(gomail.TypeTextHTML, m.HTML)
	}
	for _, name := range slices.Sorted(maps.Keys(m.Pictures)) {
		contentID := gomail.WithFileContentID("<" + name + ">") // go-mail adds no brackets, and Outlook needs them
		if err := msg.EmbedReader(name, bytes.NewReader(m.Pictures[name]), contentID); err != nil {
			return err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(m.Files)) {
		if err := msg.AttachReader(name, bytes.NewReader(m.Files[name])); err != nil {
			return err
		}
	}
	_, err := msg.WriteTo(w)
	return err
}

// setHeaders reports all the headers that have a bad address, so that they can be corrected at once.
func setHeaders(msg *gomail.Msg, from string, m Message) error {
	const maxSubjectLength = 250
	msg.SetMessageIDWithValue(m.ID)
	msg.SetDateWithValue(m.Date)
	msg.Subject(words.Clip(m.Subject, maxSubjectLength))
	// These keep out-of-office replies away.
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetGenHeader("X-Auto-Response-Suppress", "All")

	errs := []error{msg.From(from), msg.To(m.To...)}
	if len(m.ReplyTo) > 0 {
		errs = append(errs, msg.SetAddrHeader(gomail.HeaderReplyTo, m.ReplyTo...))
	}
	return errors.Join(errs...)
}

// NewID returns a Message-ID in the domain of the address from.
func NewID(from string) string {
	_, domain, _ := strings.Cut(bareAddress(from), "@")
	return strings.ToLower(rand.Text()) + "@" + cmp.Or(domain, "limobot.invalid")
}

// bareAddress returns an address without its name and brackets.
func bareAddress(address string) string { return strings.Trim(envelopeAddress(address), "<>") }

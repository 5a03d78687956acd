package dashboard

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
)

// upload is an invoice that came with a form. Its file is not kept.
type upload struct {
	lines []billing.Line
	err   error
	// forAdmin is the whole of a refusal that names a setting or a command.
	forAdmin string
}

// mostDrained is how much of a request that is too large is still read, and thrown away. A browser that is cut off
// while it sends shows an error of its own, and not ours.
const mostDrained = 200 << 20

var (
	errNoFile = fault.Causef("no file came with the form").Curef("choose the invoice's file")
	errCutOff = fault.Causef("the file did not arrive whole").
			Curef("try again, on a faster connection if you can")
)

// receiveInvoice reads the upload form, but not a byte of it from somebody who may not use it.
func (v *visit) receiveInvoice() {
	v.r.PostForm = url.Values{}
	v.r.Form = v.r.PostForm
	if !v.user.may(config.Manager) {
		return
	}
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, mostDrained)
	file, err := readParts(v.r)
	if err != nil {
		v.upload.err = err
		_, _ = io.Copy(io.Discard, v.r.Body)
		return
	}
	v.upload.lines, v.upload.err = ingest.ReadInvoiceToKeep(file, v.Config)
}

// readParts returns the form's file, and puts the sender's name among the request's fields.
func readParts(r *http.Request) (file table.Export, err error) {
	parts, err := r.MultipartReader()
	if err != nil {
		return file, errNoFile
	}
	const mostParts = 10
	for range mostParts {
		part, err := parts.NextPart()
		if err == io.EOF { // not errors.Is, since a form that is cut off gives a wrapped one
			break
		}
		if err != nil {
			return file, errCutOff
		}
		var data strings.Builder
		if _, err := io.Copy(&data, io.LimitReader(part, ingest.MaxInvoiceBytes+1)); err != nil {
			return file, errCutOff
		}
		switch {
		case part.FormName() == "who":
			r.PostForm.Set("who", data.String())
		case part.FileName() == "": // any other field is ignored
		case file.Name != "":
			return file, fault.Causef("several files came with the form").Curef("upload one invoice at a time")
		case data.Len() > ingest.MaxInvoiceBytes:
			tooLarge := ingest.InvoiceTooLarge(invoices.BaseName(part.FileName()))
			return file, withStatus(http.StatusRequestEntityTooLarge, tooLarge)
		default:
			file = table.Export{Name: invoices.BaseName(part.FileName()), Data: data.String()}
		}
	}
	if file.Name == "" {
		return file, errNoFile
	}
	return file, nil
}

var (
	// forAdminOnly finds a setting or a command in a message that was worded for a terminal.
	forAdminOnly = regexp.MustCompile(
		"\\b(invoice|bookings|roster)\\.(columns|sheet|encoding|date_order|fleets)\\b|`limobot |\\binstall\\b")
	lineOfFile = regexp.MustCompile(`^(.+?):(\d+): `)
)

// refuse says why an upload was not kept, and sets aside what is for the admin.
func (u *upload) refuse(err error) error {
	whole := spellOutLine(err.Error())
	why := whole
	if forAdminOnly.MatchString(whole) {
		u.forAdmin = secret.Redact(whole)
		why = partForManager(err) + `. If this is the right file, show the admin what is under "For the admin"`
	}

	status := http.StatusBadRequest
	if refused, hasStatus := errors.AsType[*statusError](err); hasStatus {
		status = refused.status
	}
	return withStatus(status, errors.New("nothing was kept: "+why))
}

// partForManager returns whichever of an error's cause and cure names no setting or command.
func partForManager(err error) string {
	cause, cure := fault.Explain(err)
	if !forAdminOnly.MatchString(cause) {
		return spellOutLine(cause)
	}
	if cure != "" && !forAdminOnly.MatchString(cure) {
		return cure
	}
	return "limobot cannot read the file as it is set up"
}

// spellOutLine turns the "march.csv:7: " at the start of a message into "march.csv, line 7: ".
func spellOutLine(message string) string {
	return lineOfFile.ReplaceAllString(message, "$1, line $2: ")
}

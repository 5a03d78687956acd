package main

import (
	"slices"
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
)

func TestKeepingReplacingAndRemovingInvoices(t *testing.T) {
	o, site := smallMonth(t)
	t.Chdir(o.dir)
	invoice := func(args ...string) []string { return slices.Concat(site, []string{"invoice"}, args) }
	check := func(args ...string) (r invoiceResult) {
		limobot(t, &r, invoice(args...)...)
		return r
	}
	list := func() []keptInvoice {
		var r struct{ Invoices []keptInvoice }
		limobot(t, &r, invoice("--list")...)
		return r.Invoices
	}
	const march = invoiceHeader + "C1,Concierge,80\nC2,Concierge,80\nN1,Casino,80\n"
	Write(t, o.dir, "march.csv", march)
	Write(t, o.dir, "copy.csv", march)
	Write(t, o.dir, "april.csv", invoiceHeader+"C1,Concierge,80\nC3,Concierge,80\nD3,Concierge,80\n")
	Write(t, o.dir, "corrected.csv", invoiceHeader+"C2,Concierge,80\nN1,Casino,70\n")

	Contains(t, check("march.csv", "copy.csv").Warnings, "copy.csv has the very lines of march.csv")
	Equal(t, "kept by a check", list(), nil)
	r := check("--keep", "march.csv", "copy.csv", "--by", "clerk")
	Equal(t, "billed with its copy", r.Billed, 240)
	Equal(t, "recoverable", r.Recoverable, 80)
	Equal(t, "the file was added", r.Files[0].Added, true)
	Equal(t, "the copy was added", r.Files[1].Added, false)
	r = check("april.csv")
	Equal(t, "billed in the next", r.Billed, 240)
	Equal(t, "recoverable", r.Recoverable, 80)
	Equal(t, "finding", r.Findings[0].Kind, "duplicate")
	Equal(t, "warnings", r.Warnings, nil)

	Contains(t, check("corrected.csv").Warnings,
		"may be a corrected issue of the kept invoice march.csv", "--replaces 1")
	Equal(t, "in its place", check("corrected.csv", "--replaces", "1").Recoverable, 70)
	Contains(t, failureOf(t, invoice("--keep", "corrected.csv", "--replaces", "9")...), "no kept invoice has the id 9")
	Equal(t, "still kept", len(list()), 1)
	Equal(t, "kept by", list()[0].KeptBy, "clerk")
	Equal(t, "to dispute", list()[0].ToDispute, 80)
	r = check("--keep", "corrected.csv", "--replaces", "1")
	Equal(t, "recoverable once replaced", r.Recoverable, 70)
	Equal(t, "warnings", r.Warnings, nil)
	Equal(t, "kept", len(list()), 1)
	Equal(t, "to dispute", list()[0].ToDispute, 70)

	late := Write(t, o.dir, "late.csv", "id,start,department\nN1,2026-02-01 09:00,Casino\n")
	limobot(t, new(any), slices.Concat(site, []string{"import", late})...)
	Equal(t, "once its job is imported", list()[0].ToDispute, 0)
	limobot(t, new(any), invoice("--remove", "2")...)
	Equal(t, "kept after the removal", list(), nil)
}

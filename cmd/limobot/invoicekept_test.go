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
	OldEqual(t, "a check keeps nothing", list(), "[]")
	r := check("--keep", "march.csv", "copy.csv", "--by", "clerk")
	OldEqual(t, "kept with its copy", []any{r.Billed, r.Recoverable, r.Files[0].Added, r.Files[1].Added},
		"[240 80 true false]")
	r = check("april.csv")
	OldEqual(t, "the next", []any{r.Billed, r.Recoverable, r.Findings[0].Kind, r.Warnings}, "[240 80 duplicate []]")

	Contains(t, check("corrected.csv").Warnings,
		"may be a corrected issue of the kept invoice march.csv", "--replaces 1")
	Equal(t, "in its place", check("corrected.csv", "--replaces", "1").Recoverable, 70)
	Contains(t, refusal(t, invoice("--keep", "corrected.csv", "--replaces", "9")...), "no kept invoice has the id 9")
	OldEqual(t, "still kept", []any{len(list()), list()[0].KeptBy, list()[0].ToDispute}, "[1 clerk 80]")
	r = check("--keep", "corrected.csv", "--replaces", "1")
	OldEqual(t, "replaced", []any{r.Recoverable, r.Warnings, len(list()), list()[0].ToDispute}, "[70 [] 1 70]")

	late := Write(t, o.dir, "late.csv", "id,start,department\nN1,2026-02-01 09:00,Casino\n")
	limobot(t, new(any), slices.Concat(site, []string{"import", late})...)
	Equal(t, "once its job is imported", list()[0].ToDispute, 0)
	limobot(t, new(any), invoice("--remove", "2")...)
	OldEqual(t, "removed", list(), "[]")
}

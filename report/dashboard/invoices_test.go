package dashboard_test

import (
	"bytes"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/go-rod/rod/lib/input"
	"github.com/xuri/excelize/v2"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/browsertest"
	"github.com/limobot/limobot/internal/testkit/xlsxtest"
)

const (
	invoiceHeading = "job_id,department,amount,guest\n"
	// It has a cancelled job, a wrong rate and a wrong department.
	marchInvoice = invoiceHeading + "A1,Casino,80,Mr Secret\nX1,Casino,70\nA2,Spa,95\nA3,Casino,80\n"
)

// newInvoiceSite has Casino's jobs A1 to A5, which cost 80, and the cancelled job X1.
func newInvoiceSite(t *testing.T, serve string) *site {
	s := newSite(t, Config(t, "disposal: {currency: $}\ninvoice: {job_rates: {Single Trip: 80}}\nserve: {"+serve+"}"))
	jobs := "id,start,status,department\nX1,2026-03-02 09:00,cancelled,Casino\n"
	for n := 1; n <= 5; n++ {
		jobs += fmt.Sprintf("A%d,2026-03-02 09:00,done,Casino\n", n)
	}
	s.importJobs(jobs)
	return s
}

func (s *site) importJobs(text string) {
	path := Write(s.t, s.t.TempDir(), "jobs.csv", text)
	_, err := bot.Import(s.t.Context(), s.config, bot.ImportOptions{Files: []string{path}})
	Must(s.t, err)
}

// withInvoice makes a request the upload of a file. Its body is read through wrap.
func withInvoice(name, data string, wrap func(io.Reader) io.Reader) func(*http.Request) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	_ = form.WriteField("who", "clerk")
	file, _ := form.CreateFormFile("file", name)
	_, _ = io.WriteString(file, data)
	_ = form.Close()
	return func(r *http.Request) {
		r.Header.Set("Content-Type", form.FormDataContentType())
		r.Body = io.NopCloser(wrap(&body))
	}
}

func (s *site) uploadInvoice(name, data string, change ...func(*http.Request)) *httptest.ResponseRecorder {
	whole := func(r io.Reader) io.Reader { return r }
	return s.ask("/invoices/upload", url.Values{}, append(change, withInvoice(name, data, whole))...)
}

// onRead calls itself when it is read, and is then at its end.
type onRead func()

func (f onRead) Read([]byte) (int, error) {
	f()
	return 0, io.EOF
}

func TestAnUploadIsRefusedWithTheReason(t *testing.T) {
	Slow(t)
	s := newInvoiceSite(t, "")
	Contains(t, wordsOf(s.ask("/invoices", nil).Body.String()),
		"No invoice has been checked", "Up to 10 MB and 20,000 lines")
	huge := xlsxtest.Zip("xl/workbook.xml", strings.Repeat(" ", ingest.MaxInvoiceUnpacked+1))
	const shifts = "start,end,amount\n"
	for _, c := range []struct{ data, want string }{
		{strings.Repeat("x", ingest.MaxInvoiceBytes+1), "bill.csv is over 10 MB"},
		{huge, "bill.csv unpacks to over 100 MB"},
		{xlsxtest.Zip("inner.xlsx", huge), "bill.csv unpacks to over 100 MB"},
		{invoiceHeading + strings.Repeat("A1,,8\n", ingest.MaxInvoiceLines+1), "bill.csv has over 20,000 lines"},
		{invoiceHeading + "A1," + strings.Repeat("x", 201) + ",8\n", "has over 200 characters"},
		{shifts + "2026-03-01 09:00,17:00,5\n2062-03-01 09:00,17:00,5\n", "from 1 Mar 2026 to 1 Mar 2062"},
		{shifts + strings.Repeat("2026-03-01 00:00,2026-04-01 00:00,5\n", 300), "over 200,000 hours of shifts"},
		{invoiceHeading + "A1,Casino,eighty\n", `bill.csv, line 2: amount "eighty" is not an amount; correct that row`},
		{"%PDF-1.7", "this is a PDF"},
		{"", "the file is empty"},
		{"job_id,Net\nA1,80\n", `the columns are "job_id" and "Net". If this is the right file, show the admin`},
	} {
		response := s.uploadInvoice("bill.csv", c.data)
		problem := regexp.MustCompile(`role="alert">.*`).FindString(response.Body.String())
		Contains(t, wordsOf(problem), "Nothing was kept", c.want)
		Equal(t, "a refusal", response.Code/100, 4)
	}
	Contains(t, wordsOf(s.uploadInvoice("bill.csv", "job_id,Net\nA1,80\n").Body.String()), "set invoice.columns.amount")
	cutOff := func(r io.Reader) io.Reader {
		return io.MultiReader(io.LimitReader(r, 350), iotest.ErrReader(io.ErrUnexpectedEOF))
	}
	Contains(t, s.ask("/invoices/upload", url.Values{}, withInvoice("a.csv", marchInvoice, cutOff)).Body,
		"did not arrive whole")
	Equal(t, "changes", s.journal(), nil)
}

func TestOnlyAManagerUploadsAndNobodyWaitsForIt(t *testing.T) {
	t.Setenv("PASSWORD", "correct horse")
	s := newInvoiceSite(t, threeRoles)
	for _, name := range []string{"vi", "co"} {
		unread := func(io.Reader) io.Reader { return onRead(func() { t.Error("the body was read for", name) }) }
		response := s.ask("/invoices/upload", url.Values{}, basic(name), withInvoice("a.csv", marchInvoice, unread))
		Equal(t, name, response.Code, http.StatusForbidden)
	}
	// Another change is made while the file is on its way, which would never end if the upload held the lock.
	slow := func(r io.Reader) io.Reader {
		meanwhile := onRead(func() { s.ask("/plan/events", concert, basic("old")) })
		return io.MultiReader(io.LimitReader(r, 350), meanwhile, r)
	}
	response := s.ask("/invoices/upload", url.Values{}, basic("ma"),
		withInvoice(`C:\bills\march.csv`, marchInvoice, slow))
	Equal(t, "it leads to", response.Header().Get("Location"), "/invoices/kept?done=kept&id=1")
	Contains(t, s.journal(), "[ma: Kept the invoice march.csv: $325.00 in 4 lines old: Added the event")
	Equal(t, "again", s.uploadInvoice("copy.csv", marchInvoice, basic("ma")).Header().Get("Location"),
		"/invoices/kept?done=kept-before&id=1")

	for _, path := range []string{"/invoices", "/invoices/kept?id=1"} {
		page := s.ask(path, nil, basic("co")).Body.String()
		Contains(t, wordsOf(page), "Cancelled job $70.00 Job X1 of Mon 2 Mar, line 3. This job was cancelled.",
			"Download the dispute list")
		Equal(t, "forms for a controller", strings.Contains(page, "<form"), false)
	}
	Equal(t, "no such invoice", s.ask("/invoices/kept?id=9", nil, basic("vi")).Code, http.StatusNotFound)
	stale := fieldsOf("id", "1", "group", "open", "all", "disputed", "seen", "an earlier list")
	Equal(t, "all of a list that has changed", s.ask("/invoices/mark", stale, basic("ma")).Code, http.StatusConflict)

	stored, _ := filepath.Glob(filepath.Join(s.config.DataDir, "*"))
	Contains(t, stored, store.FileName)
	for _, path := range stored {
		data, _ := os.ReadFile(path)
		Equal(t, "the guest's name is in "+path, bytes.Contains(data, []byte("Secret")), false)
	}
}

func TestInvoicesAgainstThePeriodBefore(t *testing.T) {
	s := newInvoiceSite(t, "")
	markAll := func(id, group, as string) {
		page := s.ask("/invoices/kept?id="+id, nil).Body.String()
		seen := regexp.MustCompile(`name="seen" value="(\w+)"`).FindStringSubmatch(page)[1]
		s.ask("/invoices/mark", fieldsOf("id", id, "group", group, "all", as, "seen", seen))
	}
	list := func() string { return wordsOf(s.ask("/invoices", nil).Body.String()) }
	const day = 24 * 3600
	s.uploadInvoice("march.csv", marchInvoice)
	markAll("1", "open", "disputed")
	Contains(t, list(), "Nothing new to dispute", "Awaiting the vendor $85.00 3 disputes since 31 Mar 2026")
	s.late.Add(31 * day)
	Contains(t, list(), "Chase the vendor: march.csv was disputed on 31 Mar 2026")
	markAll("1", "disputed", "recovered")
	s.uploadInvoice("april.csv", invoiceHeading+"A4,Casino,80\nA5,Casino,120\n")
	Contains(t, list(), "Dispute 1 charge on april.csv, to recover $40.00.",
		"Recovered $85.00 in the last 30 days ▲ $85 above the 30 days before",
		"Overcharged 20.0% of $200 billed in the last 30 days ▼ 6.2 points below the 30 days before")

	unknown := invoiceHeading
	for n := range 150 {
		unknown += fmt.Sprintf("U%d,Casino,80\n", n)
	}
	s.uploadInvoice("may.csv", unknown)
	Contains(t, list(), "Most jobs on may.csv are not in the bookings",
		"To dispute $40.00 1 charge without 1 invoice in question", "Review may.csv")
	Contains(t, s.ask("/invoices/kept?id=3", nil).Body, "Dispute nothing yet", "group=open&amp;skip=100")
	rest := s.ask("/invoices/kept?id=3&group=open&skip=100", nil).Body.String()
	Equal(t, "the rest", strings.Count(rest, "Unknown job"), 50)
}

// invoiceFaults returns what is wrong with the page at a phone's width and a desktop's.
func invoiceFaults(v visitor) (faults string) {
	for _, width := range []int{340, 1280} {
		v.MustSetViewport(width, 800, 1, false)
		faults += v.commonFaults()
	}
	return faults
}

func TestInvoicesInABrowser(t *testing.T) {
	Slow(t)
	s := newInvoiceSite(t, "")
	server := httptest.NewServer(s)
	defer server.Close()
	v := visitor{s, browsertest.Start(t).MustPage(), server.URL}
	upload := func(name, data string) {
		v.open("/invoices")
		v.fill("#upload [name=who]", "clerk")
		v.MustElement("[name=file]").MustSetFiles(Write(t, t.TempDir(), name, data))
		v.press("#upload button")
	}
	tick := func(group string, n int) {
		v.tabTo(fmt.Sprintf("#%s li:nth-child(%d) input", group, n))
		v.Keyboard.MustType(input.Space)
	}
	upload("large.csv", strings.Repeat("x", 2*ingest.MaxInvoiceBytes))
	Contains(t, v.text(), "large.csv is over 10 MB")
	const planted = "<img src=x id=planted>"
	upload("march.csv", marchInvoice+planted+",Casino,5\n")
	Contains(t, v.text(), "checked and kept",
		"Dispute 4 charges: 3 to recover $90.00, and 1 to have billed to another department.", "Job "+planted)

	tick("open", 3)
	v.press("#open [value=waived]")
	v.press("#open [name=all]")
	Contains(t, v.text(), "The vendor has still to settle 3 disputes", "Disputed by clerk on 31 Mar 2026")
	tick("disputed", 1)
	v.fill("[name=amount]", "700")
	v.press("#disputed [name=as][value=recovered]")
	Contains(t, v.text(), "$700.00 cannot be recovered of a finding of $70.00")
	v.fill("[name=amount]", "30")
	v.press("#disputed [name=as][value=recovered]")
	Contains(t, v.text(), "$30.00 of $70.00 has come back")
	Equal(t, "faults of an invoice", invoiceFaults(v), "")

	download := s.ask(*v.MustElement("#dispute-list").MustAttribute("href"), nil)
	Contains(t, download.Header().Get("Content-Disposition"), "march-disputes.xlsx")
	book, err := excelize.OpenReader(download.Body)
	Must(t, err)
	rows, err := book.GetRows("Disputes")
	Must(t, err)
	Contains(t, rows, "Cancelled job 70.00 40.00  This job was cancelled; 30.00 of 70.00 has come back.",
		"55.00 80.00]")

	upload("march.csv", strings.Replace(marchInvoice, "Spa,95", "Casino,80", 1))
	Contains(t, v.text(), "Dispute nothing yet: this may be a correction of march.csv")
	Equal(t, "faults of a correction", invoiceFaults(v), "")
	v.press("[action='/invoices/replace'] button")
	Contains(t, v.text(), "no longer finds 2 disputed charges", "the corrected invoice no longer has this fault",
		"$30.00 of $70.00 has come back")
	tick("withdrawn", 1)
	v.press("#withdrawn [value=recovered]")
	v.unfold("#check summary")
	v.press("#check button")
	Contains(t, v.text(), "checked again", "Recovered\n$45.00")

	upload("second.csv", marchInvoice)
	v.press("[action='/invoices/separate'] button")
	Contains(t, v.text(), "Dispute 4 charges, to recover $325.00.", "Also billed on line 2 of march (2).csv")
	v.open("/invoices")
	Equal(t, "faults of the list", invoiceFaults(v), "")
	v.press(".preview h2 a")
	v.unfold("#remove summary")
	v.press("#remove button")
	Equal(t, "invoices left", len(v.MustElements(".kept tbody tr")), 1)
	Contains(t, s.journal()[0], "clerk: Removed the invoice second.csv")
}

// BenchmarkInvoices keeps three years of weekly invoices, each of 700 jobs of which 20 are overcharged.
func BenchmarkInvoices(b *testing.B) {
	s := newSite(b, Config(b, "invoice: {job_rates: {Single Trip: 80}}"))
	const weeks, jobsAWeek, billedAWeek = 156, 2100, 700
	weekOf := func(week int) time.Time { return s.at.AddDate(0, 0, 7*(week-weeks)) }
	jobs := bytes.NewBufferString("id,start\n")
	for n := range weeks * jobsAWeek {
		start := weekOf(n / jobsAWeek).Add(time.Duration(n%jobsAWeek) * 4 * time.Minute)
		fmt.Fprintf(jobs, "J%d,%s\n", n, start.Format("2006-01-02 15:04"))
	}
	s.importJobs(jobs.String())
	db, err := store.Open(b.Context(), s.config.DataDir, s.config.Zone())
	Must(b, err)
	defer db.Close()
	ledger := invoices.Ledger{Config: s.config, Store: db, Who: "clerk"}
	for week := range weeks {
		invoice := bytes.NewBufferString("job_id,amount\n")
		for n := range billedAWeek {
			fmt.Fprintf(invoice, "J%d,%d\n", week*jobsAWeek+n, 80+max(0, 20-n))
		}
		lines, err := ingest.ReadInvoiceToKeep(table.Export{Name: "week.csv", Data: invoice.String()}, s.config)
		Must(b, err)
		ledger.Now = weekOf(week + 1)
		_, _, err = ledger.Keep(b.Context(), lines)
		Must(b, err)
	}
	for name, path := range map[string]string{"list": "/invoices", "one": "/invoices/kept?id=156"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Equal(b, "status", s.ask(path, nil).Code, http.StatusOK)
			}
		})
	}
	b.Run("recheck", func(b *testing.B) {
		for b.Loop() {
			Must(b, ledger.RecheckRecent(b.Context()))
		}
	})
}

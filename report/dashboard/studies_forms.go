package dashboard

import (
	"context"
	"errors"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

var studyForms = func() map[string]form {
	all := map[string]form{"/studies/stop": managerForm(studiesPage, "stopped", stopStudy)}
	for _, kind := range studyKinds {
		all[kind.Action()] = managerForm(studiesPage, "started", kind.submit)
	}
	return all
}()

// studyField is a box of a study's form. The page shows the same bounds that are checked.
type studyField struct {
	Name, Label, Value string
	// Min and Max are dates if IsDate, and otherwise numbers.
	Min, Max                    string
	IsDate, IsWhole, IsOptional bool
}

func plainFloat(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// studyNumber is a box that starts at the allowed value which is nearest to usual.
func studyNumber(name, label string, usual, low, high float64) studyField {
	usual = min(max(math.Round(usual*1e6)/1e6, low), high)
	return studyField{Name: name, Label: label, Value: plainFloat(usual), Min: plainFloat(low), Max: plainFloat(high)}
}

func studyCount(name, label string, usual, low, high float64) studyField {
	f := studyNumber(name, label, usual, low, high)
	f.IsWhole = true
	return f
}

func studyDate(name, label string, usual, first, last time.Time) studyField {
	return studyField{
		Name: name, Label: label, IsDate: true,
		Value: usual.Format(time.DateOnly), Min: first.Format(time.DateOnly), Max: last.Format(time.DateOnly),
	}
}

// typedInto returns a copy of some fields, with the values that were posted.
func (v *visit) typedInto(fields []studyField) []studyField {
	fields = slices.Clone(fields)
	for i := range fields {
		fields[i].Value = v.field(fields[i].Name)
	}
	return fields
}

// studyInput is a form's values, once they are known to be within their bounds. A blank number is 0.
type studyInput struct {
	numbers map[string]float64
	dates   map[string]time.Time
}

func readStudyFields(fields []studyField, zone *time.Location) (studyInput, error) {
	in := studyInput{numbers: map[string]float64{}, dates: map[string]time.Time{}}
	for _, f := range fields {
		var err error
		switch {
		case f.Value == "" && !f.IsOptional:
			err = fault.Causef("%s is blank", words.Quote(f.Label)).Curef("fill it in")
		case f.IsDate:
			in.dates[f.Name], err = f.date(zone)
		case f.Value != "":
			in.numbers[f.Name], err = f.number()
		}
		if err != nil {
			return in, err
		}
	}
	return in, nil
}

func (f studyField) date(zone *time.Location) (time.Time, error) {
	t, err := timeparse.Moment(f.Value, zone)
	if day := t.Format(time.DateOnly); err != nil || day < f.Min || day > f.Max {
		return t, fault.Causef("%s is %s", words.Quote(f.Label), words.Quote(f.Value)).
			Curef("use a date from %s to %s", f.Min, f.Max)
	}
	return fleet.DayOf(t), nil
}

func (f studyField) number() (float64, error) {
	low, _ := strconv.ParseFloat(f.Min, 64) // plainFloat wrote both
	high, _ := strconv.ParseFloat(f.Max, 64)
	allowed := numberRange{low: low, high: high, isWhole: f.IsWhole}
	n, ok := allowed.parse(f.Value)
	if !ok {
		return 0, fault.Causef("%s is %s", words.Quote(f.Label), words.Quote(f.Value)).
			Curef("use a %s from %s to %s", allowed.noun(), f.Min, f.Max)
	}
	return n, nil
}

// seenAllStudies stands for the newest study's id where no page gave one, so that nothing is taken for a double click.
const seenAllStudies = math.MaxInt

func (k studyKind) submit(ctx context.Context, v *visit) error {
	fields, err := k.fields(ctx, v.Desk)
	if err != nil {
		return err
	}
	seen, err := strconv.Atoi(v.field("newest"))
	if err != nil {
		seen = seenAllStudies
	}
	id, err := v.server.startStudy(v.Desk, k, v.typedInto(fields), seen)
	if err != nil {
		return err
	}
	v.next = &url.URL{Path: studyPath(id)}
	return nil
}

// startStudy checks a form's fields, and puts its study in line. Seen is the id of the newest study on the form's page.
func (s *Server) startStudy(desk decisions.Desk, k studyKind, fields []studyField, seen int) (id int, err error) {
	c := desk.Config
	in, err := readStudyFields(fields, c.Zone())
	if err != nil {
		return 0, err
	}
	question, run, err := k.ask(c, desk.Now, in)
	if err != nil {
		return 0, err
	}
	return s.studies.Start(studies.Order{
		Folder: studies.FolderIn(c.DataDir), Kind: k.ID, Question: question,
		Who: desk.Who, At: desk.Now, Seen: seen, Log: s.log,
		Work: func(ctx context.Context, w studies.Watcher) (studies.Outcome, error) {
			// The visit's store is closed when its page has been sent.
			db, err := store.Open(ctx, c.DataDir, c.Zone())
			if err != nil {
				return studies.Outcome{}, err
			}
			defer db.Close()
			return run(ctx, db, w)
		},
	})
}

// StartStudies puts a study of each kind in line, as if who had sent each form unchanged. It does not wait for them.
func (s *Server) StartStudies(ctx context.Context, who string) error {
	c := s.config()
	db, err := store.Open(ctx, c.DataDir, c.Zone())
	if err != nil {
		return err
	}
	defer db.Close()

	desk := decisions.Desk{Config: c, Store: db, Now: s.now().In(c.Zone()).Truncate(time.Second), Who: who}
	quickestFirst := func(a, b studyKind) int { return a.slowness - b.slowness }
	for _, kind := range slices.SortedFunc(slices.Values(studyKinds), quickestFirst) {
		fields, err := kind.fields(ctx, desk)
		if err != nil {
			return err
		}
		if _, err := s.startStudy(desk, kind, fields, seenAllStudies); err != nil {
			return err
		}
	}
	return nil
}

func stopStudy(_ context.Context, v *visit) error {
	id := int(v.intField("id"))
	err := v.server.studies.Stop(v.studyFolder(), id, v.Who)
	if errors.Is(err, studies.ErrOver) {
		return withStatus(http.StatusConflict, err)
	}
	v.next = &url.URL{Path: studyPath(id)}
	return err
}

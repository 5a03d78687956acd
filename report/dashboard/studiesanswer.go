package dashboard

import (
	"context"
	"fmt"
	"net/http"
	"path"
	"slices"

	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/view"
)

var studyPage = page{Path: "/studies/{id}", Under: "/studies", Title: "Study", template: "study.html", read: readStudy}

// studyAnswer is a finished study as it is kept: worded and laid out, so that it reads the same whatever becomes of the
// config and the history.
type studyAnswer struct {
	Overview                 view.Overview
	Lead, Cautions, ForAdmin []string
	Open                     *view.Table
	Charts                   []keptStudyChart
	Tables                   []view.Table
}

type keptStudyChart struct {
	chart.Layout
	Title, XTitle, YTitle, Note string
	Values                      view.Table
}

func studyOutcome(p view.StudyPage, files map[string][]byte) studies.Outcome {
	answer := studyAnswer{
		Overview: p.Overview, Lead: p.Lead, Cautions: p.Cautions, ForAdmin: p.ForAdmin, Open: p.Open, Tables: p.Tables,
	}
	for _, c := range p.Charts {
		kept := keptStudyChart{c.Layout(), c.Title, c.XTitle, c.YTitle, c.Note, valuesOf(c.Chart)}
		kept.Values.Title = c.Title
		answer.Charts = append(answer.Charts, kept)
	}
	return studies.Outcome{Summary: p.Summary, Answer: answer, Files: files}
}

type studyView struct {
	listedStudy
	Answer studyAnswer
	Open   *table
	Charts []*picture
	Tables []*table
	// Newer is the address of a later answer of the same kind, if there is one.
	Newer string
}

// findStudy returns the study that the address names, and those that came after it.
func (v *visit) findStudy() (found listedStudy, later []listedStudy, err error) {
	all, err := v.listStudies()
	if err != nil {
		return found, nil, err
	}
	i := slices.IndexFunc(all, func(s listedStudy) bool { return fmt.Sprint(s.ID) == v.r.PathValue("id") })
	if i < 0 {
		why := fmt.Sprintf("there is no such study, since only the last %d of each kind are kept; "+
			"choose one under Studies", studies.Kept)
		return found, nil, refusal{http.StatusNotFound, why}
	}
	return all[i], all[:i], nil
}

func readStudy(_ context.Context, v *visit) (any, error) {
	s, later, err := v.findStudy()
	if err != nil {
		return nil, err
	}
	body := studyView{listedStudy: s}
	isNewer := func(other listedStudy) bool { return other.Kind == s.Kind && other.State == studies.Done }
	if i := slices.IndexFunc(later, isNewer); i >= 0 {
		body.Newer = later[i].Path
	}
	if s.State != studies.Done {
		return body, nil
	}
	var answer studyAnswer
	if err := v.studyFolder().Answer(s.Record, &answer); err != nil {
		body.State = studies.Failed
		body.Failure.Plain, body.Failure.ForAdmin = "What was kept of it cannot be read. Start it again.", err.Error()
		return body, nil
	}
	body.Answer = answer
	if answer.Open != nil {
		body.Open = v.openTable(*answer.Open)
	}
	for _, c := range answer.Charts {
		body.Charts = append(body.Charts, &picture{
			Layout: c.Layout, Title: c.Title, XTitle: c.XTitle, YTitle: c.YTitle, Note: c.Note, Figures: v.table(c.Values),
		})
	}
	for _, t := range answer.Tables {
		body.Tables = append(body.Tables, v.table(t))
	}
	return body, nil
}

func sendStudyFile(_ context.Context, v *visit) {
	failure := page{Title: "Study", Under: studiesPage.Path}
	s, _, err := v.findStudy()
	if err != nil {
		v.render(v.statusOf(err), failure, nil, err)
		return
	}
	name := v.r.PathValue("file")
	data, err := v.studyFolder().File(s.Record, name)
	if err != nil {
		err = refusal{http.StatusNotFound, "this study has no such file; start it again under Studies"}
		v.render(v.statusOf(err), failure, nil, err)
		return
	}
	contentType := workbookType
	if path.Ext(name) == ".csv" {
		contentType = "text/csv; charset=utf-8"
	}
	v.sendFile(name, contentType, data)
}

package dashboard

import (
	"context"
	"fmt"
	"net/http"
	"path"
	"slices"

	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

var studyPage = page{Path: "/studies/{id}", Under: "/studies", Title: "Study", template: "study.html", read: readStudy}

// studyAnswer is a finished study as it is kept on disk: worded and laid out, so that it reads the same whatever
// becomes of the config and the history. The JSON names here and in keptStudyChart must not change, or the studies
// that are already kept would show blank.
type studyAnswer struct {
	Overview view.Overview    `json:"Overview"`
	Lead     []string         `json:"Lead"`
	Cautions []string         `json:"Cautions"`
	ForAdmin []string         `json:"ForAdmin"`
	Open     *view.Table      `json:"Open"`
	Charts   []keptStudyChart `json:"Charts"`
	Tables   []view.Table     `json:"Tables"`
}

type keptStudyChart struct {
	chart.Layout
	Title  string     `json:"Title"`
	XTitle string     `json:"XTitle"`
	YTitle string     `json:"YTitle"`
	Note   string     `json:"Note"`
	Values view.Table `json:"Values"`
}

// studyOutcome returns what is kept of a study's page.
func studyOutcome(p view.StudyPage, files map[string][]byte) studies.Outcome {
	answer := studyAnswer{
		Overview: p.Overview, Lead: p.Lead, Cautions: p.Cautions, ForAdmin: p.ForAdmin, Open: p.Open, Tables: p.Tables,
	}
	for _, c := range p.Charts {
		values := valuesTable(c.Chart)
		values.Title = c.Title
		answer.Charts = append(answer.Charts, keptStudyChart{
			Layout: c.Layout(), Title: c.Title, XTitle: c.XTitle, YTitle: c.YTitle, Note: c.Note, Values: values,
		})
	}
	return studies.Outcome{Summary: p.Summary, Answer: answer, Files: files}
}

type studyView struct {
	listedStudy
	Answer studyAnswer
	Open   *pageTable
	Charts []*pageChart
	Tables []*pageTable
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
		return found, nil, withStatus(http.StatusNotFound,
			fault.Causef("there is no such study, since only the last %d of each kind are kept", studies.MaxKept).
				Curef("choose one under Studies"))
	}
	return all[i], all[:i], nil
}

func readStudy(_ context.Context, v *visit) (any, error) {
	s, later, err := v.findStudy()
	if err != nil {
		return nil, err
	}
	body := studyView{listedStudy: s}
	isNewerAnswer := func(other listedStudy) bool { return other.Kind == s.Kind && other.isDone() }
	if i := slices.IndexFunc(later, isNewerAnswer); i >= 0 {
		body.Newer = later[i].Path
	}
	if !s.isDone() {
		return body, nil
	}

	var answer studyAnswer
	if err := v.studyFolder().Answer(s.Record, &answer); err != nil {
		body.State = studies.Failed
		body.Failure.Plain = "What was kept of it cannot be read. Start it again."
		body.Failure.ForAdmin = err.Error()
		return body, nil
	}
	body.showAnswer(v, answer)
	return body, nil
}

func (s *studyView) showAnswer(v *visit, answer studyAnswer) {
	s.Answer = answer
	if answer.Open != nil {
		s.Open = v.addOpenTable(*answer.Open)
	}
	for _, c := range answer.Charts {
		s.Charts = append(s.Charts, &pageChart{
			Layout: c.Layout, Title: c.Title, XTitle: c.XTitle, YTitle: c.YTitle, Note: c.Note,
			Figures: v.addTable(c.Values),
		})
	}
	for _, t := range answer.Tables {
		s.Tables = append(s.Tables, v.addTable(t))
	}
}

// sendStudyFile answers with one of the files that a study made, such as a roster's workbook.
func sendStudyFile(_ context.Context, v *visit) {
	name := v.r.PathValue("file")
	data, err := v.readStudyFile(name)
	if err != nil {
		v.render(v.statusOf(err), page{Title: "Study", Under: studiesPage.Path}, nil, err)
		return
	}
	contentType := workbookType
	if path.Ext(name) == ".csv" {
		contentType = csvType
	}
	v.sendFile(name, contentType, data)
}

func (v *visit) readStudyFile(name string) ([]byte, error) {
	s, _, err := v.findStudy()
	if err != nil {
		return nil, err
	}
	data, err := v.studyFolder().File(s.Record, name)
	if err != nil {
		return nil, withStatus(http.StatusNotFound,
			fault.Causef("this study has no such file").Curef("start it again under Studies"))
	}
	return data, nil
}

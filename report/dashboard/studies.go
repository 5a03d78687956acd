package dashboard

import "net/http"

var studiesPage = page{Path: "/studies", Title: "Studies", read: readJournal}

var studyForms = map[string]form{}

type studyDesk struct{}

func (*studyDesk) close() {}

func (s *Server) addStudyRoutes(*http.ServeMux) {}

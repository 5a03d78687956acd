package dashboard

import "net/http"

var invoicesPage = page{Path: "/invoices", Title: "Invoices", read: readJournal}

var invoiceForms = map[string]form{}

func (s *Server) addInvoiceRoutes(*http.ServeMux) {}

package dashboard

import (
	"context"
	"maps"
)

// To add a page, as day.go does:
//
//  1. In a new file, declare its page and its read function.
//  2. Write its template in the folder pages. What read returned is the template's .Body.
//  3. List it in menu or in otherPages. That gives it its route.
//
// If it has forms, declare them beside it as now.go does, and list their map in forms.

// menu has the pages of the menu, in its order.
var menu = []page{
	nowPage,
	dayPage,
	monthPage,
	yearPage,
	driversPage,
	demandPage,
	forecastPage,
	planPage,
	invoicesPage,
	studiesPage,
}

// otherPages are reached by links from those in the menu.
var otherPages = []page{journalPage, driverPage, studyPage}

// forms returns every form, by the path to which it is posted.
func forms() map[string]form {
	all := map[string]form{}
	for _, ofPage := range []map[string]form{nowForms, planForms, invoiceForms, studyForms} {
		maps.Copy(all, ofPage)
	}
	return all
}

// A page is an address, the function that reads what it shows, and the template that shows it.
type page struct {
	Path, Title string
	// Under is the path of the menu's page that it belongs to, if it is not in the menu itself.
	Under    string
	template string
	// read returns the page's body. An error shows at the top, over the body if there is one beside it.
	read func(context.Context, *visit) (any, error)
	// isBare leaves out the menu, for those who may not have signed in.
	isBare bool
	// isUrgent marks the pages on which a controller acts. They never wait behind a manager's.
	isUrgent bool
}

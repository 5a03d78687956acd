package web

import (
	"context"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// actions says how the robot performs each web step that package recipe declares, apart from pause.
var actions = map[string]action{
	"open":     {perform: (*task).open},
	"fill":     {perform: (*task).fill, formUse: leavesFormUnsent},
	"select":   {perform: (*task).selectOption, formUse: leavesFormUnsent},
	"check":    {perform: (*task).setCheckbox, formUse: leavesFormUnsent},
	"uncheck":  {perform: (*task).setCheckbox, formUse: leavesFormUnsent},
	"click":    {perform: (*task).click},
	"hover":    {perform: (*task).hover},
	"press":    {perform: (*task).press, formUse: maySendFormByKeys},
	"type":     {perform: (*task).typeAtCursor, formUse: maySendFormByKeys},
	"wait":     {perform: (*task).wait, formUse: leavesFormUnsent},
	"download": {fetch: (*task).download},
	"table":    {fetch: (*task).readTable},
	"response": {fetch: (*task).readResponse},
}

// action has fetch if its step yields the table, and otherwise perform.
//
// The methods are in the files of their kind, such as navigate.go and mouse.go. A method first waits for the page, with
// await, and calls beginInput just before it acts. If it may send the login form, it calls login.noteSubmit too.
// An action with no formUse is taken to send a form.
type action struct {
	perform func(*task) error
	fetch   func(*task) (*table.Export, error)
	formUse formUse
}

// formUse says whether a step may send a form. The dates that were filled in are read back before one that may.
type formUse int

const (
	maySendForm       formUse = iota
	maySendFormByKeys         // the keys go to a field, so the cursor must stay in it while the dates are read back
	leavesFormUnsent
)

// Do performs a step.
func (r *Robot) Do(ctx context.Context, step recipe.Step, proofs *proof.List) (*table.Export, error) {
	t, end := r.newTask(ctx, step, proofs)
	defer end()
	export, err := actions[step.Action].run(t)
	return export, r.diagnose(err)
}

func (a action) run(t *task) (*table.Export, error) {
	if a.formUse != leavesFormUnsent {
		if err := t.confirmDates(a.formUse == maySendForm); err != nil {
			return nil, err
		}
	}
	if a.fetch != nil {
		return a.fetch(t)
	}
	return nil, a.perform(t)
}

package desktop

import (
	"context"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// actions says how the robot performs each desktop step that package recipe declares, apart from pause.
var actions = map[string]action{
	"launch":    {perform: (*task).launch},
	"attach":    {perform: (*task).focus},
	"focus":     {perform: (*task).focus},
	"wait":      {perform: (*task).wait},
	"type":      {perform: (*task).typeAtCursor},
	"fill":      {perform: (*task).fill},
	"press":     {perform: func(t *task) error { return t.press(t.Args.Keys...) }},
	"click":     {perform: (*task).click},
	"close":     {perform: (*task).closeWindow},
	"read":      {fetch: (*task).readFile},
	"clipboard": {fetch: (*task).readClipboard},
}

// action has fetch if its step yields the table, and otherwise perform.
type action struct {
	perform func(*task) error
	fetch   func(*task) (*table.Export, error)
}

// Do performs a step.
func (r *Robot) Do(ctx context.Context, step recipe.Step, proofs *proof.List) (*table.Export, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	t, end := r.newTask(ctx, step, proofs)
	defer end()
	a := actions[step.Action]
	if a.fetch != nil {
		return a.fetch(t)
	}
	return nil, a.perform(t)
}

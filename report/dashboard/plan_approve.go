package dashboard

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/sys/fault"
)

func approveOrder(ctx context.Context, v *visit) error {
	_, plans, err := v.chosenWeek(ctx)
	if err != nil {
		return err
	}
	if len(plans) == 0 {
		return fault.Causef("that week has no plan").Curef("plan it first")
	}
	latest := plans[len(plans)-1]
	approvedAt := max(latest.ApprovedAt.Unix(), 0) // 0 if it is not approved
	switch {
	case latest.ID != v.intField("plan") || approvedAt != v.intField("approved"):
		return fault.Causef("nothing was approved, because the week was planned or approved again while you edited").
			Curef("your edits are kept below, so check them and approve again")
	case !latest.Original.Until().After(v.Now):
		return errors.New("that week is over, so its order cannot be changed")
	}

	orders, err := readOrders(typedDays(latest.Original, v.r.PostForm))
	if err != nil {
		return err
	}
	current, err := weekplan.Refresh(ctx, v.Store, v.Config, latest, v.Now, &v.server.forecasts.weeks)
	if err != nil {
		return err
	}
	approval, err := v.ReviewOrderAgainst(latest, current, orders)
	if err != nil {
		return err
	}
	if err := checkWarned(v.field("seen"), approval, current); err != nil {
		return err
	}
	return v.Approve(ctx, latest, &approval)
}

// planWarning is what a manager was told when they were asked again. The form carries it back, so that the second
// approval holds for that much and no more.
type planWarning struct {
	Gaps   plan.Gaps
	Doubts []string
}

// encodeWarning returns the planWarning of an order, as the value of a form's field.
func encodeWarning(a decisions.Approval, current weekplan.CurrentWeek) string {
	shown := planWarning{Gaps: a.Worse}
	for _, doubt := range current.Doubts {
		shown.Doubts = append(shown.Doubts, doubt.What)
	}
	text, _ := json.Marshal(shown) // which has only plain values
	return base64.RawURLEncoding.EncodeToString(text)
}

// checkWarned refuses an order that leaves more uncovered than both its plan and the last warning said, or that is in
// a doubt of which the manager has not been warned.
func checkWarned(field string, a decisions.Approval, current weekplan.CurrentWeek) error {
	var seen planWarning
	text, _ := base64.RawURLEncoding.DecodeString(field) // what cannot be read was not seen
	_ = json.Unmarshal(text, &seen)

	if len(a.Worse.Beyond(seen.Gaps)) > 0 {
		cause := fault.Causef("nothing was approved yet, because the order now leaves %s uncovered, "+
			"after changes since the plan was made", words.Count(a.Uncovered, "car-hour"))
		return withStatus(http.StatusConflict, cause.Curef("edit the shifts, or approve it anyway"))
	}
	for _, doubt := range current.Doubts {
		if !slices.Contains(seen.Doubts, doubt.What) {
			cause := fault.Causef("nothing was approved yet, because %s, and more may be uncovered", doubt.What)
			return withStatus(http.StatusConflict, cause.Curef("ask the admin, or approve it anyway"))
		}
	}
	return nil
}

package dashboard

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/sys/fault"
)

func approve(ctx context.Context, v *visit) error {
	_, plans, err := v.week(ctx)
	if err != nil {
		return err
	}
	if len(plans) == 0 {
		return fault.Causef("that week has no plan").Curef("plan it first")
	}
	latest := plans[len(plans)-1]
	switch {
	case latest.ID != v.id("plan") || max(latest.ApprovedAt.Unix(), 0) != v.id("approved"):
		return fault.Causef("nothing was approved, because the week was planned or approved again while you edited").
			Curef("your edits are kept below, so check them and approve again")
	case !latest.Original.Until().After(v.Now):
		return errors.New("that week is over, so its order cannot be changed")
	}
	orders, err := readOrders(typedDays(latest.Original, v.r.PostForm))
	if err != nil {
		return err
	}
	current, err := weekplan.Refresh(ctx, v.Store, v.Config, latest, v.Now, &v.server.ahead.weeks)
	if err != nil {
		return err
	}
	approval, err := v.WeighAgainst(latest, current, orders)
	if err != nil {
		return err
	}
	if err := checkSeen(v.text("seen"), approval, current); err != nil {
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

func seenField(a decisions.Approval, current weekplan.CurrentWeek) string {
	shown := planWarning{Gaps: a.Worse}
	for _, doubt := range current.Doubts {
		shown.Doubts = append(shown.Doubts, doubt.What)
	}
	text, _ := json.Marshal(shown) // which has only plain values
	return base64.RawURLEncoding.EncodeToString(text)
}

// checkSeen refuses an order that leaves more uncovered than both its plan and the last warning said.
func checkSeen(field string, a decisions.Approval, current weekplan.CurrentWeek) error {
	var seen planWarning
	text, _ := base64.RawURLEncoding.DecodeString(field) // what cannot be read was not seen
	_ = json.Unmarshal(text, &seen)

	const choice = "edit the shifts, or approve it anyway"
	if len(a.Worse.Beyond(seen.Gaps)) > 0 {
		return refusal{conflict, fmt.Sprintf("nothing was approved yet, because the order now leaves %s uncovered, "+
			"after changes since the plan was made; %s", words.Count(a.Uncovered, "car-hour"), choice)}
	}
	for _, doubt := range current.Doubts {
		if !slices.Contains(seen.Doubts, doubt.What) {
			return refusal{conflict, fmt.Sprintf("nothing was approved yet, because %s, and more may be uncovered; "+
				"ask the admin, or approve it anyway", doubt.What)}
		}
	}
	return nil
}

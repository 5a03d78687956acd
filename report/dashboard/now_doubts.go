package dashboard

import (
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/sys/fault"
)

// doubtView is one source's doubts, which are settled together.
type doubtView struct {
	Source string
	Doubts []sanity.Doubt
}

// Seen is a digest of the doubts. The form carries it back, so that nobody accepts a doubt that they were not shown.
func (d doubtView) Seen() string {
	sum := sha256.New()
	for _, doubt := range d.Doubts {
		fmt.Fprintln(sum, doubt.What)
	}
	return fmt.Sprintf("%.8x", sum.Sum(nil))
}

func readDoubts(ctx context.Context, v *visit) ([]doubtView, error) {
	doubts, err := v.Doubts(ctx)
	if err != nil {
		return nil, err
	}
	var views []doubtView
	for _, d := range doubts {
		if len(views) == 0 || views[len(views)-1].Source != d.Source {
			views = append(views, doubtView{Source: d.Source})
		}
		last := &views[len(views)-1]
		last.Doubts = append(last.Doubts, d)
	}
	return views, nil
}

func settleDoubts(ctx context.Context, v *visit) error {
	views, err := readDoubts(ctx, v)
	if err != nil {
		return err
	}
	for _, d := range views {
		if d.Source == v.field("source") && d.Seen() == v.field("seen") {
			_, err := v.Settle(ctx, d.Source)
			return err
		}
	}
	return fault.Causef("nothing was accepted, because that doubt has changed or ended").
		Curef("see below for what is in doubt now")
}

package web

import (
	"slices"

	"github.com/limobot/limobot/scrapers/internal/proof"
)

// statusSigns are what a page shows beside its data.
type statusSigns struct {
	Spinning bool     `json:"spinning"`
	Texts    []string `json:"texts"`
}

func signsOf(frames []frame) (all statusSigns) {
	for _, f := range frames {
		var some statusSigns
		if f.call(&some, "signs") == nil {
			all.Spinning = all.Spinning || some.Spinning
			all.Texts = append(all.Texts, some.Texts...)
		}
	}
	return all
}

// showsLoading reports whether something spins, or says "Loading" or the like.
func showsLoading(frames []frame) bool {
	shown := signsOf(frames)
	return shown.Spinning || slices.ContainsFunc(shown.Texts, proof.SaysBusy)
}

// failureShown returns the words by which the page says that it could not fetch its data, or "".
func failureShown(frames []frame) string {
	texts := signsOf(frames).Texts
	if i := slices.IndexFunc(texts, proof.SaysFailed); i >= 0 {
		return texts[i]
	}
	return ""
}

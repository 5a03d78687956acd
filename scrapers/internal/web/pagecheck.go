package web

import (
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

var errNoTotal = fault.Causef("its total was not found, or has no number in it").Curef("correct total")

// checkComplete checks that the pages that were read are all that there are.
func (p *pager) checkComplete(ended ending) error {
	p.read.Rows = proof.CountRows(p.whole.names, p.whole.rows)
	if p.Args.NamesTotal() && p.stated.RowsText == "" {
		return errNoTotal
	}
	if shortfall := p.stated.Shortfall(p.read); shortfall != "" {
		return p.shortfallError(shortfall, ended)
	}
	if !p.stated.Confirms(p.read) {
		if err := p.checkNoSignOfMore(ended); err != nil {
			return err
		}
	}

	p.stated.AddProof(p.proofs, p.read)
	if ended != "" && ended != neverFound {
		p.proofs.Proved("page %d is the last, since its next %s", p.read.Page, ended)
	}
	return nil
}

// shortfallError is the failure of a table that has fewer rows than the application states.
func (p *pager) shortfallError(shortfall string, ended ending) error {
	const orIgnoreTotal = "or, if that is about something else, add total: none"
	switch {
	case p.stated.TruncationText != "":
		return fault.Causef("%s", shortfall).
			Curef("fetch fewer days at once with chunk, or give next the words that show the rest, %s", orIgnoreTotal)
	case ended == "": // the step has no next
		return fault.Causef("%s", shortfall).
			Curef("add next with the words on the button that leads to the others, %s", orIgnoreTotal)
	case ended == neverFound:
		return fault.Causef("%s, and its next was never found%s", shortfall, p.nearestButtons()).
			Curef("correct next")
	}
	return fault.Causef("%s, and its next %s", shortfall, ended).Curef("check next, %s", orIgnoreTotal)
}

// checkNoSignOfMore is for a table that no total confirms. It fails if anything else suggests unread pages.
func (p *pager) checkNoSignOfMore(ended ending) error {
	switch {
	case p.last.saysMore && ended != leadsNowhere:
		return fault.Causef("page %d says that more rows follow, but no way to them was found", p.read.Page).
			Curef("give next the words on the button that leads to them")
	case ended == neverFound && (!p.Args.Optional || p.last.moreButton != ""):
		return fault.Causef("its next was never found%s, and nothing shows that this is the only page",
			p.nearestButtons()).
			Curef("correct next, or add optional: true if the application leaves it out when one page is enough")
	case ended == "" && p.last.moreButton != "" && !p.Args.IgnoresTotal():
		return fault.Causef("it seems to have more pages, behind %s", words.Quote(p.last.moreButton)).
			Curef("add that as next, or add total: none if it leads to something else")
	}
	return nil
}

func (p *pager) nearestButtons() string {
	next := *p.Args.Next
	return recipe.DescribeNearest(next.Text+next.Label+next.CSS, candidates(p.frames(p.recipeCtx), next, toClick))
}

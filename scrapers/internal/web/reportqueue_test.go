package web

import (
	"testing"

	"github.com/limobot/limobot/internal/testkit"
)

func TestWhichLinkIsToANewReport(t *testing.T) {
	old := link{Key: "/file/1", Entry: "Report 1, 30 Mar"}
	order := reportOrder{before: pageText{Links: []link{old}, Lines: []string{"Report 2, 31 Mar pending"}}}
	for _, c := range []struct {
		name  string
		link  link
		isNew bool
	}{
		{"a new entry", link{Key: "/file/3", Entry: "Report 3, 31 Mar"}, true},
		{"an old entry with a new token", link{Key: "/file/1?t=2", Entry: old.Entry}, false},
		{"an old link with a new time", link{Key: old.Key, Entry: "Report 1, 5 min ago"}, false},
		{"a report that was under way before", link{Key: "/file/2", Entry: "Report 2, 31 Mar Download"}, false},
	} {
		testkit.Equal(t, c.name, order.isNew(c.link, []link{c.link}), c.isNew)
	}

	sameKey := link{Key: old.Key, Entry: "Report 3, 31 Mar"}
	testkit.Equal(t, "one more link like an old one", order.isNew(sameKey, []link{sameKey, old}), true)
}

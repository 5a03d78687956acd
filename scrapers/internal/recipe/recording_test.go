package recipe

import (
	"fmt"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/testkit"
)

func TestFromRecording(t *testing.T) {
	change := func(selector, value string) string {
		return fmt.Sprintf(`{"type": "change", "value": %q, "selectors": [[%q]]}`, value, selector)
	}
	click := func(selectors string) string { return `{"type": "click", "selectors": [` + selectors + `]}` }
	const enter = `{"type": "keyDown", "key": "Enter"}`

	for _, c := range []struct {
		name           string
		recorded, want []string
	}{
		{
			name:     "only a field's last value is kept",
			recorded: []string{click(`"aria/From"`), change("aria/From", "2026"), change("aria/From", "2026-03-01")},
			want:     []string{`fill: {label: "From", text: "${from}"}`},
		},
		{
			name:     "a date shows its order",
			recorded: []string{change("#a", "13/03/2026"), change("#b", "03.13.2026")},
			want: []string{
				`fill: {css: "#a", text: "${from:DD/MM/YYYY}"}`, `fill: {css: "#b", text: "${to:MM.DD.YYYY}"}`,
			},
		},
		{
			name:     "a date does not show its order",
			recorded: []string{change("#a", "12/03/2026")},
			want: []string{
				`fill: {css: "#a", text: "12/03/2026"}   # a fixed date: replace it with ${from:DD/MM/YYYY} or the like`,
			},
		},
		{
			name: "the first form is secret, and later fields only by their names",
			recorded: []string{change("aria/User id", "desk"), enter, change("#fleet", "Limo"),
				change("#otp", "123456")},
			want: []string{
				`fill: {label: "User id", text: "${BOOKINGS_USER_ID}"}`,
				"press: enter",
				`fill: {css: "#fleet", text: "Limo"}`,
				`fill: {css: "#otp", text: "${totp:BOOKINGS_TOTP_KEY}"}`,
			},
		},
		{
			name: "a name that shows a secret, or a part of one, is passed over",
			recorded: []string{
				change("#pwd", "hunter22"), click(`"aria/Hello hunter22", "#a"`), click(`"text/hunter", "#b"`),
			},
			want: []string{`fill: {css: "#pwd", text: "${BOOKINGS_PASSWORD}"}`, `click: {css: "#a"}`,
				`click: {css: "#b"}`},
		},
		{
			name:     "only the last click may be the download",
			recorded: []string{click(`"aria/Export"`), click(`"aria/All", "input.all"`), click(`"text/As CSV"`)},
			want:     []string{`click: {text: "Export"}`, `click: {label: "All"}`, `download: {text: "As CSV"}`},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			const navigate = `{"type": "navigate", "url": "https://example.com"}`
			text, _, err := FromRecording(`{"steps": [` + navigate + "," + strings.Join(c.recorded, ",") + "]}")
			testkit.Must(t, err)
			mustLoad(t, text)

			var steps []string
			for line := range strings.SplitSeq(text, "\n") {
				if step, isStep := strings.CutPrefix(line, "  - "); isStep && !strings.HasPrefix(step, "table") {
					steps = append(steps, step)
				}
			}
			testkit.Equal(t, "steps", steps, append([]string{`open: "https://example.com"`}, c.want...))
		})
	}
}

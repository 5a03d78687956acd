package secret_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/sys/secret"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestWhatWasExpandedIsMaskedAndKeptFromChildren(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("DESK_PASSWORD", `p&ss "word"${OTHER}`)
	Write(t, dir, "token.txt", "\ufefftoken-from-notepad\r\n")
	text, err := secret.Expand("${DESK_PASSWORD}/${file:token.txt}", dir)
	Must(t, err)
	Equal(t, "expanded", text, `p&ss "word"${OTHER}/token-from-notepad`)

	var log strings.Builder
	_, err = secret.Writer(&log).Write([]byte(text + ` ?q=p%26ss+%22word%22%24%7BOTHER%7D value="p&amp;ss &quot;word&quot;${OTHER}" error="p&ss \"word\"${OTHER}"`))
	Must(t, err)
	Equal(t, "masked", log.String(), `[secret]/[secret] ?q=[secret] value="[secret]" error="[secret]"`)
	Equal(t, "in a child's environment", slices.ContainsFunc(secret.Environ(),
		func(entry string) bool { return strings.HasPrefix(entry, "DESK_") }), false)
}

func TestMissingSecretsAreNamed(t *testing.T) {
	for text, want := range map[string]string{"${NOT_SET_ANYWHERE}": "NOT_SET_ANYWHERE is not set",
		"${file:none.txt}": "none.txt does not exist"} {
		_, err := secret.Expand(text, t.TempDir())
		Contains(t, err, want)
	}
}

func TestASecretFileMayBeUTF16(t *testing.T) {
	for _, data := range []string{"\xff\xfep\x00\xe4\x00s\x00s\x00\r\x00\n\x00", "\xfe\xff\x00p\x00\xe4\x00s\x00s",
		"p\x00\xe4\x00s\x00s\x00"} {
		text, err := secret.Expand("${file:"+Write(t, t.TempDir(), "secret.txt", data)+"}", "")
		Must(t, err)
		Equal(t, "the secret", text, "päss")
	}
}

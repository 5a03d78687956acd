package config_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/yamlfile"
	. "github.com/limobot/limobot/internal/testkit"
)

var update = flag.Bool("update", false, "rewrite the table of keys in docs/config.md")

func TestTheReferenceListsEveryKey(t *testing.T) {
	const path, heading = "../docs/config.md", "\n## Keys\n"
	page, err := os.ReadFile(path)
	Must(t, err)
	want, _, _ := strings.Cut(string(page), heading)
	want += heading + "\n| Key | Default | Allowed | Meaning |\n|---|---|---|---|\n"
	for _, key := range yamlfile.Keys(&config.Config{}) {
		if key.Default != "" {
			key.Default = "`" + key.Default + "`"
		}
		want += fmt.Sprintf("| `%s` | %s | %s | %s |\n", key.Path, key.Default, key.Allowed,
			strings.ReplaceAll(key.Doc, "$", `\$`))
	}
	if *update {
		Must(t, os.WriteFile(path, []byte(want), 0o644))
	} else if string(page) != want {
		t.Error("docs/config.md is out of date; run go test ./config -update")
	}
}

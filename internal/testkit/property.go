package testkit

import (
	"flag"
	"testing"

	"pgregory.net/rapid"
)

// Property checks a property on the same 1,000 cases every time. To explore others, pass
// -rapid.seed or -rapid.checks to go test.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "1000", "rapid.nofailfile": "true"} {
		if !given[name] {
			Must(t, flag.Set(name, value))
		}
	}
	rapid.Check(t, property)
}

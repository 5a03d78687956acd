// Package starter does the work of `limobot init`: it writes the commented config and the recipes that a new site
// begins with. Start at Propose, which reads the site's own exports, and WriteFiles.
package starter

import (
	_ "embed" // for the example files
	"os"
	"path/filepath"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/ingest"
)

var (
	// BookingsRecipe works on the demo's practice site once ExampleSite is replaced.
	//go:embed files/bookings.yaml
	BookingsRecipe string
	// RosterRecipe exports roster.xlsx, beside the recipe, from Gnumeric.
	//go:embed files/roster.yaml
	RosterRecipe string
)

// ExampleSite is the address that BookingsRecipe opens.
const ExampleSite = "https://bookings.example.com"

// ExampleColumns is the mapping of the practice site's export.
var ExampleColumns = map[string][]string{
	"id":        {"Job No"},
	"start":     {"Date", "Time"},
	"end":       {"Finished"},
	"booked_at": {"Booked On"},
	"type":      {"Job Type"},
}

// Site is what is known of a new site.
type Site struct {
	Name, Zone string
	// BookingsFile and RosterFile are the exports that the proposals were made from. Each is blank if there was none.
	BookingsFile, RosterFile string
	Bookings                 ingest.BookingsProposal
	Roster                   ingest.RosterProposal
}

// WriteFiles writes a site's config, and beside it the example recipes and the JSON Schemas. It leaves alone any file
// that exists, and returns the paths of the others.
func WriteFiles(configPath string, site Site, recipeSchema []byte) (written []string, err error) {
	dir := filepath.Dir(configPath)
	files := []struct {
		path string
		data []byte
	}{
		{filepath.Join(dir, "recipes", "bookings.yaml"), []byte(BookingsRecipe)},
		{filepath.Join(dir, "recipes", "roster.yaml"), []byte(RosterRecipe)},
		{filepath.Join(dir, "limobot.schema.json"), config.Schema()},
		{filepath.Join(dir, "recipe.schema.json"), recipeSchema},
		// The config comes last, so that a failure leaves nothing in the way of another try.
		{configPath, Config(site)},
	}
	for _, file := range files {
		if _, err := os.Lstat(file.path); err == nil {
			continue
		}
		if err := os.MkdirAll(filepath.Dir(file.path), 0o755); err != nil {
			return nil, err
		}
		if err := os.WriteFile(file.path, file.data, 0o644); err != nil {
			return nil, err
		}
		written = append(written, file.path)
	}
	return written, nil
}

package scrapers

import (
	"context"
	"image"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/desktop"
	"github.com/limobot/limobot/scrapers/internal/recipe"
	"github.com/limobot/limobot/scrapers/internal/web"
)

// SourceOf returns a source that runs the recipe at path, of whichever kind its steps show.
func SourceOf(c *config.Config, path string) (config.Source, error) {
	r, err := recipe.Load(path, "")
	if err != nil {
		return config.Source{}, err
	}
	// The other settings come from the source that usually has such a recipe.
	var source config.Source
	if r.Kind == recipe.Desktop {
		source = c.Roster.Source
		source.Desktop = path
		source.Web = ""
	} else {
		source = c.Bookings.Source
		source.Web = path
		source.Desktop = ""
	}
	source.File = ""
	return source, nil
}

// FromRecording converts a file from Chrome's DevTools Recorder to a web recipe. It lists the
// environment variables that stand in for the login.
func FromRecording(data string) (text string, variables []string, err error) {
	return recipe.FromRecording(data)
}

// Snapshot says what to capture from a desktop program.
type Snapshot struct {
	Recipe string
	Line   int             // stop before this line; 0 stops at the first missing picture, or else at the table
	Area   image.Rectangle // from the window's corner
	Text   string          // words to capture, in place of an area
}

// Snap plays the beginning of a desktop recipe and captures a picture to find things by. It counts
// the places in the window that the picture matches. With no area or text, it returns the whole
// window under a ruler.
func Snap(
	ctx context.Context, c *config.Config, s Snapshot, request Request,
) (anchor image.Image, places int, err error) {
	r, err := recipe.LoadDraft(s.Recipe, s.Line)
	if err != nil {
		return nil, 0, err
	}
	r.Chunk = 0 // the steps are played once
	err = withRobot(ctx, c, r, web.Options{}, func(robot recipe.Robot, scratch string) (err error) {
		if _, _, err := r.Play(ctx, robot, request.forRecipe(), scratch); err != nil {
			return err
		}
		anchor, places, err = robot.(*desktop.Robot).Snap(ctx, s.Area, s.Text)
		return err
	})
	return anchor, places, err
}

// LogInByHand shows the first page of a web recipe, for a person to log in. Once done is closed, or the
// browser is, it keeps the session for the recipe's later runs, and returns the file that holds it.
func LogInByHand(ctx context.Context, c *config.Config, path string, done <-chan struct{}) (file string, err error) {
	r, err := recipe.Load(path, recipe.Web)
	if err != nil {
		return "", err
	}
	if r.RefusesSession() {
		return "", fault.Causef("%s has keep_session: false, so a login would be forgotten", path).
			Curef("remove that line")
	}
	address, err := r.FirstAddress(RequestFor(c.Bookings.Source, time.Now().In(c.Zone())).forRecipe())
	if err != nil {
		return "", err
	}
	logIn := func(robot recipe.Robot, _ string) error { return robot.(*web.Robot).LogInByHand(ctx, address, done) }
	return sessionFile(c, r), withRobot(ctx, c, r, web.Options{Visible: true, ByHand: true}, logIn)
}

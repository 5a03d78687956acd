package bot_test

import (
	"context"
	"fmt"
	"log"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
)

// This runs one cycle from another program, and reads the report's hours and advice. The hotel has two cars of its
// own, and four guests to fetch at noon.
func Example() {
	dir, err := os.MkdirTemp("", "hotel-")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	if err := writeHotel(dir); err != nil {
		fmt.Println(err)
		return
	}
	if err := printAdvice(filepath.Join(dir, "limobot.yaml")); err != nil {
		fmt.Println(err)
	}
	// Output:
	// At 12:00 the hotel needs 4 cars and has 2.
	// activate 2 cars from 12:00 until 15:00
}

func printAdvice(configFile string) error {
	cfg, err := config.Load(configFile)
	if err != nil {
		return err
	}
	// Leave At out to report for the present, and DryRun out to mail the report too.
	options := bot.RunOptions{At: time.Date(2026, 3, 31, 10, 0, 0, 0, cfg.Zone()), DryRun: true}

	// If a source fails, Run returns a stale report as well as the error.
	status, err := bot.New(slog.New(slog.DiscardHandler)).Run(context.Background(), cfg, options)
	if err != nil {
		return err
	}

	for _, hour := range status.Hours {
		if hour.Balance < 0 {
			fmt.Printf("At %s the hotel needs %d cars and has %d.\n", hour.Start.Format("15:04"), hour.Need, hour.Supply)
		}
	}
	for _, line := range status.Advice {
		from, until := line.From.Format("15:04"), line.Until.Format("15:04")
		fmt.Printf("%s %d cars from %s until %s\n", line.Action, line.Vehicles, from, until)
	}
	return nil
}

func writeHotel(dir string) error {
	files := map[string]string{
		"limobot.yaml": `
site: {name: Harbour Hotel, timezone: Asia/Singapore}
bookings: {file: bookings.csv}
roster: {file: roster.csv}
`,
		"bookings.csv": `id,start,type
1,2026-03-31 12:00,Airport Departure
2,2026-03-31 12:00,Airport Departure
3,2026-03-31 12:05,Airport Departure
4,2026-03-31 12:05,Airport Departure
`,
		"roster.csv": `fleet,start,end,count
in_house,2026-03-31 08:00,2026-03-31 20:00,2
in_house,2026-03-31 20:00,2026-04-01 08:00,2
`,
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			return err
		}
	}
	return nil
}

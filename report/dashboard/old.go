package dashboard

import "github.com/limobot/limobot/internal/chart"

func draw(title, _ string, c chart.Chart) *picture { return &picture{Layout: c.Layout(), Title: title} }

package dashboard

import (
	"context"

	"github.com/limobot/limobot/internal/decisions"
)

var forecastPage = page{Path: "/forecast", Title: "Forecast", read: readJournal}

type longForecast struct{}

func (*longForecast) prepare(context.Context, decisions.Desk) error { return nil }

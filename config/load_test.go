package config_test

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAFaultsCureCanBeShownApart(t *testing.T) {
	load := func(text string) error {
		_, err := config.Load(Write(t, t.TempDir(), "limobot.yaml", site+text))
		return err
	}
	empty := Config(t, "")
	unreadable := fault.Causef("it is locked").Curef("close it")
	for cure, err := range map[string]error{
		"use whole hours":                 load("advice: {horizon: 90m}"),
		"use a date such as 2026-03-31":   load("forecast: {holidays: soon}"),
		"list who gets the status report": empty.Require("bookings", "mail"),
		"close it":                        empty.Fault("bookings", "cannot be read: %v", unreadable),
	} {
		cause, got := fault.Explain(err)
		Equal(t, "cure", got, cure)
		Equal(t, "the whole text", cause+"; "+cure, err.Error())
	}
}

func TestWhatPutsTheAdviceOnAPercentile(t *testing.T) {
	for text, want := range map[string]string{
		"":                                      "",
		"advice: {service: 99.9}":               "",
		"advice: {percentile: 95}":              "advice.percentile",
		"advice: {min_buffer: 1}":               "advice.min_buffer",
		"demand: {measure: ongoing}":            "demand.measure",
		"advice: {overrides: {percentile: 99}}": "the percentile in advice.overrides",
	} {
		Equal(t, text, Config(t, text).PercentileKey(), want)
	}
}

func TestDoubtsAreOfWhatIsAllowedButUnwise(t *testing.T) {
	const login = "serve: {listen: '0.0.0.0:80', users: {ann: '${LIMOBOT_TEST_PASSWORD}'}"
	t.Setenv("LIMOBOT_TEST_PASSWORD", "a long password")
	for text, want := range map[string]string{
		"watchdog: {heartbeat: 'https://example.com/beat'}": "",
		login + ", cert_file: a, key_file: b}":              "",
		login + "}":                                         "without TLS",
		"mail: {username: a, password: typed-in-here}":      "mail.password is written in this file",
		"watchdog: {heartbeat: '${file:missing.txt}'}":      "watchdog.heartbeat cannot be read",
		"mail: {host: example.com}":                         "mail.on_call is empty",
		"roster: {file: r.csv}":                             "fleet.in_house_vehicles is not set",
	} {
		doubts := Config(t, text).Doubts()
		Equal(t, text+" is doubted", len(doubts) > 0, want != "")
		Contains(t, doubts, want)
	}
}

func TestTheLastGoodConfigIsFoundAfterDamage(t *testing.T) {
	for name, dataDir := range map[string]string{"the usual folder": "", "another folder": "data_dir: elsewhere"} {
		c := Config(t, dataDir+"\nadvice: {horizon: 6h}")
		path := filepath.Join(c.Dir(), "limobot.yaml")
		Equal(t, name+": none is kept yet", config.LoadLastGood(path, "") == nil, true)
		Must(t, c.KeepAsLastGood())
		Equal(t, name+": the file is unedited", c.EarlierGood() == nil, true)

		Write(t, c.Dir(), "limobot.yaml", "{{{")
		lastGood := config.LoadLastGood(path, "")
		Equal(t, name+": horizon", lastGood.Advice.Horizon, 6*time.Hour)
		Equal(t, name+": data", lastGood.DataDir, c.DataDir)
	}
}

package config

import (
	"time"
)

// Retention says how long things are kept. Jobs and shifts are kept for good.
type Retention struct {
	Evidence time.Duration `yaml:"evidence" default:"14d" range:"1h..3660d" doc:"How long the screenshots, pages and exports of failed steps are kept."`
	Runs     time.Duration `yaml:"runs" default:"400d" range:"1d..36600d" doc:"How long the records of runs, and of incidents that are over, are kept."`
}

// Backup says where scheduled backups go.
type Backup struct {
	Dir  string `yaml:"dir" doc:"The folder for scheduled backups, which is best put on another disk. If it is not set, no backup is scheduled."`
	Keep int    `yaml:"keep" default:"14" range:"1..10000" doc:"How many scheduled backups are kept."`
}

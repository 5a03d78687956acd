package config

import (
	"time"
)

// Retention says how long things are kept. Jobs and shifts are kept for good.
type Retention struct {
	Evidence time.Duration `yaml:"evidence" default:"14d" range:"1h..3660d" doc:"Screenshots, pages and exports of failed steps."`
	Runs     time.Duration `yaml:"runs" default:"400d" range:"1d..36600d" doc:"Records of runs, and of incidents that are over."`
}

// Backup says where scheduled backups go.
type Backup struct {
	Dir  string `yaml:"dir" doc:"The folder, best on another disk. Without it, no backup is scheduled."`
	Keep int    `yaml:"keep" default:"14" range:"1..10000" doc:"How many scheduled backups are kept."`
}

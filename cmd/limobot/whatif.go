package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/capacity"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/view"
)

type whatIfResult struct {
	capacity.Steady
	Simulated capacity.Steady `json:"simulated"`
	Report    string          `json:"report,omitempty"`
}

func (a *app) whatIf(c *config.Config, f capacityFlags) error {
	mean, err := timeparse.Duration(f.mean)
	vehicles, _ := strconv.Atoi(f.vehicles)
	if err != nil || mean <= 0 || !(f.rate > 0 && f.rate <= 1e6) || vehicles < 1 || vehicles > 100_000 {
		return usagef("a what-if needs a --rate above 0, a --mean such as 60m, and --vehicles from 1 to 100,000")
	}
	r := &whatIfResult{Steady: capacity.ErlangC(f.rate, mean.Minutes(), vehicles), Simulated: capacity.SimulateSteady(f.rate, mean.Minutes(), vehicles, f.seed)}
	study := view.WhatIfStudy(f.rate, mean.Minutes(), vehicles, r.Steady, r.Simulated)
	if f.out == "" {
		return a.print(r, func(w io.Writer) { fmt.Fprintln(w, strings.TrimSpace(study.Answer())) })
	}
	return a.publish(c, f.studyFlags, study, nil, r, &r.Report)
}

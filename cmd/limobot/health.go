package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

type healthCommand struct{ *app }

func newHealthCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "health",
		Short: "Ask the running bot whether it is well",
		Long: "Ask the running bot's /healthz. " +
			"The exit status is 1 if it is dead or stuck, which a restart may cure.",
		Example: examples("limobot health"),
		Args:    cobra.NoArgs,
		RunE:    healthCommand{a}.run,
	}
}

func (h healthCommand) run(cmd *cobra.Command, _ []string) error {
	c, err := h.loadConfig()
	if err != nil {
		// After a bad edit the bot runs on its last good config, which therefore says where it listens.
		c = config.LoadLastGood(h.configPath, h.dataDir)
		if c == nil {
			return err
		}
	}
	health, err := bot.AskHealth(cmd.Context(), c)
	if err != nil {
		return err
	}

	err = h.print(health, func(w io.Writer) {
		fmt.Fprintf(w, "%s; failing: %s\n", health.Status, cmp.Or(words.And(health.Failing), "nothing"))
	})
	if err != nil {
		return err
	}
	if health.Status == bot.Stuck {
		return fault.Causef("the bot's cycle is overdue").Curef("restart it")
	}
	return nil
}

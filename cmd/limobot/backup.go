package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
)

func (a *app) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup [FILE or DIR]",
		Short: "Check the database and copy it, even while the bot runs",
		Long: "Check the database and copy it, even while the bot runs. In a folder, the copy is named by the time.\n" +
			"With no argument and backup.dir set, it goes there as a scheduled backup would, and old ones are removed.\n" +
			"`limobot restore` puts a copy back.",
		Example: "  limobot backup\n  limobot backup /mnt/backups",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := a.loadConfig()
			if err != nil {
				return err
			}
			path, err := backUp(cmd.Context(), c, args)
			if err != nil {
				return err
			}
			return a.print(map[string]string{"file": path}, func(w io.Writer) { fmt.Fprintln(w, "Wrote", path) })
		},
	}
}

func backUp(ctx context.Context, c *config.Config, args []string) (path string, err error) {
	now := time.Now().In(c.Zone())
	if len(args) == 0 && c.Backup.Dir != "" {
		return bot.BackUpAndPrune(ctx, c, now)
	}
	path = append(args, ".")[0]
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, now.Format("limobot-20060102-150405.db"))
	}
	return path, bot.BackUp(ctx, c, path)
}

func (a *app) restoreCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "restore FILE",
		Short: "Put a backup in place of the database",
		Long: "Check a backup and put it in place of the database. Stop `limobot serve` first.\n" +
			"The database that was there is kept in a folder beside it, and the backup is left as it is.",
		Example: "  limobot restore /mnt/backups/limobot-20260331-030000.db",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := a.loadConfig()
			if err != nil {
				return err
			}
			restored, err := bot.Restore(cmd.Context(), c, args[0])
			if err != nil {
				return err
			}
			return a.print(restored, func(w io.Writer) {
				fmt.Fprintf(w, "Restored %s from %s.\n", words.Count(restored.Jobs, "job"), args[0])
				if !restored.LastRun.IsZero() {
					fmt.Fprintf(w, "Its last run was on %s. Cars that were released or called in since then must be recorded again.\n",
						restored.LastRun.Format("Mon 2 Jan 2006 15:04"))
				}
				if restored.Replaced != "" {
					fmt.Fprintf(w, "The database that was there is now in %s.\n", restored.Replaced)
				}
			})
		},
	}
}

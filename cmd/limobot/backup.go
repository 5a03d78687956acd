package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/format/words"
)

type backupCommand struct{ *app }

func newBackupCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "backup [FILE or DIR]",
		Short: "Check the database and copy it, even while the bot runs",
		Long: "Check the database and copy it, even while the bot runs. In a folder, the copy is named by the time.\n" +
			"With no argument and backup.dir set, it goes there as a scheduled backup would, " +
			"and old ones are removed.\n" +
			"`limobot restore` puts a copy back.",
		Example: examples("limobot backup", "limobot backup /mnt/backups"),
		Args:    cobra.MaximumNArgs(1),
		RunE:    backupCommand{a}.run,
	}
}

func (b backupCommand) run(cmd *cobra.Command, args []string) error {
	c, err := b.loadConfig()
	if err != nil {
		return err
	}
	now := time.Now().In(c.Zone())
	var path string
	if len(args) == 0 && c.Backup.Dir != "" {
		path, err = bot.BackUpAndPrune(cmd.Context(), c, now)
	} else {
		path = backupPath(args, now)
		err = bot.BackUp(cmd.Context(), c, path)
	}
	if err != nil {
		return err
	}
	return b.print(map[string]string{"file": path}, func(w io.Writer) { fmt.Fprintln(w, "Wrote", path) })
}

// backupPath returns the file that the argument names, or else a file named by the time in that folder or this one.
func backupPath(args []string, now time.Time) string {
	path := "."
	if len(args) > 0 {
		path = args[0]
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return filepath.Join(path, now.Format("limobot-20060102-150405.db"))
	}
	return path
}

type restoreCommand struct{ *app }

func newRestoreCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "restore FILE",
		Short: "Put a backup in place of the database",
		Long: "Check a backup and put it in place of the database. Stop `limobot serve` first.\n" +
			"The database that was there is kept in a folder beside it, and the backup is left as it is.",
		Example: examples("limobot restore /mnt/backups/limobot-20260331-030000.db"),
		Args:    cobra.ExactArgs(1),
		RunE:    restoreCommand{a}.run,
	}
}

func (r restoreCommand) run(cmd *cobra.Command, args []string) error {
	c, err := r.loadConfig()
	if err != nil {
		return err
	}
	restored, err := bot.Restore(cmd.Context(), c, args[0])
	if err != nil {
		return err
	}
	return r.print(restored, func(w io.Writer) {
		fmt.Fprintf(w, "Restored %s from %s.\n", words.Count(restored.Jobs, "job"), args[0])
		if !restored.LastRun.IsZero() {
			fmt.Fprintf(w, "Its last run was on %s. ", restored.LastRun.Format("Mon 2 Jan 2006 15:04"))
			fmt.Fprintln(w, "Cars that were released or called in since then must be recorded again.")
		}
		if restored.Replaced != "" {
			fmt.Fprintf(w, "The database that was there is now in %s.\n", restored.Replaced)
		}
	})
}

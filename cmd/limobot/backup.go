package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/internal/store"
)

func (a *app) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup [FILE or DIR]",
		Short: "Check the database and copy it, even while the bot runs",
		Long: "Check the database and copy it, even while the bot runs. In a folder, the copy is named by the time.\n" +
			"To restore it, stop the bot, remove limobot.db and its -wal and -shm files, and put the copy in its place.",
		Example: "  limobot backup\n  limobot backup /mnt/backups",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := a.loadConfig()
			if err != nil {
				return err
			}
			path := append(args, ".")[0]
			if info, err := os.Stat(path); err == nil && info.IsDir() {
				path = filepath.Join(path, time.Now().In(c.Zone()).Format("limobot-20060102-150405.db"))
			}
			if _, err := os.Lstat(path); err == nil {
				return fmt.Errorf("%s exists already, and was left alone; name another file", path)
			}
			// An empty backup would look like a good one.
			if _, err := os.Stat(filepath.Join(c.DataDir, store.FileName)); err != nil {
				return fmt.Errorf("there is no database in %s; check data_dir", c.DataDir)
			}
			db, err := openStoreInAnyZone(cmd.Context(), c)
			if err != nil {
				return err
			}
			defer db.Close()
			if err := db.Backup(cmd.Context(), path); err != nil {
				return err
			}
			return a.print(map[string]string{"file": path}, func(w io.Writer) { fmt.Fprintln(w, "Wrote", path) })
		},
	}
}

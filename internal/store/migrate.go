package store

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"
	"time"

	sqlite3 "modernc.org/sqlite/lib"

	"github.com/limobot/limobot/internal/sys/fault"
)

// Migrations run in order of name, and the database's user_version counts those it has had. That count is called
// its format. A released migration is never edited.
//
//go:embed migrations/*.sql
var migrations embed.FS

// migrationFiles returns the paths of the migrations, in order.
func migrationFiles() []string {
	paths, _ := fs.Glob(migrations, "migrations/*.sql") // only a malformed pattern can fail
	return paths
}

// migrate brings the database to the latest format.
func (c *conn) migrate(ctx context.Context) error {
	latest := len(migrationFiles())
	var format int
	if err := c.db.QueryRowContext(ctx, "PRAGMA user_version").Scan(&format); err != nil {
		return err
	}
	if format > latest {
		const tooNew = "%s was written by a newer limobot (format %d, and this one reads up to %d)"
		return Error{fault.Causef(tooNew, c.path, format, latest).Curef("upgrade limobot, or restore an older backup")}
	}
	if format == latest {
		// A backup that was copied into place by hand lacks only WAL mode, and can be read without it.
		_ = c.useWAL(ctx)
		return nil
	}

	if err := c.useWAL(ctx); err != nil {
		return err
	}
	return c.write(ctx, func(tx *sql.Tx) error { return runMigrations(ctx, tx) })
}

func runMigrations(ctx context.Context, tx *sql.Tx) error {
	// The format is read again under the lock, since another process may have migrated meanwhile.
	var format int
	if err := tx.QueryRowContext(ctx, "PRAGMA user_version").Scan(&format); err != nil {
		return err
	}
	files := migrationFiles()
	for ; format < len(files); format++ {
		script, err := migrations.ReadFile(files[format])
		if err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, fmt.Sprintf("%s; PRAGMA user_version = %d", script, format+1)); err != nil {
			return err
		}
	}
	return nil
}

// useWAL lets readers work beside a writer. SQLite does not wait for locks when it switches mode, so this retries.
func (c *conn) useWAL(ctx context.Context) error {
	deadline := time.Now().Add(min(c.lockWait, 5*time.Second))
	for {
		_, err := c.db.ExecContext(ctx, "PRAGMA journal_mode = WAL")
		if sqliteCode(err) != sqlite3.SQLITE_BUSY || time.Now().After(deadline) {
			return err
		}
		time.Sleep(50 * time.Millisecond)
	}
}

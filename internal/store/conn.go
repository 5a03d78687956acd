package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"strings"
	"time"
)

// conn is the connection pool that all of a Store's subjects share, with their helpers for queries and transactions.
type conn struct {
	db       *sql.DB
	path     string
	zone     *time.Location
	lockWait time.Duration // for another process's lock
}

// write runs change in a transaction, all or nothing.
func (c *conn) write(ctx context.Context, change func(*sql.Tx) error) error {
	tx, err := c.db.BeginTx(ctx, nil)
	if err != nil {
		return c.explain(err)
	}
	defer func() { _ = tx.Rollback() }() // does nothing after a commit
	if err := change(tx); err != nil {
		return c.explain(err)
	}
	return c.explain(tx.Commit())
}

// writeAudited makes a change and enters it in the journal, both or neither.
func (c *conn) writeAudited(ctx context.Context, entry AuditEntry, change func(*sql.Tx) error) error {
	return c.write(ctx, func(tx *sql.Tx) error {
		if err := change(tx); err != nil {
			return err
		}
		return insertAuditEntry(ctx, tx, entry)
	})
}

// execAudited is writeAudited for a change of one statement.
func (c *conn) execAudited(ctx context.Context, entry AuditEntry, statement string, args ...any) error {
	return c.writeAudited(ctx, entry, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, statement, args...)
		return err
	})
}

// exec runs one statement outside any transaction.
func (c *conn) exec(ctx context.Context, statement string, args ...any) error {
	_, err := c.db.ExecContext(ctx, statement, args...)
	return c.explain(err)
}

// querier is a connection pool or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// eachRow calls visit for every row of a query.
func eachRow(ctx context.Context, q querier, visit func(*sql.Rows) error, query string, args ...any) error {
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// queryAll returns one value for each row of a query, filled in by scan. With no rows it returns nil.
func queryAll[T any](
	ctx context.Context, q querier, scan func(*sql.Rows, *T) error, query string, args ...any,
) ([]T, error) {
	var values []T
	appendRow := func(rows *sql.Rows) error {
		var zero T
		values = append(values, zero)
		return scan(rows, &values[len(values)-1])
	}
	if err := eachRow(ctx, q, appendRow, query, args...); err != nil {
		return nil, err
	}
	return values, nil
}

// placeholders returns n copies of a placeholder, with commas between them.
func placeholders(placeholder string, n int) string { return strings.Repeat(","+placeholder, n)[1:] }

// unixOrNull returns the value to store for a time: its Unix seconds, or NULL for the zero time.
func unixOrNull(t time.Time) any {
	if t.IsZero() {
		return nil
	}
	return t.Unix()
}

// fromUnix returns a stored time in the site's zone. Zero seconds stand for NULL, and give the zero time.
func (c *conn) fromUnix(seconds int64) time.Time {
	if seconds == 0 {
		return time.Time{}
	}
	return time.Unix(seconds, 0).In(c.zone)
}

// asTime returns a destination for Scan that reads a column of Unix seconds into t. NULL gives the zero time.
func (c *conn) asTime(t *time.Time) sql.Scanner { return timeColumn{c, t} }

type timeColumn struct {
	conn *conn
	into *time.Time
}

func (t timeColumn) Scan(value any) error {
	seconds, isInteger := value.(int64)
	if !isInteger && value != nil {
		return fmt.Errorf("a time is stored as %T", value)
	}
	*t.into = t.conn.fromUnix(seconds)
	return nil
}

// stringList is a column that holds strings as JSON.
type stringList []string

func (l stringList) Value() (driver.Value, error) {
	text, err := json.Marshal([]string(l))
	return string(text), err
}

func (l *stringList) Scan(value any) error {
	text, ok := value.(string)
	if !ok {
		return fmt.Errorf("a list is stored as %T", value)
	}
	return json.Unmarshal([]byte(text), (*[]string)(l))
}

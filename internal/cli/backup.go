package cli

import (
	"context"
	"fmt"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/labgate/labgate/internal/console"
)

func (a *app) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy the whole site to a new SQLite file, while it is in use",
		Args:  cobra.ExactArgs(1),
		RunE: a.run(func(ctx context.Context, args []string) error {
			con, err := a.console(ctx, requireSite)
			if err != nil {
				return err
			}
			copied, err := con.Backup(ctx, args[0])
			if err != nil {
				return err
			}
			return tellOfCopy("Backed up to "+args[0]+".", copied)
		}),
	}
}

func (a *app) restoreCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "restore FILE",
		Short: "Fill a new, empty database from a backup",
		Args:  cobra.ExactArgs(1),
		RunE: a.run(func(ctx context.Context, args []string) error {
			con, err := a.console(ctx, createDefault)
			if err != nil {
				return err
			}
			copied, err := con.Restore(ctx, args[0])
			if err != nil {
				return err
			}
			return tellOfCopy("Restored to "+con.DB.Location()+". Everyone must log in again.", copied)
		}),
	}
}

func (a *app) siteMoveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "move NEW_DATABASE",
		Short: "Move the whole site to an empty database, such as a postgres:// URL",
		Long:  "Moves the whole site, with its audit trail and live sessions, to an empty database. The old one then refuses all use.",
		Args:  cobra.ExactArgs(1),
		RunE: a.run(func(ctx context.Context, args []string) error {
			con, err := a.console(ctx, requireSite)
			if err != nil {
				return err
			}
			successor, err := a.openDatabase(ctx, args[0])
			if err != nil {
				return err
			}
			copied, err := con.Move(ctx, successor)
			if err != nil {
				return err
			}
			done := "Moved to " + successor.Location() + ". Name that database in each server's config, and restart it."
			if key := a.hostKey(con.DB); key != a.hostKey(successor) && exists(key) {
				done += "\nTo keep the SSH host key, add this under [serve.ssh]: host_key = " + strconv.Quote(key)
			}
			return tellOfCopy(done, copied)
		}),
	}
}

// tellOfCopy fails for a broken chain, although the copy stands.
func tellOfCopy(done string, copied console.Copied) error {
	if copied.Broken != nil {
		return fmt.Errorf("%s\n%w The copy holds it as it was found", done, copied.Broken)
	}
	return printf("%s\nHead: %s\n", done, copied.Head)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

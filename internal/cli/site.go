package cli

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/console"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/site"
)

// maxChangesShown keeps the report of a large file readable. A dry run shows all.
const maxChangesShown = 50

func (a *app) siteApplyCommand() *cobra.Command {
	return a.changeCommand(&cobra.Command{Use: "apply FILE", Short: "Create or update what a site file names, all or nothing"}, createDefault,
		func(_ context.Context, path string) (sitechange.Source, error) {
			edit, err := site.ReadFile(path)
			return sitechange.FromFile(edit), err
		})
}

// changeCommand completes a command that changes the site as a file says.
func (a *app) changeCommand(command *cobra.Command, unnamed whenUnnamed, read func(ctx context.Context, path string) (sitechange.Source, error)) *cobra.Command {
	var dryRun bool
	command.Flags().BoolVar(&dryRun, "dry-run", false, "show what would change, and who gains and loses what, and change nothing")
	command.Args = cobra.ExactArgs(1)
	command.RunE = a.run(func(ctx context.Context, args []string) error {
		source, err := read(ctx, args[0])
		if err != nil {
			return nothingChanged(err)
		}
		con, err := a.console(ctx, unnamed)
		if err != nil {
			return err
		}
		apply := con.Apply
		if dryRun {
			apply = con.Preview
		}
		outcome, err := apply(ctx, source)
		if err != nil {
			return nothingChanged(err)
		}
		newUser := slices.ContainsFunc(outcome.Changes, func(c site.Change) bool { return c.Created && c.Class == classes.User })
		if err := printOutcome(outcome, dryRun); err != nil || dryRun || !newUser || con.Identity != identity.Local {
			return err
		}
		return printf("Unless the site is on Entra ID, give each new user a password with: labgate user set-password CODE\n")
	})
	return command
}

func nothingChanged(err error) error {
	return fmt.Errorf("%w\nNothing was changed.", err) //nolint:staticcheck,revive // The last line of a report.
}

func printOutcome(outcome console.Outcome, dryRun bool) error {
	changes := outcome.Changes
	if len(changes) == 0 {
		return printf("No changes: the site already matches the file.\n")
	}
	var report strings.Builder
	created := 0
	for i, change := range changes {
		line := fmt.Sprintf("~ %s: %s\n", change.Subject(), strings.Join(change.Keys, ", "))
		if change.Created {
			created++
			line = "+ " + change.Subject() + "\n"
		}
		if i < maxChangesShown || dryRun {
			report.WriteString(line)
		} else if i == maxChangesShown {
			fmt.Fprintf(&report, "and %d more\n", len(changes)-i)
		}
	}
	if dryRun {
		return printf("%s\n%s\n\nWould create %d and update %d. Nothing was changed.\n",
			report.String(), strings.Join(outcome.Impact.Lines(), "\n"), created, len(changes)-created)
	}
	return printf("%sCreated %d and updated %d.\n", report.String(), created, len(changes)-created)
}

func (a *app) siteExportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "export",
		Short: "Print the site as a site file, without passwords",
		Args:  cobra.NoArgs,
		RunE:  a.run(func(ctx context.Context, _ []string) error { return a.export(ctx, console.Console.Export) }),
	}
}

// export prints what write takes from the site's database.
func (a *app) export(ctx context.Context, write func(console.Console, context.Context, io.Writer) error) error {
	con, err := a.console(ctx, requireSite)
	if err != nil {
		return err
	}
	if isEmpty(ctx, con.DB) {
		warn(con.DB.Location() + noUsers)
	}
	out := bufio.NewWriter(os.Stdout)
	if err := write(con, ctx, out); err != nil {
		return err
	}
	return out.Flush()
}

func (a *app) siteIdentityCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "identity local|entra",
		Short:     "Move the site to local passwords or to Entra ID, and end every session",
		Args:      cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs),
		ValidArgs: []string{string(identity.Local), string(identity.Entra)},
		RunE: a.run(func(ctx context.Context, args []string) error {
			con, err := a.console(ctx, requireSite)
			if err != nil {
				return err
			}
			if err := con.SetIdentity(ctx, identity.Kind(args[0])); err != nil {
				return err
			}
			return printf("The site's passwords are now: %s. Restart its servers with a config to match.\n%s\n", args[0], map[identity.Kind]string{
				identity.Entra: "Only users who have a upn can now log in. To undo this, run: labgate site identity local",
				identity.Local: "Only users who have a local password can now log in. To undo this, run: labgate site identity entra",
			}[identity.Kind(args[0])])
		}),
	}
}

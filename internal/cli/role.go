package cli

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/console"
)

func (a *app) roleListCommand() *cobra.Command {
	var asJSON bool
	return addJSONFlag(&cobra.Command{
		Use:   "list",
		Short: "List the roles, and count their holders and warnings",
		Args:  cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			siteConsole, err := a.console(ctx, requireSite)
			if err != nil {
				return err
			}
			roles, err := siteConsole.Roles(ctx)
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(roles)
			}
			rows := [][]string{{"CODE", "NAME", "STATUS", "HOLDERS", "WARNINGS"}}
			for _, role := range roles {
				holders := strconv.Itoa(role.Holders)
				warnings := strconv.Itoa(len(role.Warnings))
				rows = append(rows, []string{role.Code, role.Name, roleStatus(role), holders, warnings})
			}
			return printTable(rows)
		}),
	}, &asJSON)
}

func roleStatus(role console.Role) string {
	if role.Suspended {
		return "suspended"
	}
	return "live"
}

func (a *app) roleShowCommand() *cobra.Command {
	var asJSON bool
	return addJSONFlag(&cobra.Command{
		Use:   "show CODE",
		Short: "Show a role's entries, and what keeps it from working",
		Args:  cobra.ExactArgs(1),
		RunE: a.run(func(ctx context.Context, args []string) error {
			siteConsole, err := a.console(ctx, requireSite)
			if err != nil {
				return err
			}
			role, err := siteConsole.Role(ctx, args[0])
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(role)
			}
			return printRole(role)
		}),
	}, &asJSON)
}

func printRole(role console.Role) error {
	var warnings []string
	for _, warning := range role.Warnings {
		warnings = append(warnings, warning.Problem, "  "+warning.Fix)
	}
	return printf("%s (%s) is %s. Holders: %d.\n\nApplications\n%s\nMethods\n%s\nAttributes\n%s\nWarnings\n%s",
		role.Name, role.Code, roleStatus(role), role.Holders,
		indented(role.Applications),
		indented(withLevels(role.Methods)),
		indented(withLevels(role.Attributes)),
		indented(warnings))
}

// warnOfRoles prints the first warnings on standard error.
func warnOfRoles(warnings []client.RoleWarning) {
	for i, warning := range warnings {
		if i == maxChangesShown {
			warn(fmt.Sprintf("There are %d more warnings. `labgate doctor` lists all.", len(warnings)-i))
			return
		}
		warn(fmt.Sprintf("Warning: role %s: %s\n  %s", warning.Role, warning.Problem, warning.Fix))
	}
}

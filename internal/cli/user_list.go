package cli

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/labgate/labgate/internal/admin/userstate"
	"github.com/labgate/labgate/internal/console"
)

func (a *app) userListCommand() *cobra.Command {
	var (
		state  string
		asJSON bool
	)
	command := &cobra.Command{
		Use:     "list [CODE...]",
		Short:   "List users, with their permissions and states",
		Example: "  labgate user list --state no-password",
		Args:    cobra.ArbitraryArgs,
		RunE: a.run(func(ctx context.Context, args []string) error {
			siteConsole, err := a.console(ctx, requireSite)
			if err != nil {
				return err
			}
			users, err := siteConsole.Users(ctx, args, state)
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(users)
			}
			return printUsers(users)
		}),
	}
	command.Flags().StringVar(&state, "state", "", "only those in a `state`: "+strings.Join(userstate.Codes(), ", "))
	return addJSONFlag(command, &asJSON)
}

func printUsers(users []console.User) error {
	if len(users) == 0 {
		warn("There are no users to list.")
		return nil
	}
	rows := [][]string{{"CODE", "NAME", "STATE", "DAYS", "PERMISSIONS"}}
	for _, user := range users {
		states := strings.Join(user.States, ", ")
		rows = append(rows, []string{user.Code, user.Name, states, user.Days(), permissionsText(user)})
	}
	return printTable(rows)
}

func permissionsText(user console.User) string {
	if len(user.Permissions) == 0 {
		return "none"
	}
	var held []string
	for _, p := range user.Permissions {
		held = append(held, p.String())
	}
	return strings.Join(held, ", ")
}

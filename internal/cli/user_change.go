package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/console"
	"github.com/labgate/labgate/internal/site"
)

// userChange describes a command that changes one user.
type userChange struct {
	do func(ctx context.Context, siteConsole console.Console, args []string) (console.UserChange, error)
	// tell says what was done, to a person.
	tell func(console.UserChange) error
}

// userChangeCommand completes a command that changes a user. With --json it prints them as they then are.
func (a *app) userChangeCommand(command *cobra.Command, change userChange) *cobra.Command {
	var asJSON bool
	command.RunE = a.run(func(ctx context.Context, args []string) error {
		siteConsole, err := a.console(ctx, requireSite)
		if err != nil {
			return err
		}
		user, err := change.do(ctx, siteConsole, args)
		if err != nil {
			return err
		}
		if asJSON {
			return printJSON(user)
		}
		return change.tell(user)
	})
	return addJSONFlag(command, &asJSON)
}

// givenText gives a flag's value, or nil if the flag was left out.
func givenText(command *cobra.Command, name string) *string {
	flag := command.Flag(name)
	if !flag.Changed {
		return nil
	}
	return new(flag.Value.String())
}

func addDayFlags(command *cobra.Command, whose string) {
	command.Flags().String("from", "", "the `date` of "+whose+" first day; empty for none")
	command.Flags().String("until", "", "the `date` of "+whose+" last day; empty for none")
}

func givenDate(command *cobra.Command, name string) *site.Date {
	return (*site.Date)(givenText(command, name))
}

func (a *app) userAddCommand() *cobra.Command {
	var roles []string
	command := &cobra.Command{
		Use:   "add CODE NAME",
		Short: "Add a user, with roles or with another's permissions",
		Example: "  labgate user add OPER2 'Sample Operator' --role OPERATOR --laboratory PER\n" +
			"  labgate user add OPER3 'Sample Operator' --like OPER2",
	}
	addDayFlags(command, "their")
	flags := command.Flags()
	flags.String("upn", "", "their User Principal Name in Entra")
	flags.String("like", "", "copy the permissions and default laboratory of the user with this `code`")
	flags.String("laboratory", "", "the `code` of their default laboratory, where --role is granted; * for every one")
	flags.StringSliceVar(&roles, "role", nil, "the `code` of a role to grant; may be repeated")
	command.Args = cobra.MatchAll(cobra.ExactArgs(2), func(*cobra.Command, []string) error {
		if len(roles) > 0 && !flags.Changed("laboratory") {
			return wrongUsage("A role is held in a laboratory. Give --laboratory too.")
		}
		return nil
	})
	add := func(ctx context.Context, siteConsole console.Console, args []string) (console.UserChange, error) {
		user := console.NewUser{
			Entry: site.UserEntry{
				Code:       args[0],
				Name:       &args[1],
				UPN:        givenText(command, "upn"),
				ValidFrom:  givenDate(command, "from"),
				ValidUntil: givenDate(command, "until"),
			},
			Like: givenText(command, "like"),
		}
		laboratory := givenText(command, "laboratory")
		if laboratory != nil && site.Code(*laboratory) != client.AllLaboratories {
			user.Entry.DefaultLaboratory = laboratory
		}
		for _, role := range roles {
			user.Grants = append(user.Grants, site.PermissionEntry{Role: role, Laboratory: *laboratory})
		}
		return siteConsole.AddUser(ctx, user)
	}
	return a.userChangeCommand(command, userChange{do: add, tell: tellAdded})
}

// withDays names a user with their first and last day, if they have them.
func withDays(user console.UserChange) string {
	if user.Days() == "" {
		return user.Code
	}
	return user.Code + " (valid " + user.Days() + ")"
}

func tellAdded(user console.UserChange) error {
	if err := printf("Added %s. Their permissions: %s.\n", withDays(user), permissionsText(user.User)); err != nil {
		return err
	}
	switch {
	case slices.Contains(user.States, client.StateNoPassword):
		return printf("Give them a password with: labgate user issue-passwords %s\n", user.Code)
	case user.UPN == "":
		return printf("To log in they need a UPN. Give them one in Users, or with `labgate site apply`.\n")
	default:
		return nil
	}
}

func (a *app) userSuspendCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "suspend CODE",
		Short: "Stop a user from logging in, and end their sessions",
		Args:  cobra.ExactArgs(1),
	}
	return a.userChangeCommand(command, userChange{
		do: func(ctx context.Context, siteConsole console.Console, args []string) (console.UserChange, error) {
			return siteConsole.UpdateUser(ctx, site.UserEntry{Code: args[0], Suspended: new(true)})
		},
		tell: func(user console.UserChange) error {
			if !user.Changed {
				return printf("%s was suspended already.\n", user.Code)
			}
			return printf("%s is suspended, and their sessions have ended.\n", user.Code)
		},
	})
}

func (a *app) userReinstateCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "reinstate CODE",
		Short: "Lift a user's suspension, and change their days if asked",
		Args:  cobra.ExactArgs(1),
	}
	addDayFlags(command, "their")
	return a.userChangeCommand(command, userChange{
		do: func(ctx context.Context, siteConsole console.Console, args []string) (console.UserChange, error) {
			return siteConsole.UpdateUser(ctx, site.UserEntry{
				Code:       args[0],
				Suspended:  new(false),
				ValidFrom:  givenDate(command, "from"),
				ValidUntil: givenDate(command, "until"),
			})
		},
		tell: func(user console.UserChange) error {
			if !user.Changed {
				return printf("%s was not suspended.\n", withDays(user))
			}
			return printf("%s is reinstated.\n", withDays(user))
		},
	})
}

func (a *app) userGrantCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "grant CODE ROLE LAB",
		Short:   "Give a user a role in a laboratory, or in every one ('*')",
		Long:    "Gives a user a role in a laboratory, or in every one ('*'). If it was suspended, that is lifted.",
		Example: "  labgate user grant OPER1 MANAGER PER --until 2030-01-31",
		Args:    cobra.ExactArgs(3),
	}
	addDayFlags(command, "its")
	grant := func(ctx context.Context, siteConsole console.Console, args []string) (console.UserChange, error) {
		permission := site.PermissionEntry{
			Role:       args[1],
			Laboratory: args[2],
			Suspended:  new(false),
			ValidFrom:  givenDate(command, "from"),
			ValidUntil: givenDate(command, "until"),
		}
		return siteConsole.Grant(ctx, args[0], permission)
	}
	return a.userChangeCommand(command, userChange{do: grant, tell: tellPermissions})
}

func (a *app) userRevokeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "revoke CODE ROLE LAB",
		Short: "Take away a user's role in a laboratory",
		Args:  cobra.ExactArgs(3),
	}
	revoke := func(ctx context.Context, siteConsole console.Console, args []string) (console.UserChange, error) {
		return siteConsole.Revoke(ctx, args[0], site.PermissionEntry{Role: args[1], Laboratory: args[2]})
	}
	return a.userChangeCommand(command, userChange{do: revoke, tell: tellPermissions})
}

func tellPermissions(user console.UserChange) error {
	if !user.Changed {
		return printf("No change. The permissions of %s are: %s.\n", user.Code, permissionsText(user.User))
	}
	return printf("The permissions of %s are now: %s.\n", user.Code, permissionsText(user.User))
}

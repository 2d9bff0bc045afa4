package cli

import (
	"context"
	"os"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/console"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/site"
)

var errNoPasswordSource = wrongUsage("There is no terminal to ask for the password at. " +
	"Pipe it in, with --password-stdin.")

func addPasswordFlag(command *cobra.Command, fromStdin *bool) {
	command.Flags().BoolVar(fromStdin, "password-stdin", false,
		"read the password from standard input, less one line ending")
}

func (a *app) setPasswordCommand() *cobra.Command {
	var fromStdin, temporary bool
	command := &cobra.Command{
		Use:   "set-password CODE",
		Short: "Set a user's local password, and end their sessions",
		Args:  cobra.ExactArgs(1),
		RunE: a.run(func(ctx context.Context, args []string) error {
			siteConsole, err := a.console(ctx, requireSite)
			if err != nil {
				return err
			}
			password, err := newPassword(ctx, fromStdin, siteConsole, args[0])
			if err != nil {
				return err
			}
			chosen := client.NewPassword{Password: password, Temporary: temporary}
			if err := siteConsole.SetPassword(ctx, args[0], chosen); err != nil {
				return err
			}
			return printf("Set the password of %s.\n", site.Code(args[0]))
		}),
	}
	addPasswordFlag(command, &fromStdin)
	command.Flags().BoolVar(&temporary, "temporary", false, "make the user change it at their next login")
	return command
}

// userAction does one thing to a user, and gives the words that say so.
type userAction func(ctx context.Context, siteConsole console.Console, user string) (string, error)

// userCommand completes a command that does one thing to a user, and says what.
func (a *app) userCommand(command *cobra.Command, do userAction) *cobra.Command {
	command.Args = cobra.ExactArgs(1)
	command.RunE = a.run(func(ctx context.Context, args []string) error {
		siteConsole, err := a.console(ctx, requireSite)
		if err != nil {
			return err
		}
		done, err := do(ctx, siteConsole, args[0])
		if err != nil {
			return err
		}
		return printf("%s %s.\n", site.Code(args[0]), done)
	})
	return command
}

func (a *app) unlockCommand() *cobra.Command {
	return a.userCommand(&cobra.Command{Use: "unlock CODE", Short: "Lift the lockout that wrong passwords brought"},
		func(ctx context.Context, siteConsole console.Console, user string) (string, error) {
			wasLocked, err := siteConsole.Unlock(ctx, user)
			if err != nil {
				return "", err
			}
			if !wasLocked {
				return "was not locked out", nil
			}
			return "is no longer locked out", nil
		})
}

func (a *app) rebindCommand() *cobra.Command {
	var objectID string
	command := &cobra.Command{Use: "rebind CODE", Short: "Let a new Microsoft account become the user's"}
	command.Flags().StringVar(&objectID, "object-id", "",
		"the account's object ID in Entra; without it, the next to sign in under the user's UPN")
	return a.userCommand(command, func(ctx context.Context, siteConsole console.Console, user string) (string, error) {
		// An empty value is a script's mistake, and must not free the user.
		if command.Flags().Changed("object-id") {
			err := siteConsole.Bind(ctx, user, objectID)
			return "is bound to that Microsoft account", err
		}
		err := siteConsole.Rebind(ctx, user)
		return "will be bound to the next Microsoft account that signs in under their UPN", err
	})
}

// newPassword reads a password to be stored. At a terminal it asks twice.
func newPassword(ctx context.Context, fromStdin bool, siteConsole console.Console, user string) (string, error) {
	if !isTerminal(os.Stdin) {
		if !fromStdin {
			return "", errNoPasswordSource
		}
		password, err := passwordFromStdin(ctx)
		if strings.ContainsFunc(password, func(r rune) bool { return !unicode.IsGraphic(r) }) {
			warn("Warning: the password holds a line break, tab or byte-order mark, " +
				"which cannot be typed at the login.")
		}
		return password, err
	}
	return askNewPassword(ctx, func(password string) error {
		return local.CheckNew(ctx, siteConsole.DB, user, password)
	})
}

func askNewPassword(ctx context.Context, check func(string) error) (string, error) {
	for {
		password, err := askPassword(ctx, "New password")
		if err != nil {
			return "", err
		}
		if err := check(password); err != nil {
			warn("  " + err.Error())
			continue
		}
		repeated, err := askPassword(ctx, "The same again")
		if err != nil {
			return "", err
		}
		if repeated == password {
			return password, nil
		}
		warn("  The two differ. Try again.")
	}
}

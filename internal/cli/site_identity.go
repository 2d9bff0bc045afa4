package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/labgate/labgate/internal/login/identity"
)

func (a *app) siteIdentityCommand() *cobra.Command {
	var force bool
	command := &cobra.Command{
		Use:       "identity local|entra",
		Short:     "Move the site to local passwords or to Entra ID, and end every session",
		Args:      cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs),
		ValidArgs: []string{string(identity.Local), string(identity.Entra)},
		RunE: a.run(func(ctx context.Context, args []string) error {
			siteConsole, err := a.console(ctx, requireSite)
			if err != nil {
				return err
			}
			kind := identity.Kind(args[0])
			if kind == identity.Entra && !force {
				err = siteConsole.MoveToEntra(ctx)
			} else {
				err = siteConsole.SetIdentity(ctx, kind)
			}
			if err != nil {
				return err
			}
			needed, previous := "a upn", identity.Local
			if kind == identity.Local {
				needed, previous = "a local password", identity.Entra
			}
			return printf("The site's passwords are now: %s. Restart its servers with a config to match.\n"+
				"Only users who have %s can now log in. To undo this, run: labgate site identity %s\n",
				kind, needed, previous)
		}),
	}
	command.Flags().BoolVar(&force, "force", false, "move to Entra ID even if no administrator could then log in")
	return command
}

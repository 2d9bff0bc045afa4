package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/network"
	"github.com/labgate/labgate/internal/server"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// connection is a site as a terminal or script sees it.
type connection struct {
	api *client.Client
	// inProcess is the server, if this process runs it.
	inProcess *server.Server
	// tokens is nil on a shared terminal.
	tokens client.TokenStore
}

// keyring files tokens under a server's URL, or a database's path.
func (a *app) keyring(issuer string) client.TokenStore {
	if a.config.Terminal.Shared {
		return nil
	}
	return client.NewKeyring(issuer)
}

// connect reaches the configured server, or runs one in the process.
func (a *app) connect(ctx context.Context, log *slog.Logger) (connection, error) {
	if a.config.Server == "" {
		provider, err := a.identityProvider()
		if err != nil {
			return connection{}, err
		}
		db, err := a.siteDatabase(ctx, requireSite)
		if err != nil {
			return connection{}, err
		}
		return a.connectInProcess(ctx, db, provider, log)
	}
	roots, err := network.Roots(a.config.CAFile)
	if err != nil {
		return connection{}, fmt.Errorf("%s: %w", a.config.Path, err)
	}
	api, err := client.New(a.config.Server, client.WithRootCAs(roots))
	if err != nil {
		return connection{}, err
	}
	return connection{api: api, tokens: a.keyring(api.Server())}, nil
}

func (a *app) connectInProcess(
	ctx context.Context, db *store.DB, provider identity.Provider, log *slog.Logger,
) (connection, error) {
	found, err := store.Result(ctx, db.Read, site.HasUsers)
	switch {
	case err != nil:
		return connection{}, err
	case !found && a.config.Database == "":
		return connection{}, errNoSite
	case !found:
		return connection{}, errors.New(db.Location() + noUsers)
	}
	api, err := a.startServer(ctx, db, provider, log)
	if err != nil {
		return connection{}, err
	}
	inProcess, err := api.Client(localOrigin())
	return connection{api: inProcess, inProcess: api, tokens: a.keyring(db.Location())}, err
}

func stderrLog() *slog.Logger { return slog.New(slog.NewTextHandler(os.Stderr, nil)) }

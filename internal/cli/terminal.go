package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/adrg/xdg"
	"github.com/spf13/cobra"

	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/console"
	"github.com/labgate/labgate/internal/demo"
	"github.com/labgate/labgate/internal/launch"
	"github.com/labgate/labgate/internal/login/entra"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/server"
	"github.com/labgate/labgate/tui"
)

func (a *app) runTerminal(ctx context.Context, _ []string) error {
	site, err := a.connect(ctx, a.heldLog())
	if errors.Is(err, errNoSite) {
		return printf(gettingStarted+"\n", config.Paths()[0])
	}
	if err != nil {
		return err
	}
	options := tui.Options{Site: a.config.Server, Programs: a.config.Programs, OpenLink: launch.OpenBrowser}
	if a.config.Terminal.RememberUser {
		path := filepath.Join(xdg.StateHome, "labgate", "last-user")
		last, _ := os.ReadFile(path) // There is none at first.
		options.LastUser, options.LoggedIn = string(last), func(user string) {
			// If it cannot be kept, the code is typed again next time.
			_, _ = os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(user), 0o600)
		}
	}
	return a.runTUI(ctx, site, options)
}

func (a *app) checkKeys() error {
	if err := tui.CheckKeys(a.config.Keys); err != nil {
		return fmt.Errorf("%s: %w", a.config.Path, err)
	}
	return nil
}

func (a *app) runTUI(ctx context.Context, site connection, options tui.Options) (err error) {
	if !isTerminal(os.Stdin) || !isTerminal(os.Stdout) {
		return errors.New("the login needs a terminal; over ssh add -t, and in a script use `labgate login`")
	}
	if err := a.checkKeys(); err != nil {
		return err
	}
	options.Client, options.Tokens, options.Environment = site.api, site.tokens, os.Environ()
	options.Terminal, options.Keys = a.config.Terminal, a.config.Keys
	options.Terminal.Plain = options.Terminal.Plain || a.plain
	if len(options.Programs) > 0 {
		// A program's `labgate can` needs this config, and a socket if the server is in this process.
		if err = os.Setenv(config.EnvConfig, a.config.Path); err == nil && site.inProcess != nil {
			options.ProgramServer, err = a.serveForPrograms(ctx, site.inProcess)
		}
		if err != nil {
			return err
		}
	}
	return tui.Run(ctx, options, tui.Device{Input: os.Stdin, Output: os.Stdout})
}

// serveForPrograms offers what a program's token is good for on loopback, and gives its URL.
func (a *app) serveForPrograms(ctx context.Context, api *server.Server) (string, error) {
	listener, url, err := server.Listen(ctx, config.Serve{Listen: "127.0.0.1:0"})
	if err == nil {
		a.untilExit(ctx, func(ctx context.Context) error {
			return server.Serve(ctx, listener, api.ForPrograms(), slog.New(slog.DiscardHandler))
		})
	}
	return url, err
}

func (a *app) addPlainFlag(command *cobra.Command) {
	command.Flags().BoolVar(&a.plain, "plain", false, "go line by line, for a screen reader")
}

// heldLog keeps the in-process server's log until the TUI has left the screen.
func (a *app) heldLog() *slog.Logger {
	held := &boundedBuffer{}
	a.onExit(func() error {
		_, err := held.WriteTo(os.Stderr)
		return err
	})
	return slog.New(slog.NewTextHandler(held, nil))
}

// boundedBuffer drops what comes once it is full, as a long outage repeats itself.
type boundedBuffer struct{ bytes.Buffer }

func (b *boundedBuffer) Write(p []byte) (int, error) {
	const limit = 4 << 10
	if b.Len() > limit {
		return len(p), nil
	}
	return b.Buffer.Write(p)
}

func (a *app) demoCommand() *cobra.Command {
	var useEntra, reset bool
	command := &cobra.Command{
		Use:   "demo",
		Short: "Open the login on a sample site",
		Long:  "Opens the login on a sample site, in a database of its own. Any configured server or database is ignored.",
		Args:  cobra.NoArgs,
		RunE:  a.run(func(ctx context.Context, _ []string) error { return a.runDemo(ctx, useEntra, reset) }),
	}
	command.Flags().BoolVar(&useEntra, "entra", false, "sign in through MSAL and a local stand-in for Entra ID")
	a.addPlainFlag(command)
	command.Flags().BoolVar(&reset, "reset", false, "discard what was changed in the demo")
	command.AddCommand(a.sessionCommand(&cobra.Command{Use: "balance", Short: "The demo's sample program", Hidden: true},
		func(ctx context.Context, session scriptSession, _ []string) error {
			return demo.Balance(ctx, session.Client, os.Stdin, os.Stdout)
		}))
	return command
}

func (a *app) runDemo(ctx context.Context, useEntra, reset bool) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	options := tui.Options{Site: "Demo site", LoginHint: demo.LoginHint(useEntra), Programs: map[string]config.Program{
		demo.ProgramCode: {Command: []string{self, "demo", "balance"}},
	}}
	var provider identity.Provider = local.New()
	if useEntra {
		tenant, err := demo.StartTenant(ctx)
		if err != nil {
			return err
		}
		a.onExit(tenant.Close)
		if provider, err = entra.New(demo.TenantSettings(tenant)); err != nil {
			return err
		}
		options.Site = "Demo site · a local stand-in for Entra ID, not Microsoft"
	}
	if reset {
		if err := demo.Reset(provider.Kind()); err != nil {
			return err
		}
	}
	db, err := a.openDatabase(ctx, demo.Path(provider.Kind()))
	if err == nil {
		err = demo.Seed(ctx, console.Console{DB: db, Origin: localOrigin(), Identity: provider.Kind()})
	}
	if err != nil {
		return fmt.Errorf("%w\nTo start the demo afresh, add --reset", err)
	}
	site, err := a.connectInProcess(ctx, db, provider, a.heldLog())
	if err != nil {
		return err
	}
	return a.runTUI(ctx, site, options)
}

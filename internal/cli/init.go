package cli

import (
	"cmp"
	"context"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/labgate/labgate/internal/console"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// question is one thing that init needs, from a flag or from the terminal.
type question struct {
	flag, label string
	answer      *string
	check       func(string) error
	// fallback is the answer that stands in for a missing one, if any.
	fallback *string
}

func initQuestions(s *console.NewSite) []question {
	code := func(typed string) error { return site.CheckCode(site.Code(typed)) }
	name := func(typed string) error { return site.CheckText(typed, site.MaxName) }
	return []question{
		{"organisation", "Organisation code, such as ACME", &s.Organisation.Code, code, nil},
		{"organisation-name", "Organisation name", &s.Organisation.Name, name, &s.Organisation.Code},
		{"laboratory", "Laboratory code, such as PER", &s.Laboratory.Code, code, nil},
		{"laboratory-name", "Laboratory name", &s.Laboratory.Name, name, &s.Laboratory.Code},
		{"admin", "Administrator's user code", &s.Administrator.Code, code, nil},
		{"admin-name", "Administrator's name", &s.Administrator.Name, name, &s.Administrator.Code},
		{"admin-upn", "Administrator's User Principal Name, for Entra ID", &s.UPN, site.CheckUPN, nil},
	}
}

func (a *app) initCommand() *cobra.Command {
	var (
		newSite   console.NewSite
		fromStdin bool
	)
	command := &cobra.Command{
		Use:   "init",
		Short: "Start a site with its first laboratory and administrator",
		Long:  "Starts a site with its first laboratory and administrator. At a terminal it asks for what the flags leave out.",
		Args:  cobra.NoArgs,
		RunE:  a.run(func(ctx context.Context, _ []string) error { return a.initSite(ctx, &newSite, fromStdin) }),
	}
	command.Flags().SortFlags = false
	for _, q := range initQuestions(&newSite) {
		command.Flags().StringVar(q.answer, q.flag, "", q.label)
	}
	addPasswordFlag(command, &fromStdin)
	return command
}

func (a *app) initSite(ctx context.Context, s *console.NewSite, fromStdin bool) error {
	questions := initQuestions(s)
	if a.identityKind() == identity.Local {
		questions = questions[:len(questions)-1]
	} else if fromStdin {
		return wrongUsage("The config has an [entra] section, so there is no local password. Give --admin-upn instead.")
	}
	if err := requireAnswers(questions); err != nil {
		return err
	}
	con, err := a.console(ctx, createDefault)
	if err != nil {
		return err
	}
	if err := con.RequireNew(ctx); err != nil {
		return err
	}
	if err := answer(ctx, questions); err != nil {
		return err
	}
	if con.Identity == identity.Local {
		if s.Password, err = newPassword(ctx, fromStdin, con, s.Administrator.Code); err != nil {
			return err
		}
	}
	if err := con.Init(ctx, *s); err != nil {
		return err
	}
	again := "labgate"
	if a.flags.Config != "" {
		again += " --config " + a.flags.Config
	}
	if a.flags.Database != "" {
		again += " --database " + map[store.Engine]string{store.SQLite: a.flags.Database, store.Postgres: "URL"}[con.DB.Engine()]
	}
	return printf("Created the site in %s.\nLog in as %s with:  %s\nThen add people under Roles and Users, or from a file with:  %[3]s site apply FILE\n",
		con.DB.Location(), site.Code(s.Administrator.Code), again)
}

// requireAnswers fails early where there is no terminal to ask at.
func requireAnswers(questions []question) error {
	var missing []string
	for _, q := range questions {
		if *q.answer == "" && q.fallback == nil {
			missing = append(missing, "--"+q.flag)
		}
	}
	if len(missing) > 0 && !isTerminal(os.Stdin) {
		return wrongUsage("There is no terminal to ask at. Give " + strings.Join(missing, ", ") + ".")
	}
	return nil
}

func answer(ctx context.Context, questions []question) (err error) {
	for _, q := range questions {
		fallback := *cmp.Or(q.fallback, new(string))
		if *q.answer == "" && isTerminal(os.Stdin) {
			if *q.answer, err = ask(ctx, q.label, fallback, q.check); err != nil {
				return err
			}
		}
		*q.answer = cmp.Or(*q.answer, fallback)
	}
	return nil
}

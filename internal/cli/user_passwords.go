package cli

import (
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/text/plaintext"
)

func (a *app) issuePasswordsCommand() *cobra.Command {
	var (
		days   int
		asJSON bool
	)
	command := &cobra.Command{
		Use:   "issue-passwords [CODE...]",
		Short: "Generate temporary passwords, and print them once",
		Long: "Generates a temporary password for each user named, or else for every live user who has none.\n" +
			"It prints them once, as CSV with the columns code, name and password. A named user's old password\n" +
			"stops working, their sessions end, and any lockout is lifted.",
		Example: "  labgate user issue-passwords > passwords.csv\n  labgate user issue-passwords OPER1 --days 1",
		Args:    cobra.ArbitraryArgs,
		RunE: a.run(func(ctx context.Context, args []string) error {
			if days < 1 || days > client.MaxPasswordDays {
				return wrongUsage(fmt.Sprintf("Give --days a number from 1 to %d.", client.MaxPasswordDays))
			}
			siteConsole, err := a.console(ctx, requireSite)
			if err != nil {
				return err
			}
			issued, err := siteConsole.IssuePasswords(ctx, args, days)
			if err != nil {
				return nothingChanged(err)
			}
			return printIssued(issued, asJSON)
		}),
	}
	command.Flags().IntVar(&days, "days", client.DefaultPasswordDays, "how long they work, if they are not replaced")
	return addJSONFlag(command, &asJSON)
}

// printIssued keeps standard output for the passwords alone.
func printIssued(issued client.IssuedPasswords, asJSON bool) error {
	write := printPasswordsAsCSV
	if asJSON {
		write = printJSON[client.IssuedPasswords]
	}
	err := write(issued)
	switch {
	case len(issued.Passwords) == 0:
		warn("Every live user has a password already. To replace one, give the user's code.")
		return err
	case err != nil:
		return errNotPrinted(issued, err)
	default:
		warn(fmt.Sprintf("Issued: %d, shown only this once. Each works until %s, and is replaced at the first login.",
			len(issued.Passwords), issued.Expires.Local().Format("2006-01-02 15:04 MST")))
		return nil
	}
}

func printPasswordsAsCSV(issued client.IssuedPasswords) error {
	rows := [][]string{{"code", "name", "password"}}
	for _, p := range issued.Passwords {
		rows = append(rows, []string{plaintext.Cell(p.Code), plaintext.Cell(p.Name), p.Password})
	}
	return csv.NewWriter(os.Stdout).WriteAll(rows)
}

func errNotPrinted(issued client.IssuedPasswords, cause error) error {
	var codes []string
	for _, p := range issued.Passwords {
		codes = append(codes, p.Code)
	}
	const message = "the passwords were set, but could not be printed: %w\n" +
		"Issue new ones with `labgate user issue-passwords %s`"
	return fmt.Errorf(message, cause, strings.Join(codes, " "))
}

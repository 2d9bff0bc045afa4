package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/text/textfile"
)

func (a *app) userImportCommand() *cobra.Command {
	var encoding string
	command := a.changeCommand(&cobra.Command{
		Use:   "import FILE",
		Short: "Add users and permissions from a CSV file, all or nothing",
		Long: "Adds users and permissions from a CSV file, all or nothing. " +
			"It has one row for each permission, and the columns\n" +
			"code, name, upn, default_laboratory, role and laboratory. An empty cell leaves what is stored.",
	}, requireSite, func(ctx context.Context, path string) (sitechange.Source, error) {
		text, note, err := textfile.ReadAs(path, site.MaxUserListBytes, encoding)
		if errors.Is(err, textfile.ErrUnclearCodePage) {
			return nil, fmt.Errorf("%w\nFor example: --encoding windows-1252", err)
		}
		if err != nil {
			return nil, err
		}
		if note != "" {
			warn(note + " If that is wrong, give --encoding.")
		}
		list, err := site.ReadUserList(ctx, text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if list.Note() != "" {
			warn(list.Note())
		}
		return list.Edit, nil
	})
	command.Flags().StringVar(&encoding, "encoding", "",
		"the file's code page, such as windows-1250, if it is not UTF-8 or UTF-16")
	return command
}

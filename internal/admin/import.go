package admin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/records"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/site/roster"
	"github.com/labgate/labgate/internal/store"
)

var importingUsers = []requirement{
	siteWide(classes.User, classes.Create, classes.Code, classes.Name, upn, "default_laboratory", permissions),
	siteWide(classes.User, classes.Update),
}

// IsImport reports whether a method, named in any letter case, takes a file.
func (r *Repository) IsImport(method string) bool {
	return r.class.Code == classes.User && strings.EqualFold(method, client.ActionImportUsers)
}

// UserImport is a list of users that has been read.
type UserImport struct {
	// ToConfirm, if set, is to be shown in place of importing.
	ToConfirm *client.Mapping

	list  *site.UserList
	draft sitechange.Draft
}

// ReadUserImport reads the file for ImportUsers. It is slow, and needs no transaction.
func ReadUserImport(ctx context.Context, arguments client.Arguments) (UserImport, error) {
	file, err := records.FileIn(arguments, "Use `labgate user import`.")
	if err != nil {
		return UserImport{}, err
	}
	list, err := site.ReadUserList(ctx, file.Content, site.ListOptions{
		Sheet:      file.Sheet,
		Columns:    arguments.Columns,
		Role:       arguments.Role,
		Laboratory: arguments.Laboratory,
	})
	doubts, inDoubt := errors.AsType[*roster.DoubtError](err)
	switch {
	case ctx.Err() != nil:
		return UserImport{}, ctx.Err()
	case inDoubt && arguments.Confirm:
		return UserImport{ToConfirm: &doubts.Mapping}, nil
	case err != nil:
		return UserImport{}, records.RefuseFile(err, nothingWasImported+err.Error())
	case list.WorthConfirming && arguments.Confirm:
		return UserImport{ToConfirm: &list.Mapping}, nil
	default:
		return UserImport{list: list}, nil
	}
}

// Check fits the list to the site, and takes no one's turn. Its errors tell of the site's users, so
// AuthoriseImport must have passed the caller.
func (file *UserImport) Check(ctx context.Context, db *store.DB) (err error) {
	file.draft, err = sitechange.NewDraft(ctx, db, file.list.Edit)
	return nothingImported(err)
}

// AuthoriseImport refuses a session that may not do by hand all that a list does. It takes USER.Create
// and USER.Update site-wide, with every attribute that any list can set, and those that this one sets besides.
func (adm *Administrator) AuthoriseImport(file UserImport) error {
	needed := slices.Clone(importingUsers)
	sets := file.list.Sets
	// A day shuts someone out, or lets them in, as a suspension does.
	if sets.Suspension || sets.FirstDay || sets.LastDay {
		needed = append(needed, siteWide(classes.User, classes.Update, suspended))
	}
	if sets.FirstDay {
		needed = append(needed, siteWide(classes.User, classes.Update, validFrom))
	}
	if sets.LastDay {
		needed = append(needed, siteWide(classes.User, classes.Update, validUntil))
	}
	if err := adm.require(needed...); err != nil || !sets.Account {
		return err
	}
	err := adm.require(choosingAccount)
	if refusal, refused := fault.As(err); refused {
		advised := *refusal
		advised.Message += " The list's object IDs would bind its users; to import it without, ignore their column."
		return &advised
	}
	return err
}

// ImportUsers adds and changes users, all or nothing, in a bulk write that has sitechange.Areas.
// The file must have passed Check. It refuses what AuthoriseImport does.
func (adm *Administrator) ImportUsers(file UserImport) (client.Outcome, error) {
	if err := adm.AuthoriseImport(file); err != nil {
		return client.Outcome{}, err
	}
	p, err := file.draft.Plan(adm.tx)
	if err != nil {
		return client.Outcome{}, nothingImported(err)
	}
	note := file.list.Note()
	if len(p.Accounts) > 0 {
		note = strings.TrimSpace(fmt.Sprintf("Bound to their Microsoft accounts: %d. %s", len(p.Accounts), note))
	}
	return client.Outcome{Count: len(p.Changes), Note: note}, adm.commit(p)
}

const nothingWasImported = "Nothing was imported.\n"

func nothingImported(err error) error {
	if refusal, refused := fault.As(err); refused {
		return fault.New(refusal.Code, nothingWasImported+refusal.Message)
	}
	return err
}

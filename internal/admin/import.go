package admin

import (
	"context"
	"fmt"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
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

// UserImport is a list of users that has been read, and checked against the site.
type UserImport struct {
	draft sitechange.Draft
	note  string
}

// ReadUserImport reads the file for ImportUsers. It is slow, so it takes no one's turn. Its errors
// tell of the site's users, so Repository.Authorise must have passed the caller.
func ReadUserImport(ctx context.Context, db *store.DB, text string) (UserImport, error) {
	if len(text) > client.MaxImportBytes {
		return UserImport{}, fault.New(client.CodeTooLarge,
			fmt.Sprintf("The file is larger than %d MB. Use `labgate user import`.", client.MaxImportBytes>>20))
	}
	list, err := site.ReadUserList(ctx, []byte(text))
	if err != nil {
		return UserImport{}, nothingImported(err)
	}
	draft, err := sitechange.NewDraft(ctx, db, list.Edit)
	return UserImport{draft: draft, note: list.Note()}, nothingImported(err)
}

// ImportUsers adds and changes users, all or nothing, in a bulk write that has sitechange.Areas.
// It takes USER.Create and USER.Update site-wide, with every attribute that a list can set.
func (adm *Administrator) ImportUsers(file UserImport) (client.Outcome, error) {
	if err := adm.require(importingUsers...); err != nil {
		return client.Outcome{}, err
	}
	p, err := file.draft.Plan(adm.tx)
	if err != nil {
		return client.Outcome{}, nothingImported(err)
	}
	return client.Outcome{Count: len(p.Changes), Note: file.note}, adm.commit(p)
}

func nothingImported(err error) error {
	if refusal, refused := fault.As(err); refused {
		return fault.New(refusal.Code, "Nothing was imported.\n"+refusal.Message)
	}
	return err
}

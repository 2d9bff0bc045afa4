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
)

var importingUsers = []requirement{
	siteWide(classes.User, classes.Create, classes.Code, classes.Name, upn, "default_laboratory", permissions),
	siteWide(classes.User, classes.Update),
}

// IsImport reports whether a method, named in any letter case, takes a file.
func (r *Repository) IsImport(method string) bool {
	return r.class.Code == classes.User && strings.EqualFold(method, client.ActionImportUsers)
}

// ReadUserList reads the file for ImportUsers. It is slow, so it takes no transaction.
func ReadUserList(ctx context.Context, text string) (*site.UserList, error) {
	if len(text) > client.MaxImportBytes {
		return nil, fault.New(client.CodeTooLarge,
			fmt.Sprintf("The file is larger than %d MB. Use `labgate user import`.", client.MaxImportBytes>>20))
	}
	list, err := site.ReadUserList(ctx, []byte(text))
	return list, nothingImported(err)
}

// ImportUsers adds and changes users, all or nothing, in a write transaction. It takes
// USER.Create and USER.Update site-wide, with every attribute that a list can set.
func (adm *Administrator) ImportUsers(list *site.UserList) (client.Outcome, error) {
	if err := adm.require(importingUsers...); err != nil {
		return client.Outcome{}, err
	}
	p, err := sitechange.ToWholeSite(adm.tx, list.Edit)
	if err != nil {
		return client.Outcome{}, nothingImported(err)
	}
	return client.Outcome{Count: len(p.Changes), Note: list.Note()}, adm.commit(p)
}

func nothingImported(err error) error {
	if refusal, refused := fault.As(err); refused {
		return fault.New(refusal.Code, "Nothing was imported.\n"+refusal.Message)
	}
	return err
}

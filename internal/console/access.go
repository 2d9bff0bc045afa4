package console

import (
	"context"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/admin/explain"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Access is what a login would get now.
type Access struct {
	CanLogIn bool `json:"can_log_in"`
	access.Rights
	// Refusal says why not, and Roles which roles count.
	Refusal string   `json:"-"`
	Roles   []string `json:"-"`
}

// Access works out the rights that a login would get now.
func (c Console) Access(ctx context.Context, user, laboratory string) (Access, error) {
	return store.Result(ctx, c.DB.Write, func(tx *store.Tx) (result Access, err error) {
		member, err := site.RequireMember(tx, user)
		if err != nil {
			return result, err
		}
		if _, err := site.RequireLaboratory(tx, laboratory); err != nil {
			return result, err
		}
		admission, err := session.Admit(tx, member, laboratory)
		if refusal, refused := fault.As(err); refused {
			result.Refusal = refusal.Cause()
		} else if err != nil {
			return result, err
		}
		catalog, err := site.LoadCatalog(tx)
		if err != nil {
			return result, err
		}
		result.CanLogIn = result.Refusal == ""
		result.Rights = catalog.Overlay(admission.Roles...)
		for _, role := range admission.Roles {
			result.Roles = append(result.Roles, role.Code)
		}
		return result, audit.Append(tx, audit.Entry{
			Event:   audit.Viewed,
			Actor:   c.actor(),
			Subject: "USER " + member.Code,
			Reason:  "access in " + admission.Laboratory.Code,
		})
	})
}

// Explain says whether a user may run a method, and why.
func (c Console) Explain(ctx context.Context, user string, question client.Question) (client.Explanation, error) {
	explanation, err := store.Result(ctx, c.DB.Read, func(tx *store.Tx) (client.Explanation, error) {
		return explain.Decision(tx, user, question)
	})
	if err != nil {
		return explanation, err
	}
	reason := explanation.Method + " in " + explanation.Laboratory
	return explanation, c.auditView(ctx, "USER "+explanation.User, reason)
}

// WhoCan lists the users who may run a method.
func (c Console) WhoCan(ctx context.Context, question client.Question) (client.Report, error) {
	report, err := store.Result(ctx, c.DB.Read, func(tx *store.Tx) (client.Report, error) {
		return explain.WhoCan(tx, question, true)
	})
	if err != nil {
		return report, err
	}
	return report, c.auditView(ctx, "USER list", report.Title)
}

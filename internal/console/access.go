package console

import (
	"context"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/admin/explain"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/store"
)

// Access is what a login would get.
type Access struct {
	CanLogIn bool `json:"can_log_in"`
	access.Rights
	// Refusal says why not, and Roles which roles count.
	Refusal string   `json:"-"`
	Roles   []string `json:"-"`
	// When and Caution are those of explain.Standing.
	When    string `json:"-"`
	Caution string `json:"caution,omitempty"`
}

// Access works out the rights that a login would get at a time, as client.Question has it.
func (c Console) Access(ctx context.Context, user, laboratory, at string) (Access, error) {
	standing, err := store.Result(ctx, c.DB.Read, func(tx *store.Tx) (explain.Standing, error) {
		return explain.FindStanding(tx, user, laboratory, at)
	})
	if err != nil {
		return Access{}, err
	}
	admission, err := session.AdmitTo(standing.Member, standing.Laboratory)
	result := Access{
		CanLogIn: err == nil,
		Rights:   standing.Catalog.Overlay(admission.Roles...),
		When:     standing.When,
		Caution:  standing.Caution,
	}
	if refusal, refused := fault.As(err); refused {
		result.Refusal = refusal.Cause()
	}
	for _, role := range admission.Roles {
		result.Roles = append(result.Roles, role.Code)
	}
	return result, c.auditView(ctx, "USER "+standing.Member.Code, "access in "+standing.Laboratory.Code+standing.When)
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

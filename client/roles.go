package client

import (
	"context"
	"net/http"
)

// RoleRights is a role's entries. Keys are patterns: "UNIT.Update", "UNIT.*" or "*".
type RoleRights struct {
	Version      int64             `json:"version" minimum:"1"`
	Applications []string          `json:"applications,omitzero" doc:"Absent from a reply if hidden from the session. Left out of a change, it stays."`
	Methods      map[string]string `json:"methods,omitzero"`
	Attributes   map[string]string `json:"attributes,omitzero"`
	Warnings     []RoleWarning     `json:"warnings,omitempty" doc:"Only for a session that reads all three lists. A change ignores it."`
}

// RoleWarning is something that keeps a role, taken by itself, from working.
type RoleWarning struct {
	Role    string `json:"role"`
	Problem string `json:"problem"`
	Fix     string `json:"fix"`
}

// RoleEntries is some of a role's entries, as RoleRights has them.
type RoleEntries struct {
	Methods    map[string]string `json:"methods"`
	Attributes map[string]string `json:"attributes"`
}

// Offer is what a role needs behind an application. It never holds Delete, or a further method.
type Offer struct {
	View RoleEntries `json:"view"`
	Edit RoleEntries `json:"edit,omitzero" doc:"View, and adding and changing. Absent if the application edits nothing."`
}

// ActionCreateFromTemplate is the method of the class ROLE that adds a starter role.
const ActionCreateFromTemplate = "CreateFromTemplate"

// RoleTemplate is a starter role.
type RoleTemplate struct {
	Code    string `json:"code"`
	Name    string `json:"name"`
	Summary string `json:"summary"`
}

// Catalog is everything that a role can name.
type Catalog struct {
	Applications []Named          `json:"applications" nullable:"false"`
	Classes      []CatalogClass   `json:"classes" nullable:"false"`
	Offers       map[string]Offer `json:"offers,omitempty" doc:"By application, for those that need rights."`
	Templates    []RoleTemplate   `json:"templates,omitempty"`
}

// CatalogClass is a class's methods and attributes.
type CatalogClass struct {
	Code       string   `json:"code"`
	Methods    []string `json:"methods" nullable:"false"`
	SplitLevel []string `json:"split_level" nullable:"false" doc:"The methods that can be granted for one scope only."`
	Attributes []string `json:"attributes" nullable:"false"`
}

// Catalog lists what a role can name. It needs ROLE.Read.
func (c *Client) Catalog(ctx context.Context) (Catalog, error) {
	return get[Catalog](ctx, c, "/v1/catalog", nil)
}

// RoleRights reads a role's entries.
func (c *Client) RoleRights(ctx context.Context, role string) (RoleRights, error) {
	return get[RoleRights](ctx, c, route("/v1/roles", role, "rights"), nil)
}

// SetRoleRights replaces those of a role's lists that are not nil, unless
// someone else has changed the role since it was read.
func (c *Client) SetRoleRights(ctx context.Context, role string, rights RoleRights) (Impact, error) {
	return send[Impact](ctx, c, http.MethodPatch, route("/v1/roles", role, "rights"), rights)
}

// PreviewRoleRights is SetRoleRights, but changes nothing.
func (c *Client) PreviewRoleRights(ctx context.Context, role string, rights RoleRights) (Impact, error) {
	return send[Impact](ctx, c, http.MethodPatch, route("/v1/roles", role, "rights")+"?dry_run=true", rights)
}

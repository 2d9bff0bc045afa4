package client

import (
	"context"
	"fmt"
	"net/url"
)

// Question asks about a method in a laboratory.
type Question struct {
	Laboratory string `query:"laboratory" maxLength:"1024" doc:"The default is the session's."`
	Method     string `query:"method" required:"true" maxLength:"200" example:"UNIT.Update"`
	Scope      Scope  `query:"scope" enum:"lab,org"`
	At         string `query:"at" maxLength:"64" doc:"A date in the site's zone, or an RFC 3339 time, to answer from the audit trail. The default is now."`
}

// Explanation is whether a login would allow a method, and why.
type Explanation struct {
	User       string `json:"user"`
	Laboratory string `json:"laboratory"`
	Method     string `json:"method"`
	Scope      Scope  `json:"scope,omitempty"`
	CanLogIn   bool   `json:"can_log_in"`
	Allowed    bool   `json:"allowed" doc:"With no scope, it needs the level full."`
	Level      string `json:"level" doc:"What the overlay makes of the live permissions."`

	Verdict string         `json:"verdict" doc:"The answer, for a person."`
	Roles   []Contribution `json:"roles" nullable:"false"`
	Overlay []string       `json:"overlay" nullable:"false" doc:"The steps from the roles to the answer, for a person."`
}

// Contribution is what one permission does towards a method.
type Contribution struct {
	Role        string `json:"role"`
	Laboratory  string `json:"laboratory"`
	Entry       string `json:"entry" doc:"The role's most specific entry, or empty."`
	Level       string `json:"level" doc:"The level of that entry."`
	Counts      string `json:"counts" doc:"The level that goes into the overlay."`
	Suspended   string `json:"suspended,omitempty" enum:"user,role,permission" doc:"What keeps the permission from being live."`
	Days        string `json:"days,omitempty" example:"until 2030-01-31" doc:"The permission's first and last day."`
	OutsideDays string `json:"outside_days,omitempty" enum:"user,permission" doc:"Whose days keep it from being live."`
}

// Lines words the explanation for a person.
func (e Explanation) Lines() []string {
	lines := []string{e.Verdict, ""}
	for _, c := range e.Roles {
		line := fmt.Sprintf("  %s in %s gives %s, by its entry %q", c.Role, c.Laboratory, c.Level, c.Entry)
		if c.Entry == "" {
			line = fmt.Sprintf("  %s in %s has no entry for it", c.Role, c.Laboratory)
		}
		switch {
		case c.Suspended != "":
			line += "; the " + c.Suspended + " is suspended, so it does not count"
		case c.OutsideDays == "user":
			line += "; the user is outside their days, so it does not count"
		case c.OutsideDays != "":
			line += "; the permission is valid only " + c.Days + ", so it does not count"
		case c.Counts != c.Level:
			line += "; that counts as none, as the method is all or nothing"
		case c.Days != "":
			line += "; the permission is valid " + c.Days
		}
		lines = append(lines, line+".")
	}
	if len(e.Roles) > 0 {
		lines = append(lines, "")
	}
	return append(lines, e.Overlay...)
}

func (q Question) values() url.Values {
	values := url.Values{"laboratory": {q.Laboratory}, "method": {q.Method}}
	if q.Scope != ScopeAny {
		values.Set("scope", string(q.Scope))
	}
	if q.At != "" {
		values.Set("at", q.At)
	}
	return values
}

// Explain says whether a user may run a method, and why.
func (c *Client) Explain(ctx context.Context, user string, question Question) (Explanation, error) {
	query := question.values()
	query.Set("user", user)
	return get[Explanation](ctx, c, "/v1/access/explain", query)
}

// WhoCan lists the users who may run a method. With no scope it lists every level.
func (c *Client) WhoCan(ctx context.Context, question Question) (Report, error) {
	return get[Report](ctx, c, "/v1/access/who", question.values())
}

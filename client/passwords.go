package client

import (
	"context"
	"net/http"
	"time"
)

// The actions of USER that IssuePasswords does: of a record, and of the class.
const (
	ActionIssuePassword  = "IssuePassword"
	ActionIssuePasswords = "IssuePasswords"
)

// The limits of issued passwords.
const (
	DefaultPasswordDays = 7
	MaxPasswordDays     = 90
	// MaxIssuedPasswords is the most that one call issues.
	MaxIssuedPasswords = 200
)

// PasswordIssue is the body that asks for temporary passwords.
type PasswordIssue struct {
	Users []string `json:"users,omitempty" maxItems:"200" doc:"If none is given, every live user who has no password."`
	Days  int      `json:"days,omitempty" doc:"How long they work, from 1 to 90. The default is 7."`
}

// IssuedPassword is a user's temporary password.
type IssuedPassword struct {
	Code     string `json:"code"`
	Name     string `json:"name" doc:"Empty if the session may not read it."`
	Password string `json:"password"`
}

// IssuedPasswords is temporary passwords, which can never be read again.
type IssuedPasswords struct {
	Passwords []IssuedPassword `json:"passwords" nullable:"false"`
	Expires   time.Time        `json:"expires"`
	Remaining int              `json:"remaining,omitempty" doc:"How many more users have none. Call again for them."`
}

// Report gives the passwords as a table, with the columns code, name and password.
func (issued IssuedPasswords) Report() Report {
	report := Report{Title: "Passwords"}
	for _, name := range []string{"code", "name", "password"} {
		report.Columns = append(report.Columns, Column{Name: name, Label: name, Type: TypeText})
	}
	for _, p := range issued.Passwords {
		report.Rows = append(report.Rows, []Value{Value(p.Code), Value(p.Name), Value(p.Password)})
	}
	return report
}

// IssuePasswords gives users generated passwords, which expire, and which they must replace at their
// next login. It lifts their lockouts and ends their sessions.
func (c *Client) IssuePasswords(ctx context.Context, issue PasswordIssue) (IssuedPasswords, error) {
	return send[IssuedPasswords](ctx, c, http.MethodPost, "/v1/passwords", issue)
}

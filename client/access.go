package client

import "context"

// Kind says what opening an application does.
type Kind string

// The kinds of application.
const (
	// KindBuiltin is a screen of Labgate's own, known by its code.
	KindBuiltin Kind = "builtin"
	KindRecords Kind = "records"
	KindProgram Kind = "program"
	KindLink    Kind = "link"
	KindReport  Kind = "report"
)

// The codes of the built-in applications that open no class of records.
const (
	AppMyAccess           = "MY_ACCESS"
	AppMyLogins           = "MY_LOGINS"
	AppAwaitingValidation = "AWAITING_VALIDATION"
	AppPreferences        = "PREFERENCES"
	AppSessions           = "SESSIONS"
	AppExplainAccess      = "EXPLAIN_ACCESS"
	AppWhoCan             = "WHO_CAN"
	AppAuditTrail         = "AUDIT_TRAIL"
	AppAccessReview       = "ACCESS_REVIEW"
	AppFailedLogins       = "FAILED_LOGINS"
	AppDormantAccounts    = "DORMANT_ACCOUNTS"
	AppEndingSoon         = "ENDING_SOON"
)

// Application is an entry on Home.
type Application struct {
	Code        string `json:"code"`
	Name        string `json:"name"`
	Description string `json:"description"`
	Group       string `json:"group"`
	Kind        Kind   `json:"kind"`
	Class       string `json:"class,omitempty" doc:"The class that an application of the kind records opens."`
	URL         string `json:"url,omitempty" doc:"The address of a link."`
}

// ApplicationList is the reply that lists applications.
type ApplicationList struct {
	Applications []Application `json:"applications" nullable:"false"`
}

// Access is a session's rights, each with the roles that gave it.
type Access struct {
	Roles        []Named `json:"roles" nullable:"false"`
	Applications []Right `json:"applications" nullable:"false"`
	Methods      []Right `json:"methods" nullable:"false"`
	Attributes   []Right `json:"attributes" nullable:"false"`
}

// Right is one application, method or attribute that a session holds.
type Right struct {
	Name    string  `json:"name" example:"UNIT.Update"`
	Title   string  `json:"title,omitempty" doc:"An application's name on Home."`
	Level   string  `json:"level" doc:"The level after the overlay. An application is always full."`
	GivenBy []Grant `json:"given_by" nullable:"false"`
}

// Grant is what one role gives towards a right.
type Grant struct {
	Role  string `json:"role"`
	Level string `json:"level"`
}

// Applications lists what the session may use, by group and name.
func (c *Client) Applications(ctx context.Context) ([]Application, error) {
	list, err := get[ApplicationList](ctx, c, "/v1/session/applications", nil)
	return list.Applications, err
}

// Access gives the session's rights. It needs the application MY_ACCESS.
func (c *Client) Access(ctx context.Context) (Access, error) {
	return get[Access](ctx, c, "/v1/session/access", nil)
}

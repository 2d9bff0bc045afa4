package server

import (
	"cmp"
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/admin"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/store"
)

type (
	// InUser is the input of a route about a user.
	InUser struct {
		User string `path:"user"`
	}
	// InPermission is the input of a route about a permission.
	InPermission struct {
		InUser
		Laboratory string `path:"laboratory" doc:"A code, or * for every laboratory."`
		Role       string `path:"role"`
	}
	permissionInput struct {
		InPermission
		Body *client.PermissionState
	}
	passwordInput struct {
		InUser
		Body client.NewPassword
	}
	roleInput struct {
		Role string `path:"role"`
	}
	roleRightsInput struct {
		Role   string `path:"role"`
		DryRun bool   `query:"dry_run"`
		Body   client.RoleRights
	}
	preferenceKeyInput struct {
		Name  string `query:"name" required:"true" maxLength:"200"`
		Scope string `query:"scope" required:"true" enum:"instance,organisation,laboratory,role,user"`
		Owner string `query:"owner" maxLength:"1024"`
	}
	winnersInput struct {
		User       string `query:"user" required:"true" maxLength:"1024"`
		Laboratory string `query:"laboratory" maxLength:"1024" doc:"The default is the session's."`
	}
	explainInput struct {
		User string `query:"user" required:"true" maxLength:"1024"`
		client.Question
	}
	sessionInput struct {
		ID string `path:"id"`
	}
)

// administering opens the session's admin.Administrator for a handler.
func administering[In, Out any](handle func(*admin.Administrator, *In) (Out, error)) func(*store.Tx, session.Session, *In) (Out, error) {
	return func(tx *store.Tx, live session.Session, in *In) (none Out, err error) {
		d, err := admin.Open(tx, live)
		if err != nil {
			return none, err
		}
		return handle(d, in)
	}
}

// changeRoute adds a route of administration that has no reply.
func changeRoute[In any](s *Server, op huma.Operation, change func(*admin.Administrator, *In) error) {
	writeRoute(s, op, administering(func(d *admin.Administrator, in *In) (*noContent, error) { return &noContent{}, change(d, in) }))
}

func (s *Server) addUserRoutes() {
	const permission = "/v1/users/{user}/permissions/{laboratory}/{role}"
	readRoute(s, operation("list-permissions", http.MethodGet, "/v1/users/{user}/permissions", "List a user's permissions"),
		administering(func(d *admin.Administrator, in *InUser) (client.PermissionList, error) { return d.Permissions(in.User) }))
	changeRoute(s, operation("set-permission", http.MethodPut, permission, "Grant, suspend or reinstate a permission"),
		func(d *admin.Administrator, in *permissionInput) error {
			return d.SetPermission(in.User, in.Laboratory, in.Role, *cmp.Or(in.Body, &client.PermissionState{}))
		})
	changeRoute(s, operation("revoke-permission", http.MethodDelete, permission, "Revoke a permission"),
		func(d *admin.Administrator, in *InPermission) error {
			return d.RevokePermission(in.User, in.Laboratory, in.Role)
		})
	sessionRoute(s, operation("set-password", http.MethodPut, "/v1/users/{user}/password", "Set a user's local password"), s.setPassword)
}

// setPassword hashes outside any transaction, as that is slow.
func (s *Server) setPassword(ctx context.Context, live session.Session, in *passwordInput) (*noContent, error) {
	err := s.options.DB.Read(ctx, func(tx *store.Tx) error {
		d, err := admin.Open(tx, live)
		if err != nil {
			return err
		}
		return d.CheckSetPassword()
	})
	if err != nil {
		return nil, err
	}
	prepared, err := local.Prepare(ctx, s.options.DB, in.User, in.Body.Password)
	if err != nil {
		return nil, err
	}
	prepared.Temporary = in.Body.Temporary
	return session.Do(ctx, s.sessions, live, func(tx *store.Tx, live session.Session) (*noContent, error) {
		return administering(func(d *admin.Administrator, in *passwordInput) (*noContent, error) {
			return &noContent{}, d.SetPassword(in.User, prepared)
		})(tx, live, in)
	})
}

func (s *Server) addRoleRoutes() {
	readRoute(s, operation("catalog", http.MethodGet, "/v1/catalog", "List what a role can name"),
		administering(func(d *admin.Administrator, _ *noInput) (client.Catalog, error) { return d.Catalog() }))
	readRoute(s, operation("role-rights", http.MethodGet, "/v1/roles/{role}/rights", "Read a role's entries"),
		administering(func(d *admin.Administrator, in *roleInput) (client.RoleRights, error) { return d.RoleRights(in.Role) }))
	writeRoute(s, operation("set-role-rights", http.MethodPatch, "/v1/roles/{role}/rights", "Replace a role's entries, and say who gains and loses what"),
		administering(func(d *admin.Administrator, in *roleRightsInput) (*body[client.Impact], error) {
			return replied(d.SetRoleRights(in.Role, in.Body, in.DryRun))
		}))
	readRoute(s, operation("explain", http.MethodGet, "/v1/access/explain", "Say whether a user may run a method, and why"),
		administering(func(d *admin.Administrator, in *explainInput) (client.Explanation, error) {
			return d.Explain(in.User, in.Question)
		}))
	scanRoute(s, operation("who-can", http.MethodGet, "/v1/access/who", "List the users who may run a method"),
		administering(func(d *admin.Administrator, in *client.Question) (client.Report, error) { return d.WhoCan(*in) }))
}

func (s *Server) addPreferenceRoutes() {
	const preferences = "/v1/preferences"
	scanRoute(s, operation("search-preferences", http.MethodGet, preferences, "Search the stored values of preferences"),
		administering(func(d *admin.Administrator, in *client.Search) (client.PreferencePage, error) {
			return d.Preferences(*in)
		}))
	changeRoute(s, operation("set-preference", http.MethodPut, preferences, "Store a value"),
		func(d *admin.Administrator, in *body[client.PreferenceChange]) error { return d.SetPreference(in.Body) })
	changeRoute(s, operation("remove-preference", http.MethodDelete, preferences, "Remove a value"),
		func(d *admin.Administrator, in *preferenceKeyInput) error {
			return d.RemovePreference(client.PreferenceKey(*in))
		})
	readRoute(s, operation("winners", http.MethodGet, preferences+"/winners", "Say which values apply to a user in a laboratory"),
		administering(func(d *admin.Administrator, in *winnersInput) (client.WinnerList, error) {
			return d.Winners(in.User, in.Laboratory)
		}))
}

func (s *Server) addOversightRoutes() {
	scanRoute(s, operation("search-sessions", http.MethodGet, "/v1/sessions", "Search the live sessions"),
		administering(func(d *admin.Administrator, in *client.Search) (client.SessionPage, error) { return d.Sessions(*in) }))
	readRoute(s, operation("own-sessions", http.MethodGet, "/v1/session/own", "List the user's own sessions"),
		administering(func(d *admin.Administrator, in *client.Search) (client.SessionPage, error) { return d.OwnSessions(*in) }))
	changeRoute(s, operation("end-session", http.MethodDelete, "/v1/sessions/{id}", "End a session; one's own needs no right"),
		func(d *admin.Administrator, in *sessionInput) error { return d.EndSession(in.ID) })
	scanRoute(s, operation("audit", http.MethodGet, "/v1/audit", "Search the audit trail"),
		administering(func(d *admin.Administrator, in *client.AuditFilter) (client.AuditPage, error) { return d.Trail(*in) }))
}

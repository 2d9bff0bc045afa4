package server

import (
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

// withAdministrator opens the session's admin.Administrator for a handler.
func withAdministrator[In, Out any](
	handle func(*admin.Administrator, *In) (Out, error),
) func(*store.Tx, session.Session, *In) (Out, error) {
	return func(tx *store.Tx, live session.Session, in *In) (none Out, err error) {
		adm, err := admin.Open(tx, live)
		if err != nil {
			return none, err
		}
		return handle(adm, in)
	}
}

// changeRoute adds a route of administration that has no reply.
func changeRoute[In any](s *Server, op huma.Operation, change func(*admin.Administrator, *In) error) {
	writeRoute(s, op, withAdministrator(func(adm *admin.Administrator, in *In) (*noContent, error) {
		return &noContent{}, change(adm, in)
	}))
}

func (s *Server) addUserRoutes() {
	const permission = "/v1/users/{user}/permissions/{laboratory}/{role}"

	op := operation("list-permissions", http.MethodGet, "/v1/users/{user}/permissions", "List a user's permissions")
	readRoute(s, op,
		withAdministrator(func(adm *admin.Administrator, in *InUser) (client.PermissionList, error) {
			return adm.Permissions(in.User)
		}))

	op = operation("set-permission", http.MethodPut, permission, "Grant, suspend or reinstate a permission")
	changeRoute(s, op, func(adm *admin.Administrator, in *permissionInput) error {
		var state client.PermissionState
		if in.Body != nil {
			state = *in.Body
		}
		return adm.SetPermission(in.User, in.Laboratory, in.Role, state)
	})

	op = operation("revoke-permission", http.MethodDelete, permission, "Revoke a permission")
	changeRoute(s, op, func(adm *admin.Administrator, in *InPermission) error {
		return adm.RevokePermission(in.User, in.Laboratory, in.Role)
	})

	op = operation("set-password", http.MethodPut, "/v1/users/{user}/password", "Set a user's local password")
	sessionRoute(s, op, s.setPassword)
}

// setPassword hashes outside any transaction, as that is slow.
func (s *Server) setPassword(ctx context.Context, live session.Live, in *passwordInput) (*noContent, error) {
	check := withAdministrator(func(adm *admin.Administrator, _ *passwordInput) (*noContent, error) {
		return &noContent{}, adm.CheckSetPassword()
	})
	if _, err := session.Read(ctx, s.sessions, live, withInput(check, in)); err != nil {
		return nil, err
	}
	prepared, err := local.Prepare(ctx, s.options.DB, in.User, in.Body.Password)
	if err != nil {
		return nil, err
	}
	prepared.Temporary = in.Body.Temporary
	set := withAdministrator(func(adm *admin.Administrator, in *passwordInput) (*noContent, error) {
		return &noContent{}, adm.SetPassword(in.User, prepared)
	})
	return session.Do(ctx, s.sessions, session.Alone, live, withInput(set, in))
}

func (s *Server) addRoleRoutes() {
	op := operation("catalog", http.MethodGet, "/v1/catalog", "List what a role can name")
	readRoute(s, op,
		withAdministrator(func(adm *admin.Administrator, _ *noInput) (client.Catalog, error) { return adm.Catalog() }))

	op = operation("role-rights", http.MethodGet, "/v1/roles/{role}/rights", "Read a role's entries")
	readRoute(s, op,
		withAdministrator(func(adm *admin.Administrator, in *roleInput) (client.RoleRights, error) {
			return adm.RoleRights(in.Role)
		}))

	op = operation("set-role-rights", http.MethodPatch, "/v1/roles/{role}/rights",
		"Replace a role's entries, and say who gains and loses what")
	writeRoute(s, op,
		withAdministrator(func(adm *admin.Administrator, in *roleRightsInput) (*body[client.Impact], error) {
			return asBody(adm.SetRoleRights(in.Role, in.Body, in.DryRun))
		}))

	op = operation("explain", http.MethodGet, "/v1/access/explain", "Say whether a user may run a method, and why")
	scanRoute(s, op,
		withAdministrator(func(adm *admin.Administrator, in *explainInput) (client.Explanation, error) {
			return adm.Explain(in.User, in.Question)
		}))

	op = operation("who-can", http.MethodGet, "/v1/access/who", "List the users who may run a method")
	scanRoute(s, op,
		withAdministrator(func(adm *admin.Administrator, in *client.Question) (client.Report, error) {
			return adm.WhoCan(*in)
		}))
}

func (s *Server) addPreferenceRoutes() {
	const preferences = "/v1/preferences"

	op := operation("search-preferences", http.MethodGet, preferences, "Search the stored values of preferences")
	scanRoute(s, op,
		withAdministrator(func(adm *admin.Administrator, in *client.Search) (client.PreferencePage, error) {
			return adm.Preferences(*in)
		}))

	op = operation("set-preference", http.MethodPut, preferences, "Store a value")
	changeRoute(s, op,
		func(adm *admin.Administrator, in *body[client.PreferenceChange]) error {
			return adm.SetPreference(in.Body)
		})

	op = operation("remove-preference", http.MethodDelete, preferences, "Remove a value")
	changeRoute(s, op, func(adm *admin.Administrator, in *preferenceKeyInput) error {
		return adm.RemovePreference(client.PreferenceKey(*in))
	})

	op = operation("winners", http.MethodGet, preferences+"/winners",
		"Say which values apply to a user in a laboratory")
	readRoute(s, op,
		withAdministrator(func(adm *admin.Administrator, in *winnersInput) (client.WinnerList, error) {
			return adm.Winners(in.User, in.Laboratory)
		}))
}

func (s *Server) addOversightRoutes() {
	op := operation("search-sessions", http.MethodGet, "/v1/sessions", "Search the live sessions")
	scanRoute(s, op,
		withAdministrator(func(adm *admin.Administrator, in *client.Search) (client.SessionPage, error) {
			return adm.Sessions(*in)
		}))

	op = operation("own-sessions", http.MethodGet, "/v1/session/own", "List the user's own sessions")
	readRoute(s, op,
		withAdministrator(func(adm *admin.Administrator, in *client.Search) (client.SessionPage, error) {
			return adm.OwnSessions(*in)
		}))

	op = operation("end-session", http.MethodDelete, "/v1/sessions/{id}", "End a session; one's own needs no right")
	changeRoute(s, op, func(adm *admin.Administrator, in *sessionInput) error { return adm.EndSession(in.ID) })

	op = operation("audit", http.MethodGet, "/v1/audit", "Search the audit trail")
	scanRoute(s, op,
		withAdministrator(func(adm *admin.Administrator, in *client.AuditFilter) (client.AuditPage, error) {
			return adm.Trail(*in)
		}))
}

package admin_test

import (
	"context"
	"fmt"
	"net/http"
	"testing"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

const (
	// perthAdmin has every right of administration, but only in Perth, and an operator's.
	perthAdmin = `
[[roles]]
code = "LAB_ADMIN"
name = "Laboratory administrator"
applications = ["ACCESS_REVIEW", "FAILED_LOGINS", "DORMANT_ACCOUNTS"]
attributes = { "USER.*" = "read-write", "ROLE.*" = "read-write", "LABORATORY.*" = "read-write", "ORGANISATION.*" = "read-write", "APPLICATION.*" = "read-write", "PREFERENCE.*" = "read-write" }
methods = { "USER.*" = "full", "ROLE.*" = "full", "LABORATORY.*" = "full", "ORGANISATION.*" = "full", "APPLICATION.*" = "full", "PREFERENCE.*" = "full", "SESSION.*" = "full", "AUDIT.*" = "full" }

[[roles]]
code = "SPARE"
name = "Held by no one"

[[applications]]
code = "SPARE"
name = "Listed by no role"
kind = "program"

[[users]]
code = "PERTH1"
name = "Sample Perth Administrator"
permissions = [{ role = "LAB_ADMIN", laboratory = "PER" }, { role = "OPERATOR", laboratory = "PER" }, { role = "LAB_ADMIN", laboratory = "ADL" }]
`
)

type (
	values = client.Values
	act    func(context.Context, *client.Client) error
)

func forbidden(t *testing.T, err error) string {
	t.Helper()
	return sitetest.Refused(t, err, http.StatusForbidden, client.CodeForbidden)
}

// holding logs in to Perth with exactly these rights, held in a laboratory.
func holding(s *sitetest.Site, laboratory, methods, attributes string) *client.Client {
	s.Apply(
		fmt.Sprintf(
			`roles = [{ code = "TRIAL", name = "Trial", applications = ["*"], methods = { %s }, attributes = { %s } }]
		users = [{ code = "TRIAL1", name = "Sample", permissions = [{ role = "TRIAL", laboratory = %q }] }]`,
			methods,
			attributes,
			laboratory,
		),
	)
	return s.As("TRIAL1", "PER")
}

func second[T any](_ T, err error) error { return err }

func create(class string, attributes values) act {
	return func(ctx context.Context, api *client.Client) error {
		return second(api.Create(ctx, class, client.NewRecord{Attributes: attributes}))
	}
}

func update(class, code string, attributes values) act {
	return func(ctx context.Context, api *client.Client) error {
		record, _ := api.Record(ctx, class, code) // Without Read, the change must still be what is refused.
		return second(
			api.Update(ctx, class, code, client.RecordChange{Version: max(1, record.Version), Attributes: attributes}),
		)
	}
}

func run(class, code, method string, arguments client.Arguments) act {
	return func(ctx context.Context, api *client.Client) error {
		return second(api.Run(ctx, class, code, method, arguments))
	}
}

func remove(class, code string) act {
	return func(ctx context.Context, api *client.Client) error { return api.Delete(ctx, class, code, 0) }
}

func grant(user, laboratory, role string) act {
	return func(ctx context.Context, api *client.Client) error {
		return api.SetPermission(ctx, user, laboratory, role, client.PermissionState{})
	}
}

func revoke(user, laboratory, role string) act {
	return func(ctx context.Context, api *client.Client) error {
		return api.RevokePermission(ctx, user, laboratory, role)
	}
}

func setRights(role string, rights client.RoleRights) act {
	return func(ctx context.Context, api *client.Client) error {
		stored, _ := api.RoleRights(ctx, role)
		rights.Version = max(1, stored.Version)
		return second(api.SetRoleRights(ctx, role, rights))
	}
}

func timeoutOf(scope, owner string) client.PreferenceKey {
	return client.PreferenceKey{Name: "ria.session.timeout", Scope: scope, Owner: owner}
}

func setTimeout(scope, owner string) act {
	return func(ctx context.Context, api *client.Client) error {
		return api.SetPreference(ctx, client.PreferenceChange{PreferenceKey: timeoutOf(scope, owner), Value: "30"})
	}
}

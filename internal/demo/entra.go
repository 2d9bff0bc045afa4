package demo

import (
	"context"
	"strings"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/login/entra"
	"github.com/labgate/labgate/internal/login/entra/standin"
	"github.com/labgate/labgate/internal/site"
)

// entraOnly is the accounts that show how Entra can answer.
var entraOnly = map[string]standin.Account{
	"MFA1":     {SecondFactor: true},
	"EXPIRED1": {Refusal: 50055},
	"LOCKED1":  {Refusal: 50053},
}

func upnOf(code string) string { return strings.ToLower(code) + "@acme.example" }

// StartTenant runs the stand-in for Entra, with the sample accounts.
func StartTenant(ctx context.Context) (*standin.Server, error) {
	tenant, err := standin.Start(ctx)
	if err != nil {
		return nil, err
	}
	tenant.Register(standin.Registration{UPNClaim: true, AuthTimeClaim: true, ApproveAfter: 8 * time.Second})
	for _, account := range accounts {
		tenant.SetAccount(standin.Account{UPN: upnOf(account.code), Password: Password})
	}
	for code, account := range entraOnly {
		account.UPN = upnOf(code)
		account.Password = Password
		tenant.SetAccount(account)
	}
	return tenant, nil
}

// TenantSettings falls back on a device code, and names no page of Microsoft's.
func TenantSettings(tenant *standin.Server) entra.Settings {
	settings := tenant.Settings()
	settings.Flows = []client.Flow{client.FlowPassword, client.FlowDevice}
	settings.PasswordURL = "https://account.acme.example"
	settings.Second = 100 * time.Millisecond
	return settings
}

func entraUsers() (file site.File) {
	for code := range entraOnly {
		file.Users = append(file.Users, site.UserEntry{
			Code: code, Name: new("Sample Entra User"), UPN: new(upnOf(code)), DefaultLaboratory: new("PER"),
			Permissions: &[]site.PermissionEntry{{Role: "OPERATOR", Laboratory: "PER"}},
		})
	}
	return file
}

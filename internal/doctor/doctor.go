// Package doctor checks a machine's set-up, and says how to mend each fault.
package doctor

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/entra"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/tui"
)

// Status is how a check came out.
type Status string

// The statuses. Only a Fault stops Labgate from working.
const (
	OK      Status = "ok"
	Warning Status = "warning"
	Fault   Status = "fault"
)

// Finding is the outcome of one check.
type Finding struct {
	Check  string `json:"check"`
	Status Status `json:"status"`
	Detail string `json:"detail"`
	Fix    string `json:"fix,omitempty"`
}

const (
	patience = 10 * time.Second
	// maxSkew is well inside the five minutes that tokens usually allow.
	maxSkew     = time.Minute
	renewWithin = 30 * 24 * time.Hour
)

type examination struct {
	config   config.Config
	findings []Finding
	// issuer is what the keyring files this machine's token under.
	issuer string
}

func (e *examination) note(check string, status Status, detail, fix string) {
	e.findings = append(e.findings, Finding{check, status, detail, fix})
}

func (e *examination) pass(check, format string, args ...any) {
	e.note(check, OK, fmt.Sprintf(format, args...), "")
}

// Examine runs every check that the config calls for. It creates no site.
func Examine(ctx context.Context, flags config.Flags) []Finding {
	var (
		e   examination
		err error
	)
	if e.config, err = config.Load(flags); err != nil {
		e.note("config", Fault, err.Error(), "Correct the file, and run this again. Nothing else was checked.")
		return e.findings
	}
	if err := tui.CheckKeys(e.config.Keys); err != nil {
		e.note("config", Fault, e.config.Path+": "+err.Error(), "Correct that section.")
	} else {
		e.pass("config", "%s", cmp.Or(e.config.Path, "no file; the defaults apply"))
	}
	for _, check := range []func(context.Context){e.programs, e.database, e.server, e.ownCertificate, e.entra, e.keyring} {
		ctx, cancel := context.WithTimeout(ctx, patience)
		check(ctx)
		cancel()
	}
	return e.findings
}

func (e *examination) keyring(ctx context.Context) {
	if e.config.Terminal.Shared {
		e.pass("keyring", "not used, as this terminal is shared")
	} else if _, err := client.NewKeyring(cmp.Or(e.issuer, "doctor")).Load(ctx); err != nil {
		e.note("keyring", Warning, err.Error(),
			"Logins work, but are not remembered. Start and unlock a keyring, such as gnome-keyring, or set shared = true under [terminal].")
	} else {
		e.pass("keyring", "it answers")
	}
}

// clock compares this machine's time with another's, if that is known.
func (e *examination) clock(other string, theirs time.Time) {
	switch skew := time.Since(theirs).Abs().Round(time.Second); {
	case theirs.IsZero():
	case skew > maxSkew:
		e.note("clock", Fault, fmt.Sprintf("it differs from %s by %s", other, skew),
			"Turn on time synchronisation on whichever is wrong, such as with: timedatectl set-ntp true")
	default:
		e.pass("clock", "it agrees with %s", other)
	}
}

func (e *examination) entra(ctx context.Context) {
	if e.config.Entra == nil {
		return
	}
	provider, err := entra.FromConfig(*e.config.Entra, e.config.Serve.PublicURL)
	if err != nil {
		e.note("entra", Fault, err.Error(), "Correct that file, or its path under [entra].")
		return
	}
	if certificate := provider.Certificate(); certificate != nil {
		e.expiry(e.config.Entra.CertificateFile, certificate)
	}
	theirTime, err := provider.Probe(ctx)
	if refusal, refused := fault.As(err); refused {
		fix := "Check tenant_id, authority_host and ca_file under [entra]."
		if refusal.Code == client.CodeIdentityUnavailable && e.config.Entra.Proxy != "" {
			fix = "Check that the proxy under [entra] is running, and lets this machine reach " + e.config.Entra.AuthorityHost + "."
		} else if refusal.Code == client.CodeIdentityUnavailable {
			fix = "Let this machine reach " + e.config.Entra.AuthorityHost + ", or set proxy under [entra]."
		}
		e.note("entra", Fault, refusal.Cause(), fix)
		return
	}
	e.pass("entra", "the tenant's discovery document and keys were read; the flows are %s", strings.Join(e.config.Entra.Flows, ", "))
	if slices.Contains(provider.Flows(), client.FlowBrowser) {
		e.pass("entra", "the registration must list the redirect URI %s", provider.PublicURL()+identity.ReturnPath)
	} else {
		e.note("entra", Warning, "there is no browser flow, the only one that every tenant allows", `Set public_url under [serve], and add "browser" to flows.`)
	}
	e.clock("Entra", theirTime)
}

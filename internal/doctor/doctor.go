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
	checkTimeout = 10 * time.Second
	// maxSkew is well inside the five minutes that tokens usually allow.
	maxSkew     = time.Minute
	renewWithin = 30 * 24 * time.Hour
)

type checker struct {
	config   config.Config
	findings []Finding
	// issuer is what the keyring files this machine's token under.
	issuer string
}

func (c *checker) note(check string, status Status, detail, fix string) {
	c.findings = append(c.findings, Finding{Check: check, Status: status, Detail: detail, Fix: fix})
}

func (c *checker) pass(check, format string, args ...any) {
	c.note(check, OK, fmt.Sprintf(format, args...), "")
}

// Examine runs every check that the config calls for. It creates no site.
func Examine(ctx context.Context, flags config.Flags) []Finding {
	var (
		c   checker
		err error
	)
	if c.config, err = config.Load(flags); err != nil {
		c.note("config", Fault, err.Error(), "Correct the file, and run this again. Nothing else was checked.")
		return c.findings
	}
	if err := tui.CheckKeys(c.config.Keys); err != nil {
		c.note("config", Fault, c.config.Path+": "+err.Error(), "Correct that section.")
	} else {
		c.pass("config", "%s", cmp.Or(c.config.Path, "no file; the defaults apply"))
	}
	checks := []func(context.Context){c.programs, c.database, c.server, c.ownCertificate, c.entra, c.keyring}
	for _, check := range checks {
		ctx, cancel := context.WithTimeout(ctx, checkTimeout)
		check(ctx)
		cancel()
	}
	return c.findings
}

func (c *checker) keyring(ctx context.Context) {
	if c.config.Terminal.Shared {
		c.pass("keyring", "not used, as this terminal is shared")
		return
	}
	keyring := client.NewKeyring(cmp.Or(c.issuer, "doctor"))
	if _, err := keyring.Load(ctx); err != nil {
		c.note("keyring", Warning, err.Error(), "Logins work, but are not remembered. "+
			"Start and unlock a keyring, such as gnome-keyring, or set shared = true under [terminal].")
		return
	}
	c.pass("keyring", "it answers")
}

// clock compares this machine's time with another's, if that is known.
func (c *checker) clock(other string, theirs time.Time) {
	skew := time.Since(theirs).Abs().Round(time.Second)
	switch {
	case theirs.IsZero():
	case skew > maxSkew:
		c.note("clock", Fault, fmt.Sprintf("it differs from %s by %s", other, skew),
			"Turn on time synchronisation on whichever is wrong, such as with: timedatectl set-ntp true")
	default:
		c.pass("clock", "it agrees with %s", other)
	}
}

func (c *checker) entra(ctx context.Context) {
	if c.config.Entra == nil {
		return
	}
	provider, err := entra.FromConfig(*c.config.Entra, c.config.Serve.PublicURL)
	if err != nil {
		c.note("entra", Fault, err.Error(), "Correct that file, or its path under [entra].")
		return
	}
	if certificate := provider.Certificate(); certificate != nil {
		c.expiry(c.config.Entra.CertificateFile, certificate)
	}
	theirTime, err := provider.Probe(ctx)
	if refusal, refused := fault.As(err); refused {
		c.note("entra", Fault, refusal.Cause(), c.entraFix(refusal.Code))
		return
	}
	flows := strings.Join(c.config.Entra.Flows, ", ")
	c.pass("entra", "the tenant's discovery document and keys were read; the flows are %s", flows)
	if slices.Contains(provider.Flows(), client.FlowBrowser) {
		c.pass("entra", "the registration must list the redirect URI %s", provider.PublicURL()+identity.ReturnPath)
	} else {
		c.note("entra", Warning, "there is no browser flow, the only one that every tenant allows",
			`Set public_url under [serve], and add "browser" to flows.`)
	}
	c.clock("Entra", theirTime)
}

func (c *checker) entraFix(code client.Code) string {
	host := c.config.Entra.AuthorityHost
	switch {
	case code != client.CodeIdentityUnavailable:
		return "Check tenant_id, authority_host and ca_file under [entra]."
	case c.config.Entra.Proxy != "":
		return "Check that the proxy under [entra] is running, and lets this machine reach " + host + "."
	default:
		return "Let this machine reach " + host + ", or set proxy under [entra]."
	}
}

package tui

import (
	"testing"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/site"
)

func TestTheTerminalAndTheServerListTheSameScreens(t *testing.T) {
	t.Parallel()
	catalog := site.BuiltinApplications()
	for code, app := range catalog {
		if app.Kind == client.KindBuiltin && builtinOpeners[code] == nil {
			t.Errorf("%s has no screen. Add to builtinOpeners in tui/screens.go:\n\t%q: yourpackage.Open,", code, code)
		}
	}
	for code := range builtinOpeners {
		if catalog[code].Kind != client.KindBuiltin {
			t.Errorf("the server does not offer %s. Add to screens in internal/site/catalog.go:\n\t"+
				`{Code: %q, Name: "…", Group: "…", Kind: client.KindBuiltin, Description: "…"},`, code, code)
		}
	}
}

// Package link opens a web address in the browser or, where there is none,
// shows it with a QR code.
package link

import (
	"context"
	"slices"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/network"
	"github.com/labgate/labgate/tui/internal/parts/display"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

type address struct {
	env               *screen.Env
	title, url, about string
	code              widget.QR
	givesWay          bool
}

// Open opens a link.
func Open(env *screen.Env, launch client.Launch) {
	app := launch.Application
	if !isWebAddress(env, app.Name, app.URL) {
		return
	}
	screen.Fetch(env, "Opening the browser",
		func(context.Context) (opened bool, _ error) {
			if env.Machine.OpenLink == nil {
				return false, nil
			}
			opened = env.Machine.OpenLink(app.URL) == nil
			return opened, nil
		},
		func(opened bool) {
			if opened {
				env.Notify(screen.Success, app.Name+" has opened in your browser: "+app.URL)
			} else {
				Show(env, app.Name, app.URL, "No browser here.")
			}
		})
}

// isWebAddress checks again what the server has: it must not be able to make a
// bench open anything else.
func isWebAddress(env *screen.Env, title, url string) bool {
	if network.CheckLink(url) != nil {
		env.Notify(screen.Failure, title+" is not a web address, so it was not opened. Tell your administrator.")
		return false
	}
	return true
}

// Show shows an address to open on another device.
func Show(env *screen.Env, title, url, about string) {
	if isWebAddress(env, title, url) {
		env.Push(&address{env: env, title: title, url: url, about: about, code: widget.NewQR(env, url)})
	}
}

// ShowUntilTyping is Show over the login, where the next person may just start typing.
func ShowUntilTyping(env *screen.Env, url, about string) {
	Show(env, "", url, about)
	if shown, ok := env.Top().(*address); ok {
		shown.givesWay = true
	}
}

func (a *address) Title() string      { return a.title }
func (a *address) Hints() []keys.Hint { return []keys.Hint{keys.Of(a.env.Keys.Back)} }

func (*address) Selectable() {}

func (a *address) Update(input tea.Msg) {
	if screen.Pressed(input, a.env.Keys.Back, a.env.Keys.Enter) {
		a.env.Pop()
	} else if a.givesWay {
		a.env.Pop()
		a.env.Top().Update(input)
	}
}

func (a *address) View(size screen.Size) screen.View {
	return screen.View{Lines: a.code.View(size, func(width int, withCode bool) []string {
		advice := "Open this address on another device."
		if withCode {
			advice = "Open this address on another device, or scan the code."
		} else if a.env.Display.Charset != display.ASCII {
			advice += " A larger window shows a QR code."
		}
		return slices.Concat(
			widget.Wrap(a.about, width),
			widget.Paragraph(a.env.Theme.Accent, a.url, width),
			widget.Paragraph(a.env.Theme.Muted, advice, width),
		)
	})}
}

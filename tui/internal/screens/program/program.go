// Package program is the screen of a running program. Only keys count as
// activity, so a program that keeps printing does not keep a session alive.
package program

import (
	"context"
	"fmt"
	"time"

	tea "charm.land/bubbletea/v2"
	uv "github.com/charmbracelet/ultraviolet"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/launch"
	"github.com/labgate/labgate/tui/internal/parts/dialog"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/screens/home"
)

// frameGap bounds how often a flood of output is drawn.
const frameGap = 15 * time.Millisecond

type running struct {
	env     *screen.Env
	launch  client.Launch
	program *launch.Program
	menu    screen.Screen
	closed  bool
}

// Open runs what this machine's config names for the application.
func Open(env *screen.Env, granted client.Launch) {
	app := granted.Application
	spec, err := env.Machine.Program(env.Session, granted)
	if err != nil {
		env.RunTask(func(ctx context.Context) { end(ctx, env, granted, "not set up on the terminal") })
		env.Fail(err)
		return
	}
	program, err := launch.Start(spec, env.Size.Width, env.Size.Height)
	if err != nil {
		env.RunTask(func(ctx context.Context) { end(ctx, env, granted, "could not be started") })
		const message = "%s could not be started: %s. " +
			"Ask your administrator to check [programs.%s] in this terminal's config."
		env.Notify(screen.Failure, fmt.Sprintf(message, app.Name, err, app.Code))
		return
	}
	r := &running{env: env, launch: granted, program: program}
	env.Push(r)
	r.watch()
}

// end revokes the program's token. If that fails, the token still dies with the session.
func end(ctx context.Context, env *screen.Env, granted client.Launch, outcome string) {
	_ = env.Client.EndLaunch(ctx, granted.ID, outcome)
}

// watch wakes the screen at new output, and closes it when the program ends.
func (r *running) watch() {
	screen.Listen(r.env, func(context.Context) (ended bool, _ error) {
		select {
		case <-r.program.Changed():
			time.Sleep(frameGap)
			return false, nil
		case <-r.program.Done():
			return true, nil
		}
	}, func(ended bool, _ error) {
		switch {
		case r.closed:
		case !ended:
			r.watch()
		default:
			r.report()
			r.env.Remove(r.menu)
			r.env.Remove(r)
		}
	})
}

func (r *running) report() {
	name := r.launch.Application.Name
	failure := r.program.Outcome()
	last := r.program.LastLine()
	switch {
	case failure == nil:
		r.env.Notify(screen.Success, name+" has ended.")
	case last == "":
		r.env.Notify(screen.Failure, fmt.Sprintf("%s failed (%s).", name, failure))
	default:
		r.env.Notify(screen.Failure, fmt.Sprintf("%s failed (%s). Its last line was: %s", name, failure, last))
	}
}

func (r *running) Close() {
	r.closed = true
	r.env.RunTask(func(ctx context.Context) {
		r.program.Stop()
		end(ctx, r.env, r.launch, r.program.Ending())
	})
}

func (r *running) Title() string { return r.launch.Application.Name }
func (*running) GrabsKeys()      {}
func (*running) Selectable()     {}

func (r *running) Update(input tea.Msg) {
	switch input := input.(type) {
	case tea.PasteMsg:
		r.program.Paste(input.Content)
	case tea.KeyPressMsg:
		if screen.Pressed(input, r.env.Keys.ProgramMenu) {
			r.openMenu()
		} else {
			r.program.Press(uv.KeyPressEvent(input))
		}
	}
}

func (r *running) openMenu() {
	send := func(hint keys.Hint) dialog.Choice {
		return dialog.Choice{
			Label: "Send it " + hint.Key,
			Note:  "which is otherwise for: " + hint.Action,
			Do: func() {
				if press, isKey := hint.Press.(tea.KeyPressMsg); isKey {
					r.program.Press(uv.KeyPressEvent(press))
				}
			},
		}
	}
	name := r.Title()
	r.menu = dialog.Ask(r.env, "Menu", name+" is still running.",
		dialog.Choice{Label: "Return to it"},
		dialog.Choice{
			Label: "Stop it",
			Note:  "its unsaved work is lost",
			Do: func() {
				r.env.Remove(r)
				r.env.Notify(screen.Info, name+" was stopped.")
			},
		},
		dialog.Choice{
			Label: "Quick launch",
			Note:  "it keeps running meanwhile",
			Do:    func() { home.OpenQuickLaunch(r.env) },
		},
		send(keys.Of(r.env.Keys.Logout)), send(keys.Of(r.env.Keys.ProgramMenu)))
}

func (r *running) Hints() []keys.Hint { return []keys.Hint{keys.Of(r.env.Keys.ProgramMenu)} }

func (r *running) View(size screen.Size) screen.View {
	frame := r.program.Frame(size.Width, max(1, size.Height))
	return screen.View{Lines: frame.Lines, Cursor: (*tea.Position)(frame.Cursor)}
}

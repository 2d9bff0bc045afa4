// Package login holds the screens that open a session: the three steps of a
// login, and the change of laboratory.
package login

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/dialog"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
	"github.com/labgate/labgate/tui/internal/screens/link"
)

// abandonedAfter clears a half-finished login, so that the next person at the
// bench cannot finish it.
const abandonedAfter = 2 * time.Minute

// scanWithin is quicker than anyone types a password.
const scanWithin = 500 * time.Millisecond

type step int

const (
	codeStep step = iota + 1
	passwordStep
	laboratoryStep
)

// Screen is the login.
type Screen struct {
	env *screen.Env
	// hint shows under the first two steps; its first line is a heading.
	hint []string

	step           step
	code, password *widget.Field
	laboratory     *combo
	ticket         string
	deadline       time.Time
	touched        bool
	// tabbedAt is when Tab ended the code, if it did.
	tabbedAt time.Time
}

// New makes an empty login.
func New(env *screen.Env, hint []string) *Screen {
	return &Screen{env: env, hint: hint, step: codeStep, code: widget.NewField(), password: widget.NewMaskedField()}
}

// Title implements screen.Screen.
func (*Screen) Title() string { return "" }

// Typing implements screen.Typing.
func (*Screen) Typing() bool { return true }

// Untouched reports whether no one has begun to log in.
func (s *Screen) Untouched() bool { return !s.touched }

// Offer fills in a user code, which typing replaces.
func (s *Screen) Offer(code string) { s.code.Offer(code) }

// Enter goes on with a user code, as if it had been typed.
func (s *Screen) Enter(code string) {
	s.code.Set(code)
	s.step, s.deadline = passwordStep, s.env.Now().Add(abandonedAfter)
}

// Deadline implements screen.Expiring.
func (s *Screen) Deadline() time.Time { return s.deadline }

// Expire implements screen.Expiring.
func (s *Screen) Expire() {
	if s.step != codeStep {
		s.env.Notify(screen.Info, "The login was not finished in two minutes, so it was cleared. Start again.")
	}
	s.env.GiveUp()
	s.Clear()
}

// Clear empties the login, and closes whatever it had opened.
func (s *Screen) Clear() {
	for len(s.env.Screens()) > 1 {
		s.env.Pop()
	}
	*s = *New(s.env, s.hint)
}

// NoteKey puts off the clearing of the login, also for a key on a screen over it.
func (s *Screen) NoteKey() {
	if _, signingIn := s.env.Top().(*waiting); s.touched && s.step != laboratoryStep && !signingIn {
		s.deadline = s.env.Now().Add(abandonedAfter)
	}
}

// Update implements screen.Screen.
func (s *Screen) Update(input tea.Msg) {
	s.touched = true
	s.NoteKey()
	switch k := s.env.Keys; {
	case screen.Pressed(input, k.Back, k.Previous):
		s.back()
	case screen.Pressed(input, k.Enter):
		s.submit()
	// A scanner sends the code, a tab, then the password.
	case screen.Pressed(input, k.Next) && s.step == codeStep:
		s.tabbedAt = s.env.Now()
		s.submit()
	case s.step == codeStep:
		s.typeCode(input)
	case s.step == passwordStep:
		s.password.Update(input)
	default:
		s.laboratory.update(input)
	}
}

// typeCode masks what follows a tab in a paste, as it would if it were scanned.
func (s *Screen) typeCode(input tea.Msg) {
	paste, _ := input.(tea.PasteMsg)
	code, password, hasTab := strings.Cut(paste.Content, "\t")
	if !hasTab {
		s.code.Update(input)
		return
	}
	s.code.Update(tea.PasteMsg{Content: code})
	if s.submit(); s.step == passwordStep {
		s.password.Update(tea.PasteMsg{Content: password})
	}
}

func (s *Screen) back() {
	if s.code.Offer(s.code.Value()); s.step == codeStep {
		s.code.Set("")
	}
	if s.step = max(codeStep, s.step-1); s.takesNoPassword() {
		s.step = codeStep
	}
	s.password, s.ticket, s.laboratory = widget.NewMaskedField(), "", nil
	s.deadline = s.env.Now().Add(abandonedAfter)
}

func (s *Screen) submit() {
	switch {
	case s.step == codeStep && strings.TrimSpace(s.code.Value()) == "":
		s.env.Notify(screen.Info, "Type your user code, then press Enter.")
	case s.step == codeStep && s.takesNoPassword():
		s.signIn(s.fallback(), "")
	case s.step == codeStep:
		s.step = passwordStep
	case s.step == passwordStep && s.takesNoPassword():
		s.signIn(s.fallback(), "")
	case s.step == passwordStep && s.password.Value() == "" && s.fallback() != "":
		dialog.Ask(s.env, "", "You typed no password.", dialog.Choice{Label: "Type it"},
			dialog.Choice{Label: "Sign in with a browser instead", Note: "on any device", Do: func() { s.signIn(s.fallback(), "") }})
	case s.step == passwordStep && s.password.Value() == "":
		s.env.Notify(screen.Info, "Type your password, then press Enter.")
	case s.step == passwordStep:
		s.checkPassword()
	default:
		s.openSession()
	}
}

func (s *Screen) checkPassword() {
	api, code, password := s.env.Client, s.code.Value(), s.password.Value()
	scanned := s.env.Now().Sub(s.tabbedAt) < scanWithin
	screen.Call(s.env, "Checking your password",
		func(ctx context.Context) (client.Login, error) { return api.Login(ctx, code, password) },
		func(login client.Login, err error) {
			switch {
			case err == nil:
				s.proved(login)
			case client.CodeOf(err) == client.CodePasswordChangeRequired:
				s.replaceTemporary(code, password)
			case client.CallsForAnotherFlow(err):
				s.fallBack(err)
			case scanned:
				// The next scan brings its own code, and must not be tried as this one's password.
				s.Clear()
				s.env.Fail(err)
			case client.IsOutage(err) && !s.env.Machine.Shared:
				fail(s.env, err) // The password stays, for Enter to try again.
			default:
				s.refused(err)
			}
		})
}

func (s *Screen) proved(login client.Login) {
	s.step, s.ticket, s.laboratory = laboratoryStep, login.Ticket, newCombo(s.env, s.env.Machine.Prefer(login.LaboratoryChoice))
	s.password, s.deadline = widget.NewMaskedField(), s.env.Now().Add(login.TicketLife())
}

func (s *Screen) refused(err error) {
	s.password, s.deadline = widget.NewMaskedField(), s.env.Now().Add(abandonedAfter)
	if problem, ok := errors.AsType[*client.Problem](err); ok && problem.Link != "" {
		s.Clear()
		link.ShowUntilTyping(s.env, problem.Link, "Your Microsoft password has expired. Change it there, then log in again.")
	} else {
		s.env.Fail(err)
	}
}

func (s *Screen) replaceTemporary(code, temporary string) {
	s.password = widget.NewMaskedField()
	form.Open(s.env, form.Spec{
		Intro: "Your password is temporary. Choose your own to log in.", Verb: "continue", Fields: form.NewPasswordFields(),
		Submit: func(f *form.Form) {
			if password, agreed := f.NewPassword(); agreed {
				screen.Call(s.env, "Saving your password",
					func(ctx context.Context) (client.Login, error) {
						return s.env.Client.LoginAndReplace(ctx, code, temporary, password)
					},
					func(login client.Login, err error) {
						if s.deadline = s.env.Now().Add(abandonedAfter); err != nil {
							f.Refuse(err)
							return
						}
						s.env.Remove(f)
						s.proved(login)
					})
			}
		},
	}, form.Draft{})
}

func (s *Screen) openSession() {
	lab, picked := s.laboratory.picked()
	if !picked {
		return
	}
	api, ticket := s.env.Client, s.ticket
	screen.Call(s.env, "Logging in to "+lab.Name,
		func(ctx context.Context) (client.NewSession, error) { return api.OpenSession(ctx, ticket, lab.Code) },
		func(opened client.NewSession, err error) {
			if err == nil {
				s.env.Begin(opened)
				return
			}
			fail(s.env, err)
			s.laboratory.offer(lab.Code)
			if code := client.CodeOf(err); code == client.CodeTicketExpired || code == client.CodeUserSuspended {
				s.back()
			}
		})
}

func fail(env *screen.Env, err error) {
	if client.IsOutage(err) {
		err = fmt.Errorf("%w Press Enter to retry.", err) //nolint:staticcheck,revive // A sentence for the screen.
	}
	env.Fail(err)
}

// Hints implements screen.Screen.
func (s *Screen) Hints() []keys.Hint {
	switch k := s.env.Keys; {
	case s.step == codeStep:
		return []keys.Hint{keys.Of(k.Enter)}
	case s.step == passwordStep && s.password.Value() == "" && s.fallback() != "":
		return []keys.Hint{keys.As(k.Back, "change user"), keys.As(k.Enter, "no password? Use a browser")}
	case s.step == passwordStep:
		return []keys.Hint{keys.Of(k.Enter), keys.As(k.Back, "change user code")}
	case len(s.laboratory.choice.Laboratories) == 0:
		return []keys.Hint{keys.Of(k.Back)}
	default:
		return []keys.Hint{keys.As(k.Enter, "log in"), keys.As(k.Move, "choose"), {Key: "Type", Action: "to filter"}, keys.Of(k.Back)}
	}
}

// View implements screen.Screen.
func (s *Screen) View(size screen.Size) screen.View { return card(size, s.draw) }

func (s *Screen) draw(view *screen.View, size screen.Size) {
	styles := s.env.Theme
	view.Add(widget.Spread(styles.Strong.Render("Log in"), styles.Muted.Render(fmt.Sprintf("Step %d of 3", s.step)), size.Width), "")
	code := doneRow(s.env, codeLabel, strings.ToUpper(strings.TrimSpace(s.code.Value())), size.Width)
	switch s.step {
	case codeStep:
		addActiveRow(view, s.env, codeLabel, s.code, size.Width)
		view.Add("")
	case passwordStep:
		view.Add(code)
		addActiveRow(view, s.env, passwordLabel, s.password, size.Width)
	case laboratoryStep:
		view.Add(code, doneRow(s.env, passwordLabel, "accepted", size.Width))
		s.laboratory.addTo(view, size)
		return
	}
	view.Add("")
	view.Add(widget.Notice(styles, s.env.Notice(), size.Width)...)
	s.addHint(view, size)
}

func (s *Screen) addHint(view *screen.View, size screen.Size) {
	// The hint keeps its place under a notice of up to three lines.
	const hintTop = 9
	if len(s.hint) == 0 {
		return
	}
	view.Add(make([]string, max(1, min(hintTop, size.Height-len(s.hint))-len(view.Lines)))...)
	view.Add(s.env.Theme.Strong.Render(widget.Clip(s.hint[0], size.Width)))
	for _, line := range s.hint[1:] {
		view.Add(s.env.Theme.Muted.Render(widget.Clip(line, size.Width)))
	}
}

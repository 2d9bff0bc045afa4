package users

import (
	"context"
	"fmt"
	"io"
	"strings"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/text/plaintext"
	"github.com/labgate/labgate/tui/internal/parts/dialog"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
	"github.com/labgate/labgate/tui/internal/screens/report"
)

// passwordSheet shows passwords that have just been issued. It has no bookmark, so they do not
// outlast the session.
type passwordSheet struct {
	env    *screen.Env
	issued client.IssuedPasswords
	pager  widget.Pager
}

func (*passwordSheet) Title() string { return "Passwords" }

func (*passwordSheet) Selectable() {}

// Unsaved is false for a single password, which is soon issued again.
func (s *passwordSheet) Unsaved() bool { return len(s.issued.Passwords) > 1 }

func (s *passwordSheet) Update(input tea.Msg) {
	switch {
	case screen.Pressed(input, s.env.Keys.More):
		s.offerToSave()
	case screen.Pressed(input, s.env.Keys.Back):
		s.leave()
	default:
		s.pager.Update(s.env, input)
	}
}

func (s *passwordSheet) leave() {
	if !s.Unsaved() {
		s.env.Pop()
		return
	}
	dialog.Ask(s.env, "Close", "These passwords cannot be shown again.",
		dialog.Choice{Label: "Keep them open"},
		dialog.Choice{Label: "Close", Do: s.env.Pop})
}

func (s *passwordSheet) offerToSave() {
	source := report.Source{
		Name: "passwords",
		Run:  func(context.Context, *client.Client) (client.Report, error) { return s.issued.Report(), nil },
	}
	slips := report.Format{
		Name:  "TXT",
		Note:  "slips to print, cut apart and hand out",
		Write: func(_ client.Report, w io.Writer) error { return writeSlips(w, s.issued) },
	}
	choices := append(report.ExportsAs(s.env, source, slips), report.Exports(s.env, source)...)
	dialog.Ask(s.env, "Save", "Delete the copy once the passwords are handed out.", choices...)
}

// writeSlips gives each person a slip of their own, so that no one need see another's password.
func writeSlips(w io.Writer, issued client.IssuedPasswords) error {
	const slip = `Labgate: %s
  User code: %s
  Password:  %s
Log in before %s. You will then choose your own password.
%s
`
	cut := strings.Repeat("- ", 36) + "-"
	for _, p := range issued.Passwords {
		name := plaintext.Line(p.Name)
		code := plaintext.Line(p.Code)
		password := plaintext.Line(p.Password)
		if _, err := fmt.Fprintf(w, slip, name, code, password, widget.Moment(issued.Expires), cut); err != nil {
			return err
		}
	}
	return nil
}

func (s *passwordSheet) Hints() []keys.Hint {
	k := s.env.Keys
	return []keys.Hint{keys.As(k.More, "save or print"), keys.As(k.Back, "close"), keys.As(k.Move, "scroll")}
}

func (s *passwordSheet) View(size screen.Size) (view screen.View) {
	intro := fmt.Sprintf("Issued: %d, shown only this once. Each works until %s.",
		len(s.issued.Passwords), widget.Moment(s.issued.Expires))
	if s.issued.Remaining > 0 {
		intro += fmt.Sprintf(" Users still without one: %d. Issue passwords again for them.", s.issued.Remaining)
	}
	view.Add(widget.Paragraph(s.env.Theme.Strong, intro, size.Width)...)
	view.Add("")
	view.Add(s.pager.View(s.env, s.lines(size.Width), size.Height-len(view.Lines))...)
	return view
}

// lines never cuts a code or a password. A name gets the room that they leave.
func (s *passwordSheet) lines(width int) (lines []string) {
	const gap = "  "
	codeWidth, nameWidth, passwordWidth := 0, 0, 0
	for _, p := range s.issued.Passwords {
		codeWidth = max(codeWidth, ansi.StringWidth(p.Code))
		nameWidth = max(nameWidth, ansi.StringWidth(p.Name))
		passwordWidth = max(passwordWidth, ansi.StringWidth(p.Password))
	}
	nameWidth = min(nameWidth, width-codeWidth-passwordWidth-2*len(gap))
	for _, p := range s.issued.Passwords {
		line := widget.Fit(p.Code, codeWidth) + gap
		if nameWidth > 0 {
			line += widget.Fit(p.Name, nameWidth) + gap
		}
		line += plaintext.Line(p.Password)
		lines = append(lines, strings.Split(ansi.Hardwrap(line, max(1, width), true), "\n")...)
	}
	return lines
}

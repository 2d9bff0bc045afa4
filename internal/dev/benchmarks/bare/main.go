// Command bare is the least that could stand where Labgate does: a form of two
// fields, at the terminal or with -ssh, and with -http a handler that says yes.
package main

import (
	"flag"
	"io"
	"log"
	"net"
	"net/http"
	"path/filepath"

	"charm.land/bubbles/v2/textinput"
	tea "charm.land/bubbletea/v2"
	"charm.land/ssh"
	"charm.land/wish/v2"
	"charm.land/wish/v2/bubbletea"
)

type form struct {
	fields  [2]textinput.Model
	current int
}

func newForm() *form {
	f := &form{fields: [2]textinput.Model{textinput.New(), textinput.New()}}
	f.fields[0].Prompt = "User code "
	f.fields[1].Prompt = "Password "
	f.fields[1].EchoMode = textinput.EchoPassword
	f.fields[0].SetVirtualCursor(false)
	f.fields[1].SetVirtualCursor(false)
	return f
}

func (f *form) Init() tea.Cmd { return f.fields[0].Focus() }

func (f *form) Update(msg tea.Msg) (_ tea.Model, command tea.Cmd) {
	if press, isKey := msg.(tea.KeyPressMsg); isKey && press.Code == tea.KeyEnter {
		f.fields[f.current].Blur()
		f.current = 1 - f.current
		return f, f.fields[f.current].Focus()
	}
	f.fields[f.current], command = f.fields[f.current].Update(msg)
	return f, command
}

func (f *form) View() tea.View {
	view := tea.NewView(f.fields[0].View() + "\n" + f.fields[1].View())
	view.AltScreen = true
	return view
}

func main() {
	keyFolder := flag.String("ssh", "", "serve the form over SSH, with a host key in this `folder`")
	web := flag.Bool("http", false, "serve the handler")
	flag.Parse()
	if err := run(*keyFolder, *web); err != nil {
		log.Fatal(err)
	}
}

func run(keyFolder string, web bool) error {
	if keyFolder == "" && !web {
		_, err := tea.NewProgram(newForm()).Run()
		return err
	}
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return err
	}
	log.Printf("ssh=%s url=http://%[1]s", listener.Addr())
	if web {
		allow := func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(w, `{"allowed":true}`)
		}
		return http.Serve(listener, http.HandlerFunc(allow)) //nolint:gosec // It is bare on purpose.
	}
	newModel := func(ssh.Session) (tea.Model, []tea.ProgramOption) { return newForm(), nil }
	server, err := wish.NewServer(wish.WithHostKeyPath(filepath.Join(keyFolder, "key")),
		wish.WithMiddleware(bubbletea.Middleware(newModel)))
	if err != nil {
		return err
	}
	return server.Serve(listener)
}

package screen

import (
	"slices"

	tea "charm.land/bubbletea/v2"
)

// Tone is how a notice is meant.
type Tone uint8

// The tones.
const (
	Info Tone = iota
	Success
	Failure
)

// Notice is a message that stands until the next key.
type Notice struct {
	Tone Tone
	Text string
}

// Stack is the open screens, the call that they wait for, and the keys typed
// in the meantime. Changes take effect at once, so that the very next key goes
// to the right screen.
type Stack struct {
	screens []Screen
	// revealed is set when the top screen has been uncovered, and not yet told.
	revealed       bool
	steps, queued  []func()
	notice         Notice
	waiting        *call
	typedAhead     []tea.Msg
	commands, work []tea.Cmd
}

// Push opens a screen over the current one.
func (s *Stack) Push(screen Screen) {
	s.screens = append(s.screens, screen)
	s.revealed = false
}

// Pop closes the current screen, unless it is the only one.
func (s *Stack) Pop() {
	if len(s.screens) > 1 {
		s.Remove(s.Top())
	}
}

// Remove closes a screen, if it is open. Any over it stay.
func (s *Stack) Remove(screen Screen) {
	i := slices.Index(s.screens, screen)
	if i < 0 {
		return
	}
	s.revealed = s.revealed || i == len(s.screens)-1
	s.screens = slices.Delete(s.screens, i, i+1)
	if closing, ok := screen.(Closing); ok {
		closing.Close()
	}
}

// CloseAll closes every screen.
func (s *Stack) CloseAll() {
	for len(s.screens) > 0 {
		s.Remove(s.Top())
	}
}

// Unsaved reports whether any open screen holds unsaved work.
func (s *Stack) Unsaved() bool {
	return slices.ContainsFunc(s.screens, func(open Screen) bool {
		editing, ok := open.(Editing)
		return ok && editing.Unsaved()
	})
}

// Then adds a step to take, ahead of any held key, once no call is under way.
// A call that fails drops the steps behind it.
func (s *Stack) Then(step func()) { s.steps = append(s.steps, step) }

// Queue is Then for a step that does not depend on those before it. Only an
// outage drops it.
func (s *Stack) Queue(step func()) { s.queued = append(s.queued, step) }

// Advance takes the next step that is due, and reports whether there was one.
func (s *Stack) Advance() bool {
	switch {
	case s.waiting != nil:
		return false
	case len(s.steps) > 0:
		step := s.steps[0]
		s.steps = s.steps[1:]
		step()
	case len(s.queued) > 0:
		step := s.queued[0]
		s.queued = s.queued[1:]
		step()
	case s.revealed:
		s.revealed = false
		if top, ok := s.Top().(Revealing); ok {
			top.Revealed()
		}
	default:
		return false
	}
	return true
}

// Top gives the current screen, or nil if none is open yet.
func (s *Stack) Top() Screen {
	if len(s.screens) == 0 {
		return nil
	}
	return s.screens[len(s.screens)-1]
}

// Screens lists the open screens, the current one last.
func (s *Stack) Screens() []Screen { return s.screens }

// Notify shows a message until the next key.
func (s *Stack) Notify(tone Tone, text string) { s.notice = Notice{tone, text} }

// Fail shows an error until the next key.
func (s *Stack) Fail(err error) { s.Notify(Failure, err.Error()) }

// Notice gives what there is to tell: that a call is slow, or the last message.
func (s *Stack) Notice() Notice {
	if s.Slow() {
		return Notice{Info, s.waiting.label + "…"}
	}
	return s.notice
}

// Run has the program run one of its own commands, or one that waits for the
// clock or the outside world.
func (s *Stack) Run(command tea.Cmd) { s.commands = append(s.commands, command) }

// Work is Run for a command that ends by itself. The terminal is busy until then.
func (s *Stack) Work(command tea.Cmd) { s.work = append(s.work, command) }

// TakeCommands hands over the commands gathered so far.
func (s *Stack) TakeCommands() (commands, work []tea.Cmd) {
	commands, work = s.commands, s.work
	s.commands, s.work = nil, nil
	return commands, work
}

// Hold keeps input until the stack is ready for it.
func (s *Stack) Hold(input ...tea.Msg) { s.typedAhead = append(s.typedAhead, input...) }

// NextInput gives the oldest held input, unless a call is under way.
func (s *Stack) NextInput() (input tea.Msg, ready bool) {
	if s.waiting != nil || len(s.typedAhead) == 0 {
		return nil, false
	}
	input = s.typedAhead[0]
	s.typedAhead[0] = nil
	s.typedAhead = s.typedAhead[1:]
	s.notice = Notice{}
	return input, true
}

// TakeHeld hands over all held input.
func (s *Stack) TakeHeld() (input []tea.Msg) {
	input, s.typedAhead = s.typedAhead, nil
	return input
}

// Package keys defines the TUI's keys. The footer, the help and the manual's
// table are all made from these bindings.
package keys

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"charm.land/bubbles/v2/key"
)

// Map is the keys of one terminal.
type Map struct {
	Enter, Back, Next, Previous                key.Binding
	Move, Up, Down, PageUp, PageDown           key.Binding
	First, Last, Left, Right, Adjust           key.Binding
	Logout, ChangeLaboratory, Help, Quit       key.Binding
	QuickLaunch, More, Favourite, Raise, Lower key.Binding
	New, Save, Pick, ProgramMenu               key.Binding
}

// Action is a key's entry in the manual. One with a Name can be given other keys.
type Action struct {
	Name, About string
	Binding     *key.Binding
	// Where is the screens on which it works; no two there may share a key.
	Where string
}

const everywhere = "everywhere"

// Actions lists the keys that a person needs to know.
func (m *Map) Actions() []Action {
	return []Action{
		{"", "goes on", &m.Enter, everywhere},
		{"", "goes back, clears a filter, or stops waiting for a slow server", &m.Back, everywhere},
		{"", "moves in a list or form; so do PgUp, PgDn, Home and End. Any text filters a list", &m.Move, everywhere},
		{"logout", "logs out", &m.Logout, everywhere},
		{"quick_launch", "opens any application over the current screen", &m.QuickLaunch, everywhere},
		{"change_laboratory", "changes laboratory, where the site allows it", &m.ChangeLaboratory, everywhere},
		{"help", "lists the screen's keys, outside a text field", &m.Help, everywhere},
		{"quit", "quits, offering to log out (the default) or to stay logged in", &m.Quit, everywhere},
		{"more", "opens the menu", &m.More, "lists"},
		{"new", "adds an entry", &m.New, "lists"},
		{"favourite", "adds or removes a favourite on Home", &m.Favourite, "lists"},
		{"favourite_up", "moves a favourite up", &m.Raise, "lists"},
		{"favourite_down", "moves a favourite down", &m.Lower, "lists"},
		{"", "goes to the next field", &m.Next, "forms"},
		{"save", "saves", &m.Save, "forms"},
		{"find", "finds a value for the field", &m.Pick, "forms"},
		{"program_menu", "opens Labgate's menu", &m.ProgramMenu, "programs"},
	}
}

// Default gives the standard keys.
func Default() Map {
	return Map{
		Enter: bind("continue", "enter"), Back: bind("back", "esc"), Next: bind("next", "tab"), Previous: bind("previous", "shift+tab"),
		Up: bind("up", "up"), Down: bind("down", "down"), Left: bind("previous choice", "left"), Right: bind("next choice", "space", "right"),
		PageUp: bind("page up", "pgup"), PageDown: bind("page down", "pgdown"), First: bind("first", "home"), Last: bind("last", "end"),
		Move:   key.NewBinding(key.WithKeys("down", "up"), key.WithHelp("↑↓", "move")),
		Adjust: key.NewBinding(key.WithKeys("right", "left"), key.WithHelp("←→", "level")),

		Logout: bind("log out", "ctrl+o"), ChangeLaboratory: bind("change lab", "ctrl+g"), QuickLaunch: bind("quick launch", "ctrl+k"),
		Help: bind("help", "?"), Quit: bind("quit", "ctrl+c"), More: bind("more", "tab"),
		Favourite: bind("favourite", "ctrl+f"), Raise: bind("move a favourite up", "shift+up"), Lower: bind("move a favourite down", "shift+down"),
		New: bind("new", "ctrl+n"), Save: bind("save", "ctrl+s"), Pick: bind("find", "ctrl+f"), ProgramMenu: bind("Labgate menu", "ctrl+]"),
	}
}

func bind(action string, keys ...string) key.Binding {
	return key.NewBinding(key.WithKeys(keys...), key.WithHelp(label(keys[0]), action))
}

// Rebound gives the standard keys with some actions' changed, by name.
func Rebound(changes map[string]string) (Map, error) {
	m := Default()
	actions := m.Actions()
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		i := slices.IndexFunc(actions, func(a Action) bool { return a.Name != "" && a.Name == strings.ToLower(name) })
		if i < 0 {
			return m, fmt.Errorf("there is no action %q; the actions are %s", name, strings.Join(names(actions), ", "))
		}
		chosen, err := usable(changes[name], actions[i].Binding == &m.Help)
		if err != nil {
			return m, fmt.Errorf("%s: %w", name, err)
		}
		*actions[i].Binding = bind(actions[i].Binding.Help().Desc, chosen...)
	}
	return m, clash(actions)
}

func names(actions []Action) (all []string) {
	for _, a := range actions {
		if a.Name != "" {
			all = append(all, a.Name)
		}
	}
	return all
}

// reserved keys edit text or move in lists, or are what a terminal sends for another.
var reserved = strings.Fields("space backspace delete left right pgup pgdown home end shift+tab ctrl+h ctrl+i ctrl+j ctrl+m ctrl+[")

func usable(typed string, mayBeText bool) (chosen []string, err error) {
	for name := range strings.FieldsSeq(typed) {
		press, err := Press(name)
		if err != nil {
			return nil, err
		}
		if press.Text != "" && !mayBeText || slices.Contains(reserved, press.String()) {
			return nil, fmt.Errorf(`%q is needed for typing; choose one such as "ctrl+q" or "f10"`, name)
		}
		chosen = append(chosen, press.String())
	}
	if chosen == nil {
		return nil, errors.New(`it needs a key, such as "ctrl+q" or "f10"`)
	}
	return chosen, nil
}

func clash(actions []Action) error {
	for i, a := range actions {
		for _, b := range actions[:i] {
			shared := slices.IndexFunc(a.Binding.Keys(), func(k string) bool { return slices.Contains(b.Binding.Keys(), k) })
			if shared >= 0 && (a.Where == b.Where || b.Where == everywhere) {
				return fmt.Errorf("%q is the key of both %q and %q; give one another", a.Binding.Keys()[shared], b.Binding.Help().Desc, a.Binding.Help().Desc)
			}
		}
	}
	return nil
}

package login

import (
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/text/plaintext"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

const maxPickerRows = 12

// laboratoryPicker picks a laboratory by typing part of its code or name, or from the list.
type laboratoryPicker struct {
	env    *screen.Env
	choice client.LaboratoryChoice
	field  *widget.Field
	table  widget.Table[client.Named]
}

func newLaboratoryPicker(env *screen.Env, choice client.LaboratoryChoice) *laboratoryPicker {
	c := &laboratoryPicker{env: env, choice: choice, field: widget.NewField()}
	c.table.Columns = []widget.Column[client.Named]{
		{Cell: func(lab client.Named) string { return lab.Code }},
		{Cell: func(lab client.Named) string { return lab.Name }},
	}
	c.table.Load(choice.Laboratories)
	// With nothing pre-filled and several to pick from, none is selected, so that a
	// stray Enter cannot file work in the wrong laboratory.
	if len(choice.Laboratories) == 1 {
		c.offer(choice.Laboratories[0].Code)
	} else {
		c.offer(choice.Prefilled())
	}
	return c
}

// offer shows the whole list, with a laboratory filled in.
func (c *laboratoryPicker) offer(code string) {
	c.table.Show(c.choice.Laboratories)
	c.table.Select(func(lab client.Named) bool { return lab.Code == code })
	c.field.Offer(code)
}

func (c *laboratoryPicker) update(input tea.Msg) {
	if c.table.Update(c.env, input) {
		if lab, found := c.table.Selected(); found {
			c.field.Offer(lab.Code)
		}
		return
	}
	if !c.field.Update(input) {
		return
	}
	if query := strings.TrimSpace(c.field.Value()); query == "" {
		c.offer("")
	} else {
		c.table.Show(ranked(c.choice.Laboratories, query))
	}
}

// ranked gives the laboratories that match: the one with exactly that code
// first, then those whose code or name begins so, then the rest.
func ranked(all []client.Named, query string) []client.Named {
	var byRank [5][]client.Named
	text := func(lab client.Named) string { return lab.Code + " " + lab.Name }
	for _, lab := range widget.Containing(all, query, text) {
		rank := rankOf(lab, query)
		byRank[rank] = append(byRank[rank], lab)
	}
	return slices.Concat(byRank[:]...)
}

func rankOf(lab client.Named, query string) int {
	folded := plaintext.Fold(query)
	name := plaintext.Fold(lab.Name)
	switch {
	case strings.EqualFold(lab.Code, query):
		return 0
	case name == folded:
		return 1
	case strings.HasPrefix(plaintext.Fold(lab.Code), folded):
		return 2
	case strings.HasPrefix(name, folded):
		return 3
	default:
		return 4
	}
}

// picked gives the selected laboratory, or says why there is none.
func (c *laboratoryPicker) picked() (client.Named, bool) {
	lab, found := c.table.Selected()
	switch {
	case found || len(c.choice.Laboratories) == 0:
	case len(c.table.Rows()) == 0:
		c.env.Notify(screen.Failure, "No laboratory in the list has that code or name. Choose one of these.")
		c.offer("") // What matches nothing may be a password, scanned once too often.
	default:
		c.env.Notify(screen.Info, "Choose a laboratory first: type its code or name, or use ↑↓.")
	}
	return lab, found
}

// addTo draws the field, the list and the notice, within the height.
func (c *laboratoryPicker) addTo(view *screen.View, size screen.Size) {
	notice := widget.Notice(c.env.Theme, c.env.Notice(), size.Width)
	if len(c.choice.Laboratories) == 0 {
		view.Add(doneRow(c.env, laboratoryLabel, "none to choose from", size.Width), "")
		view.Add(widget.Notice(c.env.Theme, screen.Notice{Tone: screen.Failure, Text: c.choice.Notice}, size.Width)...)
		return
	}
	addActiveRow(view, c.env, laboratoryLabel, c.field, size.Width)
	indent := labelWidth - 2
	rows := c.table.View(c.env, screen.Size{
		Width:  size.Width - indent,
		Height: max(2, min(maxPickerRows, size.Height-len(view.Lines)-len(notice)-1)),
	})
	if len(rows) == 0 {
		rows = []string{c.env.Theme.Muted.Render("  No match")}
	}
	for _, row := range rows {
		view.Add(strings.Repeat(" ", indent) + row)
	}
	view.Add("")
	view.Add(notice...)
}

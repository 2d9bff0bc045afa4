package records

import (
	"path/filepath"
	"strings"

	"github.com/adrg/xdg"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/text/textfile"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

func readImport(machine screen.Machine, path, encoding string) (text, note string, err error) {
	if machine.Folder == "" {
		return path, "", nil // The field holds the text itself.
	}
	// File managers put quotes round a path that is dropped on a terminal.
	path = strings.Trim(strings.TrimSpace(path), `'"`)
	refuse := func(message string) error { return form.Mistake(fileField, message) }
	if rest, inHome := strings.CutPrefix(path, "~/"); inHome {
		path = filepath.Join(xdg.Home, rest)
	}
	if path == "" {
		return "", "", refuse("it is required")
	}
	content, note, err := textfile.ReadAs(path, client.MaxImportBytes, strings.TrimSpace(encoding))
	if err != nil {
		return "", "", refuse(err.Error())
	}
	return string(content), note, nil
}

func (m methodForm) importIntro() string {
	if m.method == client.ActionImportUsers {
		return "Each row of a CSV file adds a user or a permission. If any row is wrong, none does. " +
			"The columns are code, name, upn, default_laboratory, role and laboratory."
	}
	var names []string
	for _, a := range m.definition.Attributes {
		if a.Writable {
			names = append(names, a.Name)
		}
	}
	return "Each row of a CSV file becomes a new record. If any row is wrong, none does. " +
		"The header may name these columns: " + strings.Join(names, ", ") + "."
}

func importFields(machine screen.Machine) []form.Field {
	if machine.Folder == "" {
		return []form.Field{{
			Name:     fileField,
			Label:    "CSV",
			Required: true,
			Long:     true,
			Pasted:   true,
			Hint:     "This terminal reads no files. Paste the file's text, or cells from a spreadsheet.",
		}}
	}
	return []form.Field{
		{Name: fileField, Label: "File", Required: true, Hint: "The path of the CSV file on this machine."},
		{
			Name:  encodingField,
			Label: "Encoding",
			Hint:  "Only if the import asks for it. Excel's plain CSV is often windows-1252.",
		},
	}
}

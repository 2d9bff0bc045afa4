package records

import (
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// The fields that are not attributes. A site's own class may have an attribute
// of any name, so those on its forms begin with a mark that no attribute can.
const (
	scopeField    = ":scope"
	fileField     = ":file"
	encodingField = ":encoding"
	percentField  = "percent"
)

var typeHints = map[client.Type]string{
	client.TypeDecimal:  "A number, such as 12.5.",
	client.TypeDate:     "A date, such as 2030-01-31.",
	client.TypeLongText: "Text of several lines.",
}

func (j job) attributeFields() (fields []form.Field) {
	for _, a := range j.about.Attributes {
		fromAnalyte := j.method == createFromAnalyte
		if a.Computed || fromAnalyte && !slices.Contains([]string{"code", "specification", "analyte"}, a.Name) {
			continue
		}
		field := form.Field{
			Name: a.Name, Label: a.Label, Hint: typeHints[a.Type], Long: a.Type == client.TypeLongText,
			Required: a.Required || fromAnalyte,
		}
		if j.method == update || a.Copied {
			field.Initial = string(j.record.Attributes[a.Name])
		}
		switch {
		case !a.Writable:
			field.Fixed = "read-only for you"
		case a.Name == "code" && j.method == update:
			field.Fixed = "never changes"
		case a.Choices != nil:
			if field.Choices = a.Choices; field.Initial == "" {
				field.Initial = a.Choices[0]
			} else if !slices.Contains(a.Choices, field.Initial) {
				field.Choices = append([]string{field.Initial}, a.Choices...)
			}
		case a.Type == client.TypeYesNo:
			field.Choices = []string{"yes", "no", ""}
		case a.Type == client.TypeReference:
			field.Hint = "The code of a " + a.Refers + " record."
			field.Pick = Picker(j.env, a.Refers, a.Label)
		}
		fields = append(fields, field)
	}
	return fields
}

func (j job) scopeField() []form.Field {
	if len(j.about.Scopes) < 2 || len(j.action.Scopes) == 0 {
		return nil
	}
	field := form.Field{Name: scopeField, Label: "Scope", Initial: string(j.action.Scopes[0])}
	var meanings []string
	for _, scope := range j.action.Scopes {
		field.Choices, meanings = append(field.Choices, string(scope)), append(meanings, owner(j.env.Session, scope))
	}
	if field.Hint = strings.Join(meanings, "; "); len(field.Choices) == 1 {
		field.Fixed = "your roles allow no other"
	}
	return []form.Field{field}
}

func (j job) importIntro() string {
	if j.method == client.ActionImportUsers {
		return "Each row of a CSV file adds a user or a permission. If any row is wrong, none does. " +
			"The columns are code, name, upn, default_laboratory, role and laboratory."
	}
	var names []string
	for _, a := range j.about.Attributes {
		if a.Writable {
			names = append(names, a.Name)
		}
	}
	return "Each row of a CSV file becomes a new record. If any row is wrong, none does. The header may name these columns: " +
		strings.Join(names, ", ") + "."
}

func importFields(machine screen.Machine) []form.Field {
	if machine.Folder == "" {
		return []form.Field{{Name: fileField, Label: "CSV", Required: true, Long: true, Pasted: true, Hint: "This terminal reads no files. Paste the file's text, or cells from a spreadsheet."}}
	}
	return []form.Field{
		{Name: fileField, Label: "File", Required: true, Hint: "The path of the CSV file on this machine."},
		{Name: encodingField, Label: "Encoding", Hint: "Only if the import asks for it. Excel's plain CSV is often windows-1252."},
	}
}

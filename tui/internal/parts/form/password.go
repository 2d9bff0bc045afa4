package form

const (
	passwordField = "password"
	repeatField   = "repeat"
)

// NewPasswordFields asks for a new password twice.
func NewPasswordFields() []Field {
	return []Field{
		{
			Name:     passwordField,
			Label:    "New password",
			Required: true,
			Masked:   true,
			Hint:     "A few unrelated words work well.",
		},
		{Name: repeatField, Label: "The same again", Required: true, Masked: true},
	}
}

// NewPassword gives what NewPasswordFields hold, or shows why they do not agree.
func (f *Form) NewPassword() (password string, agreed bool) {
	if !f.Complete() {
		return "", false
	}
	if f.Value(passwordField) != f.Value(repeatField) {
		f.Refuse(Mistake(passwordField, "the two differ; type it again"))
		return "", false
	}
	return f.Value(passwordField), true
}

// retype empties a masked field that was refused, and its repeat: what cannot be
// seen cannot be corrected.
func (f *Form) retype(refused *line) {
	for _, l := range f.lines {
		if l == refused || refused.Name == passwordField && l.Name == repeatField {
			l.value = ""
			l.input.Set("")
		}
	}
}

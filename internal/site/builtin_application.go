package site

import "sync"

var sharedBuiltinApplications = sync.OnceValue(BuiltinApplications)

// IsAsBuiltIn reports whether the application opens what its code does on every site. It may
// have been renamed.
func (a Application) IsAsBuiltIn() bool {
	builtin, found := sharedBuiltinApplications()[a.Code]
	return found && a.Kind == builtin.Kind && a.Class == builtin.Class
}

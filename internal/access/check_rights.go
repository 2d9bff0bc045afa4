package access

import (
	"slices"
)

// Rights is what a set of roles allows, with wildcards expanded and denials
// left out. The zero value allows nothing.
type Rights struct {
	// Applications is sorted.
	Applications []string                  `json:"applications"`
	Methods      map[string]Level          `json:"methods"`
	Attributes   map[string]AttributeLevel `json:"attributes"`
}

// Can reports whether the method, such as "UNIT.Update", may run in the scope.
// Every check of a method right comes here, or from package can to Level.Reaches. An unknown method
// is denied.
func (r *Rights) Can(method string, scope Scope) bool {
	return r.Methods[method].Reaches(scope)
}

// CanLaunch reports whether the application is granted.
func (r *Rights) CanLaunch(application string) bool {
	_, found := slices.BinarySearch(r.Applications, application)
	return found
}

// The methods that read an object directly.
const (
	readMethod   = "Read"
	searchMethod = "Search"
)

// Shows reports whether a direct read of a class's objects, in every one of the
// scopes, would show an attribute. That takes the attribute and Read or Search. With
// no scope it takes the level full.
//
// Whatever is derived from an object (a report, the trail, a label, an error) asks
// here before it shows a value, as an attribute's level alone is no right to it.
func (r *Rights) Shows(class, attribute string, scopes ...Scope) bool {
	if len(scopes) == 0 {
		scopes = []Scope{AnyScope}
	}
	for _, scope := range scopes {
		if !r.Can(class+"."+readMethod, scope) && !r.Can(class+"."+searchMethod, scope) {
			return false
		}
	}
	return r.Attributes[class+"."+attribute] >= Read
}

package records

import (
	"errors"
	"maps"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
)

// createFromAnalyte starts a record from the analyte that it names. It takes
// only what the caller may read there and write here, so that copying neither
// shows a hidden value nor sets a protected one.
func (repo *Repository) createFromAnalyte(
	method string,
	r record,
	arguments client.Arguments,
) (none client.Outcome, err error) {
	code := string(arguments.Attributes["analyte"])
	if code == "" {
		return none, refuseValues(client.CodeInvalidRequest, mistake{"analyte", "it is required"})
	}
	analytes, err := Open(repo.tx, repo.caller, "SCHEME_VERSION_ANALYTE")
	if err != nil {
		return none, err
	}
	analyte, err := analytes.Read(code)
	if errors.Is(err, errNotFound) {
		const message = "no SCHEME_VERSION_ANALYTE here has that code; correct it"
		return none, refuseValues(client.CodeInvalidRequest, mistake{"analyte", message})
	}
	if err != nil {
		return none, err
	}
	values := client.Values{}
	for _, name := range []string{classes.Name, classes.Description, "unit", "lower_limit", "upper_limit"} {
		if attribute, _ := repo.attribute(name); repo.canWrite(attribute) {
			values[name] = analyte.Attributes[name]
		}
	}
	maps.Copy(values, arguments.Attributes)
	r, err = repo.add(method, r, values)
	if err != nil {
		return none, err
	}
	return repo.outcome(r), nil
}

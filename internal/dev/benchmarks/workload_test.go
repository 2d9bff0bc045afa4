package benchmarks

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

const methodCount, rightsPerRole, permissionsPerUser, usersPerGroup = 400, 50, 3, 50

var sizes = []int{1000, 10_000, 100_000}

// workload is a site with a laboratory and a role for every 50 users. A user's
// permissions are all in one laboratory, so that nearly every session's rights differ.
type workload struct {
	random  *rand.Rand
	catalog *access.Catalog
	// methods is the built-in ones, and then enough of the class EXTRA.
	methods, extra []string
	roles          []access.Role
	users          []user
	// site is set once it is in a database.
	site *sitetest.Site
}

type user struct {
	code, laboratory string
	roles            []access.Role
}

func (u user) may(method string) bool {
	return slices.ContainsFunc(u.roles, func(r access.Role) bool { return r.Methods[method] == access.Full })
}

func newWorkload(users int) *workload {
	w := &workload{random: rand.New(rand.NewPCG(1, 1))} //nolint:gosec // Seeded on purpose.
	for _, class := range classes.Builtin() {
		for _, method := range class.Methods() {
			w.methods = append(w.methods, class.Code+"."+method)
		}
	}
	for len(w.methods) < methodCount {
		name := fmt.Sprint("Method", len(w.methods))
		w.extra, w.methods = append(w.extra, name), append(w.methods, "EXTRA."+name)
	}
	w.catalog = classes.Catalog(
		append(slices.Clone(classes.Builtin()), classes.Class{Code: "EXTRA", Further: w.extra}),
		nil,
	)
	for i := range users / usersPerGroup {
		role := access.Role{Code: fmt.Sprint("R", i), Methods: map[string]access.Level{}}
		for _, method := range w.random.Perm(methodCount)[:rightsPerRole] {
			role.Methods[w.methods[method]] = access.Full
		}
		w.roles = append(w.roles, role)
	}
	for i := range users {
		u := user{code: fmt.Sprint("U", i), laboratory: fmt.Sprint("L", i/usersPerGroup)}
		for _, role := range w.random.Perm(len(w.roles))[:permissionsPerUser] {
			u.roles = append(u.roles, w.roles[role])
		}
		w.users = append(w.users, u)
	}
	return w
}

func (w *workload) siteFile() string {
	var file strings.Builder
	fmt.Fprintf(
		&file,
		"organisations = [{ code = 'O', name = 'Sample' }]\nclasses = [{ code = 'EXTRA', name = 'Sample', methods = ['%s'] }]\n",
		strings.Join(w.extra, "', '"),
	)
	for i, role := range w.roles {
		fmt.Fprintf(
			&file,
			"[[laboratories]]\ncode = 'L%d'\nname = 'Sample laboratory'\norganisation = 'O'\n[[roles]]\ncode = '%s'\nname = 'Sample'\n[roles.methods]\n",
			i,
			role.Code,
		)
		for method := range role.Methods {
			fmt.Fprintf(&file, "'%s' = 'full'\n", method)
		}
	}
	for _, u := range w.users {
		fmt.Fprintf(&file, "[[users]]\ncode = '%s'\nname = 'Sample'\npermissions = [", u.code)
		for _, role := range u.roles {
			fmt.Fprintf(&file, "{ role = '%s', laboratory = '%s' },", role.Code, u.laboratory)
		}
		file.WriteString("]\n")
	}
	return file.String()
}

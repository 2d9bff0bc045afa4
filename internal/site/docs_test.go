package site_test

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/site"
)

var update = flag.Bool("update", false, "rewrite the generated tables in the docs")

func TestTheExampleFileApplies(t *testing.T) {
	example, err := os.ReadFile("../../docs/site.example.toml")
	require.NoError(t, err)
	require.Contains(t, sitetest.With(t, local.New(), string(example)).Open("ANALYST1", "CITY").User.Name, "Analyst")
}

func TestTheDocsListWhatIsBuiltIn(t *testing.T) {
	requireTable(t, "rights.md", "classes", classTable())
	requireTable(t, "rights.md", "applications", applicationTable())
	requireTable(t, "records.md", "attributes", attributeTable())
	requireTable(t, "site.md", "preferences", preferenceTable())
}

func preferenceTable() string {
	table := "| name | default | meaning |\n| --- | --- | --- |\n"
	for _, d := range site.PreferenceDefinitions() {
		if len(d.Choices) > 2 {
			d.About += ": " + strings.Join(d.Choices, ", ")
		}
		if d.InstanceOnly {
			d.About += ". Instance scope only"
		}
		table += fmt.Sprintf("| `%s` | %s | %s |\n", d.Name, cmp.Or(d.Default, "none"), d.About)
	}
	return table
}

func requireTable(t *testing.T, page, name, table string) {
	t.Helper()
	sitetest.RequireInDocs(t, "../../docs/"+page, name, table, *update)
}

func sortedClasses() []classes.Class {
	return slices.SortedFunc(
		slices.Values(classes.Builtin()),
		func(a, b classes.Class) int { return strings.Compare(a.Code, b.Code) },
	)
}

func classTable() string {
	table := "| class | application | split-level | methods |\n| --- | --- | --- | --- |\n"
	splits := map[classes.Split]string{
		classes.SplitAll:         "all",
		classes.SplitFurtherOnly: "the further one",
		classes.SplitNone:        "none",
	}
	for _, class := range sortedClasses() {
		methods := ""
		if class.Only != nil {
			methods = "only " + strings.Join(class.Only, ", ")
		} else if class.Further != nil {
			methods = "also " + strings.Join(class.Further, ", ")
		}
		table += fmt.Sprintf("| %s | %s | %s | %s |\n", class.Code, class.Application, splits[class.Split], methods)
	}
	return table
}

func applicationTable() string {
	table := "| application | name | |\n| --- | --- | --- |\n"
	all := site.BuiltinApplications()
	for _, code := range slices.Sorted(maps.Keys(all)) {
		if app := all[code]; app.Class == "" {
			table += fmt.Sprintf("| %s | %s | %s |\n", app.Code, app.Name, app.Description)
		}
	}
	return table
}

func attributeTable() string {
	table := "| class | further attributes |\n| --- | --- |\n"
	for _, class := range sortedClasses() {
		var names []string
		for _, a := range class.AllAttributes() {
			name := "`" + a.Name + "`"
			if a.Required {
				name += "\\*"
			}
			if a.Type != classes.Text {
				name += " (" + cmp.Or(a.Refers, strings.ReplaceAll(string(a.Type), "_", " ")) + ")"
			}
			if !slices.Contains(classes.UsualAttributes(), a.Name) {
				names = append(names, name)
			}
		}
		if !class.Administration {
			table += fmt.Sprintf("| %s | %s |\n", class.Code, strings.Join(names, ", "))
		}
	}
	return table
}

package compat

import (
	"fmt"
	"go/ast"
	"go/format"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/exp/apidiff"
)

// compiledPackages imports these packages, and all that they import, as the compiler sees them.
func compiledPackages(t *testing.T, importPaths ...string) types.Importer {
	t.Helper()
	arguments := append([]string{"list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}, importPaths...)
	list := exec.CommandContext(t.Context(), "go", arguments...)
	list.Stderr = os.Stderr
	output, err := list.Output()
	require.NoError(t, err)
	files := map[string]string{}
	for line := range strings.Lines(string(output)) {
		importPath, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		files[importPath] = file
	}
	return importer.ForCompiler(token.NewFileSet(), "gc", func(importPath string) (io.ReadCloser, error) {
		return os.Open(files[importPath])
	})
}

func typeCheck(importPath, source string, imports types.Importer) (*types.Package, error) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, apiFile(importPath), source, 0)
	if err != nil {
		return nil, err
	}
	checker := types.Config{Importer: imports, IgnoreFuncBodies: true}
	return checker.Check(importPath, positions, []*ast.File{file}, nil)
}

// apiBreaks words each change since the baseline that could stop a caller compiling.
func apiBreaks(baseline string, current *types.Package, imports types.Importer) []string {
	old, err := typeCheck(current.Path(), baseline, imports)
	if err != nil {
		return []string{"the old declarations no longer compile: " + err.Error()}
	}
	var breaks []string
	for _, change := range apidiff.Changes(old, current).Changes {
		if !change.Compatible {
			breaks = append(breaks, change.Message)
		}
	}
	return breaks
}

// declarationsOf gives a package's exported API as Go source. Unlike the compiler's
// export data, that can be reviewed, and every later Go reads it.
func declarationsOf(pkg *types.Package) (string, error) {
	w := &apiWriter{pkg: pkg, imports: map[string]string{}, embedded: map[string]bool{}}
	for _, name := range pkg.Scope().Names() {
		if token.IsExported(name) {
			w.declare(pkg.Scope().Lookup(name))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(w.embedded)) {
		w.declare(pkg.Scope().Lookup(name))
	}
	var source strings.Builder
	fmt.Fprintf(&source, "package %s\n\n", pkg.Name())
	for _, importPath := range slices.Sorted(maps.Keys(w.imports)) {
		if strings.Contains(importPath, "/internal/") {
			return "", fmt.Errorf("the API of %s names a type of %s, which callers cannot", pkg.Path(), importPath)
		}
		fmt.Fprintf(&source, "import %s %q\n", w.imports[importPath], importPath)
	}
	source.WriteString(w.body.String())
	formatted, err := format.Source([]byte(source.String()))
	return string(formatted), err
}

type apiWriter struct {
	pkg *types.Package
	// imports gives a name to each import path that body uses.
	imports map[string]string
	// embedded names the unexported types whose fields callers can reach.
	embedded map[string]bool
	body     strings.Builder
}

func (w *apiWriter) line(layout string, words ...any) { fmt.Fprintf(&w.body, layout+"\n", words...) }

func (w *apiWriter) qualify(other *types.Package) string {
	if other == w.pkg {
		return ""
	}
	w.imports[other.Path()] = other.Name()
	return other.Name()
}

func (w *apiWriter) spell(t types.Type) string { return types.TypeString(t, w.qualify) }

func (w *apiWriter) signature(function types.Object) string {
	return function.Name() + strings.TrimPrefix(w.spell(function.Type()), "func")
}

func (w *apiWriter) declare(object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		kind := w.spell(object.Type())
		if strings.HasPrefix(kind, "untyped ") {
			kind = ""
		}
		w.line("const %s %s = %s", object.Name(), kind, object.Val().ExactString())
	case *types.Var:
		w.line("var %s %s", object.Name(), w.spell(object.Type()))
	case *types.Func:
		w.line("func %s", w.signature(object))
	case *types.TypeName:
		w.declareType(object)
	}
}

func (w *apiWriter) declareType(object *types.TypeName) {
	named, defined := object.Type().(*types.Named)
	if !defined {
		w.line("type %s = %s", w.spell(object.Type()), w.spell(types.Unalias(object.Type())))
		return
	}
	if fields, isStruct := named.Underlying().(*types.Struct); isStruct {
		w.line("type %s struct {", w.spell(named))
		w.declareFields(fields)
		w.line("}")
	} else {
		w.line("type %s %s", w.spell(named), w.spell(named.Underlying()))
	}
	onValue := types.NewMethodSet(named)
	for method := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		if !method.Obj().Exported() {
			continue
		}
		receiver := object.Name() + typeParameters(named)
		if onValue.Lookup(w.pkg, method.Obj().Name()) == nil {
			receiver = "*" + receiver
		}
		w.line("func (%s) %s", receiver, w.signature(method.Obj()))
	}
}

// declareFields keeps of unexported fields only what callers can tell: the fields
// that they promote, and whether they rule out ==.
func (w *apiWriter) declareFields(fields *types.Struct) {
	canCompare := true
	for field := range fields.Fields() {
		switch {
		case field.Exported() && field.Embedded():
			w.line("%s", w.spell(field.Type()))
		case field.Exported():
			w.line("%s %s", field.Name(), w.spell(field.Type()))
		case field.Embedded() && hasExportedField(field.Type()):
			w.line("%s", w.spell(field.Type()))
			w.embedded[field.Name()] = true
		case !types.Comparable(field.Type()):
			canCompare = false
		}
	}
	if !canCompare {
		w.line("_ [0]func() // not comparable")
	}
}

func hasExportedField(t types.Type) bool {
	fields, isStruct := t.Underlying().(*types.Struct)
	return isStruct && slices.ContainsFunc(slices.Collect(fields.Fields()), (*types.Var).Exported)
}

func typeParameters(named *types.Named) string {
	var names []string
	for parameter := range named.TypeParams().TypeParams() {
		names = append(names, parameter.Obj().Name())
	}
	if len(names) == 0 {
		return ""
	}
	return "[" + strings.Join(names, ", ") + "]"
}

const samplePackage = `package sample

import "time"

type Code string

const Denied Code = "denied"

type Store interface{ Load() string }

type Page[T any] struct{ Items []T }

func (Page[T]) First() T

type Options struct {
	Wait time.Duration
	secret int
	shared
}

type shared struct{ Name string }

func (Options) Check() error

type Client struct{ hooks []func() }

func New(server string) *Client
`

func TestOnlyABreakOfTheGoAPIIsReported(t *testing.T) {
	imports := compiledPackages(t, "time")
	old, err := typeCheck("sample", samplePackage, imports)
	require.NoError(t, err)
	baseline, err := declarationsOf(old)
	require.NoError(t, err)
	for _, change := range []edit{
		{from: "secret int", to: "Added, renamed string"},
		{from: "hooks []func()", to: "hooks map[string]int"},
		{from: "func New(server string)", to: "func Added()\nfunc New(address string)"},
		{from: "func New(", to: "func Make(", want: "New: removed"},
		{from: "server string", to: "server string, more ...int", want: "New: changed"},
		{from: `"denied"`, to: `"refused"`, want: "Denied: value changed"},
		{from: "Load() string", to: "Load() string; Save()", want: "Store.Save: added"},
		{from: "Wait time.Duration", to: "Wait time.Month", want: "Options.Wait: changed"},
		{from: "Name string", to: "name string", want: "Options.Name: removed"},
		{from: "secret int", to: "secret []int", want: "old is comparable, new is not"},
		{from: "(Options) Check", to: "(*Options) Check", want: "Options.Check: removed"},
		{from: "First() T", to: "Last() T", want: "First: removed"},
	} {
		t.Run(change.to, func(t *testing.T) {
			current, err := typeCheck("sample", change.apply(t, samplePackage), imports)
			require.NoError(t, err)
			requireBreak(t, change.want, apiBreaks(baseline, current, imports))
		})
	}
}

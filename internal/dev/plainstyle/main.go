// Plainstyle reports statements that do several things at once. Run it as
// `go run ./internal/dev/plainstyle ./...`.
package main

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/singlechecker"
	"golang.org/x/tools/go/types/typeutil"
)

// maxPositional is the most fields that a struct literal may give without their names.
const maxPositional = 3

var analyzer = &analysis.Analyzer{
	Name: "plainstyle",
	Doc:  "reports statements that do several things at once",
	Run:  run,
}

func main() { singlechecker.Main(analyzer) }

func run(pass *analysis.Pass) (any, error) {
	for _, file := range pass.Files {
		isTest := strings.HasSuffix(pass.Fset.File(file.Pos()).Name(), "_test.go")
		for node := range ast.Preorder(file) {
			mistake := misleading(pass.TypesInfo, node)
			if mistake == "" && !isTest {
				mistake = crowded(pass.TypesInfo, node)
			}
			if mistake != "" {
				pass.Reportf(node.Pos(), "%s", mistake)
			}
		}
	}
	return nil, nil //nolint:nilnil // The analyzer has no result.
}

// misleading names what makes a node read as something that it is not, or gives "".
func misleading(info *types.Info, node ast.Node) string {
	switch node := node.(type) {
	case *ast.CallExpr:
		callee := typeutil.StaticCallee(info, node)
		if callee != nil && callee.FullName() == "cmp.Or" && info.TypeOf(node).String() == "error" {
			return "cmp.Or runs every argument, even after an error; check each error in turn"
		}
	case *ast.IfStmt:
		if !isTestedBy(node.Init, node.Cond) {
			return "the condition tests something else; put the statement on a line of its own"
		}
	case *ast.SwitchStmt:
		if node.Init != nil {
			return "put the statement before the switch, on a line of its own"
		}
	case *ast.IndexExpr:
		if _, isLiteral := node.X.(*ast.CompositeLit); isLiteral {
			return "a literal is indexed in place of a conditional; use if or switch"
		}
	}
	return ""
}

// crowded is misleading for what only a test's tables and set-up may do.
func crowded(info *types.Info, node ast.Node) string {
	switch node := node.(type) {
	case *ast.CompositeLit:
		_, isStruct := info.TypeOf(node).Underlying().(*types.Struct)
		if isStruct && len(node.Elts) > maxPositional {
			if _, named := node.Elts[0].(*ast.KeyValueExpr); !named {
				return "name the fields"
			}
		}
	case *ast.AssignStmt:
		if len(node.Rhs) > 1 && slices.ContainsFunc(node.Rhs, holdsCall) {
			return "several values are worked out in one assignment; give each a statement"
		}
	}
	return ""
}

// isTestedBy reports whether the statement before a condition, if any, is one assignment that the condition tests.
func isTestedBy(statement ast.Stmt, condition ast.Expr) bool {
	if statement == nil {
		return true
	}
	assignment, assigns := statement.(*ast.AssignStmt)
	if !assigns || len(assignment.Rhs) > 1 {
		return false
	}
	// The last value is the error or the flag.
	last := types.ExprString(assignment.Lhs[len(assignment.Lhs)-1])
	if last == "_" {
		last = types.ExprString(assignment.Lhs[0])
	}
	for node := range ast.Preorder(condition) {
		if expression, ok := node.(ast.Expr); ok && types.ExprString(expression) == last {
			return true
		}
	}
	return false
}

func holdsCall(expression ast.Expr) bool {
	for node := range ast.Preorder(expression) {
		if _, isCall := node.(*ast.CallExpr); isCall {
			return true
		}
	}
	return false
}

package benchmarks

import (
	"fmt"
	"testing"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"github.com/cedar-policy/cedar-go"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/access"
)

const questionCount = 256

type question struct {
	user
	method string
}

// An engine is set up for some questions, and then answers one by its number.
type engine func(t testing.TB, w *workload, questions []question) func(int) bool

var engines = []struct {
	name string
	engine
}{{"map", bareMap}, {"labgate", labgate}, {"cedar", withCedar}, {"casbin", withCasbin}}

func (w *workload) questions() []question {
	questions := make([]question, questionCount)
	for i := range questions {
		questions[i] = question{w.users[w.random.IntN(len(w.users))], w.methods[w.random.IntN(methodCount)]}
	}
	return questions
}

func bareMap(_ testing.TB, _ *workload, questions []question) func(int) bool {
	sessions := make([]map[string]bool, len(questions))
	for i, q := range questions {
		sessions[i] = map[string]bool{}
		for _, role := range q.roles {
			for method := range role.Methods {
				sessions[i][method] = true
			}
		}
	}
	return func(i int) bool { return sessions[i][questions[i].method] }
}

func labgate(_ testing.TB, w *workload, questions []question) func(int) bool {
	sessions := make([]access.Rights, len(questions))
	for i, q := range questions {
		sessions[i] = w.catalog.Overlay(q.roles...)
	}
	return func(i int) bool { return sessions[i].Can(questions[i].method, access.LabScope) }
}

// withCedar has one policy. The roles are entities, which is its quickest form here.
func withCedar(t testing.TB, w *workload, questions []question) func(int) bool {
	policies, err := cedar.NewPolicySetFromBytes(
		"",
		[]byte(`permit (principal, action, resource) when { resource.roles.containsAny(principal.roles) };`),
	)
	require.NoError(t, err)
	entities := cedar.EntityMap{}
	add := func(kind cedar.EntityType, id string, roles []cedar.Value) {
		uid := cedar.NewEntityUID(kind, cedar.String(id))
		entities[uid] = cedar.Entity{
			UID:        uid,
			Attributes: cedar.NewRecord(cedar.RecordMap{"roles": cedar.NewSet(roles...)}),
		}
	}
	holders := map[string][]cedar.Value{}
	for _, role := range w.roles {
		for method := range role.Methods {
			holders[method] = append(holders[method], cedar.String(role.Code))
		}
	}
	for _, method := range w.methods {
		add("Method", method, holders[method])
	}
	for _, u := range w.users {
		var roles []cedar.Value
		for _, role := range u.roles {
			roles = append(roles, cedar.String(role.Code))
		}
		add("User", u.code+"@"+u.laboratory, roles)
	}
	requests := make([]cedar.Request, len(questions))
	for i, q := range questions {
		requests[i] = cedar.Request{
			Principal: cedar.NewEntityUID(
				"User",
				cedar.String(q.code+"@"+q.laboratory),
			),
			Action:   cedar.NewEntityUID("Action", "run"),
			Resource: cedar.NewEntityUID("Method", cedar.String(q.method)),
		}
	}
	return func(i int) bool {
		decision, _ := cedar.Authorize(policies, entities, requests[i])
		return decision == cedar.Allow
	}
}

func withCasbin(t testing.TB, w *workload, questions []question) func(int) bool {
	m := model.NewModel()
	m.AddDef("r", "r", "user, laboratory, method")
	m.AddDef("p", "p", "role, method")
	m.AddDef("g", "g", "_, _, _")
	m.AddDef("e", "e", "some(where (p.eft == allow))")
	m.AddDef("m", "m", "r.method == p.method && g(r.user, p.role, r.laboratory)")
	enforcer, err := casbin.NewEnforcer(m)
	require.NoError(t, err)
	var rights, permissions [][]string
	for _, role := range w.roles {
		for method := range role.Methods {
			rights = append(rights, []string{role.Code, method})
		}
	}
	for _, u := range w.users {
		for _, role := range u.roles {
			permissions = append(permissions, []string{u.code, role.Code, u.laboratory})
		}
	}
	_, err = enforcer.AddPolicies(rights)
	require.NoError(t, err)
	_, err = enforcer.AddGroupingPolicies(permissions)
	require.NoError(t, err)
	return func(i int) bool {
		allowed, err := enforcer.Enforce(questions[i].code, questions[i].laboratory, questions[i].method)
		require.NoError(t, err)
		return allowed
	}
}

func requireRightAnswers(t testing.TB, questions []question, answer func(int) bool) {
	t.Helper()
	given := map[bool]bool{}
	for i, q := range questions {
		given[q.may(q.method)] = true
		require.Equal(t, q.may(q.method), answer(i), "%s, %s", q.code, q.method)
	}
	require.Len(t, given, 2)
}

func TestTheEnginesAgree(t *testing.T) {
	w := newWorkload(sizes[0])
	for _, e := range engines {
		questions := w.questions()
		requireRightAnswers(t, questions, e.engine(t, w, questions))
	}
}

func BenchmarkDecision(b *testing.B) {
	for _, users := range sizes {
		w := newWorkload(users)
		questions := w.questions()
		for _, e := range engines {
			b.Run(fmt.Sprint(users, "/", e.name), func(b *testing.B) {
				answer := e.engine(b, w, questions)
				requireRightAnswers(b, questions, answer)
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					answer(i % questionCount)
				}
			})
		}
	}
}

func BenchmarkOverlayOfTenRoles(b *testing.B) {
	w := newWorkload(sizes[0])
	for b.Loop() {
		w.catalog.Overlay(w.roles[:10]...)
	}
}

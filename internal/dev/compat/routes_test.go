package compat

import (
	"encoding/json"
	"io"
	"net/http"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/tuitest"
)

// undescribedPaths is what the server answers beside the routes of its OpenAPI document.
var undescribedPaths = []string{"/metrics", "/openapi.json", "/s/{page}", "/sign-in/return"}

func todaysRoutes(t *testing.T) surface {
	site := tuitest.NewEntraSite(t, []client.Flow{client.FlowBrowser}, tuitest.SampleSite())
	server := site.Client().Server()
	_, document := request(t, http.MethodGet, server+"/openapi.json")
	routes := routesOf(t, document)
	for _, undescribed := range undescribedPaths {
		// No route takes this method, and the refusal lists those that the path does.
		header, _ := request(t, http.MethodTrace, server+undescribed)
		for method := range strings.FieldsSeq(strings.ReplaceAll(header.Get("Allow"), ",", " ")) {
			routes.offer(method+" "+undescribed, "route")
		}
	}
	return routes
}

func request(t *testing.T, method, address string) (http.Header, string) {
	t.Helper()
	asked, err := http.NewRequestWithContext(t.Context(), method, address, nil)
	require.NoError(t, err)
	reply, err := http.DefaultClient.Do(asked)
	require.NoError(t, err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	require.NoError(t, err)
	return reply.Header, string(body)
}

type openAPI struct {
	Paths      map[string]map[string]operation
	Components struct{ Schemas map[string]schema }
}

type operation struct {
	Security   []map[string][]string
	Parameters []struct {
		Name, In string
		Required bool
		Schema   schema
	}
	RequestBody message
	Responses   map[string]message
}

type message struct {
	Required bool
	Content  map[string]struct{ Schema schema }
}

type schema struct {
	Ref                  string `json:"$ref"`
	Type                 typeNames
	Format               string
	Enum                 []json.RawMessage
	Default              json.RawMessage
	Required             []string
	Properties           map[string]schema
	AdditionalProperties *schema
	Items                *schema
	OneOf, AnyOf         []schema
}

// UnmarshalJSON also takes true and false, which are schemas that describe nothing.
func (s *schema) UnmarshalJSON(text []byte) error {
	if text[0] != '{' {
		return nil
	}
	type plain schema
	return json.Unmarshal(text, (*plain)(s))
}

// typeNames is written as one name, or as a list.
type typeNames []string

func (n *typeNames) UnmarshalJSON(text []byte) error {
	if text[0] != '[' {
		text = []byte("[" + string(text) + "]")
	}
	return json.Unmarshal(text, (*[]string)(n))
}

func routesOf(t *testing.T, document string) surface {
	t.Helper()
	var api openAPI
	require.NoError(t, json.Unmarshal([]byte(document), &api))
	routes := surface{}
	for routePath, operations := range api.Paths {
		for method, op := range operations {
			addRoute(routes, strings.ToUpper(method)+" "+routePath, op, api.Components.Schemas)
		}
	}
	return routes
}

func addRoute(routes surface, route string, op operation, named map[string]schema) {
	routes.offer(route, "route")
	if len(op.Security) > 0 {
		routes.condition(route, "needs a session")
	}
	input := schemaWalk{routes: routes, named: named}
	for _, parameter := range op.Parameters {
		name := parameter.In + "." + parameter.Name
		input.add(route+" "+name, parameter.Schema)
		if parameter.Required {
			routes.condition(route, "needs "+name)
		}
	}
	if op.RequestBody.Required {
		routes.condition(route, "needs a body")
	}
	for mediaType, content := range op.RequestBody.Content {
		routes.offer(route, "takes "+mediaType)
		input.add(route+" body", content.Schema)
	}
	output := schemaWalk{routes: routes, named: named, isReply: true}
	for status, reply := range op.Responses {
		subject := route + " reply"
		if status == "default" {
			subject = "refusal" // It is the same on every route.
		} else {
			routes.offer(route, "answers "+status)
		}
		for mediaType, content := range reply.Content {
			routes.offer(subject, mediaType)
			output.add(subject, content.Schema)
		}
	}
}

// schemaWalk spells out every field in place, so that the names of schemas, which are those of Go types, play no part.
type schemaWalk struct {
	routes  surface
	named   map[string]schema
	isReply bool
	// within is the references that led here. A type that holds itself is spelt out once.
	within []string
}

func (w schemaWalk) add(subject string, s schema) {
	if s.Ref != "" {
		if !slices.Contains(w.within, s.Ref) {
			w.within = append(slices.Clone(w.within), s.Ref)
			w.add(subject, w.named[path.Base(s.Ref)])
		}
		return
	}
	w.addValues(subject, s)
	for _, choice := range slices.Concat(s.OneOf, s.AnyOf) {
		w.add(subject, choice)
	}
	if s.Items != nil {
		w.add(subject+"[]", *s.Items)
	}
	if s.AdditionalProperties != nil {
		w.add(subject+".*", *s.AdditionalProperties)
	}
	for name, field := range s.Properties {
		w.add(subject+"."+name, field)
		required := slices.Contains(s.Required, name)
		if w.isReply && !required {
			w.routes.condition(subject+"."+name, "may be absent")
		}
		if !w.isReply && required {
			w.routes.condition(subject, "needs "+name)
		}
	}
}

func (w schemaWalk) addValues(subject string, s schema) {
	for _, name := range s.Type {
		switch {
		case name == "null" && w.isReply:
			w.routes.condition(subject, "may be null")
		case name == "string" && s.Format != "":
			w.routes.offer(subject, s.Format)
		default:
			w.routes.offer(subject, name)
		}
	}
	if w.isReply {
		return
	}
	if len(s.Enum) > 0 {
		w.routes.condition(subject, "takes only listed values")
	}
	for _, value := range s.Enum {
		w.routes.offer(subject, "takes "+string(value))
	}
	if s.Default != nil {
		w.routes.offer(subject, "defaults to "+string(s.Default))
	}
}

const sampleDocument = `{
	"paths": {"/units": {"post": {
		"parameters": [{"name": "scope", "in": "query", "schema": {"type": "string", "enum": ["lab", "org"]}}],
		"requestBody": {"content": {"application/json": {"schema": {
			"type": "object", "additionalProperties": false, "required": ["code"],
			"properties": {"code": {"type": "string"}, "note": {"type": "string"}}
		}}}},
		"responses": {"201": {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Unit"}}}}}
	}}},
	"components": {"schemas": {"Unit": {
		"type": "object", "required": ["version"],
		"properties": {
			"version": {"type": "integer"},
			"parts": {"type": "array", "items": {"$ref": "#/components/schemas/Unit"}}
		}
	}}}
}`

func TestOnlyABreakOfARouteIsReported(t *testing.T) {
	baseline := parseSurface(routesOf(t, sampleDocument).String())
	renamed := strings.ReplaceAll(sampleDocument, "Unit", "Measure")
	require.Empty(t, routesOf(t, renamed).breaksSince(baseline))
	for _, change := range []edit{
		{from: `"paths": {`, to: `"paths": {"/new": {"get": {"security": [{}]}}, `},
		{from: `"note":`, to: `"new": {"type": "object", "required": ["a"], "properties": {"a": {}}}, "note":`},
		{from: `"required": ["code"]`, to: `"required": []`},
		{from: `["version"]`, to: `["version", "parts"]`},
		{from: `"org"]`, to: `"org", "instance"]`},
		{from: `"/units"`, to: `"/measures"`, want: "POST /units: removed"},
		{from: `"post"`, to: `"put"`, want: "POST /units: removed"},
		{from: `"post": {`, to: `"post": {"security": [{}],`, want: "POST /units: now needs a session"},
		{from: `"scope"`, to: `"level"`, want: "POST /units query.scope: removed"},
		{from: `"query"`, to: `"query", "required": true`, want: "now needs query.scope"},
		{from: `"lab", "org"`, to: `"lab"`, want: `query.scope: no longer "takes \"org\""`},
		{from: `"note"`, to: `"remark"`, want: "POST /units body.note: removed"},
		{from: `["code"]`, to: `["code", "note"]`, want: "POST /units body: now needs note"},
		{from: `"201"`, to: `"200"`, want: `no longer "answers 201"`},
		{from: `"integer"`, to: `"string"`, want: `reply.version: no longer "integer"`},
		{from: `["version"]`, to: `[]`, want: "reply.version: now may be absent"},
		{from: `"array"`, to: `["array", "null"]`, want: "reply.parts: now may be null"},
	} {
		t.Run(change.to, func(t *testing.T) {
			requireBreak(t, change.want, routesOf(t, change.apply(t, sampleDocument)).breaksSince(baseline))
		})
	}
}

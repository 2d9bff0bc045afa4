package compat

import (
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/tui"
)

func todaysConfigKeys(t *testing.T) surface {
	keys := configKeysOf(reflect.TypeFor[config.Config]())
	// The names under [keys] are in no type, but the refusal of a wrong one lists them.
	refusal := tui.CheckKeys(map[string]string{"no such action": "f10"})
	require.Error(t, refusal)
	_, actions, listed := strings.Cut(refusal.Error(), "the actions are ")
	require.True(t, listed, refusal)
	for action := range strings.SplitSeq(actions, ", ") {
		keys.offer("keys."+action, "string")
	}
	return keys
}

func configKeysOf(file reflect.Type) surface {
	keys := surface{}
	addTable(keys, "", file)
	return keys
}

func addTable(keys surface, prefix string, table reflect.Type) {
	for field := range table.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		if name == "" {
			name = strings.ToLower(field.Name)
		}
		if field.IsExported() && name != "-" {
			addKey(keys, prefix+name, field.Type)
		}
	}
}

func addKey(keys surface, key string, value reflect.Type) {
	switch value.Kind() {
	case reflect.Pointer:
		addKey(keys, key, value.Elem())
	case reflect.Struct:
		addTable(keys, key+".", value)
	case reflect.Map:
		addKey(keys, key+".*", value.Elem())
	case reflect.Slice:
		addKey(keys, key+"[]", value.Elem())
	default:
		keys.offer(key, value.Kind().String())
	}
}

func TestOnlyABreakOfAConfigKeyIsReported(t *testing.T) {
	type file[Table any] struct {
		Serve *Table `toml:"serve"`
	}
	type old struct {
		Listen string `toml:"listen"`
	}
	type added struct {
		Address string `toml:"listen"`
		Port    int    `toml:"port"`
	}
	type renamed struct {
		Listen string `toml:"address"`
	}
	type retyped struct {
		Listen int `toml:"listen"`
	}
	baseline := parseSurface(configKeysOf(reflect.TypeFor[file[old]]()).String())
	for want, changed := range map[string]reflect.Type{
		"":                                 reflect.TypeFor[file[added]](),
		"serve.listen: removed":            reflect.TypeFor[file[renamed]](),
		`serve.listen: no longer "string"`: reflect.TypeFor[file[retyped]](),
	} {
		requireBreak(t, want, configKeysOf(changed).breaksSince(baseline))
	}
}

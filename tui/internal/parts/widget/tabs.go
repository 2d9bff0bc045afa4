package widget

import (
	"strings"

	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// Tabs draws titles in a row, the current one marked.
func Tabs(env *screen.Env, titles []string, current int) string {
	drawn := make([]string, len(titles))
	for i, title := range titles {
		drawn[i] = env.Theme.Muted.Render(" " + title + " ")
		if i == current {
			drawn[i] = env.Theme.Heading.Render("[" + title + "]")
		}
	}
	return strings.Join(drawn, "  ")
}

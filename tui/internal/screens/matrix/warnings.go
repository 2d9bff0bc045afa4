package matrix

import (
	"fmt"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

// warningLines words warnings for a page of text. They end with an empty line, unless there are none.
func warningLines(warnings []client.RoleWarning) []string {
	if len(warnings) == 0 {
		return nil
	}
	lines := []string{"Warning: by itself, this role cannot do all that it lists."}
	for _, warning := range warnings {
		lines = append(lines, "  ! "+warning.Problem, "    "+warning.Fix)
	}
	return append(lines, "")
}

// banner keeps the stored role's first warning in sight while it is being mended.
func (e *editor) banner(width int) []string {
	if len(e.warnings) == 0 {
		return nil
	}
	text := "Warning, as last saved: " + e.warnings[0].Problem + " " + e.warnings[0].Fix
	if len(e.warnings) > 1 {
		text += fmt.Sprintf(" %s shows all %d.", e.env.Keys.Save.Help().Key, len(e.warnings))
	}
	return widget.Notice(e.env.Theme, screen.Notice{Tone: screen.Failure, Text: text}, width)
}

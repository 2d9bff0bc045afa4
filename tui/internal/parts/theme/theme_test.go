package theme_test

import (
	"image/color"
	"testing"

	"charm.land/lipgloss/v2"
	"github.com/lucasb-eyer/go-colorful"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/theme"
)

// contrast is the ratio that WCAG defines.
func contrast(a, b color.Color) float64 {
	luminance := func(c color.Color) float64 {
		converted, _ := colorful.MakeColor(c)
		_, y, _ := converted.Xyz()
		return y + 0.05
	}
	return max(luminance(a), luminance(b)) / min(luminance(a), luminance(b))
}

func TestTextIsLegible(t *testing.T) {
	for name, tc := range map[string]struct {
		palette    theme.Palette
		background color.Color
		least      float64
	}{
		"dark":             {theme.Dark(), lipgloss.Color("#1e1e1e"), 4.5},
		"light":            {theme.Light(), lipgloss.Color("#f6f6f6"), 4.5},
		"high contrast":    {theme.Chosen(client.ThemeContrast, theme.Light()), color.Black, 7},
		"neutral on black": {theme.Neutral(), color.Black, 3},
		"neutral on white": {theme.Neutral(), color.White, 3},
	} {
		styles := theme.New(tc.palette)
		for i, style := range []lipgloss.Style{styles.Accent, styles.Muted, styles.Danger, styles.Success} {
			require.GreaterOrEqual(t, contrast(style.GetForeground(), tc.background), tc.least, "%s, style %d", name, i)
		}
		for _, style := range []lipgloss.Style{styles.Selected, styles.Warning, styles.Notice} {
			require.GreaterOrEqual(t, contrast(style.GetForeground(), style.GetBackground()), 4.5)
		}
	}
}

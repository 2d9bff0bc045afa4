//go:build linux

package cli_test

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/dev/sitetest"
)

// blocksIn gives a page's blocks of code in one language.
func blocksIn(t *testing.T, page, language string) (blocks []string) {
	t.Helper()
	text, err := os.ReadFile("../../" + page)
	require.NoError(t, err)
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		blocks = append(blocks, match[1])
	}
	require.NotEmpty(t, blocks)
	return blocks
}

func (m *machine) shell(script string) string {
	m.t.Helper()
	output, err := m.command("sh", "-ec", script).CombinedOutput()
	require.NoError(m.t, err, "%s\n%s", script, output)
	return string(output)
}

func TestTheFirstLaboratoryAndTheRecipesWorkAsWritten(t *testing.T) {
	t.Parallel()
	const page = "docs/first-laboratory.md"
	m := newMachine(t)
	steps := blocksIn(t, page, "sh")
	start := m.openProgram("sh", "-ec", steps[0])
	for _, prompt := range []string{"New password:", "The same again:"} {
		start.Expect(prompt)
		start.send(sitetest.Password + "\r")
	}
	start.awaitExit()
	m.write("staff.csv", blocksIn(t, page, "csv")[0])
	printed := m.shell(strings.Join(steps[1:], ""))
	issued := regexp.MustCompile(`OPER1,Sample Operator,(\S+)`).FindStringSubmatch(printed)
	require.NotNil(t, issued, printed)

	w := m.open()
	w.Expect("User code")
	const own = "three green ladders up"
	w.send("OPER1\r" + issued[1] + "\r")
	w.Expect("Choose your own")
	w.send(own + "\r" + own + "\r\r")
	w.Expect("Sample Operator (OPER1)")
	w.send("results\r\x0eR1\rGold in S1\rS1\rAu\r1.25\r\x13")
	w.Expect("Saved.", "entered")
	w.hangUp()

	recipes := strings.Join(blocksIn(t, "docs/recipes.md", "sh"), "")
	nextYear := strconv.Itoa(time.Now().Year() + 1)
	printed = m.shell(strings.ReplaceAll(recipes, "2030", nextYear))
	require.Contains(t, printed, "RESULT R1")
	require.Contains(t, printed, "The chain holds")
	require.Contains(t, m.succeed("", "user", "list", "--state", "suspended"), "OPER2")
}

package compat

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/labgate/labgate/internal/cli"
)

// mostArguments is the longest list of arguments that is tried on a command.
const mostArguments = 4

func todaysCommands() surface {
	root := cli.Commands()
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	return commandsOf(root)
}

func commandsOf(root *cobra.Command) surface {
	commands := surface{}
	addCommand(commands, root.Name(), root)
	return commands
}

func addCommand(commands surface, typed string, command *cobra.Command) {
	commands.offer(typed, "command")
	addArguments(commands, typed, command)
	addFlag := func(flag *pflag.Flag) {
		subject := typed + " --" + flag.Name
		commands.offer(subject, flag.Value.Type())
		if flag.Shorthand != "" {
			commands.offer(subject, "-"+flag.Shorthand)
		}
		if !slices.Contains([]string{"", "false", "0", "[]"}, flag.DefValue) {
			commands.offer(subject, "defaults to "+flag.DefValue)
		}
		if flag.Annotations[cobra.BashCompOneRequiredFlag] != nil {
			commands.condition(typed, "needs --"+flag.Name)
		}
	}
	command.LocalFlags().VisitAll(addFlag)
	command.InheritedFlags().VisitAll(addFlag)
	for _, child := range command.Commands() {
		for _, name := range append([]string{child.Name()}, child.Aliases...) {
			addCommand(commands, typed+" "+name, child)
		}
	}
}

func addArguments(commands surface, typed string, command *cobra.Command) {
	if command.Args == nil || strings.HasSuffix(command.Use, " COMMAND") {
		return
	}
	argument := "x"
	for _, valid := range command.ValidArgs {
		commands.offer(typed, "takes "+valid)
		argument = valid
	}
	for count := range mostArguments + 1 {
		if command.ValidateArgs(slices.Repeat([]string{argument}, count)) == nil {
			commands.offer(typed, fmt.Sprintf("takes %d argument(s)", count))
		}
	}
}

// sampleCommand says how to make the command `tool copy`.
type sampleCommand struct {
	name, flag, shorthand, fallback string
	aliases                         []string
	arguments                       cobra.PositionalArgs
	required                        bool
}

func (s sampleCommand) surface() surface {
	child := &cobra.Command{Use: s.name, Aliases: s.aliases, Args: s.arguments}
	child.Flags().StringP(s.flag, s.shorthand, s.fallback, "")
	if s.required {
		cobra.CheckErr(child.MarkFlagRequired(s.flag))
	}
	root := &cobra.Command{Use: "tool"}
	root.AddCommand(child)
	return commandsOf(root)
}

func TestOnlyABreakOfACommandIsReported(t *testing.T) {
	old := sampleCommand{name: "copy", flag: "format", shorthand: "f", fallback: "csv", arguments: cobra.ExactArgs(1)}
	baseline := parseSurface(old.surface().String())
	for want, change := range map[string]func(*sampleCommand){
		"": func(s *sampleCommand) {
			s.name = "clone"
			s.aliases = []string{"copy"}
			s.arguments = cobra.MaximumNArgs(2)
		},
		"tool copy: removed":                    func(s *sampleCommand) { s.name = "clone" },
		"tool copy --format: removed":           func(s *sampleCommand) { s.flag = "form" },
		`tool copy --format: no longer "-f"`:    func(s *sampleCommand) { s.shorthand = "" },
		`--format: no longer "defaults to csv"`: func(s *sampleCommand) { s.fallback = "json" },
		`no longer "takes 1 argument(s)"`:       func(s *sampleCommand) { s.arguments = cobra.ExactArgs(2) },
		"tool copy: now needs --format":         func(s *sampleCommand) { s.required = true },
	} {
		changed := old
		change(&changed)
		requireBreak(t, want, changed.surface().breaksSince(baseline))
	}
}

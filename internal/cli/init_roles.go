package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/labgate/labgate/internal/site/starter"
)

const (
	starterRolesFlag = "starter-roles"
	// offerWait ends the offer for a script that drives a terminal, and has no answer for it.
	offerWait = 30 * time.Second
)

func starterCodes() string { return strings.Join(starter.Codes(), ", ") }

// wantsStarterRoles is init's last question, asked once the site exists, so that it takes no
// answer meant for another. An empty line, the end of input and silence all mean no.
func wantsStarterRoles(ctx context.Context) bool {
	warn("\nThese starter roles are ready to grant:")
	for _, template := range starter.Templates() {
		warn(fmt.Sprintf("  %-10s %s", template.Code, template.Summary))
	}
	ctx, cancel := context.WithTimeout(ctx, offerWait)
	defer cancel()
	label := fmt.Sprintf("Add the starter roles? Answer y or n within %.0f seconds", offerWait.Seconds())
	answer, err := ask(ctx, label, "n", checkYesOrNo)
	if err != nil {
		warn("")
		return false
	}
	return isYes(answer)
}

func isYes(answer string) bool { return slices.Contains([]string{"y", "yes"}, strings.ToLower(answer)) }

func checkYesOrNo(answer string) error {
	if isYes(answer) || slices.Contains([]string{"n", "no"}, strings.ToLower(answer)) {
		return nil
	}
	return errors.New("type y to add them, or n to go without")
}

func printNextSteps(hasStarterRoles bool, commandLine string) error {
	if hasStarterRoles {
		return printf("Added the roles %s.\nThen add people under Users, or from a list with:  %s user import FILE\n",
			starterCodes(), commandLine)
	}
	return printf("Then add people under Roles and Users, or from a file with:  %s site apply FILE\n"+
		"Roles can add a starter role at any time: press Tab there.\n", commandLine)
}

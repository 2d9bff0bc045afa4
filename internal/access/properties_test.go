package access_test

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/labgate/labgate/internal/access"
)

// TestMain fixes the seed of the property tests; -rapid.seed overrides it.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

var (
	// A few names of each kind, so that roles collide often.
	sampleMethods = []string{
		"UNIT.Update", "UNIT.Delete", "PREFERENCE.Update", "RESULT.Validate",
		"PRICE_BOOK.Read", "PRICE_BOOK.UpdatePrices",
	}
	methodPatterns = append([]string{"*", "UNIT.*", "PREFERENCE.*", "RESULT.*", "PRICE_BOOK.*"}, sampleMethods...)
	scopes         = []access.Scope{access.AnyScope, access.LabScope, access.OrgScope}

	anyRole = rapid.Custom(func(t *rapid.T) access.Role {
		return access.Role{
			Applications: rapid.SliceOfN(rapid.SampledFrom([]string{"*", "UNITS", "ICP"}), 0, 2).
				Draw(t, "applications"),
			Methods: rapid.MapOf(
				rapid.SampledFrom(methodPatterns),
				rapid.SampledFrom(
					[]access.Level{access.None, access.LabOnly, access.OrgOnly, access.LabAndOrg, access.Full},
				),
			).Draw(t, "methods"),
			Attributes: rapid.MapOf(
				rapid.SampledFrom([]string{"*", "UNIT.*", "UNIT.name", "CLIENT.name"}),
				rapid.SampledFrom([]access.AttributeLevel{access.Hidden, access.Read, access.ReadWrite}),
			).Draw(t, "attributes"),
		}
	})
	someRoles = rapid.SliceOfN(anyRole, 0, 5)
)

func TestOrderOfRolesNeverMatters(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roles := someRoles.Draw(t, "roles")
		shuffled := rapid.Permutation(roles).Draw(t, "shuffled")
		require.Equal(t, catalog.Overlay(roles...), catalog.Overlay(shuffled...))
	})
}

func TestAddingARoleNeverLowersARight(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roles := someRoles.Draw(t, "roles")
		before := catalog.Overlay(roles...)
		after := catalog.Overlay(append(roles, anyRole.Draw(t, "added"))...)
		require.Subset(t, after.Applications, before.Applications)
		for method := range before.Methods {
			for _, scope := range scopes {
				require.True(t, after.Can(method, scope) || !before.Can(method, scope), method)
			}
		}
		for attribute, level := range before.Attributes {
			require.GreaterOrEqual(t, after.Attributes[attribute], level, attribute)
		}
	})
}

func TestWhatIsSuspendedNeverCounts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roles := someRoles.Draw(t, "roles")
		var holder access.Holder
		for i, role := range roles {
			role.Code = fmt.Sprint(i)
			holder.Permissions = append(holder.Permissions, access.Permission{Role: role, Laboratory: "PER"})
		}
		extra := access.Permission{Role: anyRole.Draw(t, "extra"), Laboratory: "*"}
		extra.Suspended = rapid.Bool().Draw(t, "the permission, rather than the role")
		extra.Role.Suspended = !extra.Suspended
		holder.Permissions = append(holder.Permissions, extra)
		require.Equal(t, catalog.Overlay(roles...), catalog.Overlay(holder.LiveRoles("PER")...))
	})
}

// The rules read literally, one question at a time, must agree with Overlay.
func TestOverlayAgreesWithTheRulesAsWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roles := someRoles.Draw(t, "roles")
		rights := catalog.Overlay(roles...)
		for _, method := range sampleMethods {
			class, _, _ := strings.Cut(method, ".")
			given := func(levels ...access.Level) bool {
				return slices.ContainsFunc(roles, func(role access.Role) bool {
					for _, pattern := range []string{method, class + ".*", "*"} {
						if level, listed := role.Methods[pattern]; listed {
							return slices.Contains(levels, level)
						}
					}
					return false
				})
			}
			lab, org := given(access.LabAndOrg, access.Full), given(access.LabAndOrg, access.Full)
			if method != "RESULT.Validate" && method != "PRICE_BOOK.Read" {
				lab, org = lab || given(access.LabOnly), org || given(access.OrgOnly)
			}
			require.Equal(t, lab, rights.Can(method, access.LabScope), method)
			require.Equal(t, org, rights.Can(method, access.OrgScope), method)
			require.Equal(
				t,
				given(access.Full) || lab && org && class != "PREFERENCE",
				rights.Can(method, access.AnyScope),
				method,
			)
		}
	})
}

func TestAnExplanationAddsUpToTheOverlay(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var holder access.Holder
		for i, role := range someRoles.Draw(t, "roles") {
			role.Code, role.Suspended = fmt.Sprint(i), rapid.Bool().Draw(t, "role suspended")
			holder.Permissions = append(holder.Permissions, access.Permission{
				Role:       role,
				Laboratory: rapid.SampledFrom([]string{"*", "PER", "ADL"}).Draw(t, "laboratory"),
				Suspended:  rapid.Bool().Draw(t, "suspended"),
			})
		}
		rights := catalog.Overlay(holder.LiveRoles("PER")...)
		for _, method := range sampleMethods {
			var union access.Level
			for _, contribution := range catalog.Explain(holder, "PER", method) {
				union |= contribution.Counted
			}
			require.Equal(t, rights.Methods[method]&access.LabAndOrg, union&access.LabAndOrg, method)
		}
	})
}

func TestGrantingWhatIsCoveredGivesNothingNew(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		held, granted := someRoles.Draw(t, "held"), anyRole.Draw(t, "granted")
		before := catalog.Overlay(held...)
		alone := catalog.Overlay(granted)
		after := catalog.Overlay(append(held, granted)...)
		require.Equal(t, len(alone.Beyond(&before)) == 0, len(after.Beyond(&before)) == 0)
		both := alone.Within(&before)
		require.Empty(t, slices.Concat(both.Beyond(&alone), both.Beyond(&before)))
	})
}

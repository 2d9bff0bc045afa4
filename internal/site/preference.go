package site

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/store"
)

// The names of the preferences.
const (
	IdleTimeout      = "ria.session.timeout"
	Lifetime         = "session.lifetime"
	ChangeLaboratory = "change.credentials.enabled"
	LoginScopeFilter = "ENABLE_USER_LOGIN_SCOPE_FILTER"
	HomeFavourites   = "home.favourites"
	HomeTheme        = "home.theme"
	HomeNotice       = "home.notice"
	PasswordLength   = "password.minimum.length"
	PasswordChange   = "password.change.enabled"
	LockoutFailures  = "login.lockout.failures"
	LockoutTime      = "login.lockout.minutes"
	AddressFailures  = "login.address.failures"
	DormantDays      = "account.dormant.days"
)

// PreferenceScope says whom a preference's value is for.
type PreferenceScope string

// The scopes of a preference.
const (
	InstanceScope     PreferenceScope = "instance"
	OrganisationScope PreferenceScope = "organisation"
	LaboratoryScope   PreferenceScope = "laboratory"
	RoleScope         PreferenceScope = "role"
	UserScope         PreferenceScope = "user"
)

var broadestFirst = []PreferenceScope{InstanceScope, OrganisationScope, LaboratoryScope, RoleScope, UserScope}

// Preference is one value of a preference, for one owner.
type Preference struct {
	Name  string          `db:"name" json:"name"`
	Scope PreferenceScope `db:"scope" json:"scope"`
	// Owner is the code of the organisation, laboratory, role or user.
	Owner string `db:"owner" json:"owner,omitempty"`
	Value string `db:"value" json:"value"`
	// Locked makes the value apply in spite of narrower ones.
	Locked bool `db:"locked" json:"locked"`
}

func (p Preference) key() string { return p.Key() }

// Key is the preference's key in a Site.
func (p Preference) Key() string {
	return strings.TrimSpace(fmt.Sprintf("%s %s %s", p.Name, p.Scope, p.Owner))
}

type valueKind uint8

const (
	yesOrNo valueKind = iota
	minutes
	// count is a whole number.
	count
	lineOfText
	themeName
	// applicationCodes are stored with spaces between them.
	applicationCodes
)

// The range of a preference in minutes: 0.6 seconds to a year.
const (
	minMinutes = 0.01
	maxMinutes = 525600
)

// MaxFavourites bounds a list of favourites.
const MaxFavourites = 100

type preferenceDefinition struct {
	name, about  string
	kind         valueKind
	fallback     string
	instanceOnly bool
	// least and most bound a count.
	least, most int
	// permits reports whether a value lets a user do no more than limit does. Where
	// it is nil, only the same value is known to.
	permits func(limit, value string) bool
}

func anyValue(_, _ string) bool { return true }

func offOrSame(limit, value string) bool { return value == "false" || value == limit }

func noGreater(limit, value string) bool {
	most, limitErr := strconv.ParseFloat(limit, 64)
	number, valueErr := strconv.ParseFloat(value, 64)
	return limitErr == nil && valueErr == nil && number <= most
}

var preferenceDefinitions = []preferenceDefinition{
	{name: IdleTimeout, kind: minutes, fallback: "15", permits: noGreater, about: "Idle minutes until logout; 0.05 is 3 s"},
	{name: Lifetime, kind: minutes, fallback: "720", permits: noGreater, about: "Minutes from the password until logout, however active"},
	{name: ChangeLaboratory, kind: yesOrNo, fallback: "false", permits: offOrSame, about: "A session may move to another laboratory without the password"},
	{name: LoginScopeFilter, kind: yesOrNo, fallback: "false", instanceOnly: true, about: "The login lists only laboratories where the user has a live permission"},
	{name: LockoutFailures, kind: count, fallback: "5", least: 1, most: 100, instanceOnly: true, about: "Wrong passwords in a row that lock a user code"},
	{name: LockoutTime, kind: minutes, fallback: "15", instanceOnly: true, about: "Minutes that a user code stays locked"},
	{name: AddressFailures, kind: count, fallback: "300", least: 20, most: 1_000_000, instanceOnly: true, about: "Wrong passwords in five minutes that bar an address for the rest of them"},
	{name: PasswordLength, kind: count, fallback: "15", least: 8, most: 64, instanceOnly: true, about: "The fewest characters in a new local password"},
	{name: PasswordChange, kind: yesOrNo, fallback: "true", permits: offOrSame, about: "Users may change their own password"},
	{name: DormantDays, kind: count, fallback: "90", least: 1, most: 3650, instanceOnly: true, about: "Days without a login that make an account dormant"},
	{name: HomeFavourites, kind: applicationCodes, permits: anyValue, about: "Up to 100 application codes, listed first on Home"},
	{name: HomeTheme, kind: themeName, fallback: string(client.ThemeAuto), permits: anyValue, about: "The colours of the screen"},
	{name: HomeNotice, kind: lineOfText, permits: anyValue, about: "A line of up to 200 characters on Home"},
}

// PreferenceDefinitions describes every preference.
func PreferenceDefinitions() (all []client.PreferenceDefinition) {
	for _, d := range preferenceDefinitions {
		all = append(all, client.PreferenceDefinition{Name: d.name, About: d.about, Default: d.fallback, Choices: d.choices(), InstanceOnly: d.instanceOnly})
	}
	return all
}

// PreferenceName gives a preference's name, typed in any letter case, as it is stored.
func PreferenceName(typed string) (string, error) {
	definition, err := findPreference(typed)
	return definition.name, err
}

func (d preferenceDefinition) choices() []string {
	switch d.kind {
	case yesOrNo:
		return []string{"true", "false"}
	case themeName:
		return []string{string(client.ThemeAuto), string(client.ThemeDark), string(client.ThemeLight), string(client.ThemeContrast)}
	default:
		return nil
	}
}

func findPreference(name string) (preferenceDefinition, error) {
	var names []string
	for _, definition := range preferenceDefinitions {
		if strings.EqualFold(definition.name, strings.TrimSpace(name)) {
			return definition, nil
		}
		names = append(names, definition.name)
	}
	return preferenceDefinition{}, fmt.Errorf("there is no preference %q; use one of %s", name, strings.Join(names, ", "))
}

// canonical checks a value, and gives it as it is stored.
func (d preferenceDefinition) canonical(value string) (string, error) {
	value = strings.TrimSpace(value)
	switch d.kind {
	case yesOrNo, themeName:
		if value = strings.ToLower(value); !slices.Contains(d.choices(), value) {
			return "", fmt.Errorf("%s takes %s", d.name, strings.Join(d.choices(), " or "))
		}
		return value, nil
	case count:
		n, err := strconv.Atoi(value)
		if err != nil || n < d.least || n > d.most {
			return "", fmt.Errorf("%s takes a whole number from %d to %d", d.name, d.least, d.most)
		}
		return strconv.Itoa(n), nil
	case lineOfText:
		return value, CheckText(value, MaxName)
	case applicationCodes:
		var codes []string
		for code := range strings.FieldsSeq(strings.ReplaceAll(Code(value), ",", " ")) {
			if !slices.Contains(codes, code) {
				codes = append(codes, code)
			}
			if len(codes) > MaxFavourites {
				return "", fmt.Errorf("%s takes up to %d applications; remove some", d.name, MaxFavourites)
			}
		}
		return strings.Join(codes, " "), nil
	default:
		n, err := strconv.ParseFloat(value, 64)
		if err != nil || math.IsNaN(n) || n < minMinutes || n > maxMinutes {
			return "", fmt.Errorf("%s takes a number of minutes from %v to %v, such as 15 or 0.5", d.name, minMinutes, maxMinutes)
		}
		return strconv.FormatFloat(n, 'f', -1, 64), nil
	}
}

// SetOwnPreference stores a user's own value of a preference, and audits it.
func SetOwnPreference(tx *store.Tx, by audit.Actor, name, value string) error {
	definition, err := findPreference(name)
	if err == nil {
		value, err = definition.canonical(value)
	}
	if err != nil {
		return fault.New(client.CodeInvalidRequest, err.Error())
	}
	stored, err := store.All[Preference](tx, `SELECT * FROM preferences WHERE scope = 'user' AND owner = $1 AND name = $2`, by.User, name)
	if err != nil {
		return err
	}
	own := Preference{Name: name, Scope: UserScope, Owner: by.User, Value: value}
	return Commit(tx, by, diff(classes.Preference, byKey(stored), byKey([]Preference{own})))
}

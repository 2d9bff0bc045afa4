package client

import (
	"context"
	"net/http"
	"net/url"
)

// PreferenceDefinition describes a preference.
type PreferenceDefinition struct {
	Name         string   `json:"name"`
	About        string   `json:"about"`
	Default      string   `json:"default"`
	Choices      []string `json:"choices,omitempty" doc:"If given, the only values."`
	InstanceOnly bool     `json:"instance_only"`
}

// PreferenceKey names one value of a preference.
type PreferenceKey struct {
	Name  string `json:"name" maxLength:"200"`
	Scope string `json:"scope" enum:"instance,organisation,laboratory,role,user"`
	Owner string `json:"owner,omitempty" maxLength:"1024" doc:"The code of the organisation, laboratory, role or user."`
}

// Preference is one stored value.
type Preference struct {
	PreferenceKey
	Value   string `json:"value"`
	Locked  bool   `json:"locked" doc:"It applies in spite of narrower values."`
	Version int64  `json:"version"`
	Refusal string `json:"refusal,omitempty" doc:"Why the session may not change it."`
}

// PreferenceChange is the body that stores a value.
type PreferenceChange struct {
	PreferenceKey
	Value   string `json:"value" maxLength:"8192"`
	Locked  bool   `json:"locked,omitempty"`
	Version int64  `json:"version,omitempty" minimum:"0" doc:"The version that was read; zero for a new value."`
}

// PreferencePage is a page of the values that the session may search.
type PreferencePage struct {
	Definitions []PreferenceDefinition `json:"definitions" nullable:"false"`
	Preferences []Preference           `json:"preferences" nullable:"false"`
	More        bool                   `json:"more"`
}

// Winner is the value of a preference that applies to a user in a laboratory.
type Winner struct {
	Preference
	Default  bool         `json:"default" doc:"No value is stored."`
	Beaten   []Preference `json:"beaten" nullable:"false" doc:"The other values that bear on the user, broadest first."`
	Withheld bool         `json:"withheld,omitempty" doc:"A value applies that the session may not read. Only the name is set."`
}

// WinnerList is every preference's Winner.
type WinnerList struct {
	Winners []Winner `json:"winners" nullable:"false"`
}

// Preferences searches the stored values.
func (c *Client) Preferences(ctx context.Context, search Search) (PreferencePage, error) {
	return get[PreferencePage](ctx, c, "/v1/preferences", search.values())
}

// SetPreference stores a value, unless someone else has since it was read.
func (c *Client) SetPreference(ctx context.Context, change PreferenceChange) error {
	_, err := send[nothing](ctx, c, http.MethodPut, "/v1/preferences", change)
	return err
}

// RemovePreference removes a value, so that a broader one applies.
func (c *Client) RemovePreference(ctx context.Context, key PreferenceKey) error {
	query := url.Values{"name": {key.Name}, "scope": {key.Scope}, "owner": {key.Owner}}
	_, err := exchange[nothing](ctx, c, http.MethodDelete, "/v1/preferences?"+query.Encode(), nil)
	return err
}

// Winners says which value of each preference applies to a user in a laboratory.
func (c *Client) Winners(ctx context.Context, user, laboratory string) ([]Winner, error) {
	query := url.Values{"user": {user}, "laboratory": {laboratory}}
	list, err := get[WinnerList](ctx, c, "/v1/preferences/winners", query)
	return list.Winners, err
}

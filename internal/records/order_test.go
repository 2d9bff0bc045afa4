package records_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
)

func TestEveryBoundNamesAnAttributeOfTheSameType(t *testing.T) {
	for _, class := range classes.Builtin() {
		for _, bounded := range class.Attributes {
			isBound := func(a classes.Attribute) bool { return a.Name == bounded.NotBelow && a.Type == bounded.Type }
			require.True(t, bounded.NotBelow == "" || slices.ContainsFunc(class.Attributes, isBound), class.Code)
		}
	}
}

func TestNothingEndsBeforeItBegins(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.add("STANDARD", lab, "S")
	for class, pairs := range map[string][]string{
		"STANDARD_LOT": {"received_on", "2030-02-01", "expires_on", "2030-01-31", "standard", "S"},
		"PRICE_BOOK":   {"valid_from", "2030-02-01", "valid_until", "2030-01-31"},
		"PROJECT":      {"starts_on", "2030-02-01", "ends_on", "2030-01-31"},
	} {
		_, err := b.create(b.admin, class, lab, "X", pairs...)
		require.ErrorContains(t, err, "must not come before", class)
	}
}

func TestAPairThatWasStoredOutOfOrderStopsNoOtherChange(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.add("PRICE_BOOK", lab, "B", "valid_from", "2030-02-01", "valid_until", "2030-03-01")
	b.SQL(`UPDATE records SET attributes = REPLACE(attributes, '2030-03-01', '2030-01-01')`)
	change := func(version int64, given values) error {
		_, err := b.admin.Update(
			t.Context(),
			"PRICE_BOOK",
			"B",
			client.RecordChange{Version: version, Attributes: given},
		)
		return err
	}
	require.NoError(t, change(1, values{"name": "Renamed"}))
	require.ErrorContains(t, change(2, values{"valid_from": "2030-02-02"}), "must not come before")
}
